"""When reference cases fail: the single edits that would reconcile all their values."""

import time
from collections.abc import Iterator, Sequence

from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import name, Node, number

from .mutations import all_pass, Site, sites, Trial
from .reading import Case

BUDGET = 10.0  # seconds of processor time, so that a busy machine finds what an idle one does
MOST_SUGGESTIONS = 5
_CONFUSED = {
    "ln": "log10",
    "log10": "ln",
    "sin": "cos",
    "cos": "sin",
    "tan": "sin",
    "mul": "div",
    "div": "mul",
    "min": "max",
    "max": "min",
}


def diagnose(model: Definition, cases: Sequence[Case], located: bool = True) -> list[str]:
    """The likeliest slips first; nothing if the cases pass, or if no single edit is found."""
    trials = sorted((Trial(case, model) for case in cases), key=lambda trial: trial.passes)
    if not trials or trials[0].passes:
        return []
    failing = trials[0]
    wrong = [
        key for key, value in failing.results.items() if not failing.values[key].accepts(value)
    ]
    # The fault lies behind every value that departs.
    behind = set.intersection(*(dependencies(failing.model, [key]) for key in wrong))
    behind |= {
        e.derivative_of[0] for e in model.equations if e.derivative_of and e.target in behind
    }
    suspects = [e for e in reversed(model.equations) if e.target in behind and not e.derivative_of]
    deadline = time.thread_time() + BUDGET
    found: list[tuple[int, str]] = []
    for site in (site for equation in suspects for site in sites(equation)):
        if time.thread_time() > deadline:
            break
        for distance, new in _edits(site, model, trials):
            if all_pass(trials, site.equation, site.edited(new)):
                found.append((distance, site.describe(new, located)))
                break
    return [text for _, text in sorted(found, key=lambda each: each[0])][:MOST_SUGGESTIONS]


def _edits(site: Site, model: Definition, trials: Sequence[Trial]) -> Iterator[tuple[int, Node]]:
    """Replacements, each with how unlike a slip of the pen it is."""
    node = site.node
    if site.kind == "sign":
        yield 1, site.flipped()
    if node.op in _CONFUSED:
        yield 2, Node(_CONFUSED[node.op], *node.args)
    if node.op == "div":
        yield 2, Node("div", *node.args[::-1])
    if node.op == "sqrt":
        yield 2, node.args[0]
    if node.op == "name":
        for other, symbol in model.symbols.items():
            same_kind = other != node.text and symbol.unit == model.symbols[node.text].unit
            if (
                same_kind
                and other in (*trials[0].model.input, *trials[0].model.equations_for)
                and site.equation.target not in dependencies(model, [other])
            ):
                yield 2, name(other)
    if node.op == "number":
        for step in (-1, 1, -2, 2) if site.kind == "exponent" and node.text.isdigit() else ():
            yield 1, number(int(node.text) + step)
        for text in _fitted(site, trials):
            differing = sum(
                a != b for a, b in zip(text.ljust(20, "0"), node.text.ljust(20, "0"), strict=False)
            )
            yield (1 if sorted(text) == sorted(node.text) else differing), number(text)


def _fitted(site: Site, trials: Sequence[Trial]) -> Iterator[str]:
    """The constant that fits all values best, rounded to ever more digits."""

    def misses(value: float) -> list[float] | None:
        each = [trial.misses(site.equation, site.edited(number(value))) for trial in trials]
        return None if None in each else [miss for misses in each for miss in misses or ()]

    value = float(site.node.text)
    for _ in range(12):  # Gauss-Newton
        step = 1e-6 * (abs(value) or 1)
        here, there = misses(value), misses(value + step)
        if here is None or there is None:
            return
        slopes = [(b - a) / step for a, b in zip(here, there, strict=True)]
        if not any(slopes):
            return
        move = sum(a * s for a, s in zip(here, slopes, strict=True)) / sum(s * s for s in slopes)
        value = value - move if value - move > 0 else value / 4
        if abs(move) <= 1e-13 * value:
            break
    written = len(site.node.text.partition("e")[0].replace(".", "").lstrip("0"))
    for digits in range(1, written + 2):  # any more would be a fit, not a slip
        yield repr(float(f"{value:.{digits}g}")).removesuffix(".0")
