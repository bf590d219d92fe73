"""Someone else's implementation against the oracle."""
