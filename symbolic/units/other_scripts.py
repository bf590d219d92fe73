"""Units that are written in Cyrillic, Chinese or Japanese, as their international symbols."""

import re


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


_PREFIXES = _pairs("= н=n мк=u м=m с=c д=d г=h к=k М=M Г=G")
_PREFIXED = _pairs("м=m л=L г=g Па=Pa бар=bar Н=N Вт=W Дж=J кал=cal Гц=Hz П=P Пз=P Ст=St моль=mol")
_WORDS = {
    **{a + b: x + y for a, x in _PREFIXES.items() for b, y in _PREFIXED.items()},
    **_pairs(
        "с=s сек=s мин=min хв=min ч=h час=h сут=day сутки=day т=t кгс=kgf атм=atm К=K С=C "
        "град=deg рад=rad об=rev дюйм=in дюймы=in ММ=mm "
        "毫米=mm 厘米=cm 米=m 千米=km 公里=km 微米=um 英寸=in 立方米=m3 平方米=m2 升=L 秒=s "
        "分=min 分钟=min 时=h 時=h 小时=h 小時=h 天=day 克=g 千克=kg 公斤=kg 吨=t 帕=Pa 千帕=kPa "
        "兆帕=MPa 厘泊=cP 摄氏度=degC 度=deg ミリ=mm メートル=m インチ=in"
    ),
}
_PHRASES = (
    (r"\s*вод\.?\s*ст\.?", "H2O"),
    (r"\s*рт\.?\s*ст\.?", "Hg"),
    (r"\bкуб\.?\s*м\b|\bм\.?\s*куб\b\.?", "м3"),
    (r"\s*\(?\bизб\b\.?\)?", "(g)"),
    (r"\s*\(?\bабс\b\.?\)?", "(a)"),
)
_WORD = re.compile(r"[\u0400-\u04ff]+|[\u30a0-\u9fff]+")


def in_latin(unit: str) -> str:
    """A word that is not listed stays, and is then an unknown unit."""
    if not _WORD.search(unit):
        return unit
    for pattern, replacement in _PHRASES:
        unit = re.sub(pattern, replacement, unit)
    return _WORD.sub(lambda word: _WORDS.get(word[0], word[0]), unit)
