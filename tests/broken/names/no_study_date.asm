methodology "Test"
effective 2024-01-01
time zone "America/Chicago"

input load: MW every hour
window history = same month of previous year

service reserve
  step base: start with mean of load over history
end
