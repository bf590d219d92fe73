"""Guess the Windows code page of text that is not UTF-8."""

import codecs
import itertools
import re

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
# The letters beyond ASCII of each language that a Latin code page serves.
_LATIN = {
    "cp1252": "äöüßé àâæçéèêëîïôœùûüÿ áéíñóúüç áàâãçéêíóôõú àèéìíòóùúçïü æøåéäöüšž áðéíóúýþæö",
    "cp1250": "áčďéěíňóřšťúůýžäĺľôŕ ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıöşüâîûİ",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
# Letters of western languages, in places where those do not have them.
_MISPLACED = re.compile(r"(?i:è[aeiouáí]|ì[a-z]|ø[ií]|[a-z]ù[a-z]|[a-z]ý\b|[a-z]þ[a-zçü]?\b)")
_APART_FROM_LATIN = re.compile(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}(?![A-Za-z\x80-\xff])")
# Hangul syllables are numbered by their first consonant, vowel and last consonant.
_RARE_FIRST, _RARE_VOWELS, _USUAL_LAST = {1, 4, 8, 10, 13}, {3, 7, 10, 15}, {0, 1, 4, 8, 16, 17, 21}


def likeliest_page(content: bytes) -> tuple[str, bool]:
    """Its name, and whether that is in doubt. Only plainly western text leaves none."""
    lines = (line for line in content.splitlines() if not line.isascii())
    found = (part for line in lines for part in _BEYOND_ASCII.findall(line[:2000]))
    sample = b"\n".join(dict.fromkeys(itertools.islice(found, 500)))
    page = _page_of(sample)
    is_western = page == "cp1252" and _is_one_language(sample, page)
    return page, not is_western or bool(_APART_FROM_LATIN.search(sample))


def _is_one_language(sample: bytes, page: str) -> bool:
    text = _decoded(sample, page)
    if text is None or (page == "cp1252" and _MISPLACED.search(text)):
        return False
    signs = r"[µªº]|(?<![^\W\d])[Øø](?![^\W\d])"
    letters = {c for c in re.sub(signs, "", text) if c.isalpha() and not c.isascii()}
    return any(letters <= {*each, *each.upper()} for each in _LATIN[page].split())


def _is_korean(sample: bytes) -> bool:
    """Chinese has the same bytes, and they then make syllables of every kind."""
    codes = [ord(each) - 0xAC00 for each in _decoded(sample, "cp949") or "" if each > "\u3400"]
    usual = sum(
        0 <= code < 11172
        and code // 588 not in _RARE_FIRST
        and code // 28 % 21 not in _RARE_VOWELS
        and code % 28 in _USUAL_LAST
        for code in codes
    )
    return usual >= max(3, 0.85 * len(codes))


def _page_of(sample: bytes) -> str:
    """A few tags are too little for statistics, so those only choose among likely readings."""
    western = _decoded(sample, "cp1252")
    for page in _EVERYDAY:  # each has its own bytes for the degree sign
        if re.search(r"(?<![^\x00-\x7f])(?:°[CF]|℃)(?![A-Za-z])", _decoded(sample, page) or ""):
            return page
    central = _CENTRAL_EUROPEAN.search(western or "") and _decoded(sample, "cp1250")
    latin = "cp1250" if central else next((p for p in _LATIN if _is_one_language(sample, p)), "")
    if western is not None and not _GARBLED.search(_WESTERN_LETTERS.sub("", western)):
        return latin or "cp1252"
    shares = {page: _likely_share(sample, page) for page in (*_EVERYDAY, *_OTHER_ALPHABETS)}
    if _is_korean(sample):
        shares["gbk"] = shares["cp950"] = 0
    best = max(shares.values())
    likely = [page for page in ("cp1251", *shares) if shares[page] >= max(best - 0.02, 0.8)]
    if latin and not likely:
        return latin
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
        within_latin_words = len(re.findall(r"[A-Za-z][a-z][^\W\x00-\x7f](?![^\x00-\x7f])", text))
        return (good - within_latin_words) / (len(parts) or 1)
    words = [word for word in re.findall(r"[^\W\d_²³µ]+", text) if not word.isascii()]
    spelt = [
        word
        for word in words
        if not re.search("[A-Za-z]", word) and (word.isupper() or word[1:] == word[1:].lower())
    ]
    signs = re.findall(r"[^\w\x00-\x7f°№«»–—“”„’…·±\xa0]", text)
    return sum(map(len, spelt)) / (sum(map(len, words)) + len(signs) or 1)
