"""One model inside another: its equations are copied in under new names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from headloss.common.errors import ModelError

from .claims import Jump
from .model import Branch, Caution, Definition, Equation, Loop, Rule, Symbol
from .structure import pruned
from .tree import name, Node, rewrite, substitute


@dataclass(frozen=True)
class Part:
    """What the outer model gains."""

    symbols: list[Symbol]  # of the inner quantities that the outer model did not name
    equations: list[Equation]
    branches: list[Branch]
    possible: list[Rule]
    valid: list[Rule]
    jumps: list[Jump]
    cautions: list[Caution]


def embed(
    inner: Definition,
    outputs: Mapping[str, str],
    inputs: Mapping[str, Node],
    prefix: str,
    branch: str | None = None,
) -> Part:
    """Copy `inner`, with `outputs` renamed, `inputs` substituted and its other names prefixed."""
    inner = pruned(inner, outputs, given=inputs)
    values = dict(inputs)
    for given in inner.inputs:
        if given.name not in values:
            if given.default is None:
                raise ModelError(f"{inner.name} needs a value for its input {given.name}")
            values[given.name] = given.default
    renamed = {old: outputs.get(old, f"{prefix}_{old}") for old in inner.equations_for}
    values |= {old: name(new) for old, new in renamed.items()}

    def moved(node: Node) -> Node:
        return _single_fractions(substitute(node, values), set(inputs.values()))

    measured = {
        key: Node("mul", value, name(f"[{inner.symbols[key].unit}]"))
        for key, value in values.items()
        if not value.names and key in inner.symbols and inner.symbols[key].unit
    }

    def with_units(node: Node, known: Node | None) -> Node | None:
        if known is None and node.names.isdisjoint(measured):
            return None
        return substitute(known or node, values | measured)

    def all_moved(keys: Iterable[str]) -> frozenset[str]:
        return frozenset().union(*(values[key].names for key in keys))

    def label(inner_branch: str) -> str:
        return f"{prefix}: {inner_branch}"

    def within(inner_branch: str | None) -> str | None:
        return branch if inner_branch is None else label(inner_branch)

    def equation(old: Equation) -> Equation:
        root = old.root and replace(
            old.root,
            low=moved(old.root.low),
            high=moved(old.root.high),
            start=moved(old.root.start),
            depth=old.root.depth + 1,
        )
        loop = old.loop and Loop(
            tuple(renamed[key] for key in old.loop.unknowns),
            *map(all_moved, (old.loop.members, old.loop.reads, old.loop.needs)),
        )
        function, variable = (renamed.get(part) for part in old.derivative_of or ("", ""))
        return replace(
            old,
            target=renamed[old.target],
            expression=moved(old.expression),
            with_sums=old.with_sums and moved(old.with_sums),
            with_units=with_units(old.expression, old.with_units),
            branch=within(old.branch),
            root=root,
            loop=loop,
            derivative_of=(function, variable) if function and variable else None,
        )

    def rule(old: Rule) -> Rule:
        units = with_units(old.condition, old.with_units)
        return replace(
            old, condition=moved(old.condition), branch=within(old.branch), with_units=units
        )

    def caution(old: Caution) -> Caution:
        opinion = old.opinion and replace(
            old.opinion,
            ours=renamed[old.opinion.ours],
            inputs={key: moved(value) for key, value in old.opinion.inputs.items()},
        )
        return replace(
            old, condition=moved(old.condition), opinion=opinion, branch=within(old.branch)
        )

    return Part(
        [
            replace(inner.symbols[old], name=new)
            for old, new in renamed.items()
            if old not in outputs
        ],
        [equation(old) for old in inner.equations],
        [
            Branch(
                label(old.name),
                moved(old.condition),
                within(old.parent),
                label(old.split),
                old.place,
                with_units(old.condition, old.with_units),
            )
            for old in inner.branches
        ],
        [rule(old) for old in inner.possible],
        [rule(old) for old in inner.valid],
        [
            Jump(renamed[old.quantity], (label(old.branches[0]), label(old.branches[1])), old.note)
            for old in inner.jumps
            if old.quantity in renamed
        ],
        [caution(old) for old in inner.cautions if old.is_decided_by(inner)],
    )


def _single_fractions(node: Node, substituted: set[Node]) -> Node:
    """
    Turn (eps/d)/3.7, which only substitution made, into eps/(3.7 d), as a book would print it.
    """

    def flatten(part: Node) -> Node:
        if part.op == "div" and part.args[0].op == "div" and part.args[0] in substituted:
            above, below = part.args[0].args
            return Node("div", above, Node("mul", part.args[1], below))
        return part

    return rewrite(node, flatten)
