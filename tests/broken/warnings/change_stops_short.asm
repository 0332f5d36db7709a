methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input wind: MW every hour
input load: MW every hour
window history = same month of previous year

service reserve
  step base: start with highest of change in load - wind over history
end
