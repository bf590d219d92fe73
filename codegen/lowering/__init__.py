"""From a model's equations to one small program that every target only spells."""
