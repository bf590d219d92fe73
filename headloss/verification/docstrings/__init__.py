"""Functions held against the formulas in their own docstrings. Start at `judge.py`."""
