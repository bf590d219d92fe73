"""Open a model by name or by file."""
