"""The quantities that the built-in models share, for use in your own."""

from .symbolic.quantities import *  # noqa: F403
from .symbolic.quantities import __all__ as __all__
