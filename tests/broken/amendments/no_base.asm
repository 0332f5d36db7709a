amendment "Change"

replace rounding = 5 MW
