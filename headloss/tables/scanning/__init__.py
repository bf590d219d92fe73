"""A table's rows in blocks. Long plain text is split in C."""
