"""What `==` and `!=` on quantities give, and the refusal to let Python decide a condition."""

import sys
from collections.abc import Callable
from typing import Any

import sympy

from headloss.common.errors import ModelError

from ..definition.tree import Node
from .literals import author_frame

_LIBRARIES = {"headloss", "sympy", "mpmath", "numpy", "_pytest", *sys.stdlib_module_names}
GUARD = "__headloss__"  # among the built-in names of a model file and its helpers


class Undecided(ModelError, TypeError):
    """Python was asked for the truth of something that depends on the inputs."""

    def __str__(self) -> str:
        return (
            "Python cannot decide a condition on quantities: use model.branch or Piecewise for if "
            "and in, & | ~ for and, or and not, (x > 0) & (x < 1) for 0 < x < 1, Min and Max for "
            "min and max, and `is` to ask which quantity it is"
        )


def asked_by_author() -> bool:
    return sys._getframe(2).f_globals.get("__name__", "").partition(".")[0] not in _LIBRARIES


class _Equality:
    """What `==` and `!=` give an author: a condition, and outside a model file also an answer.

    A program may ask whether two expressions are the same one, but not what value one has.
    """

    args: Any
    op: str

    def __bool__(self) -> bool:
        if (
            not all(side.free_symbols for side in self.args)
            or GUARD in author_frame().f_builtins
            or sys._getframe(1).f_globals.get("__name__", "").startswith("sympy.")
        ):
            raise Undecided
        return self.op == "ne"

    def as_node(self, read: Callable[[Any], Node]) -> Node:
        return Node(self.op, *map(read, self.args))


class Equal(_Equality, sympy.Equality):  # type: ignore[misc]
    op, func = "eq", sympy.Equality


class Unequal(_Equality, sympy.Unequality):  # type: ignore[misc]
    op, func = "ne", sympy.Unequality
