methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

service reserve
  step base: start with scale 1 MW from 100 MW to 200 MW + 50 MW
end
