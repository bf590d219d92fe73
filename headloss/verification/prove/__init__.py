"""Proved bounds on the difference between the kernels in doubles and the equations as written."""
