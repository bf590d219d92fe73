"""Everything that a model file is written with."""

from sympy import oo, Piecewise

from .builder import Model
from .definition import Source
from .figures import Angle, Arrow, Curve, Dimension, Guide, Plot, Solid, Wall
from .notation import (
    acos,
    asin,
    atan,
    cos,
    cosh,
    Eq,
    erf,
    exact,
    exp,
    ln,
    log10,
    Max,
    Min,
    pi,
    Quantity,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)

__all__ = [
    "Angle",
    "Arrow",
    "Curve",
    "Dimension",
    "Eq",
    "Guide",
    "Max",
    "Min",
    "Model",
    "Piecewise",
    "Plot",
    "Quantity",
    "Solid",
    "Source",
    "Wall",
    "acos",
    "asin",
    "atan",
    "cos",
    "cosh",
    "erf",
    "exact",
    "exp",
    "ln",
    "log10",
    "oo",
    "pi",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
]
