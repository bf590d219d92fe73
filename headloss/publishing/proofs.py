"""The proved bounds that certificates and handbook pages carry."""

import os
from collections.abc import Iterator, Sequence

from headloss.codegen.lowering.program import Program
from headloss.symbolic.definition.model import Definition
from headloss.verification.prove.results import Proof
from headloss.verification.prove.run import Progress, prove, usual_outputs

SKIPPING = "HEADLOSS_NO_PROOFS"
_FEW = 3


def are_wanted(asked: bool) -> bool:
    return asked and os.environ.get(SKIPPING, "") in ("", "0")


def figure(bound: float | None, unit: str = "") -> str:
    return "not proved" if bound is None else f"{bound:.2g} {unit}".rstrip()


def range_of(proof: Proof) -> str:
    limits = [
        f"{key} = {low}" if low == high else f"{key} from {low} to {high}"
        for key, (low, high) in proof.ranges.items()
    ]
    return f"every possible point with {', '.join(limits)}" if limits else "every point"


def for_a_folder(
    models: Sequence[Definition], programs: Sequence[Program], chosen: bool, progress: Progress
) -> dict[str, Proof]:
    """Of the outputs chosen, or else the headline ones; with many models, only of the first."""
    proofs = {}
    for model, program in zip(models, programs, strict=True):
        own = [key for key in program.outputs if key in model.outputs] if chosen else None
        outputs = (usual_outputs(model) if own is None else own)[
            : 1 if len(models) > _FEW else None
        ]
        proofs[model.name] = prove(
            model,
            outputs,
            program=program,
            progress=lambda what, share: progress(what, share / len(models)),
        )
    return proofs


def for_a_page(model: Definition) -> Iterator[str]:
    """Paragraphs on the first headline output, since a handbook has many models."""
    proof = prove(model, usual_outputs(model)[:1])
    for key, bound in proof.outputs.items():
        sizes = [f"{figure(bound.relative)} relative"] * (bound.relative is not None)
        sizes += [f"{figure(bound.absolute, model.symbols[key].unit)} absolute"] * (
            bound.absolute is not None
        )
        opening = f"The error in {key} has no proved bound."
        if bound.proved:
            opening = (
                f"Proved: a kernel's error in {key} is at most {' and '.join(sizes)}, "
                f"at {range_of(proof)}."
            )
        yield " ".join([opening, *bound.remarks()])
        if bound.proved:
            yield " ".join(["What the proof assumes:", *proof.assumptions])
