"""Plates with one hole."""
