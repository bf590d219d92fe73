"""A row per case, from and to text files and workbooks."""
