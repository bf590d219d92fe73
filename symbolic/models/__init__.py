"""The built-in models: a folder for each kind, and in it a file for each model."""

from . import _released

_released.install()
