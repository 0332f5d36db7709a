methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

blocks seasons = Dec..Feb, Apr..Nov

service reserve
  step base: start with mean of 1 MW by seasons
end
