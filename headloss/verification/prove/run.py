"""Prove a model's bounds. A proof is kept until the model, its kernels or the prover change."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from headloss import codegen, symbolic, verification
from headloss.codegen.lowering.divisions import with_fewer_divisions
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.program import Program
from headloss.common import cache
from headloss.common.errors import ModelError
from headloss.symbolic.definition.model import Definition, Rule, Span
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.definition.tree import name, Node, number

from ..sampling import Box
from .output import prove_output
from .results import Bound, Proof

BUDGET = 3e8  # intervals for one output, which take some seconds
Ranges = Mapping[str, tuple[float, float]]
Progress = Callable[[str, float], None]  # what is being done, and the share that was just added


def usual_outputs(model: Definition) -> Sequence[str]:
    return model.headline or [key for key in model.outputs if key not in model.slopes]


def prove(
    model: Definition,
    outputs: Sequence[str] | None = None,
    ranges: Ranges | None = None,
    effort: float = 1.0,
    progress: Progress = lambda what, share: None,
    program: Program | None = None,
) -> Proof:
    """For `program`; or else for the kernels of all outputs, of those asked for, and of each alone.

    The range of an input replaces its sampled one. That of another quantity narrows the rest.
    """
    wanted, ranges = (
        list(dict.fromkeys(usual_outputs(model) if outputs is None else outputs)),
        ranges or {},
    )
    asked = pruned(model, wanted)
    narrowed, spans = _with_ranges(model, ranges)
    try:
        every = Box(model, spans).spans
    except ModelError as error:
        return Proof(model.name, {}, dict.fromkeys(wanted, Bound(why=_without_place(error, model))))
    shared = [program] if program else [lower(model), lower(asked)]
    bounds = {}
    for key in wanted:
        programs = shared if program else [*shared, lower(pruned(model, [key]))]
        kernels = [form for each in programs for form in (each, with_fewer_divisions(each))]
        kernels = list({repr(each.body): each for each in kernels if key in each.outputs}.values())
        told = _Told(partial(progress, f"{key} of {model.name}"), 1 / len(wanted))
        work = partial(prove_output, narrowed, key, kernels, spans, effort * BUDGET, told.reach)
        about = (narrowed.digest, key, every, model.jumps, [each.body for each in kernels], effort)
        code = cache.digest_of(symbolic, codegen, verification)
        bounds[key] = cache.remembered(cache.key_for("proof", repr(about), code), work)
        told.reach(1.0)
    read = set(asked.input)
    for span in reversed(every):
        read |= span.low.names | span.high.names if span.name in read else set()
    texts = {s.name: (text_of(s.low), text_of(s.high)) for s in every if s.name in read}
    texts |= {
        given.name: (text_of(given.default) if given.default else "absent",) * 2
        for given in asked.inputs
        if given.name not in texts
    }
    texts |= {key: (repr(a), repr(b)) for key, (a, b) in ranges.items() if key not in model.input}
    return Proof(model.name, texts, bounds)


def _without_place(error: ModelError, model: Definition) -> str:
    return str(error).removeprefix(f"{model.place}: ")


def _with_ranges(model: Definition, ranges: Ranges) -> tuple[Definition, list[Span]]:
    spans, rules = [], []
    for key, (low, high) in ranges.items():
        if key in model.input:
            spans.append(Span(key, number(low), number(high)))
        else:
            ends = ("ge", low), ("le", high)
            rules += [Rule(Node(op, name(key), number(end))) for op, end in ends]
    return replace(model, possible=(*model.possible, *rules)), spans


class _Told:
    """Turns how far one output has come into steps of the whole."""

    def __init__(self, advance: Callable[[float], None], share: float) -> None:
        self._advance, self._share, self._reached = advance, share, 0.0

    def reach(self, part: float) -> None:
        self._advance((part - self._reached) * self._share)
        self._reached = part
