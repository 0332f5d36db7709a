methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

table rate: MW
            HE01..HE12  HE13..HE24
  Jan..Jun           1           2
  Jul..Dec           3
end

service reserve
  step base: start with rate
end
