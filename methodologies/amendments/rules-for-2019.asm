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

  replace table pfr_study: MW by GW*s
    printed from "ERCOT's study of the response needed at each inertia"
    assumed "The study from before 2023. This curve, 399,275 times inertia to the power -0.89,
      reproduces values that ERCOT posted for 2019."
    130  5,246
    140  4,912
    150  4,619
    160  4,361
    170  4,132
    180  3,927
    190  3,743
    200  3,576
    210  3,424
    220  3,285
    230  3,157
    240  3,040
    250  2,932
    260  2,831
    270  2,738
    280  2,650
    290  2,569
    300  2,492
    310  2,421
    320  2,353
    330  2,290
    340  2,230
    350  2,173
    360  2,119
    370  2,068
  end
end
