"""The unit that a workbook's number format shows."""

from decimal import Decimal

import pytest

from headloss.table_files.number_formats import as_in_text, as_shown


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ('General" mm"', "80 mm"),
        ('General\\ "mm"', "80 mm"),
        ('0.0 "mm"_)', "80 mm"),
        ('"Ø"0" mm"', "80 mm"),
        ('0\\ "mm";\\-0\\ "mm"', "80 mm"),
        ("0\\ \\m\\m", "80 mm"),
        ('_(* #,##0.0" m"\\³"/h"_);[Red](0.0)', "80 m³/h"),
        ("0.00E+00\\ [$mm-409]", "80 mm"),
        ('0" [mm]"', "80 mm"),
        ('# ?/?\\"', '80 "'),
        ('# ??/16\\"', '80 "'),
        ("0°", "80 °"),
        ('0.00," km"', "0.08 km"),
        ('[<10]0" m";0" mm"', "80 mm"),
        ('"DN "0', "DN 80"),
        ("0.0%_)", "8000%"),
        ('0"%"', "80%"),
        ("General", 80),
        ("#,##0.00_);(#,##0.00)", 80),
        ("#,##0.00\\ [$€-407]", 80),
        ('"P-"000', 80),
        ("@", 80),
    ],
)
def test_a_formats_code(code, shown):
    assert as_shown(80, code) == shown


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Ø2 mm", "1.5 mm"),
        ('1 1/2"', '1.5 "'),
        ("1,5'", "1.5 '"),
        ("1.50E+00 m3/h", "1.5 m3/h"),
        ("1.5 Ell", "1.5 Ell"),
        ("1.50E+00", ""),
        ("1 1/2", ""),
        ("(1.50)", ""),
    ],
)
def test_a_shown_text(text, shown):
    assert as_in_text(Decimal("1.5"), text) == shown
