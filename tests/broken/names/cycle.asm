methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

a = b + 1 MW
b = a

service reserve
  step base: start with a
end
