"""Docstrings in the three usual styles, and comparisons in running text."""

import pytest

from headloss.latex.docstrings import read_docstring
from headloss.latex.prose import comparisons_in
from headloss.symbolic.definition.plain_text import text_of

NUMPY = r"""Drag on a plate.

    For slow flow:

    .. math::
        :label: drag

        F = c \rho v^2

        c = 0.6

    Parameters
    ----------
    rho : float
        Density, [kg/m^3]
    v : float
        Speed [m/s]

    Returns
    -------
    F : float
        Force, [N]

    Examples
    --------
    >>> drag(1.0, 2.0)
    2.4

    References
    ----------
    .. [1] A handbook,
       page 3.
    """
GOOGLE = r"""Drag on a plate.

    For slow flow: $$F = c \rho v^2$$
    $$c = 0.6$$

    Args:
        rho (float): Density in kg/m^3.
        v: Speed (m/s)

    Returns:
        float: Force [N]

    Example:
        >>> drag(1.0, 2.0)
        2.4
    """
SPHINX = r"""Drag on a plate.

    For slow flow:

    .. math:: F = c \rho v^2

    .. math:: c = 0.6

    :param float rho: Density [kg/m^3]
    :param v: Speed
        in m/s
    :returns: Force [N]

    >>> drag(1.0, 2.0)
    2.4
    """


@pytest.mark.parametrize("text", [NUMPY, GOOGLE, SPHINX], ids=["NumPy", "Google", "Sphinx"])
def test_each_style_gives_the_same_parts(text):
    found = read_docstring(text)
    assert found.summary == "Drag on a plate."
    assert [(x.latex, x.lead) for x in found.formulas] == (
        [(r"F = c \rho v^2", "For slow flow:"), ("c = 0.6", "")]
    )
    assert [(x.name, x.description, x.unit) for x in found.parameters] == (
        [("rho", "Density", "kg/m^3"), ("v", "Speed", "m/s")]
    )
    assert [(x.description, x.unit) for x in found.returns] == [("Force", "N")]
    assert [(x.source, x.printed) for x in found.examples] == [("drag(1.0, 2.0)", "2.4")]


def test_references_and_strings_that_are_not_raw():
    assert read_docstring(NUMPY).references == ("[1] A handbook, page 3.",)
    (formula,) = read_docstring("Gives :math:`y = \frac{\beta}{\rho}`.").formulas
    assert formula.latex == r"y = \frac{\beta}{\rho}"


def test_comparisons_in_running_text():
    prose = r"For :math:`0.6 \le Pr < 160`, 4E3 <= Re and x below 2; y < 3; n between 1 and 4."
    assert [text_of(x) for x in comparisons_in(prose, ["Pr", "Re", "x", "n"])] == (
        ["0.6 <= Pr and Pr < 160", "4e3 <= Re", "x < 2", "1 <= n and n <= 4"]
    )
