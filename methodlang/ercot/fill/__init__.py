"""Completing a dataset around the series that were supplied."""
