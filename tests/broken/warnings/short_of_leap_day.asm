methodology "Test"
effective 2024-01-01
study on Dec 20 of previous year

service a
  step base: start with (100 MW in Dec 15..Feb 28, 50 MW in Jun 15..Sep 15, otherwise 0 MW)
end
