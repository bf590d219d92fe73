"""The reference evaluation, in mpmath."""
