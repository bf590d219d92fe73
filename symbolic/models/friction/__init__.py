"""Friction at the wall of a straight pipe."""
