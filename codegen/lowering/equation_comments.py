"""The comment that stands above an equation in generated code."""

from fractions import Fraction

from headloss.common.wrapping import one_line
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.tree import Node, rewrite, walk

from .products import double

_LONGEST_QUOTED_EQUATION = 200


def note_on(model: Definition, equation: Equation, value: Node | None = None) -> str:
    """A second line quotes the equation, unless the lowered value spells it as written."""
    symbol = model.symbols[equation.target]
    in_doubles = rewrite(
        equation.expression, lambda n: double(Fraction(n.text)) if n.op == "number" else n
    )
    written = "" if value is in_doubles else str(equation)
    citation = equation.citation
    cited = citation.where if citation.source == model.source else str(citation)
    about = f"{symbol.description} [{symbol.unit or '-'}]" + f" ({cited})" * bool(cited)
    reads_lists = any(part.op == "entry" for part in walk(equation.expression))
    quoted = "" if reads_lists or len(written) > _LONGEST_QUOTED_EQUATION else written
    return f"{one_line(about)}\n{quoted}".rstrip()
