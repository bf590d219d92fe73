"""Read a document: which part each block plays, and which words belong to which formula."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from headloss.common.errors import InputError
from headloss.latex.macros import macros_in

from .document import Document, Formula, Sentence, Value
from .entries import explained_entries, listed_entries, named_entries, Table, values_in
from .markup import Block, blocks_in, INLINE, Shape, without_skipped

_SECTIONS = {
    "symbols": r"(list of )?(symbols|nomenclature|notation|variables|parameters)(,? .{0,30})?",
    "validity": r"(range of |limits of )?(validity|applicability)( range| limits)?"
    r"|limit(ation)?s( of \w+)?|ranges?|assumptions",
    "example": r"(an? )?(worked |numerical )?(examples?|sample calculation|check values)\b.{0,40}",
    "references": r"references|bibliography|literature|sources?",
    "description": r"(model )?description|abstract|summary",
    "body": r"(model )?(formulation|equations|formulas)",
}
_RUN_IN_HEADING = re.compile(r"((?:Worked e|E)xample(?: \d+)?)[.:] +(?=\S)")
_EMBEDDED_IMAGE = re.compile(r"base64,[\w+/=]+")
_ENDLESS_WORD = re.compile(r"(?<!\S)\S{2001}")  # the patterns here would take hours over one
_SENTENCE_END = re.compile(r"(?<!\b[Ee]q)(?<!\bFig)(?<!\be\.g)(?<!\bi\.e)[.!?]\s+(?=[A-Z])")
_CITATION = re.compile(
    r"(?:[\w'-]+ ){0,4}\(((?:\[\w+\]|[Ee]q)[^()]{0,40})\)|\((\w?[\d.]+[a-z]?)\)|(\[\w+\])"
)
_TRAILER = re.compile(
    r"[,(\s]*(?:for|if|when|otherwise|provided|as long as|valid|which (?:holds|applies|is valid))\b"
    r"|(?:This|It|The \w+)(?: \w+)? (?:is valid|holds|applies)\b"
)
_LEGEND = re.compile(r"(?i)(where|with|here|in which)\b")
_NEXT_CLAUSE = re.compile(
    r"(?:[,;] (?:and|or|while|whereas|but)|;| and$)(?= (?:for|if|when|by)\b|$)"
)


def read_document(text: str) -> Document:
    """A text that marks no mathematics is one formula."""
    if word := _ENDLESS_WORD.search(text := _EMBEDDED_IMAGE.sub("", text)):
        line = text.count("\n", 0, word.start()) + 1
        raise InputError(f"line {line} has over 2000 characters without a space")
    blocks = blocks_in(text := without_skipped(text))
    document = Document(macros=macros_in(text))
    if not any(each.shape is Shape.FORMULA or INLINE.search(each.text) for each in blocks):
        document.formulas += [Formula(text.strip(), 1)] if text.strip() else []
        return document
    first = blocks[0]
    is_title = first.shape is Shape.PROSE and not re.search(r"[\n$]|[:.,]$", first.text)
    if first.shape is Shape.HEADING or (is_title and len(first.text.split()) > 1):
        document.title = first.text
    for section, own in _sections(blocks):
        if section == "example":
            _read_example(own, document)
        elif section == "references":
            items = (re.split(r"(?m)^\[(\w+)\]\s*", each.text)[1:] for each in own)
            document.references |= dict(p for x in items for p in zip(x[::2], x[1::2], strict=True))
        if section != "example" and (
            section != "references" or any(x.shape is Shape.FORMULA for x in own)
        ):
            _read_section(section, own, document)
    document.entries.sort(key=lambda each: each.basis)
    return document


def _sections(blocks: Sequence[Block]) -> Iterator[tuple[str, list[Block]]]:
    """In plain text, only a line that names a known section is taken for a heading."""
    section, level, own = "body", 0, list[Block]()
    for block in blocks:
        head, _, rest = block.text.partition("\n")
        line = block.line + 1
        if run_in := _RUN_IN_HEADING.match(block.text) if block.shape is Shape.PROSE else None:
            head, rest, line = run_in[1], block.text[run_in.end() :], block.line
        words = re.sub(r"^[\d.\s]+|[:.\s]+$", "", head).lower()
        named = next((key for key, text in _SECTIONS.items() if re.fullmatch(text, words)), "")
        is_heading = block.shape is Shape.HEADING
        is_label = (
            block.shape is Shape.PROSE and named and not re.search(r"[$=]|\w \w+ \w+\.$", head)
        )
        if is_label or (is_heading and (named or section == "body" or block.level <= level)):
            yield section, own
            section, level = named or "body", block.level if is_heading else 9
            own = [replace(block, text=rest, line=line)] if rest else []
            own += [block] * (is_heading and not named)
        else:
            own.append(block)
    yield section, own


def _tables(blocks: Sequence[Block]) -> Iterator[Table]:
    for is_row, rows in itertools.groupby(blocks, key=lambda each: each.shape is Shape.ROW):
        if is_row:
            yield Table(list(rows))


def _read_example(blocks: Sequence[Block], document: Document) -> None:
    values: list[Value] = []
    for block in (each for each in blocks if each.shape is not Shape.ROW):
        is_formula = block.shape is Shape.FORMULA
        text = re.sub(r"(?<!\\\\)\n", " ", block.text) if is_formula else block.text
        found = list(values_in(text, block.line))
        if is_formula and not found:
            document.unused.append(Sentence(text, block.line))
        values += found
    cases = []
    for table in _tables(blocks):
        cases += (own := table.cases())
        values += [] if own else table.values()
    document.examples += [[*case, *values] for case in cases] or [values] * bool(values)


def _read_section(section: str, blocks: Sequence[Block], document: Document) -> None:
    for table in _tables(blocks):
        document.entries += table.entries(expected=section == "symbols")
        document.constants += table.values()
    # Each formula takes the sentences that belong to it out of these.
    sentences = [_sentences(each) if each.shape is Shape.PROSE else [] for each in blocks]
    in_legend = False
    for index, block in enumerate(blocks):
        if block.shape is Shape.FORMULA:
            before = sentences[index - 1] if index else []
            lead = before.pop().text if before else ""
            if index and blocks[index - 1].shape is Shape.HEADING:
                lead = blocks[index - 1].text
            formula, after = Formula(block.text, block.line, lead), blocks[index + 1 : index + 3]
            if after and after[0].shape is Shape.PROSE:
                leads_on = after[-1].shape is Shape.FORMULA
                formula = _with_what_follows(formula, sentences[index + 1], leads_on)
            document.formulas.append(formula)
        is_prose = block.shape is Shape.PROSE
        in_legend = is_prose and bool(
            _LEGEND.match(block.text) or (in_legend and len(block.text) < 120)
        )
        if is_prose:
            _read_paragraph(block, document, section == "symbols", in_legend)
        if is_prose and not document.formulas and not document.description:
            is_summary = section in ("description", "body") and block.text.endswith(".")
            opening = " ".join(each.text for each in _sentences(block)[:3])
            document.description = opening.replace("$", "") * is_summary
    rest = [each for own in sentences for each in own]
    rest += (Sentence(" ".join(each.cells), each.line) for each in blocks if each.cells)
    (document.validity if section == "validity" else document.asides).extend(rest)


def _read_paragraph(block: Block, document: Document, is_list: bool, in_legend: bool) -> None:
    for each in _sentences(block):
        document.entries += explained_entries(each.text, each.line)
        document.entries += named_entries(each.text, each.line)
        document.formulas += _inline_formulas(each)
    if is_list or in_legend:
        listed = listed_entries(block)
        document.entries += (
            x for x in listed if is_list or x.unit is not None or ":" in block.text
        )
        document.constants += values_in(block.text, block.line)


def _sentences(block: Block) -> list[Sentence]:
    found, start = [], 0
    for end in [*(match.end() for match in _SENTENCE_END.finditer(block.text)), len(block.text)]:
        line = block.line + block.text.count("\n", 0, start)
        found.append(Sentence(" ".join(block.text[start:end].split()), line))
        start = end
    return found


def _with_what_follows(formula: Formula, sentences: list[Sentence], leads_on: bool) -> Formula:
    """`leads_on` if the next formula comes straight after these sentences."""
    text = sentences[0].text
    if (cited := _CITATION.match(text)) and (cited.end() == len(text) or cited[2]):
        formula = replace(formula, citation=cited[1] or cited[3] or f"eq. {cited[2]}")
        text = text[cited.end() :]
    if _TRAILER.match(text):
        clause, *rest = _NEXT_CLAUSE.split(text, maxsplit=1)
        opens_next = leads_on and len(sentences) == 1 and not rest and not text.endswith(".")
        if not opens_next:
            formula, text = replace(formula, trailer=clause), "".join(rest)
    sentences[:1] = [replace(sentences[0], text=text)] if text.strip() else []
    return formula


def _inline_formulas(sentence: Sentence) -> Iterator[Formula]:
    for match in INLINE.finditer(sentence.text):
        if re.fullmatch(r"[^=<>]+=[^<>]+", match[1]) and not re.search(r"\\[lg]eq?\b", match[1]):
            after = re.split(r"\$[^$]*[^<>]=", sentence.text[match.end() :])[0]
            trailer = after if _TRAILER.match(after) else ""
            yield Formula(match[1], sentence.line, trailer=trailer, inline=True)
