"""When reference cases fail: the single edits that would reconcile all their values."""

import itertools
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import name, Node, number, rational_value

from .mutations import all_pass, Site, sites, Trial
from .reading import Case

BUDGET = 10.0  # seconds of processor time, so that a busy machine finds what an idle one does
MOST_SUGGESTIONS = 5
# Distances say how unlike a slip of the pen an edit is.
A_SLIP, _A_FIT = 2, 9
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


def diagnose(model: Definition, cases: Sequence[Case]) -> list[str]:
    """The likeliest slips first; nothing if the cases pass, or if no single edit is found."""
    return [text for _, text in reconciling_edits(model, cases)][:MOST_SUGGESTIONS]


def reconciling_edits(
    model: Definition, cases: Sequence[Case], located: bool = True, any_length: bool = False
) -> list[tuple[int, str]]:
    """Each with its distance. A constant may have `any_length` if the values overdetermine it."""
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
    for site in (site for equation in suspects for site in _sites(equation)):
        if time.thread_time() > deadline:
            break
        for distance, new in _edits(site, model, trials, any_length):
            if all_pass(trials, site.equation, site.edited(new)):
                found.append((distance, site.describe(new, located)))
                break
    return sorted(found, key=lambda each: each[0])


def _sites(equation: Equation) -> list[Site]:
    """Each place, and then together all places of a number or a name that recurs."""
    single = [site for site in sites(equation) if not _constant(site.parent)]
    counts = Counter(site.node for site in single if _constant(site.node) or site.node.op == "name")
    recurring = {site.node: site for site in single if counts[site.node] > 1}
    return [*single, *(replace(site, everywhere=True) for site in recurring.values())]


def _edits(
    site: Site, model: Definition, trials: Sequence[Trial], any_length: bool
) -> Iterator[tuple[int, Node]]:
    """Replacements, each with its distance."""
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
        for op, factor in itertools.product(("div", "mul"), (2, 4)):
            yield 3, Node(op, node, number(factor))
    if node.op == "number" and site.kind == "exponent" and node.text.isdigit():
        yield from ((1, number(int(node.text) + step)) for step in (-1, 1, -2, 2))
    if value := _constant(node):
        if node.op == "div" and all(text_of(arg).lstrip("-").isdigit() for arg in node.args):
            yield 1, number(int(value))  # as C and Fortran divide integers
        if fitted := _fitted(site, trials, value):
            yield from _spellings(node, value, fitted, any_length)


def _constant(node: Node | None) -> float | None:
    """The value of a number, of pi, or of a fraction such as 2/3, which counts as one number."""
    if node is None or node.op not in ("number", "div", "pi"):
        return None
    return math.pi if node.op == "pi" else float(rational_value(node) or 0) or None


def _spellings(node: Node, old: float, new: float, any_length: bool) -> Iterator[tuple[int, Node]]:
    """The new value as someone may have written it, shortest first."""
    written = len(_digits(node.text)) if node.op == "number" else 4
    fraction = Fraction(new).limit_denominator(12)
    is_simple = fraction.denominator > 1 and abs(fraction.numerator) < 24
    for digits in range(1, 11 if any_length else written + 2):  # more would be a fit, not a slip
        text = repr(float(f"{new:.{digits}g}")).removesuffix(".0")
        yield _distance(node.text or repr(old), text), number(text)
        if digits == 3 and is_simple and math.isclose(fraction, new, rel_tol=1e-3):
            yield 1, Node("div", number(fraction.numerator), number(fraction.denominator))


def _digits(text: str) -> str:
    return text.lower().partition("e")[0].replace(".", "").lstrip("-0")


def _distance(old: str, new: str) -> int:
    """1 if one is the other rounded, or with a digit wrong, lost, added or out of place."""
    a, b = _digits(old).rstrip("0"), _digits(new).rstrip("0")
    short, long = sorted((a, b), key=len)
    if a == b or (sorted(a) == sorted(b) and len(a) < 8):
        return 1
    if not 0.5 < float(old) / (float(new) or math.inf) < 2:
        return 3 if len(b) <= len(a) + 1 else _A_FIT
    if len(short) > 1 and abs(float(f"0.{long}") - float(f"0.{short}")) < 10 ** -len(short):
        return 1
    # The longer may have more digits than the other was meant to show.
    same, more = (f"{float(f'0.{long}'):.{len(short) + n}f}"[2:] for n in (0, 1))
    one_wrong = sum(x != y for x, y in zip(short, same, strict=True)) == 1
    one_lost = any(more[:i] + more[i + 1 :] == short for i in range(len(more)))
    if len(long) <= len(short) + 1:
        return 1 if one_lost or (one_wrong and len(a) == len(b)) else 3
    return 2 if len(short) > 2 and (one_wrong or one_lost) else _A_FIT


def _fitted(site: Site, trials: Sequence[Trial], value: float) -> float | None:
    """The constant that fits all values best, of the same sign as this one."""

    def misses(value: float) -> list[float] | None:
        each = [trial.misses(site.equation, site.edited(number(value))) for trial in trials]
        return None if None in each else [miss for misses in each for miss in misses or ()]

    left = math.inf
    for _ in range(12):  # Gauss-Newton
        step = 1e-6 * (abs(value) or 1)
        here, there = misses(value), misses(value + step)
        if here is None or there is None:
            return None
        before, left = left, math.hypot(*here)
        if left > 100 and math.isclose(left, before, rel_tol=1e-3):
            return None  # it has settled far from the values
        slopes = [(b - a) / step for a, b in zip(here, there, strict=True)]
        if not any(slopes):
            return None
        move = sum(a * s for a, s in zip(here, slopes, strict=True)) / sum(s * s for s in slopes)
        value = value - move if move / value < 1 else value / 4
        if abs(move) <= 1e-13 * abs(value):
            break
    return value
