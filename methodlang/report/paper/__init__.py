"""A methodology as the paper a Board reads."""
