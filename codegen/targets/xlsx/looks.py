"""Styles, digits, colours and lists of units."""

from collections.abc import Sequence
from typing import Any

from .writing import Sheet

_NAVY, _GREY = "1F3864", "595959"
_SCIENTIFIC = "0.0000E+00"
# Five significant digits: the format of each size below this one. The value keeps all of its own.
_DIGITS = (
    (1e-307, "0"),
    (1e-3, _SCIENTIFIC),
    *((10.0**power, "0." + "0" * (5 - power)) for power in range(-2, 5)),
    (1e9, "0"),
    (9.9e307, _SCIENTIFIC),
)
RED, AMBER, GREEN = ("9C0006", "FFC7CE"), ("7F4F00", "FFE0A3"), ("006100", "DDF0D9")


def add_styles(book: Any) -> None:
    from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side

    def add(
        name: str, fill: str = "", align: str = "left", wrap: bool = False, **font: Any
    ) -> None:
        style = NamedStyle(name, font=Font(**{"name": "Calibri", "size": 11, **font}))
        style.alignment = Alignment(horizontal=align, vertical="center", wrap_text=wrap)
        style.alignment.indent = int(align == "left")
        style.border = Border()
        if fill:
            style.fill = PatternFill("solid", fgColor=fill)
        if name.startswith("entry"):
            style.border = Border(*[Side("thin", color="D9C98F")] * 4)
        book.add_named_style(style)

    add("model title", size=16, bold=True, color=_NAVY)
    add("section", _NAVY, bold=True, color="FFFFFF")
    add("column", _NAVY, "right", bold=True, color="FFFFFF")
    add("column note", align="right", wrap=True, size=9, color=_GREY)
    add("small number", align="right", size=9, color=_GREY)
    add("plain")
    add("prose", wrap=True)
    add("remark", wrap=True, size=9, color=_GREY)
    add("aside", size=9, color=_GREY)
    add("strong", bold=True)
    add("verdict", wrap=True, bold=True)
    add("figure", align="right")
    add("main figure", align="right", bold=True)
    add("entry", "FFF2CC", "right")
    add("entry text", "FFF2CC")


def digits(value: object) -> str:
    size = abs(value) if isinstance(value, float) else 1
    return next((code for below, code in _DIGITS if size < below), _SCIENTIFIC)


def keep_digits(sheet: Sheet, area: str) -> None:
    """As the values there change."""
    from openpyxl.formatting.rule import Rule
    from openpyxl.styles.differential import DifferentialStyle
    from openpyxl.styles.numbers import NumberFormat

    for index, (below, code) in enumerate(_DIGITS):
        style = DifferentialStyle(numFmt=NumberFormat(200 + index, code))
        test = f"ABS({area.split(':')[0]})<{below:G}"
        rule = Rule("expression", dxf=style, formula=[test], stopIfTrue=True)
        sheet.page.conditional_formatting.add(area, rule)


def colour(sheet: Sheet, area: str, test: str, colours: tuple[str, str]) -> None:
    """The first test that holds decides."""
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Font, PatternFill

    font, fill = Font(color=colours[0]), PatternFill("solid", bgColor=colours[1])
    rule = FormulaRule([test], stopIfTrue=True, font=font, fill=fill)
    sheet.page.conditional_formatting.add(area, rule)


def put_unit(
    sheet: Sheet, row: int, column: int, units: Sequence[str], right: bool = False
) -> None:
    """The first of them, with a list of the others."""
    from openpyxl.worksheet.datavalidation import DataValidation

    styles = ("figure", "entry") if right else ("plain", "entry text")
    cell = sheet.put(row, column, units[0], styles[len(units) > 1])
    if len(units) > 1:
        choice = DataValidation(type="list", formula1=f'"{",".join(units)}"', showErrorMessage=True)
        choice.error = "Choose a unit from the list."
        choice.add(cell)
        sheet.page.add_data_validation(choice)
