# The second case of ERCOT's table for 2027. ERCOT's total for it is 65.3 million MWh.

amendment "2027 with the new credits and the threshold of 2026"
amends "ercot-2027"

replace threshold = 3,000 MW
  cite "ERCOT's table of cases for 2027"

example "Fast reserves of 2,700 MW lack 300 MW of the threshold"
  given tail = 4,000 MW
  given new_solar_risk = 0 MW
  given fast_reserves = 2,700 MW
  expect combined_need = 4,300 MW
end
