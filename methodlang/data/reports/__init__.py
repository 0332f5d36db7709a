"""Readers for the reports that ERCOT and the EIA publish."""
