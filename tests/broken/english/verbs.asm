methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

service reserve
  step base: start with 1 GW
  step a: reduce by 25%
  step b: subtract 25%
  step c: no less than 800 MW
  step d: never exceed 8 GW
  step e: round to nearest 50 MW
  step f: add 15 MW for each 1,000 MW
  step g: add 15 MW per 1,000 MW
end
