"""Find out how a user's text file is encoded."""

import codecs
import itertools
import re
from pathlib import Path
from typing import TextIO

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16  # bytes
_BEYOND_ASCII = re.compile(rb"[^\s,;|]{0,40}[\x80-\xff][^\r\n\t,;]{0,200}")
# What other code pages look like in Windows-1252, and western text does not.
_GARBLED = re.compile(
    r"[À-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])|[ƒ‚ˆ‰†‡][^\s\d]|[¡-¿][À-ÿ][¡-ÿ]"
    r"|[¡-¿]{2}[À-ÿ]|[À-ÿ]{2}[¡-©¬-¯´-¹¼-¿]|[À-ÿ][¡-¿][¡-ÿ]"
    r"|(?<![^\s\d-])[±¶·¸¹¼-¿][À-×Ù-ÿ](?![A-Za-z])|(?<!\w)[À-ÃÇÈÊ-Ô]-\d"
)
_CENTRAL_EUROPEAN = re.compile(r"[a-zA-Z][¹¿¾¥£][a-z]|[a-z]{2}[¹¾]|[^\W\dmntM]³[a-zê¹]")
_WESTERN_LETTERS = re.compile(r"(?<![¡-ÿ])[ÄÖÜäöüßÆØÅæøåÉé]{3,}(?![¡-ÿ])")
# The lead bytes of each double-byte code page's punctuation and everyday characters.
_EVERYDAY = {
    "gbk": rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x98].",
    "cp949": rb"[\xa1-\xa7\xb0-\xc8][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",
}
_OTHER_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_MIXED = "UTF-8 with some Windows-1252"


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


def encoding_of(path: Path, stated: str | None = None) -> str:
    """As stated; by its byte-order mark or its zero bytes; UTF-8 if all of it is; else a guess."""
    with path.open("rb") as file:
        chunk = file.read(1 << 20)
        if marked := next((name for mark, name in _MARKS if chunk.startswith(mark)), None):
            return marked
        if stated:
            return _known(stated)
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
            return _code_page(chunk + file.readline(_SAMPLE))
    return "utf-8"


def _known(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; try cp1252, cp1251, gbk or cp932") from None
    return codecs.lookup(name).name


def _code_page(content: bytes) -> str:
    """A few tags are too little for statistics, so those only choose among likely readings."""
    text = content.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 2 * text.count("\ufffd"):
        return _MIXED
    lines = (line for line in content.splitlines() if not line.isascii())
    found = (part for line in lines for part in _BEYOND_ASCII.findall(line[:2000]))
    sample = b"\n".join(dict.fromkeys(itertools.islice(found, 500)))
    western = _decoded(sample, "cp1252")
    for page in _EVERYDAY:  # each has its own bytes for the degree sign
        if re.search(r"(?<![^\x00-\x7f])(?:°[CF]|℃)(?![A-Za-z])", _decoded(sample, page) or ""):
            return page
    central = _CENTRAL_EUROPEAN.search(western or "") and _decoded(sample, "cp1250")
    if western is not None and not _GARBLED.search(_WESTERN_LETTERS.sub("", western)):
        return "cp1250" if central else "cp1252"
    shares = {page: _likely_share(sample, page) for page in (*_EVERYDAY, *_OTHER_ALPHABETS)}
    best = max(shares.values())
    likely = [page for page in ("cp1251", *shares) if shares[page] >= max(best - 0.02, 0.8)]
    if central and not likely:
        return "cp1250"
    likely = likely or [page for page in _LATIN if _decoded(sample, page)] or ["cp1252"]

    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=likely, preemptive_behaviour=False)
    merit = {
        codecs.lookup(page).name: match.coherence - match.chaos
        for match in matches
        for page in match.could_be_from_charset
    }
    chosen = max(likely, key=lambda page: merit.get(page, -1))
    clearly = merit.get(chosen, -1) > merit.get(likely[0], -1) + 0.25
    return chosen if clearly else likely[0]


def _decoded(sample: bytes, page: str) -> str | None:
    try:
        return sample.decode(page)
    except UnicodeError:
        return None


def _likely_share(sample: bytes, page: str) -> float:
    """How much of the text beyond ASCII is everyday characters, or words in one alphabet."""
    text = _decoded(sample, page) or ""
    if page in _EVERYDAY:
        parts = [each.encode(page, "replace") for each in text if not each.isascii()]
        good = sum(bool(re.fullmatch(_EVERYDAY[page], part)) for part in parts)
        within_latin_words = len(re.findall(r"[A-Za-z][a-z][^\x00-\x7f](?![^\x00-\x7f])", text))
        return (good - within_latin_words) / (len(parts) or 1)
    words = [word for word in re.findall(r"[^\W\d_²³µ]+", text) if not word.isascii()]
    spelt = [
        word
        for word in words
        if not re.search("[A-Za-z]", word) and (word.isupper() or word[1:] == word[1:].lower())
    ]
    signs = re.findall(r"[^\w\x00-\x7f°№«»–—“”„’…·±\xa0]", text)
    return sum(map(len, spelt)) / (sum(map(len, words)) + len(signs) or 1)


def read_text(path: Path, largest: int) -> str:
    try:
        if path.stat().st_size > largest:
            raise InputError(f"{path} is larger than the limit of {largest // 2**20} MB")
        with open_text(path, encoding_of(path)) as file:
            return file.read()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path} is in no encoding that is known here; save it as UTF-8") from None
