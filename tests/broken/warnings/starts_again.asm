methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

service reserve
  step base: start with 1 GW
  step again: start with 2 GW
end
