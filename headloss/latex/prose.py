"""Comparisons in running text: the range that a formula is stated for, or when it holds."""

import re

from headloss.symbolic.definition.tree import Node

from .docstrings import INLINE
from .reader import Known, read_condition
from .results import LatexError

_NUMBER = r"-?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+|\^-?\d+|/\d+)?"
_OPERAND = rf"(?:{_NUMBER}|[A-Za-z]\w*(?:/[A-Za-z]\w*)?)"
_PLAIN = re.compile(rf"(?<![\w*/^.+-]){_OPERAND}(?: ?(?:[<>]=?|[≤≥]|==?) ?{_OPERAND})+(?![\w*/^(])")
_IN_WORDS = {
    r"(?:less|lower|smaller) than or equal to|up to|at most": "<=",
    r"(?:greater|larger|higher|more) than or equal to|at least": ">=",
    r"(?:less|lower|smaller) than|under|below": "<",
    r"(?:greater|larger|higher|more) than|over|above": ">",
}


def comparisons_in(prose: str, known: Known) -> list[Node]:
    """Each that is of known names alone, in LaTeX, in plain text or in words such as "below".

    What joins them is not read, so the caller decides whether they all hold at once.
    """
    names = set(known.values() if isinstance(known, dict) else known)
    texts = [found[found.lastindex or 0] for found in INLINE.finditer(prose)]
    plain = " ".join(INLINE.sub(_if_symbol, prose).replace("`", "").split())
    for words, sign in _IN_WORDS.items():
        plain = re.sub(rf" (?:is |are |of )?(?:{words}) (?=-?\d)", f" {sign} ", plain)
    plain = re.sub(
        rf"(\w+) (?:is |of )?(?:between|from) ({_NUMBER}) (?:and|to) ({_NUMBER})",
        r"\2 <= \1 <= \3",
        plain,
    )
    texts += [re.sub(r"_(\w+)", r"_{\1}", found) for found in _PLAIN.findall(plain)]
    found = []
    for text in texts:
        try:
            condition = read_condition(text, known).statements[0].condition
        except LatexError:
            continue
        if condition.names and condition.names <= names:
            found.append(condition)
    return found


def _if_symbol(found: re.Match[str]) -> str:
    """A symbol stays, for words to compare; a formula has been read already."""
    plain = re.sub(r"\\(text|mathrm)|[\\{}]", "", found[found.lastindex or 0])
    return plain if plain.isidentifier() else ";"
