# The least frequency restoration reserve that a European control block must hold.

methodology "European frequency restoration reserve"
  cite "Commission Regulation (EU) 2017/1485, Article 157(2)(e), (f), (h) and (i)"
effective 2025-01-01
time zone "Europe/Berlin"
study on Dec 1 of previous year
  assumed "Each control block sets its own timetable."

input ace: MW every 15 minutes "The block's imbalance before reserves act. A surplus is positive."

window history = last 12 full months before study
coverage = 99th

service frr_up "Upward restoration reserve"
  reference_incident = 1,400 MW
    assumed "A placeholder for the block's largest loss of supply."

  step imbalance: start with coverage percentile of -ace over history
  step incident: floor at reference_incident
  covers -ace aiming at coverage
end

service frr_down "Downward restoration reserve"
  reference_incident = 1,000 MW
    assumed "A placeholder for the block's largest loss of demand."

  step imbalance: start with coverage percentile of ace over history
  step incident: floor at reference_incident
  covers ace aiming at coverage
end
