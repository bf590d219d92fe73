"""Recover the exact decimal that an author typed from the float that Python made of it."""

import itertools
import linecache
import math
import re
import sys
from decimal import Decimal
from fractions import Fraction
from types import FrameType

from headloss.common.errors import ModelError

from ..definition.tree import Node, number

_LITERAL = re.compile(
    r"(?<![\w.])(?:\d[\d_]*\.[\d_]*|\.\d[\d_]*|\d[\d_]*(?=[eE]))(?:[eE][-+]?\d+)?"
)
_MACHINERY = (__package__, "headloss.catalogue")
_DIGITS_THAT_SURVIVE = 15
FILES = "__headloss_files__"  # a built-in name in a model file: it and its helpers


def author_frame() -> FrameType:
    """The innermost running frame that is neither this package's machinery nor sympy."""
    frame = sys._getframe(1)
    while frame.f_back and (
        frame.f_globals.get("__package__") in _MACHINERY
        or frame.f_globals.get("__name__", "").partition(".")[0] in ("sympy", "contextlib")
    ):
        frame = frame.f_back
    return frame


def exact_constant(value: float) -> Node:
    """The constant that `value` stands for: `0.50` as typed, or one third for `1/3`."""
    if not math.isfinite(value):
        raise ModelError(f"a constant must be finite, not {value}")
    if value < 0:
        return Node("neg", exact_constant(-value))
    shortest = repr(abs(value)).removesuffix(".0")
    running, whole_file = _source_text(author_frame())
    if typed := _literal_in(running, value):
        return number(typed)
    if len(Decimal(shortest).normalize().as_tuple().digits) <= _DIGITS_THAT_SURVIVE:
        return number(shortest)
    if typed := _literal_in(whole_file, value):
        return number(typed)
    if value == math.pi:
        return Node("pi")
    ratio = Fraction(value).limit_denominator(1000)
    if float(ratio) == value:
        return Node("div", number(ratio.numerator), number(ratio.denominator))
    raise ModelError(
        f"{value!r} is the result of rounded arithmetic; wrap one of its numbers in exact(), "
        'as in exact("2.51") * 5.5, so that it stays exact'
    )


def _literal_in(source: str, value: float) -> str | None:
    spellings = (match.replace("_", "") for match in _LITERAL.findall(source))
    typed = next((text for text in spellings if float(text) == value), None)
    return typed and ("0" * typed.startswith(".") + typed).removesuffix(".")


def _source_text(frame: FrameType) -> tuple[str, str]:
    """The text of the expression that `frame` is evaluating, and of the author's files."""
    lines = linecache.getlines(frame.f_code.co_filename)
    position = next(itertools.islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
    first, last, start, end = position
    span = [line.encode() for line in lines[first - 1 : last]] if first else []
    if span:
        span[-1] = span[-1][:end]
        span[0] = span[0][start:]
    helpers = [
        line for file in frame.f_builtins.get(FILES, ()) for line in linecache.getlines(file)
    ]
    return b"".join(span).decode(errors="ignore"), "".join([*lines, *helpers])
