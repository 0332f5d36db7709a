# The operating reserves of NREL's ReEDS planning model: shares of load, wind and solar.

methodology "ReEDS operating reserves"
  assumed "A month and hour stands for a ReEDS time slice. The daily stage takes each real hour."
effective 2024-01-01
time zone "America/Chicago"

input load: MW every hour "System load"
input wind: MW every hour "Wind output"
input solar_capacity: MW every month "Installed solar"

service spinning "Spinning reserve"
  need = 3% * load

  step typical: start with mean of need over target month by hour
  daily step actual: start with need
end

service regulation "Regulation"
  need = 1% * load + 0.5% * wind + 0.3% * solar_capacity

  step typical: start with mean of need over target month by hour
  daily step actual: start with need
end

service flexibility "Flexibility reserve"
  need = 10% * wind + 4% * solar_capacity

  step typical: start with mean of need over target month by hour
  daily step actual: start with need
end
