"""Exits into a reservoir."""
