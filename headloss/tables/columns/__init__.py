"""Which column is which input, and its cells as numbers."""
