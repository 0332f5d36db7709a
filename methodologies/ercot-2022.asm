# How ERCOT sized its four reserves for 2022, from 27 May.
#
# `cite` points into ERCOT's "Methodologies for Determining Minimum Ancillary Service Requirements".
# This edition is the wording that the redline for 2023 strikes out or leaves alone.
# `assumed` marks a reading of ours where that text is silent. It is not ERCOT's rule.
# `could be` lists our guesses at its other values, for `sensitivity` to try.
# The adjustment tables are model-transcribed from scans of ERCOT's redlines.

methodology "ERCOT ancillary services, 2022"
effective 2022-01-01
time zone "America/Chicago"
study on Dec 20 of previous year
  cite "Introduction, paragraph 4"
  assumed "The text gives this as the last day for posting. The study is taken to be run then."
  assumed "These rules held from 27 May 2022. They are applied here to the whole year."
revisions on day 20 of previous month
  cite "Introduction, paragraph 4"
later months repeat the target year
  cite "Introduction, paragraph 4"

# History

input load: MW every 5 minutes "System load"
input wind: MW every 5 minutes "Wind output before curtailment"
input solar: MW every 5 minutes "Solar output before curtailment"
input reg_up_deployed: MW every 5 minutes "Regulation Up deployed, zeros included"
input reg_down_deployed: MW every 5 minutes "Regulation Down deployed, zeros included"
input wind_capacity: MW every month "Wind installed at the month's end, projected for the year"
input solar_capacity: MW every month "Solar installed at the month's end, projected for the year"
input inertia: GW*s every hour "System inertia"
input temperature: degF every hour "Weighted average temperature"
input forced_outages: MW every hour "Thermal forced outages, accumulated since midnight"
  assumed "Units that return are taken off, since ERCOT's printed margins often fall during the
    day."

forecast load_forecast: MW every hour "Mid-Term Load Forecast"
forecast wind_forecast: MW every hour "Wind limits in the Current Operating Plans"
forecast solar_forecast: MW every hour "Solar limits in the Current Operating Plans"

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

# Terms that the services share

blocks four_hours = HE23..HE02, HE03..HE06, HE07..HE10, HE11..HE14, HE15..HE18, HE19..HE22
  title "Four-hour blocks"
  cite "Non-Spin, Summary, paragraph 1"
  assumed "The edges are those of the printed Non-Spin tables. RRS is taken to use the same."
blocks six_hours = HE01..HE06, HE07..HE12, HE13..HE18, HE19..HE24
  title "Six-hour blocks"
  cite "Non-Spin, Procedure, paragraph 5"
blocks seasons = Dec..Feb, Mar..May, Jun..Aug, Sep..Nov
  title "Seasons"
  cite "Non-Spin, Procedure, paragraph 2"

net_load = load - wind - solar
  title "Net load"
  cite "Non-Spin, Procedure, paragraph 1"
hourly_net_load = mean of net_load each hour
  title "Hourly net load"
net_load_forecast = load_forecast - wind_forecast - solar_forecast
  title "Net load forecast"
  cite "Non-Spin, Procedure, paragraph 1"

# What Regulation has to follow.
variability = change in net_load
  title "Five-minute imbalance"
  cite "Regulation, Procedure, paragraph 1"

wind_last_year = latest of wind_capacity over same month of previous year
  title "Wind capacity a year earlier"
solar_last_year = latest of solar_capacity over same month of previous year
  title "Solar capacity a year earlier"
wind_growth_to_study = latest of wind_capacity over month to date - wind_last_year
  title "Wind growth up to the study"
  cite "Regulation, Procedure, paragraph 2"
  assumed "The row of the study's own month is used, and a fall in capacity is not clipped."
solar_growth_to_study = latest of solar_capacity over month to date - solar_last_year
  title "Solar growth up to the study"
  cite "Regulation, Procedure, paragraph 2"
  assumed "The row of the study's own month is used, and a fall in capacity is not clipped."
wind_growth = latest of wind_capacity over target month - wind_last_year
  title "Yearly wind growth"
  cite "Non-Spin, Procedure, paragraph 4"
  assumed "A fall in capacity is not clipped."
solar_growth = latest of solar_capacity over target month - solar_last_year
  title "Yearly solar growth"
  cite "Non-Spin, Procedure, paragraph 4"
  assumed "A fall in capacity is not clipped."

poor_control =
  mean of cps1 over month to date < 140%
  or mean of cps1 over last 12 full months before study < 140%
  title "Poor control performance"
  cite "Regulation, Procedure, paragraph 4"
  assumed "The month is the one that the revision is made in, up to that day."
hourly_cps1 = mean of cps1 over month to date by hour
  title "Hourly CPS1 score"
control_margin = 20% when hourly_cps1 < 100%, 10% when hourly_cps1 < 140%, otherwise 0%
  title "Margin for poor control"
  cite "Regulation, Procedure, paragraph 4"
  assumed "The score that must fall under 100% is the hour's. The two triggers do not add up."

ramp_percentile = 95th
  title "Percentile of hourly ramps"
  assumed "The text does not say which hourly change stands for a period's risk of a ramp."
    could be "75th", "99th"
rounding = 1 MW
  title "Rounding unit"
  assumed "ERCOT posts whole MW. A service that uses another takes the rounded figure."
    could be "10 MW"

service reg_up "Regulation Up"
  window history = same month of previous 2 years
    title "Study period"
    cite "Regulation, Procedure, paragraph 1"
  coverage = 95th
    title "Percentile to cover"
    cite "Regulation, Procedure, paragraph 1"
  need = variability
    title "Upward need"
  quiet_hour = 0 MW
    title "Quantity for a quiet hour"
    assumed "The text is silent on an hour in which net load never moves this way."
      could be "100 MW"

  step base: start with
    coverage percentile of need where need > 0 MW over history by hour or else quiet_hour
    title "Base quantity"
    cite "Regulation, Procedure, paragraph 1"
  step deployments: floor at coverage percentile of reg_up_deployed over history by hour
    title "Floor at past deployments"
    cite "Regulation, Procedure, paragraph 1"
  step new_wind: add wind_rate * wind_growth_to_study
    title "Adjustment for new wind"
    cite "Regulation, Procedure, paragraph 2"
  step new_solar: add solar_rate * solar_growth_to_study
    title "Adjustment for new solar"
    cite "Regulation, Procedure, paragraph 2"
  step posted: round to rounding
    title "Posted quantity"

  monthly step control: multiply by 100% + control_margin when poor_control
    title "Increase for poor control"
    cite "Regulation, Procedure, paragraph 4"
  monthly step revised: round to rounding
    title "Revised quantity"

  daily step increase: add reg_up_increase
    title "Operators' increase"
    cite "Introduction, paragraph 4"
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
    cite "Regulation, table for Up-Regulation and wind"
    assumed "Illegible in the scan, so taken from 2023: Jul HE16; Nov HE19."
    assumed "Scanned with a 4 that is read as a struck 1: Jun HE02; Sep HE03."
    assumed "As scanned, though each may be a struck 0.0: Jun HE21; Jul HE21."
           Jan   Feb  Mar   Apr  May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE01   0.9   1.2  1.4   0.9  0.6   0.0   0.1   0.1   1.0   1.1   0.9   1.1
    HE02   1.3   2.0  1.9   2.0  1.9   1.1   1.1   0.9   0.9   0.9   1.5   1.5
    HE03   1.4   2.0  1.8   2.2  2.1   1.5   2.0   1.5   1.1   1.0   1.5   1.4
    HE04   1.6   1.9  1.9   2.4  2.4   2.4   2.6   2.1   1.4   1.3   2.1   1.5
    HE05   2.3   2.1  2.0   2.1  2.2   2.7   2.8   2.2   1.5   1.6   2.6   2.3
    HE06   2.2   2.1  2.3   2.5  2.9   3.3   3.2   2.4   1.9   1.9   2.6   1.7
    HE07   0.7   1.3  1.7   2.0  2.7   3.4   3.4   2.6   2.1   2.2   2.7   1.0
    HE08   1.7   2.2  2.5   3.8  5.0   5.9   5.5   4.0   2.0   2.3   3.1   2.8
    HE09   4.2   4.6  4.5   5.3  4.8   3.3   3.2   4.0   3.5   5.1   4.5   5.3
    HE10   3.7   4.4  4.1   3.3  2.2   1.9   2.2   2.4   2.6   5.0   3.0   4.0
    HE11   1.7   2.8  2.7   2.3  3.1   4.5   4.4   3.4   1.4   2.6   2.0   0.7
    HE12   1.7   2.5  2.3   2.8  4.0   5.0   4.4   3.9   1.7   2.3   1.7   0.7
    HE13   3.9   2.7  2.0   2.5  3.4   3.4   2.3   2.4   1.5   2.3   1.5   2.4
    HE14   2.8   2.4  1.5   2.1  2.2   1.9   1.1   1.1   1.0   1.6   0.9   1.0
    HE15   1.7   1.8  0.8   1.6  1.2   0.8   0.6   0.5   0.5   1.1   0.9   0.9
    HE16   1.6   1.9  0.7   1.2  0.8   0.5  -0.3   0.1   0.1   0.3   0.6   1.6
    HE17   2.8   2.8  1.0   1.2  0.8   0.3  -0.1   0.1   0.3   0.6   1.2   2.8
    HE18   2.0   3.5  1.5   0.9  0.1  -0.1  -0.2   0.0   0.4   0.7   0.7   2.8
    HE19  -1.3   1.1  1.5   1.1  0.2  -0.2  -0.2  -0.1   0.4   0.5  -0.8  -0.9
    HE20  -0.9   0.0  1.5   1.0  0.4   0.2   0.1  -0.1  -0.3  -0.3  -0.2   0.1
    HE21   0.4  -0.1  0.1  -0.5  0.0   0.6   0.8   0.0  -0.4  -0.5  -0.1   0.5
    HE22  -0.4   0.1  0.1  -0.2  0.3   0.1   0.1  -0.1  -0.3  -0.3   0.2   0.6
    HE23   0.1   0.5  0.6   0.1  0.1   0.0   0.0   0.0   0.0   0.0   0.1   0.7
    HE24   0.7   0.9  1.1   0.3  0.2   0.0   0.0   0.0   0.0   0.3   0.3   0.6
  end

  table solar_rate: MW per GW printed from "ERCOT's yearly study of solar and Regulation"
    title "Solar adjustment rate"
    cite "Regulation, table for Up-Regulation and solar"
    assumed "Scanned as a 6 at night, and read as a struck 0: Jan HE04; Mar HE04."
    assumed "As scanned, though the 4 may be a struck 1: Nov HE09."
                 Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE08         0.0  -0.6  -0.1  -0.4  -2.2  -2.2  -1.8  -1.9  -1.0  -0.1  -0.8  -0.5
    HE09         0.3   3.0   2.5   2.0   1.5   2.5   0.0  -0.7  -0.7  -1.7   4.7   2.6
    HE10         9.7   9.6  11.3  10.2   7.7   6.5   6.4   4.9   1.2   3.8   4.8   6.5
    HE11         6.5  10.0  13.5   8.6  10.2   6.2   3.1   5.4   3.9   5.6   4.9   6.6
    HE12         9.9   9.2  14.2   7.4   5.3   5.1   3.2   7.3   7.5   4.3   7.1   5.7
    HE13         8.9  13.5  18.4  11.2   5.8   7.6   6.0   7.9   9.5   5.2   4.6   4.5
    HE14         9.0  16.7  18.9   8.1   5.5   6.4   6.7  11.3   8.8   4.7   3.9   7.5
    HE15        11.1  14.3  19.4   6.7  11.3   6.4   7.2   8.7  11.1   5.8   8.8  10.6
    HE16        14.1  18.1  15.4   9.2   8.3   7.9   8.4   9.5  11.7   7.6   8.5  13.7
    HE17        15.1  17.6  20.1  15.4  10.3   8.4   7.1   9.5   9.6   9.1  10.5  11.2
    HE18         9.1  12.3  19.3  11.8  10.7   8.0  10.6  11.3   9.2   8.3   3.0   5.1
    HE19         0.3   2.1  17.2  17.5   7.4  13.1   7.2   8.7   9.3   5.9   0.0   0.0
    HE20         0.0   0.0   4.7   6.9   5.5   8.0   6.9   5.5   2.7   0.6   0.0   0.0
    HE21         0.0   0.0   0.0   0.4   1.9   1.9   2.1   1.4   0.3   0.0   0.0   0.0
    HE22..HE07   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0
  end
end

service reg_down "Regulation Down"
  window history = same month of previous 2 years
    title "Study period"
    cite "Regulation, Procedure, paragraph 1"
  coverage = 95th
    title "Percentile to cover"
    cite "Regulation, Procedure, paragraph 1"
  need = -variability
    title "Downward need"
  quiet_hour = 0 MW
    title "Quantity for a quiet hour"
    assumed "The text is silent on an hour in which net load never moves this way."
      could be "100 MW"

  step base: start with
    coverage percentile of need where need > 0 MW over history by hour or else quiet_hour
    title "Base quantity"
    cite "Regulation, Procedure, paragraph 1"
  step deployments: floor at coverage percentile of reg_down_deployed over history by hour
    title "Floor at past deployments"
    cite "Regulation, Procedure, paragraph 1"
  step new_wind: add wind_rate * wind_growth_to_study
    title "Adjustment for new wind"
    cite "Regulation, Procedure, paragraph 2"
  step new_solar: add solar_rate * solar_growth_to_study
    title "Adjustment for new solar"
    cite "Regulation, Procedure, paragraph 2"
  step posted: round to rounding
    title "Posted quantity"

  monthly step control: multiply by 100% + control_margin when poor_control
    title "Increase for poor control"
    cite "Regulation, Procedure, paragraph 4"
  monthly step revised: round to rounding
    title "Revised quantity"

  daily step increase: add reg_down_increase
    title "Operators' increase"
    cite "Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: reg_down_increase >= 0 MW "A posted quantity can only be raised."

  covers need where need > 0 MW aiming at coverage

  table wind_rate: MW per GW printed from "ERCOT's yearly study of wind and Regulation"
    title "Wind adjustment rate"
    cite "Regulation, table for Down-Regulation and wind"
    assumed "Illegible in the scan, so taken from 2023: May HE02, HE04, HE06..HE07, HE09; Aug
      HE08..HE09; Sep HE03, HE12, HE14, HE16..HE17; Oct HE09; Dec HE04."
    assumed "Scanned with a 4 that is read as a struck 1: Jan HE11."
    assumed "Only the first digit can be read, so the second is taken as 5: Jan HE19; Feb HE23; May
      HE24; Jun HE22; Jul HE19; Aug HE21; Sep HE22; Nov HE18, HE23."
    assumed "As scanned, though the 4 may be a struck 1: Jan HE23."
           Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE01   0.0   2.8   2.2   1.1   2.3   1.3   1.2   1.1   0.1   1.2   0.8   0.7
    HE02   0.2   1.4   1.0   0.8  -0.3   0.6   0.4   0.1   0.1   0.0  -0.1   0.6
    HE03   0.8   1.1   0.7   0.4   0.3   0.2  -0.4  -0.6  -1.1  -0.6  -0.6  -0.9
    HE04   0.2   0.7   0.8   0.3  -0.9  -0.7  -0.7  -0.7  -0.6  -0.7  -0.3  -0.3
    HE05   0.1   0.5   0.6   0.4   0.2  -0.8  -1.0  -1.1  -0.5  -0.4   0.0   0.3
    HE06  -0.1   0.3   0.5   0.5  -0.7  -0.5  -1.2  -1.2  -0.4  -0.3   0.0   0.8
    HE07   0.3   0.2   0.4   0.4  -0.3  -0.4  -1.3  -1.4  -0.4  -0.1   0.4   0.7
    HE08   1.4   0.2   0.5   0.1  -0.2  -0.4  -0.9  -0.9  -0.2  -0.2  -0.3   0.0
    HE09  -1.8  -1.3  -0.5  -0.1   0.6   0.4   0.0  -0.2  -0.4  -1.1  -1.1  -3.1
    HE10  -0.2   1.0   1.4   1.5   1.0   0.3   0.0   0.0   0.1   0.5   0.4  -1.3
    HE11   1.3   1.6   1.4   0.9   0.1   0.0   0.0   0.1   0.4   0.6   1.0   3.4
    HE12   1.9   1.2   0.7   0.4   0.0   0.0   0.0   0.0  -0.2   0.6   0.9   2.8
    HE13   0.9   2.1   0.7   0.4   0.1   0.2   0.2   0.0   0.1   0.2   0.8   3.4
    HE14   1.3   2.7   1.1   1.0   0.5   0.8   1.1   0.3   0.7   0.3   1.0   2.3
    HE15   2.4   2.1   1.5   1.7   1.5   2.0   2.4   1.0   0.9   0.4   1.2   1.5
    HE16   1.4   1.7   1.5   1.6   2.4   2.9   3.2   2.0   1.8   1.0   1.3   1.9
    HE17   0.7   1.6   2.0   2.2   3.4   4.2   4.5   3.2   2.2   1.5   1.3   1.4
    HE18   0.7   2.1   2.0   2.5   3.7   4.8   5.1   3.4   1.8   1.9   1.5   0.6
    HE19   4.5   4.2   2.0   2.8   4.7   5.3   5.5   3.5   2.0   3.3   4.7   4.7
    HE20   4.0   4.9   2.9   2.9   4.1   3.5   4.3   4.0   4.0   6.0   5.7   4.6
    HE21   3.5   4.1   5.1   6.3   6.2   3.8   3.9   5.5   5.6   6.0   4.3   3.2
    HE22   2.5   3.2   4.5   5.7   6.1   5.5   4.8   5.7   4.5   3.7   3.1   2.3
    HE23   4.3   2.5   3.1   4.0   4.7   4.2   3.7   4.0   2.5   2.0   1.5   2.2
    HE24   0.9   2.0   1.9   2.2   3.5   1.5   2.2   2.8   0.8   1.9   0.5   1.8
  end

  table solar_rate: MW per GW printed from "ERCOT's yearly study of solar and Regulation"
    title "Solar adjustment rate"
    cite "Regulation, table for Down-Regulation and solar"
    assumed "Illegible in the scan, so taken from 2023: Feb HE19; Mar HE08..HE09, HE19; Apr HE21;
      Aug HE20; Oct HE17; Dec HE17."
    assumed "Scanned with a 4 that is read as a struck 1: Jan HE12; Feb HE14..HE15; Mar HE15; Apr
      HE12."
    assumed "Only the first digit can be read, so the second is taken as 5: May HE14..HE15; Jun
      HE17, HE19; Aug HE15; Sep HE10; Oct HE13."
    assumed "The night hours of March are partly illegible, and taken to be 0."
                 Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec
    HE08         0.0   1.1   4.5   1.4   4.9   4.1   1.8   1.2   0.5   0.0   2.7   0.5
    HE09         5.9  10.4  18.9   7.9  10.3   9.5   8.7   8.3   5.6   5.1   9.0  11.2
    HE10        12.1  11.8  16.8  11.8   8.8   8.9   6.7  10.4   6.5   6.7   7.3   9.3
    HE11         9.6  12.2  16.3   9.4   6.4   6.9   3.9   8.0   9.9   5.0   7.4   8.2
    HE12        12.6   9.7  13.3  10.8   9.3   8.9   4.3   7.2   7.8   5.9   6.1   6.6
    HE13        11.4  15.6  17.2  10.5  11.4   7.1   6.2   7.8   9.7   6.5   6.1   6.0
    HE14         7.3  14.6  15.7   7.8   5.5   5.8   7.8   9.3   9.5   5.2   4.5   7.8
    HE15        15.5  15.6  14.7  10.0   8.5   7.0   7.6   8.5  10.4   6.4  10.9   8.9
    HE16        13.7  19.1  17.7  10.2   7.0   8.0   7.6  10.4  10.3   7.2   9.1  11.2
    HE17         9.2  17.5  17.9  15.9   7.2   9.5   8.6   9.9  10.8  10.1   5.3   3.5
    HE18         3.3   5.9  16.7  14.8   8.4   8.7  10.9  11.3   9.6   5.3   0.9   0.4
    HE19        -0.5  -0.5   7.5  14.5   7.7   6.5   5.9   5.7   4.4  -0.9   0.0   0.0
    HE20         0.0   0.0   2.4   3.2   0.0   1.1   0.1  -4.7  -1.3   0.2   0.0   0.0
    HE21         0.0   0.0  -0.4   0.0  -0.4  -0.3  -1.0   0.3   0.0   0.0   0.1   0.0
    HE22..HE07   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0   0.0
  end
end

service rrs "Responsive Reserve"
  window history = same month of previous 2 years
    title "Study period"
    assumed "The text says only that it is historic. The Board slides of 2023 use two years."
      could be "same month of previous year", "same month of previous 3 years"
  inertia_covered = 70%
    title "Share of inertia conditions to cover"
    cite "RRS, paragraph 1"
  # Low inertia is the hard case, so covering 70% of conditions is the 30th percentile.
  inertia_rank = 100th * (100% - inertia_covered)
    title "Percentile of inertia"
  low_inertia = inertia_rank percentile of inertia over history by four_hours
    title "Planning level of inertia"
    cite "RRS, paragraph 1"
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
    cite "RRS, paragraph 1"
    assumed "The text does not say over which years. Those of inertia are used."
  hours peak_hours = HE15..HE22
    title "Peak hours"
    assumed "The text does not say which hours are the peak."
      could be "HE15..HE18", "HE11..HE22"

  step base: start with pfr_needed / (100% - load_share + load_share * equivalency_ratio)
    title "Base quantity"
    cite "RRS, paragraph 1"
    assumed "The text gives no formula. This total meets the need with loads at their full share."
  step primary_response: floor at pfr_minimum + (pfr_needed - pfr_minimum) / equivalency_ratio
    title "Floor for primary response"
    cite "RRS, paragraph 1"
    assumed "This total meets the need with generators at their minimum."
  step condensers: add condenser_margin when low_inertia < 250 GW*s
    title "Addition for synchronous condensers"
    cite "RRS, paragraph 1"
    assumed "The inertia that is typically expected is taken to be the one covered, unrounded."
  step minimum: floor at 2,300 MW
    title "Overall minimum"
    cite "RRS, paragraph 1, which refers to Nodal Operating Guide 2.3.1.1"
    cite "Board memo of 2024, RRS, for the figure"
  step discount: add 200 MW per % * max(100% - discount_factor, 0%) when hot_weather > 95 degF
    title "Addition for hot weather"
    cite "RRS, paragraph 1"
  step peak: floor at 2,800 MW in peak_hours
    title "Floor in peak hours"
    cite "RRS, paragraph 1"
  step posted: round to rounding
    title "Posted quantity"

  daily step increase: add rrs_increase
    title "Operators' increase"
    cite "Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: rrs_increase >= 0 MW "A posted quantity can only be raised."

  publish equivalency_ratio = ratio_study at studied_inertia
    title "Equivalency ratio"
    cite "RRS, paragraph 1"
    assumed "The study is a fitted curve, which may be off by a tenth."
      could be "110% * ratio_study at studied_inertia"
  # The least that Primary Frequency Response must give. ERCOT may raise it month by month.
  publish pfr_minimum = 1,240 MW
    title "Minimum primary frequency response"
    cite "RRS, paragraph 1"
    assumed "The scan runs the old and new figures together, as 1,24390."
  publish ffr_limit = 450 MW
    title "Limit on fast frequency response"
    cite "RRS, paragraph 1"
  # Fast Frequency Response and relay-controlled loads together, self-arranged or not.
  # Controllable loads are outside it.
  publish load_share = 60%
    title "Share allowed from load resources"
    cite "RRS, paragraphs 1 and 2"
  publish load_limit = load_share * rrs
    title "Limit on load resources"

  # What the study calls for at the inertia of each hour.
  covers pfr_study at inertia / (100% - load_share + load_share * ratio_study at inertia)
    aiming at inertia_covered

  example "High inertia leaves only the floors"
    given inertia = 370 GW*s
    given temperature = 70 degF
    expect rrs = 2,300 MW in HE23..HE14
    expect rrs = 2,800 MW in HE15..HE22
  end

  # 3,576 / (40% + 60% * 1.54) is 2,701, and 1,240 + 2,336 / 1.54 is 2,757.
  example "Low inertia needs more, and the margin for condensers"
    given inertia = 204 GW*s
    given temperature = 70 degF
    expect rrs = 2,757 MW + 100 MW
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
    assumed "ERCOT's study is not in the text. This curve, 399,275 times inertia to the power -0.89,
      reproduces values that ERCOT posted for 2019. ERCOT updated its own for 2023."
    130  5,246
    140  4,912
    150  4,619
    160  4,361
    170  4,132
    180  3,927
    190  3,743
    200  3,576
    210  3,424
    220  3,285
    230  3,157
    240  3,040
    250  2,932
    260  2,831
    270  2,738
    280  2,650
    290  2,569
    300  2,492
    310  2,421
    320  2,353
    330  2,290
    340  2,230
    350  2,173
    360  2,119
    370  2,068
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

service non_spin "Non-Spinning Reserve"
  window history = same month of previous 3 years
    title "Study period"
    cite "Non-Spin, Summary, paragraph 1"

  actual = highest of net_load each hour
    title "Actual net load"
    cite "Non-Spin, Procedure, paragraph 1"
  lead = 6 hours
    title "Look-ahead"
    cite "Non-Spin, Procedure, paragraph 1"
  expected = net_load_forecast as of lead ahead
    title "Expected net load"
    cite "Non-Spin, Procedure, paragraph 1"
  uncertainty = actual - expected
    title "Net load forecast error"

  ramp_risk =
    ramp_percentile percentile of change in hourly_net_load over history by four_hours
    / highest of hourly_net_load over history by seasons
    title "Ramp risk"
    cite "Non-Spin, Procedure, paragraph 2"
    assumed "The change and the season's peak are both of hourly means, over this service's years."
  lowest_percentile = 85th
    title "Percentile at the lowest ramp risk"
    cite "Non-Spin, Procedure, paragraph 2"
  highest_percentile = 95th
    title "Percentile at the highest ramp risk"
    cite "Non-Spin, Procedure, paragraph 2"
  risk_percentile = scale ramp_risk from lowest_percentile to highest_percentile
    title "Percentile set by ramp risk"
    assumed "The text gives the two ends. The scale is linear over all the year's cells, unrounded."
  coverage = risk_percentile
    title "Percentile to cover"
    cite "Non-Spin, Procedure, paragraph 2"
  largest_contingency = 1,430 MW
    title "Most Severe Single Contingency"
    assumed "The text names the Most Severe Single Contingency, but gives no figure."
      could be "1,250 MW", "1,500 MW"

  step base: start with coverage percentile of uncertainty over history by four_hours
    title "Base quantity"
    cite "Non-Spin, Procedure, paragraph 1"
  step regulation: subtract mean of reg_up by four_hours
    title "Credit for Regulation Up"
    cite "Non-Spin, Summary, paragraph 1"
  step new_wind: add wind_rate * wind_growth
    title "Adjustment for new wind"
    cite "Non-Spin, Procedure, paragraph 4"
  step new_solar: add solar_rate * solar_growth
    title "Adjustment for new solar"
    cite "Non-Spin, Procedure, paragraph 4"
  step outages: add outage_margin
    title "Adjustment for forced outages"
    cite "Non-Spin, Procedure, paragraph 5"
  step largest_unit: floor at largest_contingency
    title "Floor at the largest unit"
    cite "Non-Spin, Summary, paragraph 3"
  step posted: round to rounding
    title "Posted quantity"

  daily step weather: add min(non_spin_request, 1,000 MW)
    when high_variability and under_forecast_risk and short_capacity
    title "Addition for uncertain weather"
    cite "Non-Spin, Summary, paragraph 2"
  daily step increase: add non_spin_increase
    title "Operators' increase"
    cite "Introduction, paragraph 4"
  daily step adjusted: round to rounding
    title "Operating-day quantity"
  daily require no_cut: min(non_spin_request, non_spin_increase) >= 0 MW
    "A posted quantity can only be raised."

  publish dispatchable_minimum = largest_contingency
    title "Dispatchable minimum"
    cite "Non-Spin, Summary, paragraph 3"
  covers uncertainty together with reg_up aiming at coverage
    cite "Non-Spin, Procedure, paragraph 5"

  example "The riskiest period gets the 95th percentile"
    given ramp_risk = 9% in HE15..HE18, otherwise 1%
    expect coverage = 95th in HE15..HE18
    expect coverage = 85th in HE03..HE06 in Dec..Feb
  end

  # How the three tables were made. These rules are not run, so they need no data.
  rate_lead = 6 hours
    title "Look-ahead for the adjustment rates"
    assumed "The text does not say which forecast the rates come from."
      could be "3 hours", "10 hours"
  wind_excess = wind_forecast as of rate_lead ahead - mean of wind each hour
    title "Wind over-forecast"
    assumed "An hourly forecast is held against the hour's mean."
  wind_rate_rule =
    50th percentile of wind_excess / wind_capacity where wind_excess > 0 MW
    over same month of previous 5 years by four_hours or else 0 MW per GW
    title "Rule for the wind adjustment rate"
    cite "Non-Spin, Procedure, paragraph 4"
    assumed "This is the median of the over-forecasts, or 0 if there are none. Each is divided by
      the capacity of its own month."
  solar_excess = solar_forecast as of rate_lead ahead - mean of solar each hour
    title "Solar over-forecast"
    assumed "An hourly forecast is held against the hour's mean."
  solar_rate_rule =
    50th percentile of solar_excess / solar_capacity where solar_excess > 0 MW
    over history by four_hours or else 0 MW per GW
    title "Rule for the solar adjustment rate"
    cite "Non-Spin, Procedure, paragraph 4"
    assumed "This is the median of the over-forecasts, or 0 if there are none. Each is divided by
      the capacity of its own month."
  outage_margin_rule = 75th percentile of forced_outages over history by six_hours
    title "Rule for the outage margin"
    cite "Non-Spin, Procedure, paragraph 5"

  table wind_rate: MW per GW printed from wind_rate_rule
    title "Wind adjustment rate"
    cite "Non-Spin, table for wind"
              HE23..HE02  HE03..HE06  HE07..HE10  HE11..HE14  HE15..HE18  HE19..HE22
    Dec..Feb          33          33          34          28          28          37
    Mar..May          35          38          34          28          29          36
    Jun..Aug          36          35          33          22          22          31
    Sep..Nov          29          29          29          23          23          28
  end

  table solar_rate: MW per GW printed from solar_rate_rule
    title "Solar adjustment rate"
    cite "Non-Spin, table for solar"
    assumed "As scanned, though each 4 may be a struck 1: Jun..Aug HE19..HE22; Sep..Nov HE07..HE10."
              HE23..HE02  HE03..HE06  HE07..HE10  HE11..HE14  HE15..HE18  HE19..HE22
    Dec..Feb           0           0           1          28          26           0
    Mar..May           0           0          29          51          56           1
    Jun..Aug           0           0          17          20          28           4
    Sep..Nov           0           0           4          19          17           0
  end

  table outage_margin: MW printed from outage_margin_rule
    title "Margin for forced outages"
    cite "Non-Spin, table for forced outages"
         HE01..HE06  HE07..HE12  HE13..HE18  HE19..HE24
    Jan         531         766         918         742
    Feb         572         927         819         764
    Mar         527         858         739         677
    Apr         610         868         870         883
    May         601         846         911         852
    Jun         617         912         998       1,129
    Jul         512         636         656         834
    Aug         392         468         472         705
    Sep         489         839         713         841
    Oct         440         681         740         788
    Nov         613         795         970       1,018
    Dec         526         778         628         606
  end
end
