"""Steps and cones up to a larger pipe."""
