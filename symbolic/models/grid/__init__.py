"""Plates with many holes."""
