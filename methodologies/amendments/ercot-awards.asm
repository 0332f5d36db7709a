# Lists each hour in which the awards break one of ERCOT's limits:
#   methodlang run ercot-awards --stage daily --data FOLDER

amendment "Awards checked against the limits"
amends "ercot-2025"

input rrs_pfr_award: MW every hour "RRS awarded to Primary Frequency Response"
input rrs_ffr_award: MW every hour "RRS awarded to Fast Frequency Response"
input rrs_relay_load_award: MW every hour "RRS awarded to loads on under-frequency relays"
input rrs_largest_pfr_award: MW every hour "The most Primary Frequency Response from one resource"
input non_spin_dispatchable_award: MW every hour "Non-Spin awarded to SCED-dispatchable resources"

replace event nprr1257 "NPRR1257 limits the award to one resource" on 2025-03-01
  assumed "The text gives no date. This is the earliest that it allows. Put the real date here."

service rrs
  daily require primary: rrs_pfr_award >= pfr_minimum
    "Primary Frequency Response is under its minimum."
    cite "RRS, paragraph 1"
  daily require fast: rrs_ffr_award <= ffr_limit "Fast Frequency Response is over its limit."
    cite "RRS, paragraph 1"
  daily require fast_and_loads: rrs_ffr_award + rrs_relay_load_award <= load_limit
    "Fast Frequency Response and relay-controlled loads are over their share."
    cite "RRS, paragraph 1"
end

service non_spin
  daily require dispatchable: non_spin_dispatchable_award >= dispatchable_minimum
    "Too little Non-Spin can be dispatched by SCED."
    cite "Non-Spin, Summary, paragraph 3"
end

upon nprr1257
  service rrs
    daily require one_resource: rrs_largest_pfr_award <= resource_limit
      "One resource has too much Primary Frequency Response."
      cite "RRS, paragraph 1"
  end
end
