"""A folder for each target. All spell the same lowered program."""
