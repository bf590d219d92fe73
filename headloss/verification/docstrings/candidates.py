"""One way to take a docstring: a reading, a set of equations, a binding and units."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product

from headloss.latex.reader import read_blocks, symbol_name
from headloss.latex.results import Basis, LatexError, Question, Reading
from headloss.symbolic.definition.operations import Dimensions, FUNCTIONS
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import name, Node, number, ONE, rewrite

from ..compare.units import Units
from .bindings import Binding, bindings, CONSTANTS
from .calls import Arguments, Function, is_vector
from .doubles import evaluated, value_of, Values
from .systems import Definitions, Step, System, with_prose

RESULT = "the result"  # its key among the units
_MOST_QUESTIONS = 3
_OPEN = (Basis.CONVENTION, Basis.OPTION)
_ALWAYS_TRIED = (Question.LOG, Question.LETTERS, Question.CALL, Question.COMMA)
_BASES = {"log10": r"base[- ](10|ten)\b|(common|decadic) log", "ln": r"base[- ]e\b|natural log"}


@dataclass(frozen=True)
class Candidate:
    system: System
    binding: Binding
    reading: tuple[str, ...] = ()  # how each open question was answered
    units: Units = field(default_factory=dict)  # the formula's, where they are not the code's

    def inputs(self, numbers: Values) -> dict[str, float]:
        """The formula's symbols, from the function's arguments."""
        moved = {
            key: unit.to_theirs(value) if (unit := self.units.get(key.split("[")[0])) else value
            for key, value in numbers.items()
        }
        return {key: value_of(source, moved) for key, source in self.binding.sources.items()}

    def in_formula(self, answer: float) -> float:
        return self.units[RESULT].to_theirs(answer) if RESULT in self.units else answer

    def in_code(self, value: float) -> float:
        is_moved = RESULT in self.units and math.isfinite(value)
        return self.units[RESULT].to_ours(value) if is_moved else value

    def values(self, numbers: Values, answer: float = 1.0) -> dict[str, float]:
        return evaluated(self.system.steps, self.inputs(numbers), self.in_formula(answer))

    def value(self, numbers: Values, answer: float = 1.0) -> float:
        """In the code's unit; NaN if there is none. A root is sought near the code's `answer`."""
        return self.in_code(self.values(numbers, answer).get(self.system.output, math.nan))

    def drops_a_symbol(self, numbers: Values, answer: float) -> bool:
        """A symbol may be taken as 1 only if no more than its ratio to another one matters."""
        ones = [key for key in self.binding.guessed if self.binding.sources[key] is ONE]
        inputs, steps = self.inputs(numbers), self.system.steps

        def doubled(*keys: str) -> float:
            moved = inputs | {key: 2 * inputs[key] for key in keys}
            return evaluated(steps, moved, answer).get(self.system.output, math.nan)

        others = [key for key in self.binding.guessed if key not in ones]
        if not ones or math.isnan(doubled()):
            return False
        return not all(any(math.isclose(doubled(a, b), doubled()) for b in others) for a in ones)

    def false_link(self, numbers: Values, answer: float) -> str | None:
        """Two sides of a chain that are further apart than rounded constants would set them."""
        values = ({} if self.units else dict(numbers)) | self.values(numbers, answer)
        for chain in (x for x in self.system.chains if value_of(x.condition, values) == 1):
            for a, b in combinations(chain.sides[::-1], 2):
                x, y = value_of(a, values), value_of(b, values)
                if abs(x - y) > 0.01 * max(abs(x), abs(y)):
                    return f"{text_of(b)} = {text_of(a)}"
        return None

    def assumptions(self) -> Iterator[str]:
        yield from self.reading
        derived = [key for key, source in self.binding.sources.items() if source.args]
        for key in list(dict.fromkeys([*self.binding.guessed, *derived]))[:6]:
            yield f"{key} is {text_of(self.binding.sources[key])}"
        for text in dict.fromkeys(unit.text for unit in self.units.values()):
            keys = [key for key, unit in self.units.items() if unit.text == text]
            yield f"in the formula, {' and '.join(keys)} {'are' if keys[1:] else 'is'} in {text}"


class Readings:
    """A docstring's formulas, under each answer to the questions that its print leaves open."""

    def __init__(self, function: Function, arguments: Arguments) -> None:
        self._function, self._arguments = function, arguments
        docstring = function.docstring
        self.returned = [each.name for each in docstring.returns]
        self.known = {key: key for key in (*function.parameters, *filter(None, self.returned))}
        for entry in docstring.parameters:
            with contextlib.suppress(LatexError):
                if entry.latex and entry.name in self.known and symbol_name(entry.latex):
                    self.known.setdefault(entry.latex, entry.name)
        self.known |= {key: key for key in CONSTANTS}
        lengths = {len(value) for value in arguments.values() if is_vector(value)}
        self._terms = min(lengths) if len(lengths) == 1 else None
        bases = [k for k, x in _BASES.items() if re.search(x, docstring.prose, re.IGNORECASE)]
        self._told = {Question.LOG: bases[0]} if len(bases) == 1 else {}
        self.usual = self._read({question: question.value[0] for question in _ALWAYS_TRIED})
        self.refusals = [each for each in self.usual if isinstance(each, LatexError)]

    def _read(self, prefer: Mapping[Question, str]) -> list[Reading | LatexError]:
        blocks = [each.latex for each in self._function.docstring.formulas]
        return read_blocks(blocks, self.known, {**prefer, **self._told}, terms=self._terms)

    def ranges(self) -> list[Node]:
        """The inequalities that are displayed on their own."""
        found = [s for each in self.usual if isinstance(each, Reading) for s in each.statements]
        return [each.condition for each in found if not each.sides]

    def _all(self) -> Iterator[tuple[tuple[str, ...], Sequence[Reading | LatexError]]]:
        met = {
            found.question: found
            for each in self.usual
            if isinstance(each, Reading)
            for found in each.ambiguities
            if found.basis in _OPEN and len(found.question.value) > 1
        }
        questions = [each for each in Question if each in met.keys() - self._told][:_MOST_QUESTIONS]
        usual = {question: question.value[0] for question in _ALWAYS_TRIED}
        yield tuple(f"{met[q].text} is {met[q].reading}" for q in questions), self.usual
        for answers in product(*(each.value for each in questions)):
            chosen = dict(zip(questions, answers, strict=True))
            if any(met[q].reading != answer for q, answer in chosen.items()):
                said = tuple(f"{met[q].text} is {answer}" for q, answer in chosen.items())
                yield said, self._read(usual | chosen)

    def systems(self) -> Iterator[tuple[tuple[str, ...], System]]:
        function, seen = self._function, set()
        given = {key for key, value in self._arguments.items() if value is not None}
        units = (function.unit(key) or "" for key in given)
        has_degrees = any(re.match(r"deg(rees?)?$|°$", unit) for unit in units)
        described = (x.description for x in function.docstring.parameters if x.unit is None)
        has_degrees = has_degrees or any("degrees" in each for each in described)
        for said, readings in self._all():
            defined = [s.target for x in readings if isinstance(x, Reading) for s in x.statements]
            known = [*self.known.values(), *filter(None, defined)]
            statements = with_prose(function.docstring, readings, known)
            for system in Definitions(statements, given, self.returned).systems():
                system = replace(system, chains=tuple(x for x in statements if len(x.sides) > 2))
                if self._is_fanning(system.output):
                    darcy = Step("Darcy's factor", Node("mul", number(4), name(system.output)))
                    note = f"{system.output} is Fanning's friction factor, a quarter of Darcy's"
                    yield (*said, note), replace(system, steps=(*system.steps, darcy))
                variants = [(said, system)]
                steps = tuple(Step(x.target, rewrite(x.expression, _degrees)) for x in system.steps)
                if has_degrees and steps != system.steps:
                    turned = replace(system, steps=steps, in_degrees=True)
                    variants = [
                        ((*said, "sines and the like take radians"), system),
                        ((*said, "sines and the like take degrees"), turned),
                    ]
                for variant in variants:
                    if variant[1] not in seen:
                        seen.add(variant[1])
                        yield variant

    def _is_fanning(self, symbol: str) -> bool:
        docstring = self._function.docstring
        is_darcy = any("darcy friction" in each.description.lower() for each in docstring.returns)
        return is_darcy and (symbol.lower() == "f_f" or "fanning" in docstring.prose.lower())

    def candidates(self) -> list[Candidate]:
        """The likeliest first."""
        found = [
            (rank, Candidate(system, binding, said))
            for said, system in self.systems()
            for rank, binding in enumerate(bindings(system.free, self._function, self._arguments))
        ]
        found.sort(key=lambda x: (x[0], not x[1].binding.is_plausible, not x[1].system.is_named))
        return [candidate for _, candidate in found]


def _degrees(node: Node) -> Node:
    if node.op not in FUNCTIONS or FUNCTIONS[node.op].dimensions is not Dimensions.FROM_ANGLE:
        return node
    return Node(node.op, Node("div", Node("mul", node.args[0], Node("pi")), number(180)))
