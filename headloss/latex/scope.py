"""What is known before a formula is read: names, options, and evidence from the whole text."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from headloss.common.errors import InputError
from headloss.symbolic.units.conversion import normalised, parse_unit

from .macros import Macro
from .results import Question

# Read as one name unless the known names say otherwise.
USUAL = frozenset(
    re.findall(r"\w+", "Re Pr Nu Gr Ra Fr We Ma Pe Sc Sh St Bi Fo Eu Kn Gz Bo Oh Ar De NTU MW dP")
)


def is_unit(text: str) -> bool:
    try:
        parse_unit(normalised(text))
    except InputError:
        return False
    return True


def loosely(name: str) -> str:
    """What N_Re and NRe have in common, but not a_1_5 and a_15."""
    return re.sub(r"(?<!\d)_|_(?!\d)", "", name)


@dataclass
class Scope:
    text: str  # of all the blocks
    prefer: Mapping[Question, str]
    macros: Mapping[str, Macro]
    has_table: bool = False
    names: dict[str, str] = field(default_factory=dict)  # by the name that print gives them
    loose: dict[str, set[str]] = field(default_factory=dict)
    stems: set[str] = field(default_factory=set)  # known names without their subscripts
    stated: set[str] = field(default_factory=set)  # listed or defined, and not merely used
    functions: dict[str, tuple[str, ...]] = field(default_factory=dict)  # f(T) = ... gives f: T
    spellings: dict[str, str] = field(default_factory=dict)  # each name's first LaTeX
    terms: int | None = None  # of a sum without limits

    def learn(self, printed: str, name: str) -> None:
        self.names.setdefault(printed, name)
        self.loose.setdefault(loosely(printed), set()).add(self.names[printed])
        self.stems.add(printed.partition("_")[0])

    def find(self, printed: str) -> str | None:
        """The known name that is printed so, or else the only one that is nearly so."""
        if printed in self.names:
            return self.names[printed]
        near = self.loose.get(loosely(printed), set())
        return next(iter(near)) if len(near) == 1 else None

    def greek(self, command: str) -> str:
        """varphi is phi, unless the text has both."""
        plain = command.removeprefix("var")
        return command if plain != command and self.has(rf"\\{plain}(?![a-z])") else plain

    def has(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.text))


def splits(letters: str, last: set[str], others: set[str]) -> list[list[str]]:
    """The ways to cut `letters` into the fewest names, of which the last is in `last`."""
    best: dict[int, list[list[str]]] = {0: [[]]}

    def ways(end: int, allowed: set[str]) -> Iterator[list[str]]:
        for start in range(end):
            if letters[start:end] in allowed:
                yield from ([*head, letters[start:end]] for head in best[start])

    for end in range(1, len(letters) + 1):
        found = list(ways(end, last if end == len(letters) else others))
        best[end] = [way for way in found if len(way) == min(map(len, found))][:2]
    return best[len(letters)]
