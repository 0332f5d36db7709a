# A reserve for errors in load and in wind that are taken to be independent, so that they add as
# squares. The wind's error depends on how much wind is expected: run it with `--stage daily`.

methodology "Root-sum-square reserve"
effective 2025-01-01
time zone "America/Chicago"
study on Dec 20 of previous year
revisions on day 20 of previous month

input load: MW every hour "System load"
input wind: MW every hour "Wind output"
forecast load_forecast: MW every hour "Load forecast"
forecast wind_forecast: MW every hour "Wind forecast"

service reserve "Reserve for forecast error"
  window history = same month of previous 2 years
    title "Study period"
  lead = 6 hours
    title "Look-ahead"
  coverage = 95th
    title "Percentile to cover"

  load_error = load - load_forecast as of lead ahead
    title "Load under-forecast"
  load_margin = coverage percentile of load_error over history by hour
    title "Margin for load"

  expected_wind = wind_forecast as of lead ahead
    title "Expected wind"
  wind_error = expected_wind - wind
    title "Wind over-forecast"
  wind_margin = coverage percentile of wind_error over history by 10 bins of expected_wind
    title "Margin for wind"

  daily step base: start with sqrt(load_margin^2 + (wind_margin at expected_wind)^2)
    title "Combined margin"

  covers load_error + wind_error aiming at coverage
end
