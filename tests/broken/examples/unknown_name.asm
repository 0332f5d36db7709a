methodology "Test"
effective 2024-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

service reserve
  size = 1 MW
  step base: start with size

  example "Size"
    given sise = 5 MW
    expect reserve = 5 MW
  end
end
