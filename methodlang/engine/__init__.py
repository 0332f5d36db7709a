"""From a program and a dataset to results, with every intermediate value."""
