methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

hours night = HE23..HE25

service reserve
  step base: start with (1 MW in night, otherwise 0 MW)
end
