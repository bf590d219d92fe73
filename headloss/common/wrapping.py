"""Plain text broken into lines, between words and never within one."""

import re
import unicodedata

USUAL_WIDTH = 80
# What is quoted in backticks, such as a command, is one word; so are `d = 0.07` and `5 %`.
_WORD = re.compile(r"(?:`[^`]*`|(?<=\w) = (?=[-+]?\d)|(?<=\d) (?=%)|\S)+")


def length(text: str) -> int:
    """In a terminal's columns, of which a Chinese character takes two and an accent none."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def words(text: str) -> list[str]:
    return _WORD.findall(one_line(text))


def wrapped(text: str, width: int = USUAL_WIDTH, indent: int = 0, hanging: int = 0) -> list[str]:
    """At least one line. Those after the first are indented by `hanging` more."""
    lines = [" " * indent]
    for word in words(text):
        if not lines[-1].strip():
            lines[-1] += word
        elif length(lines[-1]) + 1 + length(word) <= width:
            lines[-1] += " " + word
        else:
            lines.append(" " * (indent + hanging) + word)
    return [line.rstrip() for line in lines]


def one_line(text: str) -> str:
    """Free text with its line breaks and control characters turned into single spaces."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
