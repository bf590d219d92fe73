"""What a document says, still in its own spelling: formulas, symbols, ranges and examples."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from headloss.latex.macros import Macro


@dataclass(frozen=True)
class Formula:
    latex: str
    line: int
    lead: str = ""  # the words that lead up to it
    trailer: str = ""  # the words after it that say when it holds
    citation: str = ""
    inline: bool = False


class Said(IntEnum):
    """Where a symbol is explained, the surest first."""

    IN_A_TABLE = 1
    IN_A_LIST = 2
    IN_A_SENTENCE = 3
    IN_PASSING = 4


@dataclass(frozen=True)
class Entry:
    """Of a table of symbols, or a sentence that says what a symbol is."""

    spelling: str
    description: str
    unit: str | None  # None if none is stated
    line: int  # 0 if it is not the document's
    basis: Said = Said.IN_A_LIST


@dataclass(frozen=True)
class Value:
    spelling: str  # of a symbol, or of a ratio such as t/d
    number: str  # as printed
    unit: str
    line: int


@dataclass(frozen=True)
class Sentence:
    text: str
    line: int


@dataclass
class Document:
    title: str = ""
    description: str = ""
    formulas: list[Formula] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)  # the surest first
    constants: list[Value] = field(default_factory=list)  # as in "where g = 9.81 m/s2"
    validity: list[Sentence] = field(default_factory=list)
    asides: list[Sentence] = field(default_factory=list)  # others that may hold a condition
    examples: list[list[Value]] = field(default_factory=list)
    result: str = ""  # what the function returns, if this is its docstring
    unused: list[Sentence] = field(default_factory=list)  # formulas in examples, with no value
    evidence: str = "published"  # what the examples are
    references: dict[str, str] = field(default_factory=dict)
    macros: Mapping[str, Macro] = field(default_factory=dict)
