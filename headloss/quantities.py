"""The quantities that the built-in models share, for use in your own."""

from headloss.symbolic.quantities import *  # noqa: F403
from headloss.symbolic.quantities import __all__ as __all__
