"""`calc --table`: a row per case, from and to CSV, TSV and xlsx."""
