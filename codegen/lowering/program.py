"""The lowered program: assignments, branches and one bounded loop over doubles and booleans.

Its expressions are Nodes whose numbers are doubles. Beyond a model's operations they may hold the
leaves `nan`, `inf` and `false`, the tests `finite`, `defined` (not NaN) and `whole`, and the
`rough_` operations, for which about six digits are enough. A wide program also has `call`, `pair`,
`mantissa` and `exponent`, and one that is laid out for readers has `call` and `square`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, cast, ParamSpec, TypeVar

from headloss.symbolic.definition.model import Branch, Definition
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import COMPARISONS, Node, walk

NAN, INFINITY, FALSE = Node("nan"), Node("inf"), Node("false")
AGAIN = -128  # the status of a point that doubles cannot be trusted with
# Operations that a target may do with fewer digits: the rough with about five, the crude with two.
ROUGH = {"rough_ln": "ln", "rough_log10": "log10", "rough_div": "div"}
ROUGH |= {"crude_ln": "ln", "crude_log10": "log10"}
TESTS = frozenset({*COMPARISONS, "and", "or", "not", "true", "false", "finite", "defined", "whole"})

_Options = ParamSpec("_Options")
_Derived = TypeVar("_Derived")


@dataclass(frozen=True)
class Assign:
    name: str
    value: Node
    note: str = ""
    # An estimate may be anything without harm. With bounds, it is used only between them.
    estimate: bool = False
    bounds: tuple[Node, Node] | None = None
    at_a_limit: bool = False  # a residual there, of which little but the sign matters


@dataclass(frozen=True)
class Require:
    """Unless the test holds, the point is refused with this negative status."""

    value: Node
    status: int


@dataclass(frozen=True)
class Expect(Require):
    """Unless the test holds, doubles may overflow or underflow, and the wide program takes over."""

    status: int = AGAIN


@dataclass(frozen=True)
class Flag:
    """Unless the test holds, a point gets this positive status, if it has no higher one."""

    value: Node
    status: int


@dataclass(frozen=True)
class When:
    value: Node
    body: Block
    otherwise: Block = ()
    note: str = ""


@dataclass(frozen=True)
class Attempt:
    """Steps that may leave a function's domain. Where that raises, the rest of them is skipped.

    Unless all are estimates, the last is a test of whether they succeeded.
    """

    body: Block
    note: str = ""
    solves: str = ""  # the quantity, if these are the first steps towards a root
    trial: bool = False  # once round a loop: any statements, whose values are all estimates


@dataclass(frozen=True)
class Check:
    """The status is that of a call to the helper that checks the inputs. It may be a refusal."""

    value: Node


@dataclass(frozen=True)
class Repeat:
    """Run the body until `value`, a boolean that it assigns, is true; at most `limit` times."""

    value: Node
    body: Block
    limit: int
    written_out: int = 22  # how many passes a target without loops gives it


Statement = Assign | Require | Flag | When | Attempt | Repeat | Check
Block = tuple[Statement, ...]


class Impossible(str):
    """The message of a status that blames the inputs, and not an equation."""


@dataclass(frozen=True)
class Repair:
    """A part of an equation that cancels, and the equal form that the program has in its place."""

    quantity: str
    branch: str | None
    written: Node
    stable: Node

    def as_json(self) -> dict[str, str | None]:
        forms = {"written": text_of(self.written), "stable": text_of(self.stable)}
        return {"quantity": self.quantity, "branch": self.branch, **forms}


@dataclass(frozen=True)
class Program:
    model: Definition  # pruned to this program's inputs and outputs
    inputs: tuple[str, ...]  # required ones first, as positional parameters must be
    outputs: tuple[str, ...]
    body: Block
    variables: tuple[str, ...]  # declared up front as NaN or false; other names are assigned once
    booleans: frozenset[str]
    messages: Mapping[int, str]  # by status
    wides: frozenset[str] = frozenset()  # names that hold an extended float
    repairs: tuple[Repair, ...] = ()
    derived: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def operations(self) -> frozenset[str]:
        return frozenset(part.op for node in expressions(self.body) for part in walk(node))


def once_per_program(derive: Callable[_Options, _Derived]) -> Callable[_Options, _Derived]:
    """For what several targets ask of a program, which is the first argument."""

    @wraps(derive)
    def remembering(*args: _Options.args, **options: _Options.kwargs) -> _Derived:
        known, key = cast(Program, args[0]).derived, (derive.__name__, args[1:], *options.items())
        if key not in known:
            known[key] = derive(*args, **options)
        return cast(_Derived, known[key])

    return remembering


def inner_blocks(statement: Statement) -> tuple[Block, ...]:
    if isinstance(statement, When):
        return statement.body, statement.otherwise
    return (statement.body,) if isinstance(statement, Attempt | Repeat) else ()


def with_blocks(statement: Statement, change: Callable[[Block], Block]) -> Statement:
    if isinstance(statement, When):
        return replace(
            statement, body=change(statement.body), otherwise=change(statement.otherwise)
        )
    if isinstance(statement, Attempt | Repeat):
        return replace(statement, body=change(statement.body))
    return statement


def statements(block: Block) -> Iterator[Statement]:
    for statement in block:
        yield statement
        for inner in inner_blocks(statement):
            yield from statements(inner)


def expressions(block: Block) -> Iterator[Node]:
    return (s.value for s in statements(block) if not isinstance(s, Attempt))


def assigned(block: Block) -> list[str]:
    return [s.name for s in statements(block) if isinstance(s, Assign)]


def loops_within(block: Block) -> int:
    """How deeply they nest."""
    inner = (loops_within(body) + isinstance(s, Repeat) for s in block for body in inner_blocks(s))
    return max(inner, default=0)


def flag_name(branch: Branch) -> str:
    return "_".join(["is", *re.findall("[A-Za-z0-9]+", branch.name)])


class Names:
    """Hands out names for temporaries that differ from the model's and from each other."""

    def __init__(self, model: Definition, taken: Iterable[str] = ()) -> None:
        self._taken = {*model.symbols, *taken}

    def fresh(self, wish: str) -> str:
        chosen, count = wish, 1
        while chosen in self._taken:
            count += 1
            chosen = f"{wish}{count}"
        self._taken.add(chosen)
        return chosen
