"""From times as they are written to instants, in one way for every kind of file."""
