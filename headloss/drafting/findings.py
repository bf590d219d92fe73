"""What the author of a model should look at in its draft."""

from dataclasses import dataclass
from enum import StrEnum


class Kind(StrEnum):
    FAULT = "looks wrong"  # in the source
    OMISSION = "left out"  # of the model
    GUESS = "guessed"  # a reading of a formula that nothing settles
    CHOICE = "to check"  # decided by evidence or by convention


@dataclass(frozen=True)
class Finding:
    kind: Kind
    line: int  # of the document; 0 for all of it
    text: str
    about: str = ""  # the quantity beside which the file shows it

    def __str__(self) -> str:
        """One line, with nothing that a terminal or a source file would act on."""
        text = "".join(c if c.isprintable() else "?" for c in " ".join(self.text.split()))
        return f"line {self.line}: " * bool(self.line) + text
