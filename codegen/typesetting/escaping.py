"""Users' text as text in LaTeX, and users' LaTeX confined to mathematics."""

import re
import unicodedata
import warnings

from headloss.common.wrapping import one_line
from headloss.symbolic.definition.model import Symbol

_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
    tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_HARMLESS = {
    *_GREEK.split(),
    *"""varepsilon vartheta varphi varrho varsigma ell hbar infty partial nabla prime ast star circ
    mathrm mathit mathbf mathsf mathcal text bar hat tilde dot ddot vec overline widehat widetilde
    overleftarrow frac sqrt cdot times max min langle rangle perp parallel""".split(),  # noqa: SIM905
}
_IN_TEXT = {
    **{character: "\\" + character for character in "#$%&{}"},
    "_": r"\_\allowbreak{}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "-": "-{}",
    "[": "{[}",
    "]": "{]}",
    "*": r"{*}\allowbreak{}",
    "/": r"/\allowbreak{}",
    **{
        sign: rf"\ensuremath{{{code}}}"
        for sign, code in zip(
            "≤≥≈≠−∞√→",
            (r"\le", r"\ge", r"\approx", r"\ne", "-", r"\infty", r"\surd", r"\to"),
            strict=True,
        )
    },
    **{
        digit: rf"\textsuperscript{{{value}}}"
        for value, digit in zip("-0456789", "⁻⁰⁴⁵⁶⁷⁸⁹", strict=True)
    },
    **{digit: rf"\textsubscript{{{value}}}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
_TYPESET_AS_IS = "°§±×·µ²³¹½¼¾©®£€ßøØæÆœŒłŁ–—‘’“”…"


def _greek_command(character: str) -> str:
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    word = (
        (words[-1].title() if "CAPITAL" in words else words[-1].lower()) if "GREEK" in words else ""
    )
    return rf"\{word}" if word in _HARMLESS else ""


def _latex_character(character: str) -> str:
    if character in _IN_TEXT:
        return _IN_TEXT[character]
    accented = ord(character) < 0x180 and unicodedata.normalize("NFD", character)[0].isascii()
    if accented or character in _TYPESET_AS_IS:
        return character
    # pdfLaTeX stops at a character that its fonts lack, so the code point stands for it.
    command = _greek_command(character)
    return rf"\ensuremath{{{command}}}" if command else f"{{[}}U+{ord(character):04X}{{]}}"


def latex_text(text: str) -> str:
    """Spaces at either end are kept. A very long word may break anywhere."""
    words = one_line(f"|{unicodedata.normalize('NFC', text)}|")[1:-1].split(" ")
    return " ".join(
        (r"\allowbreak{}" if len(word) > 40 else "").join(map(_latex_character, word))
        for word in words
    )


def symbol_latex(symbol: Symbol) -> str:
    """The declared LaTeX if it is plain mathematics; otherwise the name, with a warning."""
    latex = "".join(
        f"{command} " if (command := _greek_command(c)) else c for c in symbol.latex
    ).strip()
    bare, depth = (
        re.sub(
            r"\\([A-Za-z]+|[,;! ])",
            lambda m: "x" if m[1] in _HARMLESS or not m[1].isalpha() else "\\",
            latex,
        ),
        0,
    )
    for character in bare:
        depth += {"{": 1, "}": -1}.get(character, 0) if depth >= 0 else 0
    outer = bare
    while (shorter := re.sub(r"\{[^{}]*\}", "x", outer)) != outer:
        outer = shorter
    malformed = depth or re.search(r"[_^]\s*($|[_^}])|_.\s*_|\^.\s*\^", outer) or "^^" in bare
    if re.fullmatch(r"[\w{}^*',./()+\- ]+", bare, re.ASCII) and not malformed:
        return latex
    if symbol.latex:
        warnings.warn(
            f"the LaTeX of {symbol.name} is not a plain symbol, so its name is shown", stacklevel=1
        )
    escaped = symbol.name.replace("_", r"\_")
    return rf"\mathrm{{{escaped}}}"


def unit_latex(unit: str) -> str:
    """Such as `kg/m^3`. Anything but letters, powers and brackets is left out."""
    if unit == "deg":
        return r"{}^{\circ}"
    unit = re.sub(r"[^A-Za-z0-9^*/()\-.]", "", unit.replace("µ", "u").replace("μ", "u"))
    unit = re.sub(r"\^(-?[\d.]+)?", lambda m: f"^{{{m[1]}}}" if m[1] else "", unit).replace(
        "*", r"\,"
    )
    return r"\,\mathrm{" + re.sub(r"deg([CF])", r"{}^{\\circ}\1", unit) + "}" if unit else ""


def typed_unit_latex(unit: str) -> str | None:
    """Of a unit as people type it, such as `m3/h` or `°C`; None if some of it would be lost."""
    unit = unit.strip().replace("°", "deg").replace("²", "2").replace("³", "3").replace("**", "^")
    unit = re.sub(r"(?<=[a-z])(\d)(?![A-Za-z])", r"^\1", re.sub(r"\s*/\s*", "/", unit))
    unit = re.sub(r"[\s·]+", "*", unit)
    return unit_latex(unit) if re.fullmatch(r"[A-Za-z0-9^*/()\-.µμ]*", unit) else None


def unit_text(unit: str) -> str:
    """Such as `kg/m³`."""
    raised = re.sub(
        r"\^(-?\d+)(?!\.)",
        lambda m: m[1].translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")),
        unit,
    )
    return re.sub(r"deg([CF]?)$", r"°\1", raised.replace("*", "·"))
