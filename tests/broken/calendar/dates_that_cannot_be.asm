methodology "Test"
effective 2024-01-01
study on Dec 20 of previous year

dates a = Feb 30
dates b = 2021-02-20..2021-02-14
dates c = Jun 15..Sep
dates d = Feb 14, 2021
dates e = Monday to Friday
dates f = sat, sun
dates g = Jul 4 except Jul
dates h = HE01..HE06
i = 2021-02-14..2021-02-20
window j = target month in Jul 4
