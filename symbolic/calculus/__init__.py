"""Exact derivatives."""
