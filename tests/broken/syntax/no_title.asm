effective 2024-01-01
