amendment "Change"
amends "ercot-2052"
