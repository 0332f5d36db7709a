amendment "Change"
amends "ercot-2025"

replace effective 2025-12-01
