methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input load: MW every hour
forecast load_forecast: MW every hour
hours night = HE23..HE25
window history = same month of previos 2 years
margin = 100 MV
margin_2 = 5 MW +* 2

servise first
  step base: start with 95% percentile of load over history by hour
  step minimum: flor at margin in night
  step more: add 150

service second
  step base: start with mean of load_forecast over history
  step extra add 5 MW
  step other: add margin_2 + frist
end
