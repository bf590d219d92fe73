"""A finished model as plain, immutable data. Everything else in headloss is derived from this."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from headloss.common.wrapping import one_line

from .claims import Accuracy, Claim, Jump
from .figures import Plot, Shape
from .line import Ends, Line
from .plain_text import fault_in, text_of
from .tree import all_of, negate, Node, TRUE, ZERO

LENIENCY = Fraction(1, 2**49)  # relative
KINDS = ("absolute", "gauge", "difference")


class Role(StrEnum):
    """What a quantity is, beyond its unit. `roles.py` reads it."""

    PIPE_DIAMETER = "pipe diameter"  # the bore of the pipe that the model lies in
    BORE = "bore"  # of any other pipe
    ROUGHNESS = "roughness"
    HOLE_DIAMETER = "hole diameter"
    HOLE_COUNT = "hole count"
    PIPE_LENGTH = "pipe length"
    HEAD = "head"
    INLET_PRESSURE = "inlet pressure"
    VAPOUR_PRESSURE = "vapour pressure"
    CRITICAL_PRESSURE = "critical pressure"
    ISENTROPIC_EXPONENT = "isentropic exponent"
    LOSS_COEFFICIENT = "loss coefficient"
    KV = "Kv"
    CV = "Cv"
    NONE = "none"


@dataclass(frozen=True)
class Symbol:
    name: str
    latex: str
    description: str
    unit: str
    # These change no equation, so a quantity declared again without them is the same one.
    aliases: tuple[str, ...] = field(default=(), compare=False)  # its usual names in a table
    kind: str = field(default="", compare=False)  # one of KINDS, or unsaid
    role: Role | None = field(default=None, compare=False)
    choices: tuple[str, ...] = field(default=(), compare=False)  # the words for 1, 2 and so on

    def completed_by(self, other: Symbol) -> Symbol:
        """This one, with what another declaration of the quantity adds."""
        aliases = tuple(dict.fromkeys((*self.aliases, *other.aliases)))
        return replace(
            self,
            aliases=aliases,
            kind=self.kind or other.kind,
            role=self.role or other.role,
            choices=self.choices or other.choices,
        )


@dataclass(frozen=True)
class Source:
    """A document: the short label that stands beside equations, and its full reference."""

    label: str
    reference: str = ""

    def at(self, where: str) -> Citation:
        return Citation(self, where)


@dataclass(frozen=True)
class Citation:
    source: Source
    where: str = ""

    def __str__(self) -> str:
        return ", ".join(part for part in (self.source.label, self.where) if part)


@dataclass(frozen=True)
class Place:
    """Where in a model file something was written."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


def _place() -> Place:
    # Left out of repr and comparison, so that moving a file does not change the model's hash.
    return field(default=Place(), repr=False, compare=False)


@dataclass(frozen=True)
class Input:
    name: str
    default: Node | None = None
    notice: str = ""  # told to the user when an equation on the branch taken reads the default
    whole: bool = False
    optional: bool = False  # when it is absent, what depends on it is undefined

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional


@dataclass(frozen=True)
class Root:
    """How to find an implicit equation's unknown, which lies between `low` and `high`.

    Kernels iterate on the unknown raised to `power`, from `start`. The oracle uses them
    only in a loop, for a place to set out from.
    """

    low: Node
    high: Node
    start: Node
    power: Fraction = Fraction(1)
    depth: int = field(default=0, repr=False, compare=False)  # of the used models that it lies in

    @property
    def reads(self) -> frozenset[str]:
        return self.low.names | self.high.names | self.start.names


@dataclass(frozen=True)
class Loop:
    """What a root is found by going round: it tries values until the equations hold.

    A root has one if it is reached through other quantities, is one of a system, has an infinite
    limit, or has steps in its equation. Then it needs no value at the limits themselves.
    """

    unknowns: tuple[str, ...]  # more than one in a system, whose equations share a branch
    members: frozenset[str]  # computed from the unknowns, and read by their equations
    reads: frozenset[str]  # all else that is read on the way round
    needs: frozenset[str]  # of those, what is read whichever branches the members take

    @property
    def names(self) -> frozenset[str]:
        return self.members.union(self.unknowns)


@dataclass(frozen=True)
class Equation:
    """`target = expression`; or, with a root, the target that makes `left - right` zero."""

    target: str
    expression: Node
    citation: Citation
    branch: str | None = None
    root: Root | None = None
    constant: bool = False
    derivative_of: tuple[str, str] | None = None  # sympy took it: (function, variable)
    place: Place = _place()  # noqa: RUF009
    with_sums: Node | None = field(default=None, repr=False, compare=False)
    loop: Loop | None = field(default=None, repr=False, compare=False)
    # For checking dimensions: a number given to a used model is times its unit, a name like "[m]".
    with_units: Node | None = field(default=None, repr=False, compare=False)

    @property
    def shown(self) -> Node:
        """The expression for documents, in which a sum is not written out."""
        return self.with_sums or self.expression

    @cached_property
    def reads(self) -> frozenset[str]:
        """What must be computed first. The members of a loop are computed after its unknowns."""
        if self.loop:
            return self.loop.reads
        if self.root is None:
            return self.expression.names
        return (self.expression.names - {self.target}) | self.root.reads

    @property
    def needs(self) -> frozenset[str]:
        """The target is undefined if one of these is."""
        return self.loop.needs if self.loop else self.reads

    @cached_property
    def needs_in_order(self) -> tuple[str, ...]:
        return tuple(sorted(self.needs))

    def __str__(self) -> str:
        if self.root:
            return " = ".join(map(text_of, self.expression.args))
        return f"{self.target} = {text_of(self.expression)}"


@dataclass(frozen=True)
class Branch:
    """Equations that apply only under a condition.

    Branches with one parent that define a common quantity form a split, named after the first.
    The first whose condition holds is taken, and a point that none covers is refused.
    """

    name: str
    condition: Node
    parent: str | None = None
    split: str = ""
    place: Place = _place()  # noqa: RUF009
    with_units: Node | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Figure:
    """A value that is told with a message."""

    label: str
    value: Node
    unit: str = ""


@dataclass(frozen=True)
class LowPoint:
    """A place where the static pressure may be lowest. It lies `drop` below the inlet's."""

    where: str  # such as "in the vena contracta"
    drop: Node
    velocity: Node | None = None
    is_outlet: bool = False
    loss: Node | None = None  # of its component, on which the cavitation index is taken
    before: Node = ZERO  # in a line, the drop to its component's inlet

    @property
    def names(self) -> frozenset[str]:
        return self.drop.names | (self.velocity or ZERO).names


@dataclass(frozen=True)
class Rule:
    """A condition for being possible or valid. It is skipped where it reads something undefined."""

    condition: Node
    reason: str = ""
    branch: str | None = None
    place: Place = _place()  # noqa: RUF009
    # Of a table's end, which holds beyond: kernels let pass what rounding has moved just past it.
    lenient: bool = field(default=False, repr=False, compare=False)
    figures: tuple[Figure, ...] = ()  # with these, the reason is the whole complaint
    only_flags: bool = False  # claims are made for the points that break it too
    with_units: Node | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return text_of(self.condition) + (f" ({one_line(self.reason)})" if self.reason else "")

    def complaint(self, at: str = "") -> str:
        """What is wrong. The reason is often the requirement, so it is marked as the rule's."""
        if self.figures:
            return self.reason + at
        fault = f": {fault_in(self.condition)}" if self.condition.names else ""
        reason = f" (the rule: {one_line(self.reason)})" if self.reason else ""
        return f"{text_of(self.condition)} does not hold{at}{fault}{reason}"


@dataclass(frozen=True)
class Span:
    """The range over which an input is sampled; its ends may read inputs sampled before it."""

    name: str
    low: Node
    high: Node
    by_size: bool = False  # it is symmetric about zero, and every order of magnitude is drawn


@dataclass(frozen=True)
class Erratum:
    """An equation as its source prints it, to stand in for the one with its target and branch."""

    printed: Equation
    note: str


@dataclass(frozen=True)
class Opinion:
    """Another model's `output`, which should be `within` a share of the quantity `ours`."""

    ours: str
    model: Definition
    output: str
    inputs: Mapping[str, Node]
    within: float


@dataclass(frozen=True)
class Caution:
    """A note that is told where the condition holds, or where a second opinion differs.

    With `watch`, it is told with each rule of validity that the point breaks in that model.
    """

    text: str
    condition: Node = TRUE
    opinion: Opinion | None = None
    branch: str | None = None
    place: Place = _place()  # noqa: RUF009
    watch: Definition | None = field(default=None, repr=False)

    @property
    def names(self) -> frozenset[str]:
        if self.opinion is None:
            return self.condition.names
        return frozenset([self.opinion.ours]).union(
            *(v.names for v in self.opinion.inputs.values())
        )

    def is_decided_by(self, model: Definition) -> bool:
        """A part of a model may lack what it reads."""
        known = self.names <= {*model.input, *model.equations_for}
        return known and (self.branch is None or self.branch in model.branch)

    def __str__(self) -> str:
        """What is told of several points at once."""
        if self.opinion is None:
            return self.text
        gap = f"more than {100 * self.opinion.within:g} %"
        return f"{self.opinion.ours} is {gap} from a second opinion: {self.text}"


@dataclass(frozen=True)
class Reverse:
    """What the fluid meets when it flows backwards; or, if `refused`, the note says why nothing."""

    model: Definition | str | None = None  # a built-in one by name; None is the model itself
    inputs: Mapping[str, Node] = field(default_factory=dict)  # others are ours of the same name
    note: str = ""
    refused: bool = False


@dataclass(frozen=True)
class Variant:
    """The model from which one was made, and the option that asks for it."""

    base: Definition
    option: str


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    kind: str
    description: str
    source: Source
    symbols: Mapping[str, Symbol]
    inputs: tuple[Input, ...]
    outputs: tuple[str, ...]  # every defined quantity but constants and internal ones
    headline: tuple[str, ...]  # the outputs that users come for
    equations: tuple[Equation, ...]
    branches: tuple[Branch, ...]
    possible: tuple[Rule, ...]
    valid: tuple[Rule, ...]
    assumptions: tuple[str, ...]
    spans: tuple[Span, ...]
    claims: tuple[Claim, ...]
    jumps: tuple[Jump, ...]
    accuracy: tuple[Accuracy, ...]
    errata: tuple[Erratum, ...]
    notes: tuple[str, ...]
    drawing: tuple[Shape, ...]
    plots: tuple[Plot, ...]
    slopes: tuple[str, ...] = ()  # outputs that are derivatives; lacking one refuses no point
    cautions: tuple[Caution, ...] = ()
    low_points: tuple[LowPoint, ...] = ()
    checks_its_fluid: bool = False  # the limits at those points are among its rules
    ends: Ends | None = None
    line: Line | None = None
    adjustable: tuple[Input, ...] = ()  # defined quantities that may be given instead
    reverse: Reverse | None = None
    variant: Variant | None = None
    place: Place = _place()  # noqa: RUF009

    @cached_property
    def input(self) -> Mapping[str, Input]:
        return {given.name: given for given in self.inputs}

    @cached_property
    def branch(self) -> Mapping[str, Branch]:
        return {branch.name: branch for branch in self.branches}

    @cached_property
    def equations_for(self) -> Mapping[str, tuple[Equation, ...]]:
        found: dict[str, tuple[Equation, ...]] = {}
        for equation in self.equations:
            found[equation.target] = (*found.get(equation.target, ()), equation)
        return found

    @cached_property
    def splits(self) -> Mapping[str, tuple[Branch, ...]]:
        """Branches by split. A branch that stands alone is a split that need not cover anything."""
        names = dict.fromkeys(branch.split for branch in self.branches)
        return {name: tuple(b for b in self.branches if b.split == name) for name in names}

    @cached_property
    def in_loops(self) -> frozenset[str]:
        return frozenset().union(*(e.loop.names for e in self.equations if e.loop))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of everything that decides a result: equations, inputs, branches and rules."""
        content = (
            [(given.name, given.default, given.whole, given.optional) for given in self.inputs],
            [(name, self.symbols[name].unit) for name in (*self.input, *self.outputs)],
            [(e.target, e.expression, e.branch, e.root) for e in self.equations],
            [(b.name, b.condition, b.parent, b.split) for b in self.branches],
            [[(r.condition, r.branch) for r in rules] for rules in (self.possible, self.valid)],
        )
        return hashlib.sha256(repr(content).encode()).hexdigest()

    def lineage(self, branch: str | None) -> tuple[str, ...]:
        """The branch and those around it, outermost first."""
        return () if branch is None else (*self.lineage(self.branch[branch].parent), branch)

    def earlier(self, branch: str) -> tuple[Branch, ...]:
        """The branches of the same split that take precedence."""
        split = self.splits[self.branch[branch].split]
        return split[: split.index(self.branch[branch])]

    def default_notice(self, name: str) -> str:
        given, unit = self.input[name], self.symbols[name].unit
        value = f"{text_of(given.default)} {unit}".rstrip() if given.default else "unknown"
        return f"{name} was not given and is taken as {value}: {one_line(given.notice)}"

    def guard(self, branch: str | None) -> Node:
        """The whole condition under which a branch is taken."""
        parts = []
        for step in self.lineage(branch):
            parts += [
                self.branch[step].condition,
                *(negate(b.condition) for b in self.earlier(step)),
            ]
        return all_of(parts)

    def exclusive(self, first: str | None, second: str | None) -> bool:
        """Whether two branches are, or lie within, alternatives of one split."""
        pairs = zip(self.lineage(first), self.lineage(second), strict=False)
        return any(a != b and self.branch[a].split == self.branch[b].split for a, b in pairs)
