# Regulation by seasons that begin in the middle of a month. The figures are made up.

methodology "Regulation by season"
effective 2025-01-01
time zone "America/Chicago"

dates winter = Nov 15..Mar 14
  title "Winter"
dates summer = May 15..Sep 14
  title "Summer"
hours winter_ramps = HE05..HE10, HE17..HE22
  title "Ramping hours in winter"
hours summer_ramps = HE06..HE14, HE19..HE23
  title "Ramping hours in summer"

service regulation "Regulation"
  step base: start with (550 MW in winter, 600 MW in summer, otherwise 450 MW)
    title "Base quantity"
  step winter_ramp: add 250 MW in winter_ramps in winter
    title "Addition for winter ramps"
  step summer_ramp: add 200 MW in summer_ramps in summer
    title "Addition for summer ramps"
end
