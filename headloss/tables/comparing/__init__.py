"""A workbook, or a table of results, as the subject of `compare`."""
