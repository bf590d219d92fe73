"""Find out how a user's text file is encoded."""

import codecs
from pathlib import Path

from ..symbolic.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(path: Path) -> str:
    """By its byte-order mark or its zero bytes; else UTF-8 if all of it is, else Windows-1252."""
    with path.open("rb") as file:
        chunk = file.read(1 << 20)
        if marked := next((name for mark, name in _MARKS if chunk.startswith(mark)), None):
            return marked
        even, odd = chunk[0:512:2].count(0), chunk[1:512:2].count(0)
        if max(even, odd) > len(chunk[:512]) // 4 and min(even, odd) <= 1:
            return "utf-16-le" if odd > even else "utf-16-be"
        if even + odd > 2:
            raise InputError(f"{path} is not a text file")
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while chunk:
                decoder.decode(chunk)
                chunk = file.read(1 << 20)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return "cp1252"
    return "utf-8"


def read_text(path: Path, largest: int) -> str:
    try:
        if path.stat().st_size > largest:
            raise InputError(f"{path} is larger than the limit of {largest // 2**20} MB")
        return path.read_text(encoding_of(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path} is in no encoding that is known here; save it as UTF-8") from None
