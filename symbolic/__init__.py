"""What a model is, the built-in models, and the mpmath oracle."""
