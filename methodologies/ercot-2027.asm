# How ERCOT would size its five reserves for 2027, as proposed to its Board in September 2026.
#
# `cite` points into ERCOT's "Methodologies for Determining Minimum Ancillary Service Requirements".
# It gives sections alone, since this file was written from a summary of that text. Regulation, RRS
# and the Introduction are carried over from 2025, with the readings and tables of that edition.
# `assumed` marks a reading of ours where the text is silent. It is not ERCOT's rule.
# `could be` lists our guesses at its other values, for `sensitivity` to try.
# The adjustment tables are model-transcribed from scans of ERCOT's redlines.

methodology "ERCOT ancillary services, 2027 (a proposal, not in force)"
effective 2027-01-01
time zone "America/Chicago"
study on Dec 20 of previous year
  cite "The text of 2025, Introduction, paragraph 4"
  assumed "The text gives this as the last day for posting. The study is taken to be run then."
revisions on day 20 of previous month
  cite "The text of 2025, Introduction, paragraph 4"
later months repeat the target year
  cite "The text of 2025, Introduction, paragraph 4"

# History

input load: MW every 5 minutes "System load"
input wind: MW every 5 minutes "Wind output before curtailment"
input solar: MW every 5 minutes "Solar output before curtailment"
input wind_capacity: MW every month "Wind installed at the month's end, projected for the year"
input solar_capacity: MW every month "Solar installed at the month's end, projected for the year"
input inertia: GW*s every hour "System inertia"
input temperature: degF every hour "Weighted average temperature"
input forced_trips: MW every hour "Forced trips: dispatchable capacity forced out during the hour"
input online_headroom: MW every hour
  "On-line headroom: spare beyond the reserves, reachable in 30 minutes"
  assumed "Where headroom is simulated, its level is tuned to one of ERCOT's totals for 2027. That
    makes the credits worth about twice what ERCOT found."
input offline_headroom: MW every hour
  "Off-line headroom: spare beyond the reserves, startable in 30 minutes"
input storage_headroom: MW every hour "Storage headroom: spare that can be kept up for 4 hours"

forecast load_forecast: MW every hour "Mid-Term Load Forecast"
forecast wind_forecast: MW every hour "Wind limits in the Current Operating Plans"
forecast solar_forecast: MW every hour "Solar limits in the Current Operating Plans"
forecast load_intrahour_forecast: MW every 5 minutes "Intra-Hour Load Forecast"
forecast wind_intrahour_forecast: MW every 5 minutes "Intra-Hour Wind Power Forecast"
forecast solar_intrahour_forecast: MW every 5 minutes "Intra-Hour Photovoltaic Power Forecast"

# For monthly revisions and the operating day

input cps1: % every hour "Control Performance Standard 1 score"
input non_spin_request: MW every hour "Extra Non-Spin that operators ask for"
input high_variability: yes/no every hour "The forecast may vary more than usual"
input under_forecast_risk: yes/no every hour "Net load may be higher than forecast"
input short_capacity: yes/no every hour "Capacity and reserves would not cover that risk"
input reg_up_increase: MW every hour or else 0 MW "Regulation Up added for the day"
input reg_down_increase: MW every hour or else 0 MW "Regulation Down added for the day"
input rrs_increase: MW every hour or else 0 MW "Responsive Reserve added for the day"
input non_spin_increase: MW every hour or else 0 MW "Non-Spin added for the day"
input ecrs_increase: MW every hour or else 0 MW "ECRS added for the day"

# Terms that the services share

blocks four_hours = HE23..HE02, HE03..HE06, HE07..HE10, HE11..HE14, HE15..HE18, HE19..HE22
  title "Four-hour blocks"
  cite "The text of 2025, Non-Spin, Summary, paragraph 1"
  assumed "The edges are those of the printed Non-Spin tables. RRS is taken to use the same."

net_load = load - wind - solar
  title "Net load"
  cite "ECRS and Non-Spin, Procedure"
hourly_net_load = mean of net_load each hour
  title "Hourly net load"
net_load_forecast = load_forecast - wind_forecast - solar_forecast
  title "Net load forecast"
  cite "ECRS and Non-Spin, Procedure"
intrahour_forecast = load_intrahour_forecast - wind_intrahour_forecast - solar_intrahour_forecast
  title "Intra-hour net load forecast"
  cite "ECRS and Non-Spin, Procedure"

# What Regulation has to follow.
variability = net_load - intrahour_forecast as of regulation_lead ahead
  title "Five-minute imbalance"
  cite "Regulation Service"
regulation_lead = 5 minutes
  title "Look-ahead for Regulation"
  assumed "The text does not say which forecast. This is the one for the next dispatch interval."
    could be "15 minutes"

wind_last_year = latest of wind_capacity over same month of previous year
  title "Wind capacity a year earlier"
solar_last_year = latest of solar_capacity over same month of previous year
  title "Solar capacity a year earlier"
wind_growth_to_study = latest of wind_capacity over month to date - wind_last_year
  title "Wind growth up to the study"
  cite "Regulation Service"
  assumed "The row of the study's own month is used, and a fall in capacity is not clipped."
solar_growth_to_study = latest of solar_capacity over month to date - solar_last_year
  title "Solar growth up to the study"
  cite "Regulation Service"
  assumed "The row of the study's own month is used, and a fall in capacity is not clipped."
solar_growth = latest of solar_capacity over target month - solar_last_year
  title "Yearly solar growth"
  cite "ECRS and Non-Spin, Procedure"
  assumed "A fall in capacity is not clipped."

poor_control =
  mean of cps1 over month to date < 140%
  or mean of cps1 over last 12 full months before study < 140%
  title "Poor control performance"
  cite "Regulation Service"
  assumed "The month is the one that the revision is made in, up to that day."
hourly_cps1 = mean of cps1 over month to date by hour
  title "Hourly CPS1 score"
control_margin = 20% when hourly_cps1 < 100%, 10% when hourly_cps1 < 140%, otherwise 0%
  title "Margin for poor control"
  cite "Regulation Service"
  assumed "The score that must fall under 100% is the hour's. The two triggers do not add up."

rounding = 1 MW
  title "Rounding unit"
  assumed "ERCOT posts whole MW. A service that uses another takes the rounded figure."
    could be "10 MW"

service reg_up "Regulation Up"
  window history = same month of previous 2 years
    title "Study period"
    cite "Regulation Service"
  coverage = 95th
    title "Percentile to cover"
    cite "Regulation Service"
  need = variability
    title "Upward need"
  quiet_hour = 0 MW
    title "Quantity for a quiet hour"
    assumed "The text is silent on an hour in which net load never moves this way."
      could be "100 MW"

  step base: start with
    coverage percentile of need where need > 0 MW over history by hour or else quiet_hour
    title "Base quantity"
    cite "Regulation Service"
    assumed "The Summary still speaks of deployments, and the Procedure does not. The Procedure
      governs."
  step new_wind: add wind_rate * wind_growth_to_study
    title "Adjustment for new wind"
    cite "Regulation Service"
  step new_solar: add solar_rate * solar_growth_to_study
    title "Adjustment for new solar"
    cite "Regulation Service"
  step posted: round to rounding
    title "Posted quantity"

  monthly step control: multiply by 100% + control_margin when poor_control
    title "Increase for poor control"
    cite "Regulation Service"
  monthly step revised: round to rounding
    title "Revised quantity"

  daily step increase: add reg_up_increase
    title "Operators' increase"
    cite "The text of 2025, Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: reg_up_increase >= 0 MW "A posted quantity can only be raised."

  covers need where need > 0 MW aiming at coverage

  monthly example "A poor month adds 10% in its poor hours, and 20% under 100%"
    given reg_up = 400 MW
    given cps1 = 99% in HE01, 139% in HE02, otherwise 140%
    expect reg_up = 480 MW in HE01
    expect reg_up = 440 MW in HE02
    expect reg_up = 400 MW in HE03..HE24
  end

  table wind_rate: MW per GW printed from "ERCOT's yearly study of wind and Regulation"
    title "Wind adjustment rate"
    cite "Regulation Service"
    assumed "The 2025 text calls for tables of forecast error, and prints none. Those of 2024 stand
      in, though they measure changes in net load."
    assumed "Illegible in the scan, so taken from 2023: Jan HE21; Feb HE21..HE23; Apr HE12,
      HE22..HE01; May HE12, HE22; Jul HE12, HE17..HE20; Aug HE19; Sep HE01, HE16..HE18; Oct HE01,
      HE12, HE16, HE23."
    assumed "As scanned, though the struck digit beside each does not match 2023: Jan HE12; Mar
      HE12; Jun HE06, HE08; Jul HE08; Nov HE11..HE12; Dec HE12."
           Jan   Feb  Mar  Apr  May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE01   1.3   0.7  1.3  0.9  0.2   0.2   0.1   0.7   0.3   0.7   0.5   0.5
    HE02   0.7   0.8  0.6  0.0  0.8   0.3   0.2   0.8   0.5   0.4   1.2   0.0
    HE03   1.3   1.4  1.0  0.9  0.6   0.6   1.0   1.0   0.9   1.6   1.5   1.5
    HE04   1.1   0.7  0.6  1.2  1.7   1.6   1.7   1.1   1.5   1.3   1.0   1.5
    HE05   2.1   1.0  0.6  1.1  1.6   2.0   1.6   1.9   1.5   1.5   0.9   1.1
    HE06   1.3   1.4  1.3  0.9  3.2   1.2   2.7   1.4   2.1   1.1   0.5   1.0
    HE07   1.2   1.1  1.4  1.3  1.4   2.7   2.5   0.7   1.3   1.3   2.8   0.8
    HE08   1.3   0.9  0.4  2.1  3.7   7.6   2.6   5.0   0.2   1.6   3.1   1.2
    HE09   4.1   6.5  5.1  3.3  3.9   2.3   2.0   4.2   6.4   4.9   3.2   2.7
    HE10   3.8   3.3  4.0  0.5  1.8   1.4   2.3   0.5   2.3   5.0   1.3   2.2
    HE11   1.0   1.2  1.4  1.2  3.3   1.9   5.1   3.0   1.5   0.2   2.0   0.5
    HE12   2.0   1.7  3.2  2.9  2.7   1.4   2.7   3.2   1.8   1.9   1.0   0.0
    HE13   1.5   2.0  3.0  4.3  2.6   3.2   2.4   1.3   1.1   0.7   0.4   0.3
    HE14   1.9   1.1  1.1  2.9  2.6   1.4   0.3   0.3   0.4   0.8   0.5   0.8
    HE15   1.1   0.2  1.3  2.5  0.3   0.0  -0.2  -0.8   0.8   0.1   0.6   0.9
    HE16   1.4   1.1  1.3  1.0  1.0   0.1  -0.6  -0.7   0.5   0.5   1.2   0.8
    HE17   2.4   0.5  1.7  0.9  0.1  -0.1   0.1   0.0   0.4   0.4   1.6   2.3
    HE18   1.8   2.4  3.1  1.2  0.3  -0.2   0.3  -0.2   0.0   0.9   0.7   1.1
    HE19  -0.5   0.6  2.7  1.3  0.4  -0.1   0.4   0.3   0.3   0.7   0.4  -0.8
    HE20  -0.7  -1.4  1.2  2.6  1.0   0.0   0.5   0.4   0.1  -1.0  -0.2  -0.2
    HE21   0.6   0.6  0.9  0.7  1.1   0.3   0.9   0.9  -0.8  -0.6   0.4   0.0
    HE22   0.0   1.1  0.1  0.6  0.4  -0.4  -0.1  -0.1  -0.4  -0.2   0.1   0.4
    HE23   0.0   1.2  0.3  0.6  0.0   0.0   0.0   0.0   0.0   0.0   0.2   0.1
    HE24   0.0   0.2  0.5  1.1  0.0   0.0   0.0   0.0   0.0   0.4   0.3   0.4
  end

  table solar_rate: MW per GW printed from "ERCOT's yearly study of solar and Regulation"
    title "Solar adjustment rate"
    cite "Regulation Service"
    assumed "The 2025 text calls for tables of forecast error, and prints none. Those of 2024 stand
      in, though they measure changes in net load."
    assumed "Printed one hour late, and moved back to line up with the struck values of 2023: Nov."
                 Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE09         0.0   1.0   0.0   1.1   1.1   0.0   0.0   0.0   0.0   0.0   1.4   0.0
    HE10         2.6   8.5   8.6   7.1   3.8   3.7   2.8   1.5   0.8   1.1   4.7   4.9
    HE11         4.2   7.0   8.6   9.4   6.2   3.0   1.4   4.1   3.9   4.3   5.6   6.1
    HE12         5.3   9.2  10.6  10.1   7.5   3.0   3.3   4.7   4.1   5.9   8.5   5.3
    HE13         5.9   7.6  12.3   9.8   6.6   4.4   4.5   5.7   5.2   6.2   8.9   6.9
    HE14         7.2   7.9  13.4  10.2   6.9   6.6   4.6   6.3   6.0   5.9   8.0   6.9
    HE15         7.6  12.0  13.2   8.6   8.1   5.4   7.2   6.6   7.4   8.4   9.4   8.2
    HE16         9.9  13.3  15.9  11.4   8.6   6.3   6.6   8.3   6.9   9.9  11.0  10.1
    HE17        18.0  13.0  15.5  13.8  10.8  11.0   7.0   8.9   7.2  11.5  14.3  13.6
    HE18        15.1  18.3  17.2  15.8  12.3   8.0   9.5   8.5   9.5  14.3   8.8   7.6
    HE19         1.4   8.8  16.6  15.6  10.5  10.2   9.4  10.4  13.9  14.0   5.6   0.1
    HE20         0.1   0.0  11.7  14.5  11.7  12.5  12.1  11.1   8.0   0.8   0.0   0.0
    HE21         0.0   0.0   0.1   1.8   4.6   6.2   6.2   3.3   0.0   0.1   0.0   0.0
    HE22..HE08   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0
  end
end

service reg_down "Regulation Down"
  window history = same month of previous 2 years
    title "Study period"
    cite "Regulation Service"
  coverage = 95th
    title "Percentile to cover"
    cite "Regulation Service"
  need = -variability
    title "Downward need"
  quiet_hour = 0 MW
    title "Quantity for a quiet hour"
    assumed "The text is silent on an hour in which net load never moves this way."
      could be "100 MW"

  step base: start with
    coverage percentile of need where need > 0 MW over history by hour or else quiet_hour
    title "Base quantity"
    cite "Regulation Service"
    assumed "The Summary still speaks of deployments, and the Procedure does not. The Procedure
      governs."
  step new_wind: add wind_rate * wind_growth_to_study
    title "Adjustment for new wind"
    cite "Regulation Service"
  step new_solar: add solar_rate * solar_growth_to_study
    title "Adjustment for new solar"
    cite "Regulation Service"
  step posted: round to rounding
    title "Posted quantity"

  monthly step control: multiply by 100% + control_margin when poor_control
    title "Increase for poor control"
    cite "Regulation Service"
  monthly step revised: round to rounding
    title "Revised quantity"

  daily step increase: add reg_down_increase
    title "Operators' increase"
    cite "The text of 2025, Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: reg_down_increase >= 0 MW "A posted quantity can only be raised."

  covers need where need > 0 MW aiming at coverage

  table wind_rate: MW per GW printed from "ERCOT's yearly study of wind and Regulation"
    title "Wind adjustment rate"
    cite "Regulation Service"
    assumed "The 2025 text calls for tables of forecast error, and prints none. Those of 2024 stand
      in, though they measure changes in net load."
    assumed "Illegible in the scan, so taken from 2023: Jan HE06..HE08; Feb HE02..HE04, HE06..HE08;
      Mar HE08; May HE11..HE12; Jun HE11; Aug HE11; Nov HE01; Dec HE14."
           Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE01   0.8   0.7   0.1   1.2   1.4   1.1   1.0   0.4   0.1   0.1   0.8   0.2
    HE02   1.6   0.4   0.3   0.4   0.4   0.1  -0.8  -0.5  -1.4  -0.6   0.0   0.1
    HE03   1.0   0.3   1.1  -0.4  -0.4  -1.3  -1.3  -0.9  -0.6  -0.9  -0.4   0.9
    HE04   0.8   0.0   1.1   0.3  -1.1  -2.1  -1.5  -2.2  -1.2  -0.5  -0.7   0.3
    HE05   0.3   0.1   0.5  -0.2  -0.2  -1.3  -1.6  -1.2  -1.6  -0.1  -0.2   0.4
    HE06   0.3   0.2   0.1  -0.7  -0.5  -1.4  -2.5  -1.5  -1.0  -0.5  -0.4   0.2
    HE07   0.0   0.3   0.0  -0.4  -0.9  -1.6  -1.7  -1.0  -0.6  -0.5  -0.4   0.7
    HE08   0.1   0.4   0.1  -0.3  -0.4  -1.0  -1.4  -0.6  -0.8   0.0  -1.0   0.4
    HE09  -2.7  -4.8  -3.9   0.0   0.9   0.7   0.6   0.1  -0.8  -1.2  -1.0  -1.6
    HE10  -3.3  -2.8   0.3   4.3   0.9   0.1   0.0   0.7   0.0  -0.9   0.3  -0.2
    HE11   1.5   0.3   3.0   0.8   1.0   0.0   0.0   0.1   0.1   1.5   2.3   2.0
    HE12   2.6   1.4   1.0   0.2   0.4   0.0   0.0  -0.3  -0.1   0.6   1.4   2.2
    HE13   1.2   1.5   2.2   0.3   0.3   0.2  -0.1   0.4   0.1   1.4   1.4   0.4
    HE14   1.2   0.6   0.5   0.2   0.8   0.7   0.6   0.8   0.1   0.7   1.3   1.8
    HE15   1.1   0.3   1.5   1.1   1.4   1.2   2.1   2.0   1.0   1.3   0.9   0.3
    HE16   1.2   1.1   1.7   1.9   1.8   1.8   2.9   2.7   1.1   1.8   1.3   0.3
    HE17   0.9   1.9   1.9   2.1   2.9   2.6   3.5   2.8   1.9   1.3   0.9   0.1
    HE18   0.7   3.1   1.3   2.0   3.2   2.7   4.4   2.6   2.2   1.3   1.0   0.7
    HE19   5.9   2.3   2.3   1.8   3.8   2.7   3.6   3.4   2.3   0.4   3.5   4.1
    HE20   3.8   5.3   4.4   1.4   3.6   2.3   3.2   2.2   2.8   4.6   3.9   2.1
    HE21   3.4   3.0   5.9   3.2   3.9   2.5   1.9   2.8   6.4   4.4   1.9   1.7
    HE22   2.3   1.3   4.3   4.3   4.1   5.4   6.8   4.8   5.1   3.3   1.9   1.9
    HE23   1.6   2.8   3.3   3.7   3.4   4.0   4.7   2.7   3.4   1.8   1.2   1.0
    HE24   1.5   0.8   3.4   1.9   2.5   2.1   2.0   1.3   1.5   0.7   0.1   0.3
  end

  table solar_rate: MW per GW printed from "ERCOT's yearly study of solar and Regulation"
    title "Solar adjustment rate"
    cite "Regulation Service"
    assumed "The 2025 text calls for tables of forecast error, and prints none. Those of 2024 stand
      in, though they measure changes in net load."
                 Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE08         2.8  11.1  13.3   8.4  10.8  11.2  10.9   8.4   6.4   2.0   8.8   3.3
    HE09        17.2  19.7  18.9  14.5  12.2  12.0  11.4  11.9  15.5  16.2  12.4  13.5
    HE10        11.1  16.1  13.1  11.6   8.7   7.7   6.8   6.8   8.5  12.5  10.5   9.5
    HE11         6.4   8.6  10.1  11.2   9.0   5.5   3.8   5.2   5.9   8.1   8.3   6.6
    HE12         5.3   8.6  11.4  10.6   8.8   4.0   3.0   4.3   3.6   6.1   9.1   6.5
    HE13         4.8   8.4  12.0   8.6   7.2   5.1   3.5   4.0   4.0   5.6   8.7   7.1
    HE14         7.0   7.9  12.9   8.5   7.0   5.1   3.4   5.3   4.6   8.2   7.0   6.6
    HE15         6.3   9.5  12.7  11.2   6.2   5.2   5.1   5.2   4.6   5.8   7.3   5.7
    HE16         5.1   9.2  11.5  12.0   7.1   5.8   5.8   5.8   5.0   5.5   8.9   6.1
    HE17         2.7   8.5  12.8  10.2   6.0   8.2   6.1   5.6   5.6   6.2   3.7   1.3
    HE18         0.0   1.9   9.6  10.7   5.6   5.7   6.4   4.5   3.3   4.2   0.0   0.0
    HE19         0.0   0.0   2.8   4.1   2.3   2.9   1.7   1.8   0.0   0.0   0.0   0.0
    HE20..HE07   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0
  end
end

service rrs "Responsive Reserve"
  window history = same month of previous 2 years
    title "Study period"
    assumed "The text says only that it is historic. The Board slides of 2023 use two years."
      could be "same month of previous year", "same month of previous 3 years"
  inertia_covered = 70%
    title "Share of inertia conditions to cover"
    cite "Responsive Reserve"
  # Low inertia is the hard case, so covering 70% of conditions is the 30th percentile.
  inertia_rank = 100th * (100% - inertia_covered)
    title "Percentile of inertia"
  low_inertia = inertia_rank percentile of inertia over history by four_hours
    title "Planning level of inertia"
    cite "Responsive Reserve"
  study_interval = 10 GW*s
    title "Spacing of the inertia study"
    assumed "Inertia is rounded to the nearest row of the study."
      could be "1 GW*s", "20 GW*s"
  studied_inertia = round(low_inertia, study_interval)
    title "Nearest studied inertia"
  pfr_needed = pfr_study at studied_inertia
    title "Primary frequency response needed"
    assumed "The study is a fitted curve, which may be off by a tenth."
      could be "90% * pfr_study at studied_inertia", "110% * pfr_study at studied_inertia"
  condenser_margin = 100 MW
    title "Margin for synchronous condensers"
    assumed "The text gives no amount. This one is judged from what ERCOT posted for 2019."
      could be "0 MW", "200 MW"
  discount_factor = 100%
    title "Reserve Discount Factor"
    assumed "ERCOT sets the Reserve Discount Factor from unit tests, and the text gives no value."
      could be "98%", "96%"
  hot_weather = 85th percentile of temperature over history by four_hours
    title "Hot-weather temperature"
    cite "Responsive Reserve"
    assumed "The text does not say over which years. Those of inertia are used."

  step base: start with pfr_needed / (100% - load_share + load_share * equivalency_ratio)
    title "Base quantity"
    cite "Responsive Reserve"
    assumed "The text gives no formula. This total meets the need with loads at their full share."
  step primary_response: floor at pfr_minimum + (pfr_needed - pfr_minimum) / equivalency_ratio
    title "Floor for primary response"
    cite "Responsive Reserve"
    assumed "This total meets the need with generators at their minimum."
  step condensers: add condenser_margin when low_inertia < 250 GW*s
    title "Addition for synchronous condensers"
    cite "Responsive Reserve"
    assumed "The inertia that is typically expected is taken to be the one covered, unrounded."
  step minimum: floor at 2,300 MW
    title "Overall minimum"
    cite "Responsive Reserve, which refers to Nodal Operating Guide 2.3.1.1"
    cite "Board memo of 2024, RRS, for the figure"
  step discount: add 200 MW per % * max(100% - discount_factor, 0%) when hot_weather > 95 degF
    title "Addition for hot weather"
    cite "Responsive Reserve"
  step posted: round to rounding
    title "Posted quantity"

  daily step increase: add rrs_increase
    title "Operators' increase"
    cite "The text of 2025, Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: rrs_increase >= 0 MW "A posted quantity can only be raised."

  publish equivalency_ratio = ratio_study at studied_inertia
    title "Equivalency ratio"
    cite "Responsive Reserve"
    assumed "The study is a fitted curve, which may be off by a tenth."
      could be "110% * ratio_study at studied_inertia"
  # The least that Primary Frequency Response must give. ERCOT may raise it month by month.
  publish pfr_minimum = 1,377 MW
    title "Minimum primary frequency response"
    cite "Responsive Reserve"
  publish ffr_limit = 450 MW
    title "Limit on fast frequency response"
    cite "Responsive Reserve"
  # Fast Frequency Response and relay-controlled loads together, self-arranged or not.
  # Controllable loads are outside it.
  publish load_share = 60%
    title "Share allowed from load resources"
    cite "Responsive Reserve"
  publish load_limit = load_share * rrs
    title "Limit on load resources"

  # What the study calls for at the inertia of each hour.
  covers pfr_study at inertia / (100% - load_share + load_share * ratio_study at inertia)
    aiming at inertia_covered

  example "High inertia leaves only the floors"
    given inertia = 370 GW*s
    given temperature = 70 degF
    expect rrs = 2,300 MW
  end

  # 3,623 / (40% + 60% * 1.54) is 2,736, and 1,377 + 2,246 / 1.54 is 2,835.
  example "Low inertia needs more, and the margin for condensers"
    given inertia = 204 GW*s
    given temperature = 70 degF
    expect rrs = 2,835 MW + 100 MW
  end

  example "A discount factor of 98% adds 400 MW in hot blocks alone"
    given inertia = 370 GW*s
    given temperature = 96 degF in Aug, otherwise 95 degF
    given discount_factor = 98%
    expect rrs.discount = 2,700 MW in Aug
    expect rrs.discount = 2,300 MW in Jul
  end

  table pfr_study: MW by GW*s printed from "ERCOT's study of the response needed at each inertia"
    title "Frequency response study"
    assumed "ERCOT updated its study for 2023, and it is not in the text. This curve, 2,860 MW at
      250 GW*s and falling as inertia to the power 1.06, is fitted to what ERCOT held in five months
      of 2025, against estimated inertia."
    130  5,720
    140  5,288
    150  4,915
    160  4,590
    170  4,304
    180  4,051
    190  3,826
    200  3,623
    210  3,441
    220  3,275
    230  3,124
    240  2,986
    250  2,860
    260  2,744
    270  2,636
    280  2,536
    290  2,444
    300  2,357
    310  2,277
    320  2,202
    330  2,131
    340  2,064
    350  2,002
    360  1,943
    370  1,888
  end

  table ratio_study: number by GW*s
    title "Equivalency ratio study"
    assumed "ERCOT's study is not in the text. This is 173.28 times inertia to the power -0.892, and
      at least 1."
    130  2.25
    140  2.11
    150  1.98
    160  1.87
    170  1.77
    180  1.69
    190  1.61
    200  1.54
    210  1.47
    220  1.41
    230  1.36
    240  1.30
    250  1.26
    260  1.22
    270  1.17
    280  1.14
    290  1.10
    300  1.07
    310  1.04
    320  1.01
    330  1.00
    340  1.00
    350  1.00
    360  1.00
    370  1.00
  end
end

# ECRS and Non-Spin are sized together, as one need that is then split between them.

window risk_history = same month of previous 4 years
  title "Study period for risk"
  cite "ECRS and Non-Spin, Procedure"
look_ahead = 6 hours
  title "Look-ahead"
  cite "ECRS and Non-Spin, Procedure"
look_ahead_error = hourly_net_load - net_load_forecast as of look_ahead ahead
  title "Forecast error over the look-ahead"
  cite "ECRS and Non-Spin, Procedure"
recent_trips = total of forced_trips over the last look_ahead
  title "Capacity tripped during the look-ahead"
  cite "ECRS and Non-Spin, Procedure"

hours credit_night = HE23..HE05
  title "Night hours for the credit"
  cite "ECRS and Non-Spin, Procedure"
night_credit = 60%
  title "Night credit for generators"
  cite "ECRS and Non-Spin, Procedure"
day_credit = 50%
  title "Day credit for generators"
  cite "ECRS and Non-Spin, Procedure"
night_storage_credit = 60%
  title "Night credit for storage"
  cite "ECRS and Non-Spin, Procedure"
day_storage_credit = 60%
  title "Day credit for storage"
  cite "ECRS and Non-Spin, Procedure"
headroom_share = night_credit in credit_night, otherwise day_credit
  title "Share of generators' headroom credited"
storage_share = night_storage_credit in credit_night, otherwise day_storage_credit
  title "Share of storage credited"
credit = headroom_share * (online_headroom + offline_headroom) + storage_share * storage_headroom
  title "Credit for headroom"
  cite "ECRS and Non-Spin, Procedure"
net_risk = look_ahead_error + recent_trips - credit
  title "Net risk"
  cite "ECRS and Non-Spin, Procedure"

return_period = 10 years
  title "Accepted time between shortfalls"
  cite "ECRS and Non-Spin, Procedure"
  assumed "Every hour takes an equal share of that chance."
tail = worst in return_period of net_risk over risk_history by hour
  title "Worst net risk to cover"
  cite "ECRS and Non-Spin, Procedure"
  assumed "ERCOT draws from history by Monte Carlo, and does not say how. The history itself is
    taken, which comes close to its worst hour. So the return period moves little unless a normal
    distribution is assumed, and reserves fall short more often than it says."

solar_excess = solar_forecast as of look_ahead ahead - mean of solar each hour
  title "Solar over-forecast"
  assumed "An hourly forecast is held against the hour's mean, and its lead is the look-ahead."
solar_risk_rate =
  50th percentile of solar_excess / solar_capacity where solar_excess > 0 MW
  over risk_history by four_hours or else 0 MW per GW
  title "Risk from each GW of new solar"
  assumed "This is the median of the over-forecasts, or 0 if there are none. Each is divided by the
    capacity of its own month."
new_solar_risk = solar_risk_rate * solar_growth
  title "Risk from new solar"
  cite "ECRS and Non-Spin, Procedure"

fast_reserves = reg_up + rrs
  title "Fast reserves"
restoration = 100%
  title "Share of fast reserves to restore"
  cite "ECRS and Non-Spin, Procedure"
threshold = 2,500 MW
  title "Reserve threshold"
  cite "ECRS and Non-Spin, Procedure"
reserves_kept = max(threshold, restoration * fast_reserves)
  title "Margin of reserves to keep"
  cite "ECRS and Non-Spin, Procedure"
combined_need = max(tail + new_solar_risk + reserves_kept - fast_reserves, 0 MW)
  title "Combined need for ECRS and Non-Spin"
  cite "ECRS and Non-Spin, Procedure"
  assumed "The fast reserves are taken off, as the text counts them among the reserves. A slide's
    formula leaves that out, but the table on the next slide does not fit that formula."

ecrs_lead = 30 minutes
  title "Look-ahead for ECRS"
  cite "ECRS and Non-Spin, Procedure"
intrahour_error = net_load - intrahour_forecast as of ecrs_lead ahead
  title "Intra-hour forecast error"
  cite "ECRS and Non-Spin, Procedure"
share_percentile = 95th
  title "Percentile for comparing the errors"
  assumed "The text gives no percentile."
    could be "80th", "99th"
error_ratio =
  share_percentile percentile of abs(intrahour_error) over risk_history by hour
  / share_percentile percentile of abs(look_ahead_error) over risk_history by hour
  title "Ratio of the two errors"
  cite "ECRS and Non-Spin, Procedure"
  assumed "The text names the two errors, and gives no formula."
ecrs_share = min(error_ratio, 100%)
  title "Share met by ECRS"

service non_spin "Non-Spinning Reserve"
  largest_contingency = 1,430 MW
    title "Most Severe Single Contingency"
    assumed "The text names the Most Severe Single Contingency, but gives no figure."
      could be "1,250 MW", "1,500 MW"

  step base: start with (100% - ecrs_share) * combined_need
    title "Remainder of the combined need"
    cite "ECRS and Non-Spin, Procedure"
    assumed "It is not lowered where ECRS is raised to its floor."
  step posted: round to rounding
    title "Posted quantity"

  daily step weather: add min(non_spin_request, 1,000 MW)
    when high_variability or under_forecast_risk or short_capacity
    title "Addition for uncertain weather"
    cite "ECRS and Non-Spin, Procedure"
    assumed "The redline is hard to read. One of the three conditions is taken to be enough."
  daily step increase: add non_spin_increase
    title "Operators' increase"
    cite "The text of 2025, Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: min(non_spin_request, non_spin_increase) >= 0 MW
    "A posted quantity can only be raised."

  publish dispatchable_minimum = min(largest_contingency, non_spin)
    title "Dispatchable minimum"
    cite "ECRS and Non-Spin, Procedure"
  # The two are short in an hour whose net risk would have left less than the reserves to be kept.
  covers net_risk + reserves_kept - fast_reserves together with ecrs
    aiming at 100% - 1 hour / return_period
    cite "ECRS and Non-Spin, Procedure"

  example "Non-Spin is what ECRS's share leaves, and the dispatchable minimum is no more than that"
    given combined_need = 4,000 MW in HE18, otherwise 1,000 MW
    given error_ratio = 120% in HE12, otherwise 40%
    expect non_spin = 2,400 MW in HE18
    expect dispatchable_minimum = 1,430 MW in HE18
    expect dispatchable_minimum = 600 MW in HE01
    expect non_spin = 0 MW in HE12
  end

  daily example "Up to 1,000 MW is added where any of the three conditions holds"
    given non_spin = 2,000 MW
    given non_spin_request = 1,200 MW
    given non_spin_increase = 0 MW
    given high_variability = yes in HE17..HE18, otherwise no
    given under_forecast_risk = yes in HE18, otherwise no
    given short_capacity = yes in HE18, otherwise no
    expect non_spin = 3,000 MW in HE18
    expect non_spin = 3,000 MW in HE17
    expect non_spin = 2,000 MW in HE16
  end
end

service ecrs "ERCOT Contingency Reserve"
  window history = same month of previous 2 years
    title "Study period"
    cite "The text of 2025, ECRS, Procedure, paragraph 3"
  inertia_covered = 70%
    title "Share of inertia conditions to cover"
    cite "The text of 2025, ECRS, Procedure, paragraph 2"
  inertia_rank = 100th * (100% - inertia_covered)
    title "Percentile of inertia"
  low_inertia = inertia_rank percentile of inertia over history by hour
    title "Planning level of inertia"
    cite "Board memo of 2024, ECRS"
  recovery = recovery_study at low_inertia
    title "Frequency recovery need"
    cite "The text of 2025, ECRS, Procedure, paragraph 2"
    assumed "The study is a placeholder, which may be off by half."
      could be "50% * recovery_study at low_inertia", "150% * recovery_study at low_inertia"

  step base: start with ecrs_share * combined_need
    title "Share of the combined need"
    cite "ECRS and Non-Spin, Procedure"
  step frequency: floor at recovery - reg_up
    title "Floor for frequency recovery"
    cite "ECRS and Non-Spin, Procedure"
    assumed "The recovery is worked out as in 2025, and Regulation Up is taken off it."
  step posted: round to rounding
    title "Posted quantity"

  daily step increase: add ecrs_increase
    title "Operators' increase"
    cite "The text of 2025, Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: ecrs_increase >= 0 MW "A posted quantity can only be raised."

  # The criterion is for ECRS and Non-Spin together, so ECRS alone has no aim.
  covers intrahour_error

  # The recovery is half way from 980 MW to 590 MW.
  example "ECRS is its share, or else the recovery less Regulation Up"
    given combined_need = 4,000 MW in HE18, otherwise 500 MW
    given error_ratio = 40%
    given inertia = 250 GW*s
    given reg_up = 400 MW
    expect ecrs = 1,600 MW in HE18
    expect ecrs = 785 MW - 400 MW in HE01
  end

  table recovery_study: MW by GW*s
    title "Frequency recovery study"
    assumed "These two figures are placeholders. ERCOT does not publish its recovery study. They are
      about the most that fits under the ECRS and Reg-Up held in five months of 2025."
    130  980
    370  590
  end
end

# Six hours of trips are 600 MW. The credit is 60% of 4,000 MW by night, and by day 50% of
# 3,000 MW and 60% of 1,000 MW.
example "Net risk is the error and the trips, less the credit"
  given look_ahead_error = 5,000 MW
  given forced_trips = 100 MW
  given online_headroom = 2,000 MW
  given offline_headroom = 1,000 MW
  given storage_headroom = 1,000 MW
  expect tail = 5,600 MW - 2,400 MW in HE23..HE05
  expect tail = 5,600 MW - 2,100 MW in HE06..HE22
end

# Fast reserves of 3,400 MW are over the threshold, and 2,400 MW are 100 MW under it.
example "The threshold adds only what the fast reserves lack of it"
  given tail = -1,000 MW in HE03, otherwise 4,000 MW
  given new_solar_risk = 100 MW
  given reg_up = 100 MW
  given rrs = 3,300 MW in HE01, otherwise 2,300 MW
  expect combined_need = 4,100 MW in HE01
  expect combined_need = 4,100 MW + 100 MW in HE02
  expect combined_need = 0 MW in HE03
end

event normal_tail "Net risk is taken to follow a normal distribution"
  assumed "This is another reading of ERCOT's Monte Carlo study, and no option in the text."

upon normal_tail
  replace tail = worst in return_period of net_risk over risk_history by hour assuming normal
    title "Worst net risk to cover"
    assumed "The tail is that of a normal distribution with the history's mean and deviation."
end

event ace_accounting "ERCOT takes its option to count Area Control Error in Regulation"
  cite "Regulation Service"

upon ace_accounting
  input ace: MW every 5 minutes "Accumulated Area Control Error"
  replace variability = net_load - ace - intrahour_forecast as of regulation_lead ahead
    cite "Regulation Service"
    assumed "The text does not say how. Its level is taken off the forecast error."
end
