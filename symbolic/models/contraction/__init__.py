"""Steps and cones down to a smaller pipe."""
