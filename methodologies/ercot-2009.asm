# How ERCOT sized its reserves for 2009, in the zonal market.
#
# `cite` points into ERCOT's methodology for 2010, which is printed as a redline from 2009.
# This edition is the wording that the redline strikes out.
# `assumed` marks a reading of ours where that text is silent. It is not ERCOT's rule.
# `could be` lists our guesses at its other values, for `sensitivity` to try.

methodology "ERCOT ancillary services, 2009"
  assumed "The redline changes only Non-Spin, so the other services are taken to be as in 2010."
effective 2009-01-01
time zone "America/Chicago"
study on day 20 of previous month
  cite "Regulation, Procedure, paragraph 4"

# History

input load: MW every 5 minutes "System load"
input wind_metered: MW every 5 minutes "Wind output as metered"
input wind_down_instructions: MW every 15 minutes "Down instructions to wind-only QSEs, negative"
input reg_up_deployed: MW every minute "Regulation Up deployed, zeros included"
input reg_down_deployed: MW every minute "Regulation Down deployed, zeros included"
input reg_up_bought: MW every hour or else 0 MW "Regulation Up bought, for the back-cast"
input reg_down_bought: MW every hour or else 0 MW "Regulation Down bought, for the back-cast"
input wind_capacity: MW every month "Wind installed at the month's end"
input cps1: % every hour "Control Performance Standard 1 score"
input balancing_up_deployed: MW every 15 minutes "Balancing Energy deployed up"
input balancing_down_deployed: MW every 15 minutes "Balancing Energy deployed down, positive"
input schedules: MW every 15 minutes "The sum of the QSEs' schedules"

forecast load_forecast: MW every hour "Mid-Term Load Forecast"
forecast wind_ercot_forecast: MW every hour "Total ERCOT Wind Power Forecast"

# For the operating day

input severe_stress: yes/no every day "ERCOT expects severe stress, such as extreme weather"
input planned_capacity: MW every hour "Capacity on line in the Resource Plans"
input down_balancing_increase: % every hour or else 0%
  "Down Balancing increase, made in mid-month or for congestion"
forecast north_central_temperature_forecast: degF every hour
  "Temperature forecast for the North Central zone"
forecast coast_temperature_forecast: degF every hour "Temperature forecast for the Coast zone"

# Terms that the services share

hours on_peak = HE07..HE22
  title "On-peak hours"
  cite "Non-Spin, Summary, paragraph 2"
hours schedule_changes = HE06, HE22
  title "Hours of large schedule changes"
  assumed "The text names the periods of 06:00 and 22:00, but not their hours ending."
    could be "HE07, HE23", "HE06..HE07, HE22..HE23"
blocks four_hours = HE23..HE02, HE03..HE06, HE07..HE10, HE11..HE14, HE15..HE18, HE19..HE22
  title "Four-hour blocks"
  cite "Non-Spin, Procedure, paragraph 1"
  assumed "The text gives no edges. These are the ones that ERCOT prints in later years."
    could be "HE01..HE04, HE05..HE08, HE09..HE12, HE13..HE16, HE17..HE20, HE21..HE24"

window last_year = same month of previous year
  title "Last year's history"
window recent = last 30 days before study
  title "Recent history"
window last_month = last full month before study
  title "Latest full month"

wind = wind_metered - wind_down_instructions
  title "Uncurtailed wind output"
  cite "Non-Spin, Summary, paragraph 1"
net_load = load - wind
  title "Net load"
  cite "Non-Spin, Summary, paragraph 1"
hourly_net_load = mean of net_load each hour
  title "Hourly net load"

wind_growth_to_study =
  latest of wind_capacity over month to date - latest of wind_capacity over last_year
  title "Wind growth up to the study"
  cite "Regulation, Procedure, paragraph 1"
  assumed "The row of the study's own month is used, and a fall in capacity is not clipped."

# Deployment may move 125% of the amount bought in ten minutes, so this is 8.
ramp_multiple = 10 minutes / 1 minute / 125%
  title "Ramp multiple"
  cite "Regulation, footnote 2"
  assumed "The Executive Summary has no 125%. The footnote quotes the Protocols, and governs."
    could be "10"
exhaustion_rate = 1.2%
  title "Allowed rate of exhaustion"
  cite "Regulation, Summary, paragraph 2"
poor_control = mean of cps1 over recent < 100% and mean of cps1 over recent by hour < 100%
  title "Poor control performance"
  cite "Regulation, Procedure, paragraph 3"
control_margin = 20% when mean of cps1 over last_month < 90%, otherwise 10%
  title "Margin for poor control"
  cite "Regulation, Procedure, paragraph 3"

rounding = 1 MW
  title "Rounding unit"
  assumed "ERCOT posts whole MW. A service that uses another takes the rounded figure."
    could be "10 MW"

service reg_up "Regulation Up"
  coverage = 98.8th
    title "Percentile to cover"
    cite "Regulation, Summary, paragraph 1"
  need = reg_up_deployed
    title "Upward need"
  recent_need = coverage percentile of need over recent by hour
    title "Recent need"
    cite "Regulation, Procedure, paragraph 1"
  exhausted_share = mean of need >= reg_up_bought over last_month by hour
    title "Share of time exhausted"
    cite "Regulation, Summary, paragraph 2"
    assumed "An hour with no record of what was bought counts as exhausted, so with no records the
      back-cast is always a floor."
  back_cast_rank = 100th * (100% - exhaustion_rate)
    title "Back-cast percentile"

  step base: start with coverage percentile of need over last_year by hour
    title "Base quantity"
    cite "Regulation, Procedure, paragraph 1"
  step new_wind: add wind_rate * wind_growth_to_study
    title "Adjustment for new wind"
    cite "Regulation, Procedure, paragraph 1"
  step recent_days: floor at recent_need
    title "Floor at recent need"
    cite "Regulation, Procedure, paragraph 1"
    assumed "The text names both periods, and not how they combine. The larger is taken."
  step ramp: floor at ramp_multiple * highest of change in need over recent by hour
    in schedule_changes
    title "Floor for schedule ramps"
    cite "Regulation, Procedure, paragraph 2"
    assumed "The text gives no measure of the ramp. This is the largest one-minute rise in 30 days."
  step back_cast: floor at back_cast_rank percentile of need over last_month by hour
    when exhausted_share > exhaustion_rate
    title "Floor from the back-cast"
    cite "Regulation, Summary, paragraph 2"
  step control: multiply by 100% + control_margin when poor_control
    title "Increase for poor control"
    cite "Regulation, Procedure, paragraph 3"
  step posted: round to rounding
    title "Posted quantity"

  daily step stress: multiply by 2 when severe_stress
    title "Increase for severe stress"
    cite "Regulation, Introduction"

  covers need aiming at coverage

  table wind_rate: MW per GW printed from "GE's study of wind and Regulation"
    title "Wind adjustment rate"
    cite "Regulation, table for Up-Regulation"
          Jan  Feb  Mar   Apr   May  Jun   Jul  Aug  Sep  Oct   Nov  Dec
    HE01  2.8  3.6  5.5   3.1   3.6  2.3   1.0  1.4  3.2  3.4   2.7  2.8
    HE02  4.2  4.0  5.3   3.6   3.3  2.6   2.8  3.8  4.0  2.8   3.2  2.4
    HE03  3.1  2.9  4.6   5.0   4.3  3.3   4.4  4.5  3.7  2.4   3.6  1.4
    HE04  3.7  2.9  4.2   4.0   4.3  3.7   3.7  4.5  3.5  2.2   3.0  2.1
    HE05  2.5  1.5  2.6   2.4   4.2  3.9   3.0  2.2  1.8  1.7   2.2  1.2
    HE06  0.4  1.8  3.3   2.5   3.3  2.4   3.2  0.9  1.9  1.8   2.3  0.4
    HE07  2.3  5.2  7.1   8.5   8.7  8.5  11.2  6.3  6.9  5.0   4.6  2.8
    HE08  2.2  3.5  7.9  11.6   8.8  8.2  10.2  6.8  7.7  5.8   5.3  2.7
    HE09  4.2  4.9  6.8  10.0   8.1  6.6   6.5  6.6  8.3  6.1   6.9  3.8
    HE10  5.9  6.0  5.7   5.6   5.7  4.5   5.3  6.6  6.9  5.9   6.8  4.6
    HE11  7.6  5.1  4.2   4.2   6.0  4.2   3.3  3.2  3.5  4.0   5.1  6.8
    HE12  5.7  5.2  3.4   3.4   4.4  3.1   2.2  2.6  4.8  5.4   5.6  7.0
    HE13  4.7  5.3  2.8   3.2   3.6  2.5   1.4  2.1  3.8  3.2   4.1  6.0
    HE14  3.3  4.2  2.6   2.5   3.8  2.5   0.4  1.2  2.3  2.2   3.7  4.4
    HE15  2.8  4.3  2.7   2.1   3.9  0.7  -0.9  1.4  1.6  1.2   1.8  3.3
    HE16  2.3  3.5  2.3   2.1   4.2  0.2  -1.3  1.3  1.2  1.7   1.7  3.0
    HE17  4.0  3.8  2.9   3.5   4.7  1.3   0.3  1.3  3.0  3.1   5.8  5.0
    HE18  8.6  8.6  7.7   9.2  11.6  7.5   3.4  4.6  9.2  6.8  12.8  9.9
    HE19  4.2  5.5  6.8   8.2   5.9  3.3   0.9  1.2  3.1  0.8   4.8  4.3
    HE20  2.7  1.9  2.1   4.1   0.6  1.7   1.1  0.9  0.9  2.1   3.8  2.6
    HE21  1.6  1.4  1.1   1.0   0.0  0.7   0.1  0.7  0.1  0.0   1.0  2.1
    HE22  2.7  3.1  3.0   0.8   1.0  0.3   0.0  0.8  0.4  0.2   1.6  4.3
    HE23  1.4  1.9  1.5   0.0   1.4  0.6   1.0  1.1  0.8  1.8   2.2  2.0
    HE24  1.6  2.2  2.8   1.4   2.5  1.3   1.2  1.3  1.9  2.5   1.4  1.5
  end
end

service reg_down "Regulation Down"
  coverage = 98.8th
    title "Percentile to cover"
    cite "Regulation, Summary, paragraph 1"
  need = reg_down_deployed
    title "Downward need"
  recent_need = coverage percentile of need over recent by hour
    title "Recent need"
    cite "Regulation, Procedure, paragraph 1"
  exhausted_share = mean of need >= reg_down_bought over last_month by hour
    title "Share of time exhausted"
    cite "Regulation, Summary, paragraph 2"
    assumed "An hour with no record of what was bought counts as exhausted, so with no records the
      back-cast is always a floor."
  back_cast_rank = 100th * (100% - exhaustion_rate)
    title "Back-cast percentile"

  step base: start with coverage percentile of need over last_year by hour
    title "Base quantity"
    cite "Regulation, Procedure, paragraph 1"
  step new_wind: add wind_rate * wind_growth_to_study
    title "Adjustment for new wind"
    cite "Regulation, Procedure, paragraph 1"
  step recent_days: floor at recent_need
    title "Floor at recent need"
    cite "Regulation, Procedure, paragraph 1"
    assumed "The text names both periods, and not how they combine. The larger is taken."
  step ramp: floor at ramp_multiple * highest of change in need over recent by hour
    in schedule_changes
    title "Floor for schedule ramps"
    cite "Regulation, Procedure, paragraph 2"
    assumed "The text gives no measure of the ramp. This is the largest one-minute rise in 30 days."
  step back_cast: floor at back_cast_rank percentile of need over last_month by hour
    when exhausted_share > exhaustion_rate
    title "Floor from the back-cast"
    cite "Regulation, Summary, paragraph 2"
  step control: multiply by 100% + control_margin when poor_control
    title "Increase for poor control"
    cite "Regulation, Procedure, paragraph 3"
  step posted: round to rounding
    title "Posted quantity"

  daily step stress: multiply by 2 when severe_stress
    title "Increase for severe stress"
    cite "Regulation, Introduction"

  covers need aiming at coverage

  table wind_rate: MW per GW printed from "GE's study of wind and Regulation"
    title "Wind adjustment rate"
    cite "Regulation, table for Down-Regulation"
           Jan   Feb  Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE01   1.2   2.7  2.9   4.3   3.0   1.4   2.6   2.0   1.5   2.4   1.8   2.9
    HE02   1.7   3.6  3.8   4.5   1.6   0.1   1.5   1.7   2.2   4.0   2.7   3.2
    HE03   2.2   3.8  3.1   3.4   2.3   1.7   0.7   1.0   0.8   2.0   2.6   2.8
    HE04   2.9   4.4  2.3   3.0   1.7   2.0  -0.3   0.6  -0.4   0.6   1.9   2.6
    HE05   2.5   3.3  2.2   4.1   0.4   0.5  -0.6   0.3  -0.6   0.1   0.7   2.2
    HE06   1.0   1.7  2.2   2.8  -0.2  -0.7  -0.7  -0.9  -1.4  -0.3   1.0   1.9
    HE07   0.8   0.5  1.9   2.4   0.4  -1.2  -1.0   0.0  -0.8  -0.2   1.5   2.6
    HE08   2.5   2.5  0.9   1.3   0.5  -0.7  -0.5   0.3  -0.4   0.3   1.2   2.9
    HE09  -0.2   2.0  0.4   0.6   1.1  -0.2  -0.5  -0.2  -0.6   0.0  -0.6  -0.8
    HE10  -0.5   2.3  3.7   2.9   2.4   0.0  -0.7  -0.1   0.4   1.5   1.5  -0.6
    HE11  -0.2   2.1  4.0   4.5   3.5   0.7   0.0   0.7   1.0   2.6   2.1  -0.4
    HE12   2.4   2.3  2.1   3.3   3.1   0.9   0.7   1.0   0.9   2.4   2.0   1.3
    HE13   4.0   2.8  1.6   1.4   1.8   1.9   1.7   1.5   1.4   2.6   2.2   1.8
    HE14   3.6   3.7  2.3   2.5   2.7   2.8   2.3   1.9   1.5   2.0   1.5   1.4
    HE15   4.0   3.7  3.2   4.1   2.6   2.9   2.7   2.7   2.4   2.3   1.8   2.6
    HE16   3.5   2.6  3.9   4.5   2.5   2.8   3.1   4.1   2.7   3.0   3.5   3.5
    HE17   2.7   2.3  3.2   4.5   3.8   3.6   2.7   3.6   3.3   4.3   4.7   3.2
    HE18   5.1   6.9  6.1   7.3   8.7  11.0   8.0   4.7   7.2   9.0   6.8   3.1
    HE19   7.8   7.2  6.1   7.3   7.5   8.4   9.2   5.6   5.2   6.8  10.4   7.9
    HE20  10.4  10.0  8.3  10.7  11.1   7.7   8.7   7.2   7.2   8.6  14.1  11.8
    HE21   8.4  11.0  9.5   9.5   9.7   6.5   6.1   5.0   6.9   6.8   9.5   7.9
    HE22   5.2   7.3  6.5   7.4   8.2   5.8   5.5   5.4   6.5   4.6   5.7   4.2
    HE23   5.2   7.1  5.2   5.1   5.8   4.2   4.7   5.1   6.3   4.2   4.1   3.9
    HE24   3.6   4.7  3.6   3.0   3.7   2.7   2.6   2.7   4.1   2.3   1.7   3.4
  end
end

service rrs "Responsive Reserve"
  hottest =
    max(north_central_temperature_forecast, coast_temperature_forecast) as of 16:00 the day before
    title "Highest forecast temperature"
    cite "RRS, paragraph 1"
    assumed "The text says day-ahead. This is the hour that it gives for Non-Spin."
  discount_factor = discount_study at hottest
    title "Reserve Discount Factor"
    assumed "The study is a placeholder, so the factor may be higher or lower."
      could be "100%", "93%"
  uncounted_discount = 2%
    title "Discount already allowed for"
    assumed "The text adds 100 MW for each point, and does not say from where. The first two are not
      counted."
      could be "0%", "3%"

  step base: start with 2,300 MW
    title "Base quantity"
    cite "RRS, paragraph 1"
  step posted: round to rounding
    title "Posted quantity"

  daily step heat: add min(100 MW per % * (discount_factor - uncounted_discount), 500 MW)
    in on_peak when discount_factor > 2%
    title "Addition for hot weather"
    cite "RRS, paragraph 1"
  daily step adjusted: round to rounding
    title "Operating-day quantity"

  # Loads acting as a Resource, self-arranged or not. ERCOT may lower this.
  publish load_share = 50%
    title "Share allowed from load resources"
    cite "RRS, paragraphs 2 and 3"
  publish load_limit = load_share * rrs
    title "Limit on load resources"

  daily example "Each point of the discount factor past 2% adds 100 MW on peak"
    given north_central_temperature_forecast = 99 degF
    given coast_temperature_forecast = 90 degF
    expect rrs = 2,500 MW in on_peak
    expect rrs = 2,300 MW in HE23..HE06
  end

  table discount_study: % by degF
    title "Discount factor study"
    assumed "These two rows are placeholders. The text does not give ERCOT's forecast of the
      factor."
     95  2
    105  7
  end
end

service non_spin "Non-Spinning Reserve"
  window history = last 90 days before study
    title "Study period"
    cite "Non-Spin, Procedure, paragraph 1"
  expected = (load_forecast - wind_ercot_forecast) as of 16:00 the day before
    title "Expected net load"
    cite "Non-Spin, Summary, paragraph 1"
  uncertainty = hourly_net_load - expected
    title "Net load forecast error"
  coverage = 95th
    title "Percentile to cover"
    cite "Non-Spin, Summary, paragraph 1"

  step base: start with coverage percentile of uncertainty over history by four_hours
    title "Base quantity"
    cite "Non-Spin, Procedure, paragraph 1"
    assumed "The add-back, the cap and the on-peak floor are read as new in 2010."
  step regulation: subtract mean of reg_up by four_hours
    title "Credit for Regulation Up"
    cite "Non-Spin, Procedure, paragraph 1"
  step not_negative: floor at 0 MW
    title "Floor at zero"
    assumed "The text is silent on a block in which Regulation Up covers more than the error."
  step posted: round to rounding
    title "Posted quantity"

  covers uncertainty together with reg_up aiming at coverage
    cite "Non-Spin, Summary, paragraph 2"
  require down_is_negative: highest of wind_down_instructions over history <= 0 MW
    "Down instructions are subtracted from metered wind, so they must be given as negative."

  example "Regulation Up is taken off the error"
    given uncertainty = 1,800 MW
    given reg_up = 500 MW
    expect non_spin = 1,300 MW
  end
end

# For a zone's figure, run this service on that zone's data.
service down_balancing "Down-Balancing Bid Percentage"
  window history = last_year together with month to date
    title "Study period"
    cite "Down Bid Percentage, Frequency Control, paragraph 2"
  blocks periods = HE01..HE24
    title "Periods of the day"
  share = (balancing_down_deployed - balancing_up_deployed) / schedules * 100%
    title "Net down-balancing share of schedules"
    cite "Down Bid Percentage, Frequency Control, paragraphs 2 and 3"
  deviations = 3.09
    title "Number of standard deviations"
    assumed "The text asks for 99.9% from a mean and a standard deviation. This is so if it is
      normal."
      could be "2.58", "3.5"

  step base: start with
    mean of share over history by periods + deviations * stdev of share over history by periods
    title "Base percentage"
    cite "Down Bid Percentage, Frequency Control, paragraph 3"

  daily step increase: add down_balancing_increase
    title "Operators' increase"
    cite "Down Bid Percentage, Frequency Control, paragraph 5, and Congestion Management"

  covers share aiming at 99.9%
end

service replacement_reserve "Replacement Reserve needed"
  assumed "This is the system-wide need. Clearing against bids and congestion is not modelled."

  daily step demand: start with load_forecast as of 16:00 the day before
    title "Forecast load"
    cite "Replacement Reserve, paragraph 1"
    assumed "The text only outlines the engine. It is taken to use the day-ahead forecast."
  daily step reserves: add reg_up + rrs
    title "On-line reserves"
    assumed "Only the reserves that are held on line count. Non-Spin can be off line."
  daily step planned: subtract planned_capacity
    title "Planned capacity"
    cite "Replacement Reserve, paragraph 1"
  daily step not_negative: floor at 0 MW
    title "Floor at zero"
    assumed "A surplus of planned capacity is no need."
  daily step adjusted: round to rounding
    title "Operating-day quantity"
end

service balancing_energy "Balancing Energy needed"
  assumed "This is the system-wide need, as the hour's mean. Clearing against bids and congestion is
    not modelled."
  lead = 1 hour
    title "Look-ahead"
    assumed "The text does not say which load forecast the engine used."
      could be "2 hours"

  daily step demand: start with load_forecast as of lead ahead
    title "Forecast load"
    cite "Balancing Energy, paragraph 1"
  daily step scheduled: subtract mean of schedules each hour
    title "Scheduled energy"
    cite "Balancing Energy, paragraph 1"
  daily step regulation: add mean of reg_up_deployed - reg_down_deployed each hour
    title "Net Regulation deployed"
    cite "Balancing Energy, paragraph 1"
    assumed "The text names Regulation, and gives no formula. The net amount deployed is added."
  daily step adjusted: round to rounding
    title "Operating-day quantity"
end

# Options that the text leaves to ERCOT

event current_year_only "Regulation uses only the current year's data"
  cite "Executive Summary, footnote 1"
  assumed "That is read as the last 30 days alone."

upon current_year_only
  service reg_up
    replace step base: start with recent_need
    remove step new_wind
    remove step recent_days
  end

  service reg_down
    replace step base: start with recent_need
    remove step new_wind
    remove step recent_days
  end
end

event count_rrs "Responsive Reserve deployed counts as Regulation"
  cite "Regulation, Procedure, paragraph 2"

upon count_rrs
  input rrs_deployed: MW every minute "Responsive Reserve deployed"

  service reg_up
    replace need = reg_up_deployed + rrs_deployed
  end
end

event split_by_peak "The down-balancing percentage differs on and off peak"
  cite "Down Bid Percentage, Frequency Control, paragraph 4"

upon split_by_peak
  service down_balancing
    replace blocks periods = on_peak, HE01..HE24 except on_peak
  end
end

event largest_deployment "The largest single deployment sets the down-balancing percentage"
  cite "Down Bid Percentage, Frequency Control, paragraph 3"

upon largest_deployment
  service down_balancing
    replace step base: start with highest of share over history by periods
  end
end
