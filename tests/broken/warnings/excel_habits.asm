methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input load: MW every hour
window history = same month of previous year

service reserve
  step base: start with 0.975th percentile of load over history
  step a: multiply by 75
  step b: multiply by -25%
end
