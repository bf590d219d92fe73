"""What several models share. A user's copy of a model imports these, so their names stay."""
