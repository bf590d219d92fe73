"""What a model says about itself. The audit decides claims; `verify` holds kernels to accuracy."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .plain_text import text_of
from .tree import Node, TRUE


@dataclass(frozen=True, kw_only=True)
class Claim:
    """Made for the valid points at which `where` holds, with the inputs in `at` fixed."""

    where: Node = TRUE
    at: Mapping[str, Node] = field(default_factory=dict)
    note: str = ""

    def statement(self) -> str:
        raise NotImplementedError

    @property
    def names(self) -> frozenset[str]:
        """The model's quantities that it mentions."""
        parts = [*vars(self).values(), *self.at.values(), *getattr(self, "inputs", {}).values()]
        named = [getattr(self, key) for key in ("output", "input") if hasattr(self, key)]
        in_trees = (part.names for part in parts if isinstance(part, Node))
        return frozenset([*named, *self.at, *getattr(self, "outputs", ())]).union(*in_trees)

    def __str__(self) -> str:
        fixed = ", ".join(f"{name} = {text_of(value)}" for name, value in self.at.items())
        scope = "" if self.where is TRUE else f" where {text_of(self.where)}"
        return self.statement() + (f" at {fixed}" if fixed else "") + scope


@dataclass(frozen=True)
class Holds(Claim):
    """A sign, a bound or an identity."""

    condition: Node

    def statement(self) -> str:
        return text_of(self.condition)


@dataclass(frozen=True)
class Monotonic(Claim):
    """The output never falls (or never rises) as one input grows and the others stay fixed."""

    output: str
    input: str
    rising: bool

    def statement(self) -> str:
        return f"{self.output} {'rises' if self.rising else 'falls'} with {self.input}"


@dataclass(frozen=True)
class Limit(Claim):
    """The output tends to `value` as one input tends to `towards` (None is infinity)."""

    output: str
    value: Node
    input: str
    towards: Node | None

    def statement(self) -> str:
        end = text_of(self.towards) if self.towards else "infinity"
        return f"{self.output} tends to {text_of(self.value)} as {self.input} tends to {end}"


@dataclass(frozen=True)
class Agrees(Claim):
    """Our outputs equal another model's. Its inputs are `inputs`, or ours of the same name."""

    model: str
    outputs: Mapping[str, str]
    inputs: Mapping[str, Node]

    def statement(self) -> str:
        pairs = self.outputs.items()
        return ", ".join(f"{ours} equals {theirs} of {self.model}" for ours, theirs in pairs)


@dataclass(frozen=True)
class Jump:
    """A discontinuity that the source really has, at the boundary between two branches."""

    quantity: str
    branches: tuple[str, str]
    note: str


@dataclass(frozen=True)
class Accuracy:
    """A fixed bound on every kernel's error in one output, where a condition holds."""

    output: str
    where: Node
    relative: float | None
    ulps: float | None

    def __str__(self) -> str:
        bound = f"{self.ulps:g} ULP" if self.ulps else f"{self.relative:g} relative"
        scope = "" if self.where is TRUE else f" where {text_of(self.where)}"
        return f"{self.output} within {bound}{scope}"
