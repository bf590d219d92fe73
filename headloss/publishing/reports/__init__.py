"""What `verify`, `audit`, `generate` and `docs` return: the keys of --json, and the text."""
