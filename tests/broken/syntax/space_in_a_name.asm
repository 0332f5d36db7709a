methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

net_load = 1 MW

service reserve
  step base: start with net load
end
