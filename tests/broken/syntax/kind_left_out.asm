amendment "Words left out"
amends "ercot-2025"

service non_spin
  replace history = same month of previous 4 years
  replace night = HE23..HE05
end

winter = Dec..Feb
