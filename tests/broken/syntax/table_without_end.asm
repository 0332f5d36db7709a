methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

table rate: MW
  HE01..HE24
  Jan..Dec 5

service reserve
  step base: start with rate
end
