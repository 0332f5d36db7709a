methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

service reserve
  step base: start with 1 GW
  step a: add 1 MW in HE6-9 and Dec-Feb
  step b: add 1 MW in Dec-Feb, HE6-9
  step c: add 1 MW in (HE6-9, Dec-Feb)
  step d: add 1 MW in December through February
end
