"""Rules, changes, figures and times in words, for every report."""
