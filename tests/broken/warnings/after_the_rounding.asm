amendment "Change"
amends "ercot-2025"

service rrs
  step margin: multiply by 105%
end
