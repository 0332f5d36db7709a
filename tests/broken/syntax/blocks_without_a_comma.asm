methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

blocks halves = HE01..HE12 HE13..HE24

service reserve
  step base: start with mean of 1 MW by halves
end
