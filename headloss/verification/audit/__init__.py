"""The checks that a careful reviewer would make of a model."""
