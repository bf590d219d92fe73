"""What real runs found out about a model, in the form in which its page shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from headloss.common.deviations import Series
from headloss.symbolic.definition.model import Definition, Equation, Symbol
from headloss.symbolic.oracle.point import Evaluation


@dataclass(frozen=True)
class Value:
    name: str
    printed: str
    computed: str  # in the printed unit
    verdict: str
    si: float  # the printed value


@dataclass(frozen=True)
class Example:
    name: str
    source: str
    kind: str  # "published", "peer-computed" or "self-computed"
    note: str
    model: Definition  # as the example gives its inputs
    given: Sequence[str]
    inferred: Sequence[str]
    evaluation: Evaluation
    values: Sequence[Value]


@dataclass(frozen=True)
class Verdict:
    check: str
    subject: str
    verdict: str
    detail: str


@dataclass(frozen=True)
class Dossier:
    model: Definition
    examples: Sequence[Example]  # the strongest evidence first
    verdicts: Sequence[Verdict]
    evidence: Mapping[str, Mapping[Equation, str]]  # by kind
    accuracy: Sequence[str]
    start: Mapping[str, float]  # for the calculator
    measurements: Sequence[Series]
    symbols: Mapping[str, Symbol]  # with the alternative inputs that measurements name, such as T


@dataclass(frozen=True)
class Comparison:
    """The measurements that share a figure."""

    name: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Standing:
    """What one model rests on."""

    model: Definition
    met: Mapping[str, int]  # reference values, by kind, the strongest first
    missed: int
    measurements: Sequence[Series]

    @property
    def best(self) -> str:
        measured = any(series.spread for series in self.measurements)
        return "measured" if measured else next(iter(self.met), "none")
