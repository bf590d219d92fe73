r"""Read LaTeX. The types of the results are in `results.py`.

    >>> reading = read_latex(r"f = \frac{64}{Re} \quad \text{for } Re < 2300 \tag{3}")
    >>> statement = reading.statements[0]
    >>> statement.sides, statement.condition, statement.tag
    ((f, div(64, Re)), lt(Re, 2300), '3')

Every function takes the same evidence and options:

`known`
    The symbols of a table or a signature, each as LaTeX or as a name: `["\rho_l", "Tc"]`. A mapping
    also renames them: `{"\Delta P": "dP"}`. They decide where a name ends in a run of letters.
    Other symbols are named as printed: rho_l, C_th, Re, Delta_P, m_dot, P_sat, T_star.
`prefer`
    A reading for each `Question` that should not be left to the text, such as
    `{Question.LOG: "ln"}`. For LETTERS it applies only where the known names give no answer.
`macros`
    Those of a document, from `macros_in`. A block's own `\newcommand` needs none.
"""

import contextlib
import re
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType

from headloss.symbolic.definition.tree import Node

from .functions import BESSEL
from .lexer import Kind
from .macros import Macro
from .results import Fault, LatexError, Question, Reading, Statement
from .scope import Scope
from .statements import StatementParser

Known = Iterable[str] | Mapping[str, str]
Preferences = Mapping[Question, str]
_NONE: Mapping = MappingProxyType({})  # type: ignore[type-arg]


def read_latex(
    text: str, known: Known = (), prefer: Preferences = _NONE, macros: Mapping[str, Macro] = _NONE
) -> Reading:
    """One block of equations and inequalities. Raises LatexError."""
    (found,) = read_blocks([text], known, prefer, macros)
    if isinstance(found, LatexError):
        raise found
    return found


def read_blocks(
    blocks: Sequence[str],
    known: Known = (),
    prefer: Preferences = _NONE,
    macros: Mapping[str, Macro] = _NONE,
    terms: int | None = None,
) -> list[Reading | LatexError]:
    """Blocks that belong together, in any order: what one defines is known in the others.

    A sum without numbers as limits has `terms` terms, from 1 on.
    """
    scope = _scope("\n".join(blocks), known, prefer, macros)
    scope.terms = terms
    for block in blocks:
        with contextlib.suppress(LatexError):
            _survey(block, scope)
    scope.spellings.clear()
    found: list[Reading | LatexError] = []
    for block in blocks:
        try:
            parser = StatementParser(block, scope)
            found.append(_reading(parser, parser.statements()))
        except LatexError as error:
            found.append(error)
    return found


def read_condition(
    text: str, known: Known = (), prefer: Preferences = _NONE, macros: Mapping[str, Macro] = _NONE
) -> Reading:
    """As in running text, where `n = 1` is a condition too. One statement, without sides."""
    parser = StatementParser(text, _scope(text, known, prefer, macros))
    condition = _whole(parser, parser.condition())
    return _reading(parser, [Statement((), parser.place(0), condition)])


def symbol_name(latex: str, macros: Mapping[str, Macro] = _NONE) -> str:
    """The name of what is printed as one symbol. Raises LatexError."""
    return _printed_name(latex, Scope(latex, {}, macros))


def _printed_name(latex: str, scope: Scope) -> str:
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", latex):
        return latex
    parser = StatementParser(latex, Scope(scope.text, {}, scope.macros))
    for at, token in enumerate(parser.tokens):
        if token.kind is Kind.LETTER:
            parser.cuts.setdefault(at, parser.run_end(at))
    printed, power = parser.symbol()
    if power is not None or parser.next.kind is not Kind.END:
        raise parser.refusal(Fault.SYNTAX, "this is more than one symbol", 0)
    return printed


def _scope(text: str, known: Known, prefer: Preferences, macros: Mapping[str, Macro]) -> Scope:
    for question, reading in prefer.items():
        if reading not in question.value:
            raise ValueError(f"{question.name} is {' or '.join(question.value)}, not {reading}")
    spellings = list(known)
    scope = Scope(" ".join([text, *spellings]), prefer, macros, bool(spellings))
    for spelling in spellings:
        with contextlib.suppress(LatexError):  # a table may list a ratio, which is no symbol
            printed = _printed_name(spelling, scope)
            scope.learn(printed, known[spelling] if isinstance(known, Mapping) else printed)
    scope.stated.update(scope.names.values())
    return scope


def _survey(block: str, scope: Scope) -> None:
    """Learn the symbols that a block defines, and those that stand apart from other letters."""
    parser = StatementParser(block, scope)
    skip = 0
    for at, token in enumerate(parser.tokens):
        if at < skip:
            continue
        if parser.sign(at) in ("_", "^"):
            skip = parser.script_end(at)
        elif parser.is_upright_unit(at):
            skip = parser.closer(at)
        elif parser.starts_symbol(at):
            stop = skip = parser.run_end(at)
            parser.at, parser.cuts = at, {at: stop, stop: parser.run_end(stop)}
            with contextlib.suppress(LatexError):
                printed, _ = parser.symbol()
                skip = parser.at
                end = parser.closer(skip) + 1 if parser.sign(skip) == "(" else skip
                defined = parser.stands_alone(at, skip)
                if end > skip and parser.stands_alone(at, end):
                    parser.skip_arguments(scope.find(printed) or printed, at)
                    defined = parser.at == end
                single = stop == at + 1 and token.kind is not Kind.WORD
                single = single and printed not in ("e", "pi", "d", "Delta", "Gamma")
                single = single and not (printed in BESSEL and end > skip)
                if (defined or single) and not scope.find(printed):
                    scope.learn(printed, printed)
                if defined:
                    scope.stated.add(scope.find(printed) or printed)


def _whole(parser: StatementParser, node: Node) -> Node:
    parser.accept(".", ",", ";", ":")
    if parser.next.kind is not Kind.END:
        raise parser.unexpected("this does not continue the formula")
    return node


def _reading(parser: StatementParser, statements: list[Statement]) -> Reading:
    return Reading(tuple(statements), parser.symbols, tuple(dict.fromkeys(parser.ambiguities)))
