# For timing a rolling statistic. A percentile is the slowest kind.

methodology "A rolling percentile"
effective 2025-01-01
study on Dec 20 of previous year
time zone "America/Chicago"

input load: MW every 5 minutes

width = 6 hours
recent_high = 95th percentile of load over the last width

service reserve
  step base: start with mean of recent_high - load over same month of previous 4 years by hour
end
