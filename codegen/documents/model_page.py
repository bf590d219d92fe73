"""A model's page of the handbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from headloss.catalogue.opening import by_kind
from headloss.common.blocks import (
    Block,
    Bullets,
    Calculator,
    Code,
    Display,
    Figure,
    Heading,
    Inline,
    Line,
    Link,
    Math,
    Page,
    Paragraph,
    Table,
)
from headloss.symbolic.definition.model import Definition

from ..typesetting.mathematics import (
    equation_latex,
    grouped_equations,
    numbered_equations,
    quantity_line,
    rule_lines,
    symbol_table,
    worked_steps,
)
from ..typesetting.typeset import Typesetter
from .dossier import Dossier, Example, Standing
from .measured_sections import best_evidence, measurement_blocks


def model_page(dossier: Dossier, calculator: str = "") -> Page:
    model = dossier.model
    blocks: list[Block] = [*introduction(model), *drawing(model)]
    blocks += [Calculator(calculator)] if calculator else []
    for heading, section in (
        ("Equations", numbered_equations(model)),
        ("Symbols", [symbol_table(model)]),
        ("Range", range_of(model)),
        ("Worked example", _worked_example(dossier)),
        ("Reference values", _reference_values(dossier.examples)),
        ("Plots", _plots(model)),
        ("Against measurement", measurement_blocks(dossier)),
        ("Errata and notes", _errata(dossier)),
        ("Audit", _audit(dossier)),
        ("Strength of evidence", _evidence(dossier)),
        ("Kernel accuracy", [Paragraph([line]) for line in dossier.accuracy]),
        (
            "References",
            references(
                model,
                [example.source for example in dossier.examples if example.kind != "self-computed"],
            ),
        ),
    ):
        content = list(section)
        blocks += [Heading(heading), *content] if content else []
    return Page(model.name, model.title, blocks)


def index_page(standings: Sequence[Standing]) -> Page:
    blocks: list[Block] = [Paragraph([ABOUT])]
    for kind, members in by_kind(each.model for each in standings).items():
        blocks += [
            Heading(kind[:1].upper() + kind[1:]),
            Bullets([[Link(m.title, m.name), " ", Code(m.name)] for m in members]),
        ]
    return Page("index", TITLE, [*blocks, *best_evidence(standings)])


TITLE = "headloss handbook"
ABOUT = (
    "Each page is generated from the same definition as the model's kernels. Its worked example, "
    "plots, audit verdicts and accuracy come from runs made when it was written."
)


def introduction(model: Definition) -> Iterator[Block]:
    yield from (Paragraph([text]) for text in model.description.split("\n\n") if text)
    yield Paragraph(
        [
            "Model ",
            Code(model.name),
            f". Source: {model.source.label}." if model.source.label else ".",
        ]
    )


def drawing(model: Definition) -> list[Figure]:
    return [Figure(f"{model.name}-drawing", [], f"Drawing: {model.title}")] if model.drawing else []


def range_of(model: Definition) -> Iterator[Block]:
    if model.possible:
        yield Paragraph(["Possible, and otherwise refused:"])
        yield Bullets(rule_lines(model, model.possible))
    if model.valid:
        yield Paragraph(["Valid, and otherwise given with a warning:"])
        yield Bullets(rule_lines(model, model.valid))
    if model.assumptions:
        yield Paragraph([" ".join(model.assumptions)])


def references(model: Definition, more: Sequence[str] = ()) -> list[Block]:
    sources = [model.source, *(equation.citation.source for equation in model.equations)]
    texts = dict.fromkeys(
        filter(None, [*(source.reference or source.label for source in sources), *more])
    )
    return [Bullets([[text] for text in texts])] if texts else []


def _worked_example(dossier: Dossier) -> Iterator[Block]:
    if not dossier.examples:
        return
    example = dossier.examples[0]
    model, values = example.model, example.evaluation.values
    fluid = [
        key for key in dossier.model.input if key in model.equations_for and values[key] is not None
    ]
    line: list[Inline] = [f"{example.name} ({example.kind})"]
    for lead, keys in ((". Given: ", example.given), (". From these: ", fluid)):
        for index, key in enumerate(keys):
            line += [", " if index else lead, quantity_line(model, key, float(values[key] or 0))]
    inferred = f" Inferred, since the source omits them: {', '.join(example.inferred)}." * bool(
        example.inferred
    )
    yield Paragraph([*line, f".{inferred} {example.note}".rstrip()])
    lead = "The source has" if example.kind == "published" else f"The {example.kind} value is"
    printed = {value.name: f"{lead} {value.printed}." for value in example.values}
    yield from worked_steps(model, example.evaluation, dossier.model.equations_for, printed)


def _reference_values(examples: Sequence[Example]) -> Iterator[Block]:
    for kind in dict.fromkeys(example.kind for example in examples):
        rows: list[list[Line]] = [
            [
                [example.name if not index else ""],
                [Math(Typesetter(example.model.symbols).symbol(value.name).latex)],
                [value.printed],
                [value.computed],
                [value.verdict],
            ]
            for example in examples
            if example.kind == kind
            for index, value in enumerate(example.values)
        ]
        yield Table(
            ("Case", "", kind.capitalize(), "Oracle", ""), rows, (0.31, 0.12, 0.22, 0.22, 0.13)
        )


def _plots(model: Definition) -> Iterator[Block]:
    setter = Typesetter(model.symbols)
    for number, plot in enumerate(model.plots, start=1):
        y, x = model.symbols[plot.y], model.symbols[plot.x]
        caption: Line = [
            Math(setter.symbol(y.name).latex),
            " against ",
            Math(setter.symbol(x.name).latex),
            f". {plot.caption}".rstrip(),
        ]
        yield Figure(
            f"{model.name}-plot{number}", caption, f"Plot: {y.description} against {x.description}"
        )


def _errata(dossier: Dossier) -> Iterator[Block]:
    model = dossier.model
    verdicts = [verdict for verdict in dossier.verdicts if verdict.check == "erratum"]
    for erratum, verdict in zip(model.errata, verdicts, strict=True):
        printed = replace(erratum.printed, branch=None)
        yield Display(equation_latex(model, [printed]), remark=["As the source prints it:"])
        yield Paragraph(
            [
                f"{erratum.note} The printed form is "
                f"{verdict.verdict.partition(',')[0]}{_as_continuation(verdict.detail)}."
            ]
        )
    if model.notes:
        yield Bullets([[note] for note in model.notes])


def _as_continuation(detail: str) -> str:
    return (
        f" {detail}"
        if detail.startswith(("by ", "on ", "symbolically"))
        else detail and f": {detail}"
    )


def _audit(dossier: Dossier) -> Iterator[Block]:
    rows = [
        [
            [v.check],
            [v.subject],
            [v.verdict, _as_continuation(v.detail)],
        ]
        for v in dossier.verdicts
        if v.check != "erratum"
    ]
    yield Table(("Check", "Statement", "Verdict"), rows, (0.14, 0.53, 0.33))


def _evidence(dossier: Dossier) -> Iterator[Block]:
    model = dossier.model
    numbers = {
        equation: number
        for number, group in enumerate(grouped_equations(model), start=1)
        for equation in group
    }
    if "published" not in dossier.evidence:
        yield Paragraph(["No published value tests these equations."])
    if dossier.evidence:
        yield Paragraph(
            [
                "Each constant, exponent and sign was changed, to see "
                "whether a reference value notices."
            ]
        )
        rows: list[list[Line]] = [
            [
                [
                    f"({numbers[e]}) ",
                    Math(Typesetter(model.symbols).symbol(e.target).latex),
                    f", {e.branch}" if e.branch else "",
                ],
                *([found[e]] for found in dossier.evidence.values()),
            ]
            for e in sorted(model.equations, key=numbers.__getitem__)
            # A signed model is audited in another arrangement, which lacks some of its equations.
            if all(e in found for found in dossier.evidence.values())
        ]
        share = 0.74 / len(dossier.evidence)
        yield Table(
            ("Equation", *(f"By {kind} values" for kind in dossier.evidence)),
            rows,
            (0.26, *[share] * len(dossier.evidence)),
        )
