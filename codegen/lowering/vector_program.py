"""The program that the C batch function runs on vectors."""

from dataclasses import replace

from headloss.symbolic.definition.tree import conjuncts, Node

from .cancellation_search import losses
from .digit_checks import with_digit_checks
from .divisions import with_fewer_divisions
from .overflow_guards import with_few_expectations
from .program import Block, Expect, once_per_program, Program, Require, with_blocks
from .rules import limit_in, tightest


@once_per_program
def for_vectors(program: Program) -> Program:
    """With fewer divisions and tests. A point that fails any test goes to the scalar program."""
    watched = losses(program).outputs
    program = with_digit_checks(with_few_expectations(with_fewer_divisions(program)), watched)

    def apart(block: Block) -> Block:
        return tuple(
            part
            for s in block
            for part in (
                map(Expect, conjuncts(s.value))
                if isinstance(s, Expect)
                else [with_blocks(s, apart)]
            )
        )

    body = apart(program.body)
    limits = [s.value for s in body if isinstance(s, Require) and limit_in(s.value)]
    implied = set(limits) - set(tightest(limits))
    sizes = (s.value.args[0] for s in body if isinstance(s, Expect) and s.value.op == "le")
    implied |= {Node("finite", *size.args) for size in sizes if size.op == "abs"}
    kept = (s for s in body if not (isinstance(s, Require) and s.value in implied))
    return replace(program, body=tuple(kept))
