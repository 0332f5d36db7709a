# The third case of ERCOT's table for 2027. ERCOT's total for it is 65.0 million MWh.
# It is the proposal itself, so it changes nothing in ercot-2027. Copy it to begin a case of your own.

amendment "2027 as ERCOT proposes"
amends "ercot-2027"

replace look_ahead = 6 hours
  cite "ERCOT's table of cases for 2027"
replace night_credit = 60%
  cite "ERCOT's table of cases for 2027"
replace day_credit = 50%
  cite "ERCOT's table of cases for 2027"
replace night_storage_credit = 60%
  cite "ERCOT's table of cases for 2027"
replace day_storage_credit = 60%
  cite "ERCOT's table of cases for 2027"
replace restoration = 100%
  cite "ERCOT's table of cases for 2027"
replace threshold = 2,500 MW
  cite "ERCOT's table of cases for 2027"

example "Fast reserves of 2,700 MW already meet the threshold"
  given tail = 4,000 MW
  given new_solar_risk = 0 MW
  given fast_reserves = 2,700 MW
  expect combined_need = 4,000 MW
end
