"""A made-up history at ERCOT's scale, for trying a methodology without data."""
