methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

service other
  margin = 5 MW
  step base: start with margin
end

service reserve
  step base: start with margin
end
