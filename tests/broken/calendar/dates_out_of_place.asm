methodology "Test"
effective 2024-01-01
study on Dec 20 of previous year

dates summer = Jun 15..Sep 15
blocks halves = summer, Jan..Dec except summer

service a
  step base: start with (100 MW in Monday..Friday, otherwise 0 MW)
end

service b
  step base: start with scale (1 in summer, otherwise 2) from 1 MW to 2 MW
end

service c
  step base: start with (100 MW in (HE01, summer), otherwise 0 MW)
end
