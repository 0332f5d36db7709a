# The histogram method by which the California ISO sized its flexible ramping product. Each day it
# looks back over days of the same kind, so it has no posted figure: run it with `--stage daily`.

methodology "CAISO's ramping histogram"
  assumed "This is a sketch of the method, and not CAISO's own calculation."
effective 2025-01-01
time zone "America/Los_Angeles"

input load: MW every 5 minutes "System load"
input wind: MW every 5 minutes "Wind output"
input solar: MW every 5 minutes "Solar output"
forecast load_intrahour_forecast: MW every 5 minutes "Load forecast"
forecast wind_intrahour_forecast: MW every 5 minutes "Wind forecast"
forecast solar_intrahour_forecast: MW every 5 minutes "Solar forecast"

dates weekdays = Monday..Friday
  title "Weekdays"
  assumed "A holiday counts as a weekday."
dates other_days = Saturday, Sunday
  title "Other days"
window recent_weekdays = last 40 weekdays before the day
  title "Recent weekdays"
window recent_other_days = last 20 other_days before the day
  title "Recent other days"

lead = 15 minutes
  title "Look-ahead"
  assumed "This forecast stands in for the market's advisory run."
expected = load_intrahour_forecast - wind_intrahour_forecast - solar_intrahour_forecast
  title "Net load forecast"
error = load - wind - solar - expected as of lead ahead
  title "Net load forecast error"

service ramp_up "Flexible Ramp Up"
  rank = 97.5th
    title "Percentile of the errors"
  bound =
    rank percentile of error over recent_weekdays by hour in weekdays,
    otherwise rank percentile of error over recent_other_days by hour
    title "Edge of the histogram"

  daily step base: start with bound
    title "Base quantity"
  daily step not_negative: floor at 0 MW
    title "Floor at zero"

  covers error
end

service ramp_down "Flexible Ramp Down" like ramp_up
  replace rank = 2.5th
  replace daily step base: start with -bound
  replace covers -error
end
