amendment "Two words"
amends "ercot-2025"

service non_spin
  replace actual = load wind
  step extra margin before posted: add 5 MW
  step storms before posted: add outage_margin except HE01
end
