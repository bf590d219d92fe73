"""Powers of feet, and units in other scripts."""

import pytest

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.measures import measured

FOOT, INCH = 0.3048, 0.0254


def value(text, unit):
    return float(measured(Symbol("x", "x", "", unit, kind="absolute"), text).value)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("2ft3/s", "m^3/s", 2 * FOOT**3),
        ("300ft3/min", "m^3/s", 5 * FOOT**3),
        ("2 FT3 per s", "m^3/s", 2 * FOOT**3),
        ("1 ft2/s", "m^2/s", FOOT**2),
        ("10ft2", "m^2", 10 * FOOT**2),
        ("2 ft-1", "1/m", 2 / FOOT),
        ("5ft3in", "m", 63 * INCH),
        ('5ft-3"', "m", 63 * INCH),
        ("5ft3.5", "m", 63.5 * INCH),
        ("5ft3 1/2in", "m", 63.5 * INCH),
        ("5ft3/4in", "m", 60.75 * INCH),
        ("5ft 3", "m", 63 * INCH),
        ("80 мм", "m", 0.08),
        ("36 м³/ч", "m^3/s", 0.01),
        ("36 куб. м/час", "m^3/s", 0.01),
        ("40 мПа·с", "Pa*s", 0.04),
        ("40 сСт", "m^2/s", 4e-5),
        ("20 °С", "K", 293.15),
        ("2 МПа", "Pa", 2e6),
        ("1 кгс/см2 (изб.)", "Pa", 98066.5 + 101325),
        ("10 м вод. ст.", "Pa", 98066.5),
        ("36 立方米/小时", "m^3/s", 0.01),
    ],
)
def test_it_is_read(text, unit, expected):
    assert value(text, unit) == pytest.approx(expected, rel=1e-12)


def test_a_normal_cubic_metre_is_refused_in_cyrillic_too():
    with pytest.raises(InputError, match="standard conditions"):
        value("20 нм3/ч", "m^3/s")
