"""Readers for the reports that ERCOT publishes, one module for each."""
