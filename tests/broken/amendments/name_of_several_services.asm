amendment "Whose coverage?"
amends "ercot-2025"

replace coverage = 90th
replace midnight_lead = 3 hours
