"""A library for `compare --docs`. Each name starts with the verdict that its function deserves."""

import math
import os


def agrees_plainly(Re, Pr):
    r"""$$Nu = 0.023 Re^{0.8} Pr^{0.4}$$

    >>> agrees_plainly(1e5, 1.2)
    """
    return 0.023 * Re**0.8 * Pr**0.4


def agrees_without_an_example(a, b):
    r"""The mean, :math:`m = \sqrt{ab}`."""
    return math.sqrt(a * b)


def agrees_with_rounded_constants(Re):
    r"""$$f = 0.316 Re^{-0.25} + 0.33/Re$$

    >>> agrees_with_rounded_constants(Re=1e4)
    """
    return 0.3164 * Re**-0.25 + 1 / 3 / Re


def agrees_in_stated_units(T):
    r"""With T in Celsius, and the pressure in kPa:

    .. math:: \log P = 7.2 - \frac{1730}{T + 233}

    :param T: Temperature [K]
    :returns: Pressure [Pa]

    >>> agrees_in_stated_units(330.0)
    """
    return 1000 * 10 ** (7.2 - 1730 / (T - 273.15 + 233))


def agrees_implicitly(Re, eD):
    r"""$$\frac{1}{\sqrt f} = -2\log\left(\frac{\epsilon}{3.7D} + \frac{2.51}{Re\sqrt f}\right)$$

    >>> agrees_implicitly(1e5, 1e-4)
    """
    x = 7.0
    for _ in range(40):
        x = -2 * math.log10(eD / 3.7 + 2.51 * x / Re)
    return x**-2


def agrees_over_lists(xs, MWs):
    r"""$$MW = \sum_i x_i MW_i$$

    >>> agrees_over_lists([0.25, 0.75], [18.0, 44.0])
    """
    return sum(x * MW for x, MW in zip(xs, MWs, strict=True))


def agrees_within_its_range(x):
    r"""For 1 < x < 4, $$y = 2x$$

    >>> agrees_within_its_range(3.9)
    """
    return 2 * min(x, 4)


def differs_in_a_digit(x, z):
    r"""$$y = \left(\frac{x}{1.56} + z\right)^2 \text{<script>alert(1)</script>}$$
    $$y = \left(\frac{x}{1.56} + z\right)^2$$

    >>> differs_in_a_digit(2.0, 0.5)
    """
    return (x / 1.156 + z) ** 2


def differs_on_a_far_branch(Re):
    r"""A friction factor.

    If Re < 2000:

    .. math:: f = 64/Re

    Otherwise:

    .. math:: f = 0.123 Re^{-0.2} + 0.001

    >>> differs_on_a_far_branch(100.0)
    """
    return 64 / Re if Re < 2000 else 0.125 * Re**-0.2 + 0.001


def differs_beside_a_plain_formula(x):
    r"""$$K = 0.25 x^2 + 1 \text{ for } x < 2$$ $$K = 3 x$$

    >>> differs_beside_a_plain_formula(5.0)
    """
    return 0.25 * x**3 + 1 if x < 2 else 3 * x


def differs_in_a_boundary(Re):
    r"""$$f = \begin{cases} 64/Re & Re < 2300 \\ 0.3 Re^{-0.2} & Re \ge 2300 \end{cases}$$

    >>> differs_in_a_boundary(100.0)
    """
    return 64 / Re if Re < 2000 else 0.3 * Re**-0.2


def differs_in_a_sign(a, b):
    r"""$$c = \sqrt{a^2 + b^2}$$

    >>> differs_in_a_sign(5.0, 3.0)
    """
    return math.sqrt(a**2 - b**2)


def differs_in_its_unit(rho, v):
    r"""$$q = \rho v^2/2$$

    Args:
        rho: Density [kg/m^3]
        v: Speed [m/s]

    Returns:
        q: Dynamic pressure [Pa]

    >>> differs_in_its_unit(1000.0, 2.0)
    """
    return rho * v**2 / 2000


def unjudged_for_an_unknown_symbol(x):
    r"""$$y = C x^2$$

    >>> unjudged_for_an_unknown_symbol(2.0)
    """
    return 1.7 * x**2


def unjudged_for_unstated_units(T):
    r"""$$\mu = 0.002 - 0.00003 T$$

    :param T: Temperature [K]

    >>> unjudged_for_unstated_units(300.0)
    """
    return 0.002 - 0.00003 * (T - 273.15)


def unjudged_without_an_example(x):
    r"""$$y = \exp(-50/x)$$"""
    return max(math.exp(-50 / (x + 273.15)), 0.9)


def agrees_in_degrees(angle):
    r"""$$y = 1 - 0.05 \sec(angle)$$

    :param angle: In degrees from the normal
    """
    return 1 - 0.05 / math.cos(math.radians(angle))


def unjudged_for_a_crash(x):
    """$$y = x$$"""
    os._exit(3)


def unread_integral(x):
    r"""$$y = \int_0^x t \, dt$$"""
    return x**2 / 2


def without_a_formula(x):
    """It is left out."""
