methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

margin = 5 MW

service reserve
  step base: start with margin
end

event change on 2024-06-10

upon change
  remove margin
end
