"""Units that a document leaves out but its equations fix, and equations whose units do not fit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from headloss.symbolic.definition.model import Equation, Root, Source, Symbol
from headloss.symbolic.definition.tree import Node, ONE
from headloss.symbolic.language.branching import split_cases
from headloss.symbolic.language.builder import Model
from headloss.verification.audit.dimensions import check_dimensions

from .calls import with_cases
from .equations import Step
from .findings import Finding, Kind
from .printed_units import is_coherent, SI_UNITS
from .vocabulary import Vocabulary


def check_units(steps: Sequence[Step], vocabulary: Vocabulary) -> Iterator[Finding]:
    """The vocabulary learns each unit that is the only one to fit."""
    waiting, progress = list(steps), True
    while progress:
        progress = False
        for step in list(waiting):
            units = {key: unit for key in step.names if (unit := vocabulary.unit(key)) is not None}
            lacking = sorted(step.names - units.keys())
            if len(lacking) > 1 or not units or not all(map(is_coherent, units.values())):
                continue
            waiting.remove(step)
            if not lacking:
                if problem := _mismatch(step, units):
                    text = f"the dimensions do not fit: {problem}"
                    yield Finding(Kind.FAULT, step.line, text, step.target)
                continue
            fitting = [u for u in SI_UNITS if not _mismatch(step, {**units, lacking[0]: u})]
            if len(fitting) == 1:
                vocabulary.set_unit(lacking[0], fitting[0])
                progress = True
                if fitting[0]:
                    text = f"{lacking[0]} is given no unit; this equation needs {fitting[0]}"
                    yield Finding(Kind.CHOICE, step.line, text, lacking[0])


def _mismatch(step: Step, units: Mapping[str, str]) -> str:
    if cases := split_cases(with_cases(step.right)):
        return max(_mismatch(replace(step, right=value), units) for _, value in cases)
    cite = Source("", "").at("")
    equation = Equation(step.target, step.right, cite)
    if step.is_implicit:
        root = Root(ONE, ONE, ONE, Fraction(1))
        equation = Equation(step.target, Node("sub", step.left, step.right), cite, root=root)
    symbols = {key: Symbol(key, key, key, unit) for key, unit in units.items()}
    model = replace(Model("step")._definition(), symbols=symbols, equations=(equation,))
    return next((each.detail for each in check_dimensions(model) if each.fails), "")
