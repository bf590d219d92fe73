"""Reference cases, differential tests, audits and certificates."""
