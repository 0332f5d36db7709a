methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

size = 1 MW in HE01..HE12, 2 MW in HE03..HE06, otherwise 3 MW

service reserve
  step base: start with size
end
