methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input load: MW every 7 minutes

service reserve
  step base: start with mean of load over target month
end
