amendment "Change"
amends "ercot-2025"

service rrs
  remove step peak
end
