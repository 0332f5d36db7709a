methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

step base: start with 1 MW
step more: add 1 MW
