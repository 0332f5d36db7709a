methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

input load: MW every hour
window history = same month of the three preceding years
rank = 75th percentile
net = load less 5 MW
last = load over same month of previous year

service reserve
  step base: start with mean of load over history by HE1-6, HE7-24
end
