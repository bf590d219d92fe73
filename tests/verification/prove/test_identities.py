"""The prover's identities are only true ones."""

import math
from fractions import Fraction

from headloss.verification.prove.assumptions import half_ulp
from headloss.verification.prove.identities import are_equal, SharedForms
from headloss.verification.prove.normal_forms import alone, POSITIVE, rational


def test_half_an_ulp():
    for size in (1.5, 1.0000000000000002, 3e-200, 7e300):
        assert half_ulp(size) == math.ulp(size) / 2
    assert half_ulp(2.0) == math.ulp(1.9) / 2 and half_ulp(math.inf) == math.inf


def test_identities():
    forms = SharedForms()
    x, y = (alone(forms.atom("variable", text=key)) for key in "xy")
    p = alone(forms.atom("variable", text="p", sign=POSITIVE))
    one, add, power = rational(1), forms.add, forms.power
    assert are_equal(add(x, y) * add(x, -y), add(x * x, -y * y))
    assert are_equal(add(one / x, one / add(x, one)), add(x * rational(2), one) / x / add(x, one))
    assert are_equal(power(x * y, Fraction(5, 2)), x * x * y * y * power(x * y, Fraction(1, 2)))
    assert power(p * p, Fraction(1, 2)) == p
    assert not are_equal(power(x * x, Fraction(1, 2)), x)
    assert not are_equal(
        power(x * y, Fraction(1, 2)), power(x, Fraction(1, 2)) * power(y, Fraction(1, 2))
    )
    assert not are_equal(add(x, y).to_the(2), add(x * x, y * y))
    assert not are_equal(add(x, rational("1e-300")), x)
