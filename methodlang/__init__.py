"""Reserve-sizing methodologies that can be run, compared and explained."""
