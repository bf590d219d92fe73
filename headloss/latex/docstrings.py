"""The parts of a docstring in NumPy, Google or Sphinx style. Nothing in it is run."""

import doctest
import inspect
import re
from collections.abc import Iterator
from dataclasses import dataclass

from .scope import is_unit

_PARAMETERS = ("parameters", "other parameters", "args", "arguments", "keyword args", "inputs")
_RETURNS = ("returns", "return", "outputs")
_SECTIONS = (
    *_PARAMETERS,
    *_RETURNS,
    "notes",
    "note",
    "examples",
    "example",
    "references",
    "raises",
    "see also",
    "yields",
    "attributes",
    "warnings",
)
_HEADING = re.compile(
    rf"^ *(\w[\w ]*?) *\n *[-=]{{3,}} *$|^({'|'.join(_SECTIONS)}): *$", re.MULTILINE | re.IGNORECASE
)
_DISPLAY = re.compile(
    r"^(?P<indent> *)\.\. math::(?P<rest>.*(?:\n(?:(?P=indent) +\S.*| *$))*)"
    r"|\$\$(?P<dollars>(?s:.+?))\$\$|\\\[(?P<brackets>(?s:.+?))\\\]"
    r"|^ *```\{?math\}?\n(?P<fenced>(?s:.+?))```"
    r"|(?P<environment>\\begin\{(?P<name>equation|align|gather)(?s:.+?)\\end\{(?P=name)\*?\})",
    re.MULTILINE,
)
INLINE = re.compile(r":math:`([^`]+)`|(?<!\$)\$([^$]+)\$(?!\$)|\\\((.+?)\\\)")
_FIELD = re.compile(r"^:(param|parameter|arg|returns?)\b([^:\n]*):(.*(?:\n +\S.*)*)", re.MULTILINE)
# What Python makes of \frac, \beta, \rho and the like in a string that is not raw.
_ESCAPED = re.compile(r"[\a\b\f\v]|\r(?=[a-z])|\t(?=au|heta|imes|ext|an|ilde|frac)")
_ESCAPES = {"\a": r"\a", "\b": r"\b", "\f": r"\f", "\v": r"\v", "\r": r"\r", "\t": r"\t"}


@dataclass(frozen=True)
class Formula:
    latex: str
    lead: str  # the paragraph that ends just before it, which may say when it holds
    section: str  # in lower case; "" before the first heading
    is_inline: bool = False


@dataclass(frozen=True)
class Entry:
    """A parameter, or what is returned."""

    name: str  # "" if the docstring gives none
    description: str
    unit: str | None  # as printed; "" for [-], and None if none is stated
    latex: str = ""  # the symbol that the description gives it


@dataclass(frozen=True)
class Example:
    source: str  # Python
    printed: str


@dataclass(frozen=True)
class Docstring:
    summary: str
    formulas: tuple[Formula, ...]
    parameters: tuple[Entry, ...]
    returns: tuple[Entry, ...]
    examples: tuple[Example, ...]
    references: tuple[str, ...]
    prose: str  # all but the displayed formulas, the examples and the references


def read_docstring(text: str) -> Docstring:
    """Where no formula is displayed, the equations in the running text take their place."""
    text = inspect.cleandoc(_ESCAPED.sub(lambda found: _ESCAPES[found[0]], text))
    sections = list(_sections(text))
    formulas = [each for title, body in sections for each in _displayed(title, body)]
    if not formulas:
        formulas = [each for title, body in sections for each in _inline_equations(title, body)]
    parameters = [e for title, body in sections if title in _PARAMETERS for e in _entries(body)]
    returns = [e for title, body in sections if title in _RETURNS for e in _entries(body, True)]
    for field, head, about in _FIELD.findall(text):
        if field.startswith("return"):
            returns.append(_entry("", about))
        elif head.split():
            parameters.append(_entry(head.split()[-1], about))
    cited = "\n".join(body for title, body in sections if title == "references")
    prose = "\n\n".join(body for title, body in sections if title != "references")
    prose = re.sub(r"^ *>>>.*(\n *\S.*)*", "", _DISPLAY.sub("\n\n", prose), flags=re.MULTILINE)
    return Docstring(
        _one_line(prose.strip().partition("\n\n")[0]),
        tuple(formulas),
        tuple(parameters),
        tuple(returns),
        _examples(text),
        tuple(filter(None, map(_one_line, re.split(r"^ *\.\. (?=\[)", cited, flags=re.MULTILINE)))),
        prose,
    )


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _sections(text: str) -> Iterator[tuple[str, str]]:
    title, start = "", 0
    for heading in _HEADING.finditer(text):
        yield title, text[start : heading.start()]
        title, start = (heading[1] or heading[2]).lower(), heading.end()
    yield title, text[start:]


def _displayed(section: str, body: str) -> Iterator[Formula]:
    start = 0
    for found in _DISPLAY.finditer(body):
        lead = _one_line(re.split(r"\n *\n", body[start : found.start()].strip())[-1])
        start = found.end()
        if found["rest"] is None:
            parts = [found["dollars"] or found["brackets"] or found["fenced"] or found[0]]
        else:  # blank lines part the equations of a directive, and it may have options
            content = re.sub(r"^ *:[\w-]+:.*$", "", found["rest"], flags=re.MULTILINE)
            parts = [content] if r"\begin" in content else re.split(r"\n\s*\n", content)
        for part in filter(str.strip, parts):
            yield Formula(inspect.cleandoc(part).strip(), lead, section)
            lead = ""


def _inline_equations(section: str, body: str) -> Iterator[Formula]:
    for found in INLINE.finditer(body):
        latex = found[found.lastindex or 0]
        # n = 2 is more often a condition or an example than a definition.
        if re.search(r"(?<![<>])=.*[A-Za-z]", latex, re.DOTALL):
            lead = _one_line(re.split(r"\. |\n *\n", body[: found.start()])[-1])
            yield Formula(latex, lead, section, is_inline=True)


def _entries(body: str, may_lack_names: bool = False) -> Iterator[Entry]:
    """NumPy's `name : type` with its description below, or Google's `name (type): description`."""
    lines = inspect.cleandoc("\n" + body.strip("\n"))
    for head, more in re.findall(r"^(\S.*)((?:\n+ +\S.*)*)", lines, re.MULTILINE):
        numpy = re.fullmatch(r"([\w, ]+?)(?: :.*|:[^.]*)?", head) if more else None
        google = re.fullmatch(r"(\w+)(?: \(.*?\))?: (.*)", head)
        if numpy and not (google and len(google[2].split()) > 2):
            names, about = re.split(r" *, *", numpy[1]), more
        elif google:
            names, about = [google[1]], google[2] + more
        elif may_lack_names:
            yield _entry("", lines)
            return
        else:
            continue
        for name in names:
            is_type = may_lack_names and name in ("float", "int", "ndarray", "array_like", "scalar")
            yield _entry("" if is_type else name, about)


def _entry(name: str, about: str) -> Entry:
    about = _one_line(about)
    symbols = [found[found.lastindex or 0] for found in INLINE.finditer(about)]
    latex = symbols[0] if len(symbols) == 1 and not re.search(r"[=<>]|\\[lg]e", symbols[0]) else ""
    bracketed = list(re.finditer(r",? *\[([^\[\]]*)\](?!_)", about))
    worded = re.search(r"(?:,? \(|,? in )([^\s()]{1,12}(?: [^\s()]{1,3})?)\)?\.?$", about)
    if bracketed:
        last = bracketed[-1]
        unit = last[1].strip()
        rest = about[: last.start()] + about[last.end() :]
        return Entry(name, rest.strip(" ,."), "" if unit == "-" else unit, latex)
    if worded and is_unit(worded[1].rstrip(".")):
        return Entry(name, about[: worded.start()], worded[1].rstrip("."), latex)
    return Entry(name, about.strip(" ,."), None, latex)


def _examples(text: str) -> tuple[Example, ...]:
    try:
        found = doctest.DocTestParser().get_examples(text)
    except ValueError:  # its lines are indented unevenly
        return ()
    return tuple(Example(each.source.strip(), each.want.strip()) for each in found)
