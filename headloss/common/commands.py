"""A command or its flags from an environment variable such as CC, whatever its paths hold."""

import os
import re
import shutil
from pathlib import Path

# A backslash belongs to a path, except where a POSIX shell's user put it before a space or a quote.
_ESCAPE = r"(?!)" if os.name == "nt" else r"""\\[ "']"""
_PIECE = re.compile(rf"""{_ESCAPE}|"[^"]*"|'[^']*'|\S""")
_WORD = re.compile(f"(?:{_PIECE.pattern})+")


def split_words(text: str) -> list[str]:
    """At spaces outside quotes."""

    def meant(piece: re.Match[str]) -> str:
        found = piece[0]
        return found if len(found) == 1 else found[1] if found[0] == "\\" else found[1:-1]

    return [_PIECE.sub(meant, word) for word in _WORD.findall(text)]


def split_command(text: str) -> list[str]:
    """A program and its arguments. The path of a program that exists needs no quotes."""
    text = text.strip()
    ends = [word.end() for word in re.finditer(r"\S+", text)]
    end = next((end for end in reversed(ends) if shutil.which(text[:end])), None)
    words = split_words(text) if end is None else [text[:end], *split_words(text[end:])]
    if words and Path(words[0]).name != words[0] and shutil.which(words[0]):
        words[0] = str(Path(words[0]).absolute())  # it is run from another folder
    return words
