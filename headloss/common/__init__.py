"""Errors, files, the cache and plain text. It knows nothing of models."""
