methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

table study: MW by GW*s
  130  1,200
  130    720
end

service reserve
  step base: start with study at 200 GW*s
end
