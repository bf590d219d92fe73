"""Everything that a model file is written with."""

from .symbolic.language import *  # noqa: F403
from .symbolic.language import __all__ as __all__
