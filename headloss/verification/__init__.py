"""Reference cases, test vectors, the audit and comparisons."""
