"""Bends."""
