"""A dataset on disk: its manifest, its lock, and how it is merged and written."""
