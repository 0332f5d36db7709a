# Add this to any methodology with `--with without-uri`. It matters only where a window reaches back
# to February 2021, as Non-Spin's does in 2024.

amendment "Leave out Winter Storm Uri"
amends "ercot-2024"

leave out winter_storm_uri

dates winter_storm_uri = 2021-02-14..2021-02-20
  title "Winter Storm Uri"
