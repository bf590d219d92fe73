"""What a sheet of Excel can hold. Beyond it, Excel and openpyxl cut without a word."""

import re

from .errors import InputError

MOST_ROWS = 2**20
MOST_COLUMNS = 2**14
LONGEST_TEXT = 2**15 - 1  # in the units of UTF-16
_TO_ESCAPE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
)


class TooLargeForExcel(InputError):
    """More rows, columns or characters than a workbook holds."""


def cell_text(text: str, place: str) -> str:
    """As a workbook stores it: `_x001B_` stands for a character that XML lacks."""
    stored = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(stored.encode("utf-16-le")) > 2 * LONGEST_TEXT:
        raise TooLargeForExcel(
            f"{place} would hold {len(text)} characters ({text[:20]!r}...), "
            f"and a workbook's cell takes {LONGEST_TEXT}"
        )
    return stored
