"""Measurements: read them, and find how far a model is from them."""
