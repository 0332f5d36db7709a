methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

replace margin = 5 MW

service reserve
  step base: start with 1 MW
end
