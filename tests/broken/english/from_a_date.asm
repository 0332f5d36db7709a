amendment "Floor"
amends "ercot-2025"

service ecrs
  step winter before posted: floor at 1,500 MW in HE6-9 from 1 December
end
