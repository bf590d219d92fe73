"""What the reader returns: statements, what was ambiguous in them, or a refusal."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import NamedTuple

from headloss.common.errors import InputError
from headloss.symbolic.definition.tree import Node, TRUE


class Place(NamedTuple):
    """Offsets into the text that was read, as for a slice."""

    start: int
    end: int


class Question(Enum):
    """What print leaves open, and its readings. The first is the usual one."""

    LOG = ("log10", "ln")
    LETTERS = ("a product", "one name")  # kA
    CALL = ("a product", "a function's argument")  # f(T)
    SLASH = ("all under the slash", "left to right")  # v^2/2g
    ARGUMENT = ("all in the argument", "only the first factor")  # \ln x y
    BRACKET = ("all one argument", "a function times the bracket")  # \cosh m(L - x)
    FUNCTION_POWER = ("a power of the function", "a power of its argument")  # \ln(x)^2
    SUPERSCRIPT = ("a label", "a power")  # P^{sat}
    INDEX = ("a name with the sum's index", "one name in every term")  # \sum_i T_{ci}
    UNBRACED = ("all in the script",)  # x^10
    BESSEL = ("a Bessel function", "a symbol, and a factor")  # K_1(2x)
    MIXED = ("a mixed number", "a product")  # 2\frac{1}{2}
    COMMA = ("a decimal comma", "a thousands separator")  # 1,013
    LIST = ("two arguments",)  # \max(0,5)
    EXPONENT = ("a power of ten",)  # 2E-5 where E is a symbol
    EULER = ("a power of Euler's number", "a power of a symbol")  # e^x
    DEGREES = ("an angle, in radians", "the bare number")  # 45^\circ
    DERIVATIVE = ("one symbol", "a quotient of products")  # \frac{dP}{dT}
    COMPOUND = ("one symbol, with its brackets",)  # (V/F)_{min}
    SPELLING = ("the same symbol",)  # N_{Re} and NRe
    LINE_BREAK = ("a new equation",)
    NUMBER_IN_BRACKETS = ("the equation's number", "a factor")  # x \; (3)
    UNIT = ("a unit",)  # 5\,\mathrm{N}


class Basis(StrEnum):
    """What settled a question."""

    NAMES = "by the known names"
    CONTEXT = "by the rest of the text"
    OPTION = "as asked"
    CONVENTION = "by convention"


@dataclass(frozen=True)
class Ambiguity:
    question: Question
    place: Place
    text: str  # as printed
    reading: str  # one of the question's values
    basis: Basis
    detail: str = ""  # the name or the factors that it became
    is_guess: bool = False  # the convention is too weak to rely on, unless numbers bear it out

    def __str__(self) -> str:
        if self.is_guess:
            other = next(each for each in self.question.value if each != self.reading)
            return f"{self.text} is read as {self.reading}, but may be {other}"
        detail = f" ({self.detail})" if self.detail else ""
        return f"{self.text} is read as {self.reading}{detail}, {self.basis}"


class Fault(StrEnum):
    SYNTAX = "syntax"  # no formula: a bracket is not closed, an operand is missing
    UNSUPPORTED = "unsupported"  # a formula, but beyond a model: an integral, an unknown function
    AMBIGUOUS = "ambiguous"  # nothing settles `question`
    LIMIT = "limit"  # too deep or too long, or a macro that expands for ever


class LatexError(InputError):
    """A refusal. If a `question` is given, an entry for it in `prefer` lets the text be read."""

    def __init__(
        self, fault: Fault, reason: str, place: Place, text: str, question: Question | None = None
    ) -> None:
        shown = " ".join(text[place.start : place.start + 30].split())
        line, column = text.count("\n", 0, place.start) + 1, place.start + 1
        column -= text.rfind("\n", 0, place.start) + 1
        where = f"line {line}, column {column}" if "\n" in text.strip() else f"column {column}"
        super().__init__(f"{reason}, at {where}: {shown}" if shown else f"{reason}, at the end")
        self.fault, self.reason, self.place, self.text = fault, reason, place, text
        self.question = question

    def __reduce__(self) -> tuple[object, ...]:
        return LatexError, (self.fault, self.reason, self.place, self.text, self.question)


@dataclass(frozen=True)
class Statement:
    """`a = b = c` has three sides. A bare inequality has none, and is its `condition`.

    Each row of `cases` is a statement of its own.
    """

    sides: tuple[Node, ...]
    place: Place
    condition: Node = TRUE
    otherwise: bool = False  # the condition is that no case before it holds
    tag: str = ""  # "3" from \tag{3} or \quad (3)
    citation: str = ""  # "[1] equation 13.4"
    unit: str = ""  # after a constant: "m/s^2"
    remark: str = ""  # words beside it, which may state a condition: "for laminar flow"

    @property
    def target(self) -> str | None:
        """The symbol that stands alone on the left."""
        return self.sides[0].text if self.sides and self.sides[0].op == "name" else None


@dataclass(frozen=True)
class Reading:
    statements: tuple[Statement, ...]
    symbols: Mapping[str, str]  # each name's LaTeX, as first printed
    ambiguities: tuple[Ambiguity, ...]
