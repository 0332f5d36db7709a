"""Downloading what a methodology needs from ERCOT, and handing it to the import."""
