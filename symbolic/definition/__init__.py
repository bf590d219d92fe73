"""A finished model as plain data, which needs no sympy."""
