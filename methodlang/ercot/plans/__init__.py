"""Quantities that were posted, read as a value for each real hour of one year."""
