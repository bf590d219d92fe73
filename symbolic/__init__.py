"""The model language, the models, and the mpmath oracle."""
