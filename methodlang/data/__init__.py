"""From files to a dataset."""
