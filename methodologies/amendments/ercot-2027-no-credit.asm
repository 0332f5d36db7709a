# The first case of ERCOT's table for 2027. ERCOT's total for it is 82.0 million MWh.

amendment "2027 with no credit for headroom"
amends "ercot-2027"

replace night_credit = 0%
  cite "ERCOT's table of cases for 2027"
replace day_credit = 0%
  cite "ERCOT's table of cases for 2027"
replace night_storage_credit = 0%
  cite "ERCOT's table of cases for 2027"
replace day_storage_credit = 0%
  cite "ERCOT's table of cases for 2027"
replace threshold = 3,000 MW
  cite "ERCOT's table of cases for 2027"

example "Headroom takes nothing off the risk"
  given look_ahead_error = 5,000 MW
  given forced_trips = 100 MW
  given online_headroom = 2,000 MW
  given offline_headroom = 1,000 MW
  given storage_headroom = 1,000 MW
  expect tail = 5,000 MW + 6 * 100 MW
end
