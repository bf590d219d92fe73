"""Properties of fluids."""
