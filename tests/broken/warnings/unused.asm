methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

margin = 100 MW

service reserve
  step base: start with 1 MW
end
