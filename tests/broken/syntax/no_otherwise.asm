methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

size = 100 MW in HE01..HE06

service reserve
  step base: start with size
end
