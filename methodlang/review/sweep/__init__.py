"""How the results move over a range of values."""
