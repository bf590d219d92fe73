"""Parse arguments, and print."""
