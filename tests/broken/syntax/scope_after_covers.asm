amendment "Evenings only"
amends "ercot-2025"

service non_spin
  replace covers uncertainty in HE19..HE22
  replace daily require no_cut: non_spin_request >= >= 0 MW
end
