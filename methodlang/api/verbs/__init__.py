"""The public functions. They take and return pandas frames; docs/python.md describes them."""
