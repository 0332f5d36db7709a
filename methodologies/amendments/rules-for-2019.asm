# 2019 is the last year for which ERCOT's planned quantities are at hand. See docs/validation.md.

amendment "The 2023 rules, set back to 2019"
amends "ercot-2023"

replace effective 2019-01-01

service rrs
  replace pfr_minimum = 1,150 MW
    assumed "The minimum of 2019. It is not in the 2023 text."
  remove step peak
    cite "Board memo of 2024, RRS: the floor came in for 2022"
  remove peak_hours
end
