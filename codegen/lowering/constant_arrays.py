"""The lists of numbers that a program reads, which a target declares as data."""

from headloss.symbolic.calculus.plain_forms import plain_form
from headloss.symbolic.definition.tree import walk

from .program import expressions, Program


def lists_of(program: Program) -> dict[str, str]:
    """A telling name for each, by the text of the nodes that read it."""
    wishes: dict[str, str] = {}
    for equation in (e for e in program.model.equations if e.expression.op == "interpolate"):
        for part in walk(plain_form(equation.expression)):
            if part.op == "segment":
                (x, *others) = sorted(part.names) or [equation.target]
                wishes.setdefault(part.text, f"{equation.target if others else x}_points")
            elif part.op == "entry":
                wishes.setdefault(part.text, f"{equation.target}_table")
            elif part.op == "gt" and part.args[0].op == "entry":
                wishes[part.args[0].text] = f"{equation.target}_filled"
    parts = (part for root in expressions(program.body) for part in walk(root))
    return {p.text: wishes.get(p.text, "table") for p in parts if p.op in ("segment", "entry")}
