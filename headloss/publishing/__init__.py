"""What leaves the project with its evidence: certified folders, and the handbook."""
