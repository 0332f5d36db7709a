# Flexible capacity in the manner of California's resource adequacy rules.

methodology "Three-hour ramp and a share of the peak"
  assumed "This is a sketch. History stands in for the forecast of next year's net load."
effective 2025-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input load: MW every hour "System load"
input wind: MW every hour "Wind output"
input solar: MW every hour "Solar output"

window history = same month of previous 2 years
  title "Study period"
net_load = load - wind - solar
  title "Net load"

service flexible "Flexible capacity"
  ramp = net_load - net_load as it was 3 hours earlier
    title "Three-hour ramp"
  peak_share = 3.5%
    title "Share of peak load"

  step base: start with highest of ramp over history
    title "Steepest ramp"
  step peak: add peak_share * highest of load over history
    title "Addition for contingencies"
  step posted: round to 1 MW
    title "Posted quantity"

  covers ramp
end
