"""LaTeX as engineers write it, read into expression trees. Start at `reader.py`."""
