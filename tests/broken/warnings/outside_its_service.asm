amendment "Change"
amends "ercot-2025"

night_percentile = 75th
