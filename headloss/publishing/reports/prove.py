"""The report of `prove`."""

from collections.abc import Iterator, Sequence
from typing import Any

from headloss.common.blocks import Block, Heading, Paragraph, PlainLine, Table
from headloss.common.reports import Report
from headloss.symbolic.definition.model import Definition
from headloss.verification.prove.results import Bound, Proof

from ..proofs import figure, range_of


class ProveReport(Report):
    """True if every output has a proved bound. Its keys are `passed` and `models`.

    Each model has `model`, `outputs`, `range` and `assumptions`. Each output has `proved`,
    `relative`, `absolute`, `why`, `near` and `excluded`.
    """

    def __init__(self, models: Sequence[Definition], proofs: Sequence[Proof]) -> None:
        self._proofs = list(zip(models, proofs, strict=True))
        self.passed = all(proof.passed for proof in proofs)

    def _content(self) -> dict[str, Any]:
        models = [{"model": proof.model, **proof.as_json()} for _, proof in self._proofs]
        return {"passed": self.passed, "models": models}

    def _blocks(self, verbose: bool) -> Iterator[Block]:
        if verbose or len(self._proofs) == 1:
            for model, proof in self._proofs:
                yield from _in_full(model, proof)
        else:
            rows = [
                [model.name, *_row(model, key, bound)]
                for model, proof in self._proofs
                for key, bound in proof.outputs.items()
            ]
            yield Table(["model", "output", "relative", "absolute"], rows, indent=0)
            yield PlainLine()
            for model, proof in self._proofs:
                yield from _remarks(proof, f" of {model.name}")
            yield PlainLine("--verbose gives the ranges, and what is assumed.")
        yield PlainLine(self._verdict())

    def _verdict(self) -> str:
        bounds = [bound for _, proof in self._proofs for bound in proof.outputs.values()]
        count = sum(bound.proved for bound in bounds)
        return f"{count} of {len(bounds)} outputs {'has' if count == 1 else 'have'} a proved bound."

    def __repr__(self) -> str:
        lines = [
            f"{key} of {proof.model}: {remark}"
            for _, proof in self._proofs
            for key, bound in proof.outputs.items()
            if not bound.proved
            for remark in bound.remarks()
        ]
        return "\n".join([*lines, self._verdict()])


def _row(model: Definition, key: str, bound: Bound) -> list[str]:
    return [key, figure(bound.relative), figure(bound.absolute, model.symbols[key].unit)]


def _remarks(proof: Proof, suffix: str = "") -> Iterator[Block]:
    outputs: dict[str, list[str]] = {}
    for key, bound in proof.outputs.items():
        for remark in bound.remarks():
            outputs.setdefault(remark, []).append(key)
    for remark, keys in outputs.items():
        yield Paragraph(f"{', '.join(keys)}{suffix}. {remark}", hanging=2)


def _in_full(model: Definition, proof: Proof) -> Iterator[Block]:
    yield Heading(model.name)
    rows = [_row(model, key, bound) for key, bound in proof.outputs.items()]
    yield Table(["output", "relative", "absolute"], rows)
    yield PlainLine()
    yield from _remarks(proof)
    if any(bound.proved for bound in proof.outputs.values()):
        yield Paragraph(f"Range: {range_of(proof)}.", hanging=2)
        yield Paragraph(f"Assumed: {' '.join(proof.assumptions)}", hanging=2)
    yield PlainLine()
