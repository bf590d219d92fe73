"""Find out how a user's text file is encoded, and write text in the same way."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple, TextIO

from .code_pages import likeliest_page
from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16  # bytes
_MIXED = "UTF-8 with some Windows-1252"


class Encoding(NamedTuple):
    name: str
    is_doubtful: bool = False


class Encoder:
    """Makes the bytes of one file, and remembers the characters that its encoding lacks."""

    def __init__(self, name: str) -> None:
        self.name = "utf-8-sig" if name == _MIXED else name
        self._encoder = codecs.getincrementalencoder(self.name)()
        self._lacking: set[str] = set()

    def __call__(self, text: str) -> bytes:
        try:
            return self._encoder.encode(text)
        except UnicodeEncodeError:
            self._lacking.update(each for each in {*text} if not each.encode(self.name, "ignore"))
            return self._encoder.encode(
                text.encode(self.name, "backslashreplace").decode(self.name)
            )

    def notes(self) -> list[str]:
        lacking = ", ".join(f"{each!r} as {each!a}" for each in sorted(self._lacking))
        return [f"{self.name} lacks some characters, so the file has {lacking}"] * bool(lacking)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_MIXED, _as_western)


def open_text(path: Path, encoding: str, newline: str | None = None) -> TextIO:
    """In an encoding that `encoding_of` gave."""
    if encoding == _MIXED:
        return path.open(encoding="utf-8", errors=_MIXED, newline=newline)
    return path.open(encoding=encoding, newline=newline)


def encoding_of(path: Path, stated: str | None = None) -> Encoding:
    """As stated; by its byte-order mark or its zero bytes; UTF-8 if all of it is; else a guess."""
    with path.open("rb") as file:
        chunk = file.read(1 << 20)
        if marked := next((name for mark, name in _MARKS if chunk.startswith(mark)), None):
            return Encoding(marked)
        if stated:
            return Encoding(_known(stated))
        even, odd = chunk[0:512:2].count(0), chunk[1:512:2].count(0)
        if max(even, odd) > len(chunk[:512]) // 4 and min(even, odd) <= 1:
            return Encoding("utf-16-le" if odd > even else "utf-16-be")
        if even + odd > 2:
            raise InputError(f"{path} is not a text file")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = file.read(1 << 20)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return _guessed(chunk + file.readline(_SAMPLE))
    return Encoding("utf-8")


def _known(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; try cp1252, cp1251, gbk or cp932") from None
    return codecs.lookup(name).name


def _guessed(content: bytes) -> Encoding:
    text = content.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 2 * text.count("\ufffd"):
        return Encoding(_MIXED)
    return Encoding(*likeliest_page(content))


def read_text(path: Path, largest: int) -> str:
    try:
        if path.stat().st_size > largest:
            raise InputError(f"{path} is larger than the limit of {largest // 2**20} MB")
        with open_text(path, encoding_of(path).name) as file:
            return file.read()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path} is in no encoding that is known here; save it as UTF-8") from None
