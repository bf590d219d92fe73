"""What `compare --docs` must not call agreement, and what it must not call a difference."""

import math

import pytest

from headloss.verification.docstrings.functions import function_at, functions_in
from headloss.verification.docstrings.judge import judge


def judged(code, formula, *fields, call=""):
    code.__name__ = "f"
    code.__doc__ = "\n".join([formula, "", *fields, "", f"Examples:\n>>> f({call})" * bool(call)])
    return judge(code)


@pytest.mark.parametrize(
    ("formula", "fields", "right", "swapped"),
    [
        (
            "$$y = m_1/(m_1 + m_2)$$",
            [":param salt: Mass m_1 [kg]", ":param water: Mass m_2 [kg]"],
            lambda salt, water: salt / (salt + water),
            lambda salt, water: water / (salt + water),
        ),
        (
            "$$y = 1 - p_o/p_i$$",
            [],
            lambda p_in, p_out: 1 - p_out / p_in,
            lambda p_in, p_out: 1 - p_in / p_out,
        ),
    ],
)
def test_a_binding_follows_names_and_descriptions(formula, fields, right, swapped):
    assert judged(right, formula, *fields, call="5.0, 2.0").verdict == "agrees"
    assert judged(swapped, formula, *fields, call="5.0, 2.0").verdict != "agrees"


def test_a_trial_that_cannot_tell_a_swap_is_no_agreement():
    assert judged(lambda u, v: u - v, "$$y = a - b$$", call="5.0, 2.0").verdict == "not judged"
    assert judged(lambda u, v: u + v, "$$y = a + b$$", call="5.0, 2.0").verdict == "agrees"


POWER = ("$$P = U I$$", ":param U: Voltage [kV]", ":param I: Current [mA]", ":returns: Power [kW]")


def test_stated_units_are_converted():
    assert judged(lambda U, I: U * I / 1000, *POWER).verdict == "agrees"  # noqa: E741
    assert judged(lambda U, I: U * I, *POWER).verdict == "not judged"  # noqa: E741
    assert judged(lambda x: 100 * x**2, "$$y = x^2$$", ":returns: Share [%]").verdict == "agrees"


def test_an_angle_in_degrees_is_no_number_of_radians():
    text = (r"$$y = \cos\phi$$", ":param phi: Angle [degrees]")
    assert judged(lambda phi: math.cos(math.radians(phi)), *text).verdict == "agrees"
    assert judged(lambda phi: math.cos(phi), *text).verdict == "not judged"


def test_a_correlation_in_bare_numbers_says_so():
    found = judged(lambda d: 3.7 * d**0.6, "$$y = 3.7 d^{0.6}$$", ":param d: Size [mm]")
    assert found.verdict == "agrees" and "bare numbers" in found.assumptions[0]


@pytest.mark.parametrize(
    "text",
    [
        "Edge of a cube whose volume is $V = 3 x^3$.",
        "Unlike this law, it is steeper: $$y = 3 x^3$$",
        "A gain. The textbook has $y = 3 x^3$.",
    ],
)
def test_a_formula_for_something_else_is_no_difference(text):
    assert judged(lambda x: 3.1 * x**3, text, call="2.0").verdict == "not judged"


def test_a_result_that_is_said_to_be_rounded_is_no_difference():
    found = judged(lambda x: round(1 / x, 2), "Rounded to two places: $$y = 1/x$$", call="3.0")
    assert found.verdict == "not judged"


def test_each_result_is_compared():
    text = ("$$p = a b$$ $$q = a/b$$", "Returns:", "    p: The first one", "    q: The other one")
    assert judged(lambda a, b: (a * b, a / b), *text, call="5.0, 2.0").verdict == "agrees"
    assert judged(lambda a, b: (a * b, a - b), *text, call="5.0, 2.0").verdict == "differs"
    assert judged(lambda a, b: (a * b, a - b), text[0], call="5.0, 2.0").verdict == "not judged"


@pytest.mark.parametrize(
    ("code", "text", "call"),
    [
        (lambda x, k=3: 3 * x, "$$y = k x$$", "2.0"),
        (lambda x, c=0.0: x - c, "$$y = x + c$$", "2.0"),
        (lambda x, n: x * (n + n), "$$y = x n^2$$", "1.5, 2"),
        (lambda x: math.exp(x) - 2, "$$y = e^x + 2$$", "30.0"),
        (lambda a, b: a + b, "$$y = a b = a + b$$", "5.0, 2.0"),
        (lambda x: math.log10(x), r"With the natural logarithm, $$y = \log x$$", "5.0"),
    ],
)
def test_a_fault_that_the_example_hides_is_no_agreement(code, text, call):
    assert judged(code, text, call=call).verdict in ("differs", "not judged")


def test_a_limit_far_from_the_example_is_no_difference():
    assert judged(lambda x: 2 * min(x, 9), "$$y = 2 x$$", call="2.0").verdict == "not judged"


def test_a_special_case_far_from_the_example_is_no_slip():
    found = judged(lambda x, c=0.0, n=0.0: x + c * x**n * bool(n), "$$y = x + c x^n$$", call="2.0")
    assert found.verdict == "not judged"


def test_methods_are_listed(tmp_path):
    (file := tmp_path / "shapes.py").write_text(
        "class Square:\n"
        "    @staticmethod\n"
        "    def area(a):\n"
        "        '$$A = a^2$$'\n"
        "        return a * a\n"
        "    def rim(self):\n"
        "        '$$U = 4 a$$'\n"
    )
    found = {x.rpartition(":")[2]: judge(function_at(x)).verdict for x in functions_in(str(file))}
    assert found == {"Square.area": "agrees", "Square.rim": "not judged"}
