methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

hours day = HE01..HE24 except HE03, HE05

service reserve
  step base: start with (1 MW in day, otherwise 0 MW)
end
