"""A line list as a model."""
