"""LaTeX, Markdown, reST and plain text as the same few blocks. Inline mathematics is `$...$`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import auto, Enum


class Shape(Enum):
    HEADING = auto()
    PROSE = auto()  # a paragraph or an item of a list, with its line breaks
    ROW = auto()
    FORMULA = auto()


@dataclass(frozen=True)
class Block:
    shape: Shape
    text: str
    line: int
    cells: tuple[str, ...] = ()
    level: int = 0  # of a heading; the title has the lowest


INLINE = re.compile(r"(?<!\\)\$([^$]{1,2000})\$")
_DISPLAYS = "equation|align|alignat|flalign|gather|multline|eqnarray|displaymath"
_SET_APART = re.compile(
    r"^[ \t]*(?P<fence>```+|~~~+)(?P<language>[^\n]*)\n(?P<fenced>.*?)^[ \t]*(?P=fence)"
    r"|^(?P<indent>[ \t]*)\.\. math::(?P<directive>[^\n]*(?:\n(?:(?P=indent)[ \t][^\n]*|[ \t]*$))*)"
    r"|(?<!\\)\$\$(?P<dollars>.*?)\$\$"
    r"|(?<!\\)\\\[(?P<brackets>(?:(?!(?<!\\)\\\[).)*?)\\\]"
    rf"|(?P<environment>\\begin\{{(?P<name>(?:{_DISPLAYS})\*?)\}}"
    r"(?:(?!\\begin\{(?P=name)\}).)*?\\end\{(?P=name)\})",
    re.M | re.S,
)
_ARGUMENT = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_IS_TEX = re.compile(r"\\(documentclass|(sub)*section|begin\{(document|tabular|itemize))")
_TEX_LEVELS = ("title", "chapter", "section", "subsection", "subsubsection", "paragraph")
_TEX_HEADING = re.compile(rf"\\({'|'.join(_TEX_LEVELS)})\*?{_ARGUMENT}")
_TEX_PROSE = (
    (rf"\\(?:(?:re)?newcommand|DeclareMathOperator)\*?\{{?\\\w+\}}?(?:\[\d\])?{_ARGUMENT}", ""),
    (rf"\\nomenclature(?:\[\w*\])?{_ARGUMENT}{_ARGUMENT}", "\\1\t\\2"),
    (r"\\item\s*\[([^\]\n]*)\] *", "\\1\t"),
    (r"\\item\b", "-"),
    (r"\\(?:cite\w*|bibitem)(?:\[[^\]\n]*\])?\{([^}\n]*)\}", r"[\1]"),
    (r"\\begin\{thebibliography\}.*", r"\\section{References}"),
    (r"\\begin\{abstract\}", r"\\section{Abstract}"),
    (rf"\\(?:begin|end|usepackage|documentclass)(?:\[[^\]\n]*\]|{_ARGUMENT})+", ""),
    (rf"\\(?:label|author|date|includegraphics(?:\[[^\]\n]*\])?){_ARGUMENT}", ""),
    (r"\\(?:hline|(?:top|mid|bottom)rule|centering|maketitle|noindent)\b", ""),
    (rf"\\(?:textbf|textit|emph|caption|(?:eq)?ref){_ARGUMENT}", r"\1"),
    (r"(?<!\\)&", "\t"),
    (r"\\\\[ \t]*$|~", " "),
)
_PROSE = (
    (r":math:`([^`]*)`|\{math\}`([^`]*)`|\$`([^`]*)`\$|\\\((.{1,2000}?)\\\)", r"$\1\2\3\4$"),
    (r"\*\*(\S[^*\n]*)\*\*", r"\1"),
    (r"``?([^`\n]+)``?", r"\1"),
    (r"\[(\w+)\]_|^\.\. \[(\w+)\]", r"[\1\2]"),
    (r"<sub>(\w+)</sub>", r"_{\1}"),
    (r"<sup>(-?\w+)</sup>", r"^{\1}"),
    (r"^[ \t]*(?:\.\. .*|:[\w-]+:(?: .*)?)$", ""),
)
_RULE = re.compile(r"[-=+|: \t]*[-=]{3}[-=+|: \t]*|[~^*#\"]{3,}")
_ITEM = re.compile(r"[-*+•■▪]\s+")


def without_skipped(text: str) -> str:
    r"""Less what TeX passes over after \iffalse, on as many lines as before."""
    start = depth = 0
    for each in re.finditer(r"(?<!\\)%.*|\\(if(?!f\b|thenelse)[a-z]*|else|fi)(?![A-Za-z])", text):
        word = each[1] or ""
        if depth == 1 and word in ("else", "fi"):
            blank = re.sub(".", " ", text[start : each.end()])
            text, depth = text[:start] + blank + text[each.end() :], 0
        elif depth:
            depth += word.startswith("if") - (word == "fi")
        elif word == "iffalse":
            start, depth = each.start(), 1
    return text


def blocks_in(text: str) -> list[Block]:
    text = re.sub(r"\r\n?", "\n", text)
    if is_tex := bool(_IS_TEX.search(text)):
        text = re.sub(r"(?m)(?<!\\)%.*", "", text.partition(r"\end{document}")[0])
    hidden = r"(?s)<!--.*?(?:-->|\Z)|\\begin\{(comment|verbatim)\}.*?(?:\\end\{\1\}|\Z)"
    text = re.sub(hidden, lambda match: "\n" * match[0].count("\n"), text)
    found: list[Block] = []
    start, line = 0, 1
    for match in _SET_APART.finditer(text):
        found += _between(text[start : match.start()], line, is_tex)
        line += text.count("\n", start, match.start())
        found += _formulas(match, line)
        start, line = match.end(), line + match[0].count("\n")
    return [*found, *_between(text[start:], line, is_tex)]


def _formulas(match: re.Match[str], line: int) -> Iterator[Block]:
    if match["fence"] and match["language"].strip(" {}") not in ("math", "latex"):
        return  # a program
    latex = match["fenced"] or match["directive"] or ""
    latex = re.sub(r"(?m)^[ \t]*:[\w-]+:.*", "", latex)  # a directive's options
    latex = latex or match["dollars"] or match["brackets"] or match["environment"] or ""
    # In reST an empty line parts two formulas.
    for part in re.split(r"(?<=\n)(?=[ \t]*\n)", latex) if match["directive"] else [latex]:
        if part.strip():
            skipped = part[: len(part) - len(part.lstrip())].count("\n")
            yield Block(Shape.FORMULA, part.strip(), line + skipped)
        line += part.count("\n")


def plain(text: str, is_tex: bool = False) -> str:
    """Running text without its markup, on as many lines as before."""

    def rewritten(text: str, pattern: str, new: str) -> str:
        def padded(match: re.Match[str]) -> str:
            result = match.expand(new)
            return result + "\n" * (match[0].count("\n") - result.count("\n"))

        return re.sub(pattern, padded, text, flags=re.M)

    for pattern, new in (*_TEX_PROSE * is_tex, *_PROSE):
        text = rewritten(text, pattern, new)
    return text


def _between(text: str, first: int, is_tex: bool) -> list[Block]:
    found: list[Block] = []
    is_open = in_columns = in_list_table = False
    lines = [line.strip(" ") for line in plain(text, is_tex).split("\n")]
    for number, (line, below) in enumerate(zip(lines, [*lines[1:], ""], strict=True), first):
        was_open, is_open, line = is_open, False, line if line.strip() else ""
        if not line or _RULE.fullmatch(line):
            in_columns = bool(line) and (in_columns or bool(re.match("=+ +=", line)))
        elif heading := _heading(line, "" if was_open or in_columns else below, number):
            found.append(heading)
            if rest := _TEX_HEADING.sub("", line).strip() if _TEX_HEADING.match(line) else "":
                found.append(Block(Shape.PROSE, rest, number))
                is_open = True
        elif line.startswith("* - "):
            found.append(Block(Shape.ROW, line, number, (line[4:].strip(),)))
        elif in_list_table and line.startswith("-"):
            found[-1] = replace(found[-1], cells=(*found[-1].cells, line[1:].strip()))
        elif cells := _cells(line, in_columns):
            found.append(Block(Shape.ROW, line, number, cells))
        elif was_open and not _ITEM.match(line):
            found[-1], is_open = replace(found[-1], text=f"{found[-1].text}\n{line}"), True
        elif found and _is_broken_off(found[-1], line):
            gap = "\n" * (number - found[-1].line - found[-1].text.count("\n"))
            found[-1], is_open = replace(found[-1], text=found[-1].text + gap + line), True
        else:
            item = _ITEM.match(line)
            found.append(Block(Shape.PROSE, line[item.end() if item else 0 :], number))
            is_open = True
        in_list_table = line.startswith("* - ") or (in_list_table and line.startswith("-"))
    return found


def _is_broken_off(block: Block, line: str) -> bool:
    """Text from a PDF has empty lines within its sentences."""
    is_long = block.shape is Shape.PROSE and len(block.text) > 60
    return is_long and block.text[-1].islower() and bool(re.match("[a-z]{3}", line))


def _heading(line: str, below: str, number: int) -> Block | None:
    if match := re.fullmatch(r"(#{1,6}) +(.*)", line):
        return Block(Shape.HEADING, match[2].strip("# "), number, level=len(match[1]))
    if match := _TEX_HEADING.match(line):
        return Block(Shape.HEADING, match[2], number, level=_TEX_LEVELS.index(match[1]))
    if re.fullmatch(r"([=~^-])\1{2,}", below):
        return Block(Shape.HEADING, line, number, level="=-~^".index(below[0]) + 1)
    return None


def _cells(line: str, in_columns: bool) -> tuple[str, ...]:
    if line.count("|") > 1 and line.startswith("|"):
        cells = line.strip("|").split("|")
    else:
        cells = re.split(r"\t| {2,}", line) if in_columns else line.lstrip("\t").split("\t")
    return tuple(cell.strip() for cell in cells) if len(cells) > 1 else ()
