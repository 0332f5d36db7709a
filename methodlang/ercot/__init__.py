"""What is particular to ERCOT: its reports, their import, and the estimates and simulation."""
