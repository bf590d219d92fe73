"""Entrances from a reservoir."""
