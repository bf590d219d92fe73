"""The parts of a signed model, gathered into a Definition."""

from dataclasses import replace

from headloss.common.errors import ModelError

from ..definition.claims import Jump, Monotonic
from ..definition.composition import Part
from ..definition.loops import with_loops
from ..definition.model import (
    Branch,
    Caution,
    Definition,
    Equation,
    LowPoint,
    Reverse,
    Rule,
    Source,
    Span,
    Symbol,
    Variant,
)
from ..definition.plain_text import text_of
from ..definition.structure import pruned, require_sound
from ..definition.tree import name, Node, TRUE, ZERO
from .low_points import joined
from .measures import FLOW, LOSS

_EDGE = Source("End of a bridge", "The ends of the bridges are this project's choice.").at("")
NO_LOSS = Caution(
    f"there is no loss, so {LOSS} does not rise with {FLOW}",
    Node("and", Node("eq", name(LOSS), ZERO), Node("ne", name(FLOW), ZERO)),
)


class Assembly:
    def __init__(self, model: Definition) -> None:
        self._model = model
        self.symbols = {key: model.symbols[key] for key in model.input}
        self.equations: list[Equation] = []
        self.branches: list[Branch] = []
        self.possible: list[Rule] = []
        self.valid: list[Rule] = []
        self.low_points: dict[str, list[LowPoint]] = {}  # for each alternative
        self._jumps: list[Jump] = []
        self._cautions: list[Caution] = []
        self._edges = self._copies = 0
        self._split = ""
        self._bridges: dict[str, int] = {}

    def declare(self, symbol: Symbol) -> None:
        if self.symbols.setdefault(symbol.name, symbol) != symbol:
            raise ModelError(
                f"signed flow needs the name {symbol.name}, which {self._model.name} has taken"
            )

    def take(self, part: Definition) -> None:
        """A model, under its own names."""
        for key in part.equations_for:
            self.declare(part.symbols[key])
        self.equations += part.equations
        self.branches += part.branches
        said = {(rule.condition, rule.branch) for rule in self.possible}
        self.possible += [r for r in part.possible if (r.condition, r.branch) not in said]
        self._jumps += part.jumps

    def take_copy(self, part: Part, prefix: str, scope: str) -> None:
        for symbol in part.symbols:
            latex = rf"{{{symbol.latex}}}^{{({prefix.removeprefix('m')})}}"
            about = f"{symbol.description}, for {scope}"
            self.declare(replace(symbol, latex=latex, description=about, aliases=()))
        self.equations += part.equations
        self.branches += part.branches
        self.possible += part.possible
        self.valid += part.valid
        self._jumps += part.jumps
        self._cautions += part.cautions

    def next_copy(self) -> str:
        self._copies += 1
        return f"m{self._copies}"

    def edge(self, flow: Node, description: str) -> Node:
        self._edges += 1
        key, latex = f"Q_edge{self._edges}", rf"Q_{{\mathrm{{e}}{self._edges}}}"
        self.declare(Symbol(key, latex, description, self.symbols[FLOW].unit))
        self.equations.append(Equation(key, flow, _EDGE))
        return name(key)

    def where_needed(self, label: str, condition: Node) -> str | None:
        if condition is TRUE:
            return None
        self.branches.append(Branch(label, condition, split=label))
        return label

    def alternative(self, label: str, condition: Node) -> None:
        """One of the branches that give the loss."""
        self._split = self._split or label
        self.low_points[label] = []
        self.branches.append(Branch(label, condition, split=self._split))

    def of_a_bridge(self, symbol: Symbol, label: str) -> Node:
        """The bridge's own copy of this quantity."""
        count = self._bridges.setdefault(label, len(self._bridges) + 1)
        key, latex = f"{symbol.name}_bridge{count}", rf"{symbol.latex}_{{\mathrm{{b}}{count}}}"
        self.declare(replace(symbol, name=key, latex=latex))
        return name(key)

    def finished(
        self, measures: list[str], losses: list[str], other: Definition, reverse: Reverse
    ) -> Definition:
        model = self._model
        given = ", ".join(f"{key} = {text_of(value)}" for key, value in reverse.inputs.items())
        met = other.name if reverse.model else "the same component"
        points, symbols, drops = joined(self.low_points)
        for symbol in symbols:
            self.declare(symbol)
        whole = Definition(
            f"{model.name}_signed",
            f"{model.title}, for flow of either sign",
            model.kind,
            f"{model.description}\n\nThe loss has the sign of {FLOW}. Flowing backwards, the fluid "
            f"meets {met}{given and ', with '}{given}. {reverse.note}".strip(),
            model.source,
            self.symbols,
            model.inputs,
            outputs=(*measures, *losses),
            headline=tuple(losses),
            equations=(*self.equations, *drops),
            branches=tuple(self.branches),
            possible=tuple(self.possible),
            valid=tuple(self.valid),
            assumptions=tuple(dict.fromkeys((*model.assumptions, *other.assumptions))),
            spans=tuple(either_sign(s) if s.name == FLOW else s for s in model.spans),
            claims=rising(LOSS, FLOW),
            jumps=tuple(self._jumps),
            accuracy=(),
            errata=(),
            notes=(),
            drawing=(),
            plots=(),
            cautions=(*self._cautions, NO_LOSS, *_told_backwards(reverse)),
            low_points=tuple(points),
            variant=Variant(model, "signed"),
            place=model.place,
        )
        return tidied(with_loops(whole))


def _told_backwards(reverse: Reverse) -> list[Caution]:
    return [Caution(reverse.note, Node("lt", name(FLOW), ZERO))] if reverse.note else []


def rising(output: str, given: str) -> tuple[Monotonic, ...]:
    """In two halves that share zero, since a limit on the flow's size is one-sided on each."""
    halves = (Node(op, name(given), ZERO) for op in ("ge", "le"))
    return tuple(Monotonic(output, given, rising=True, where=half) for half in halves)


def either_sign(span: Span) -> Span:
    return Span(span.name, Node("neg", span.high), span.high, by_size=True)


def tidied(whole: Definition) -> Definition:
    """Without what nothing reads. It keeps every input, so that a call fits both forms."""
    wanted = (*whole.outputs, *sorted({key for point in whole.low_points for key in point.names}))
    kept = pruned(replace(whole, outputs=wanted), wanted, whole.input)
    known = {*kept.input, *kept.equations_for}
    jumps = (j for j in kept.jumps if j.quantity in known and set(j.branches) <= kept.branch.keys())
    return require_sound(
        replace(
            kept,
            outputs=whole.outputs,
            symbols={key: symbol for key, symbol in kept.symbols.items() if key in known},
            jumps=tuple(jumps),
            cautions=tuple(c for c in kept.cautions if c.is_decided_by(kept)),
        )
    )
