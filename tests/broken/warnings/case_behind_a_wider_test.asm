methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input load: MW every hour
window history = same month of previous year

level = mean of load over history
size = 1 MW when level < 50 GW, 2 MW when level < 40 GW, otherwise 3 MW

service reserve
  step base: start with size
end
