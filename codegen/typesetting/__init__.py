"""Equations and values as LaTeX, for documents and notebooks."""
