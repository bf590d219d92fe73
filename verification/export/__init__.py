"""Folders that another project can take: code, self-test and certificate."""
