# The last case of ERCOT's table for 2027. ERCOT's total for it is 33.4 million MWh.

amendment "2027 near the market monitor's proposal"
amends "ercot-2027"

replace look_ahead = 3 hours
  cite "ERCOT's table of cases for 2027"
replace night_credit = 100%
  cite "ERCOT's table of cases for 2027"
replace day_credit = 100%
  cite "ERCOT's table of cases for 2027"
replace night_storage_credit = 100%
  cite "ERCOT's table of cases for 2027"
replace day_storage_credit = 100%
  cite "ERCOT's table of cases for 2027"
replace restoration = 0%
  cite "ERCOT's table of cases for 2027"
replace threshold = 1,500 MW
  cite "ERCOT's table of cases for 2027"

storage_multiple = 1
  title "Ratio of one-hour to four-hour storage"
  assumed "The case counts storage that can be kept up for 1 hour, and the input is for 4. That
    stands in, which is the least that it can be. The most is 4 times as much."
replace credit =
  headroom_share * (online_headroom + offline_headroom)
  + storage_share * storage_multiple * storage_headroom
  cite "ERCOT's table of cases for 2027"

# The tail is 7,000 + 3 * 100 - 4,000 MW. The fast reserves are 1,200 MW over the threshold.
example "All headroom counts, and so do the fast reserves over the threshold"
  given look_ahead_error = 7,000 MW
  given forced_trips = 100 MW
  given online_headroom = 2,000 MW
  given offline_headroom = 1,000 MW
  given storage_headroom = 1,000 MW
  given new_solar_risk = 0 MW
  given fast_reserves = 2,700 MW
  expect combined_need = 3,300 MW - 1,200 MW
end
