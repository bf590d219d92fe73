"""The C batch function's own logarithm, exponential and sine keep the bounds that proofs use.

Sollya bounds each polynomial's distance from its function. Our prover bounds the roundings in it,
fused or not. The coefficients are read from the templates; their arrangement is repeated here.
"""

import hashlib
import re
import subprocess
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce

import mpmath
import pytest
from support import formula, require_tool, ROOT, x, y

from headloss.catalogue.opening import load
from headloss.codegen.lowering import extended_floats
from headloss.codegen.lowering.program import Assign, Program
from headloss.symbolic.definition.model import Span
from headloss.symbolic.definition.tree import name, Node, number
from headloss.verification.prove.assumptions import UNIT, VECTOR, VECTOR_FAR_FROM_ONE
from headloss.verification.prove.output import prove_output

TEXT = {
    key: (ROOT / "codegen/targets/c" / f"{key}.h.jinja").read_text()
    for key in ("logarithm", "exponential", "trigonometry")
}
NUMBER = r"-?0x[\d.a-f]+p[-+]?\d+|-?\d+\.\d+(?:e-\d+)?"
X, E = name("x"), name("y")
MP = mpmath.MPContext()
MP.dps = 80


def numbers(template, start, end):
    text = TEXT[template].split(start, 1)[1].split(end, 1)[0]
    return [float.fromhex(n) if "x" in n else float(n) for n in re.findall(NUMBER, text)]


def node(value):
    return value if isinstance(value, Node) else number(str(Decimal(value)))


def times(a, b):
    return Node("mul", node(a), node(b))


def fma(a, b, c):
    return Node("add", times(a, b), node(c))


def fnma(a, b, c):
    return Node("sub", node(c), times(a, b))


def horner(z, coefficients):
    return reduce(lambda total, each: fma(z, total, each), coefficients)


def roundings(steps, *ranges):
    """The relative error in z, the last step, in UNITs. Each range is of x, or of x and y."""
    base = load(formula(x + y))
    equations = tuple(replace(base.equations[0], target=k, expression=v) for k, v in steps.items())
    symbols = dict.fromkeys(steps, base.symbols["z"]) | dict(base.symbols)
    model = replace(base, equations=equations, symbols=symbols)
    body = tuple(Assign(*each) for each in steps.items())
    program = Program(model, ("x", "y"), ("z",), body, (), frozenset(), {})
    spans = [[Span(k, *map(node, ends)) for k, ends in zip("xy", r, strict=False)] for r in ranges]
    return max(prove_output(model, "z", [program], own, 2e7).relative for own in spans) / UNIT


def distance(coefficients, function, low, high):
    """The largest relative one of a polynomial, given from its lowest power, in UNITs."""
    polynomial = " + ".join(f"({float(c).hex()}) * x^{n}" for n, c in enumerate(coefficients) if c)
    commands = (
        f"prec = 300!; p = {polynomial};"
        f"error_norm = supnorm(p, {function}, [{low}; {high}], relative, 2^-8);"
        "print(round(sup(error_norm) * 2^53, 12, RU)); quit;"
    )
    done = subprocess.run(
        [require_tool("sollya")], input=commands, capture_output=True, text=True, timeout=120
    )
    return float(done.stdout.split()[-1])


def left_over(exact, parts):
    return float(abs(exact - sum(map(MP.mpf, parts))))


def bits(value):
    return Fraction(value).numerator.bit_length()


def test_the_templates_are_those_repeated_here():
    arrangement = re.sub(NUMBER, "", "".join(TEXT.values()))
    assert hashlib.sha256(arrangement.encode()).hexdigest()[:16] == "fb88d7bb13b41af2"


def test_the_logarithms():
    two, a, b, c, d, e, f, g, h = numbers("logarithm", "hl_vec hl_ln1p", "}")
    s, z, z2 = name("s"), name("square"), name("fourth")
    steps = {"s": Node("div", X, Node("add", X, node(two))), "square": times(s, s)}
    series = fma(z, horner(z2, [a, b, e, g]), horner(z2, [c, d, f, h]))
    steps |= {"fourth": times(z, z), "rest": fnma(s, fnma(z, series, X), X)}
    odd = [two, h, g, f, e, d, b, c, a]  # since f - s f = 2 s
    fit = distance([c for each in odd for c in (0, each)], "log((1 + x)/(1 - x))", "-1/7", "1/5")
    assert two == 2
    # f is zero, or at least half an ULP of 1. The exponent times the leading part is exact.
    fractions, whole = [(-0.25, -(2.0**-53)), (2.0**-53, 0.5)], (-0.25, 0.5)
    far = [(whole, (-1075, -2)), (whole, (2, 1025))]
    head, tail = numbers("logarithm", "hl_vec hl_ln(", "}")
    scale, tail10, head10 = numbers("logarithm", "hl_vec hl_log10(", "}")
    assert left_over(MP.ln2, [head, tail]) + left_over(MP.log10(2), [head10, tail10]) < 1e-27
    off = {"ln": 0, "log10": left_over(1 / MP.ln10, [scale]) / scale / UNIT}
    rest = name("rest")
    last = {
        "ln": lambda e, big: Node("add", big(head), fma(e, tail, rest)),
        "log10": lambda e, big: Node("add", big(head10), fma(rest, scale, times(e, tail10))),
    }
    for op, result in last.items():
        plain = rest if op == "ln" else times(rest, scale)
        found = [roundings(steps | {"z": plain}, *([each] for each in fractions))]
        found.append(roundings(steps | {"z": result(E, lambda h: times(E, h))}, *far))
        for sign in (1, -1):
            exact = result(sign, lambda h, sign=sign: node(sign * h))
            found.append(roundings(steps | {"z": exact}, [whole]))
        # At worst, just below 3/4, the mantissa's logarithm is 1.41 times the whole.
        assert max(found) + 1.41 * (fit + off[op]) + 0.001 <= VECTOR[op]
        assert found[1] + fit + off[op] + 0.001 <= VECTOR_FAR_FROM_ONE[op]


def test_the_exponential():
    first = numbers("exponential", "hl_vec sum = hl_set", ";")
    fit = [*first, *numbers("exponential", "fit[] = {", "}")]
    tail, head = numbers("exponential", "return hl_fnma(k", ";")
    # k has 11 bits, so k times the head, and x less that, are exact. Then r is rounded once.
    assert bits(head) <= 42 and left_over(MP.ln2, [head, tail]) < 1e-27
    assert left_over(1 / MP.ln2, numbers("exponential", "*sum = hl_fma", ";")) < 1e-15
    reduction = 0.25 + 0.001
    found = roundings({"z": horner(X, fit)}, [(-0.3466, 0.3466)])
    assert reduction + found + distance(fit[::-1], "exp(x)", -0.3466, 0.3466) <= VECTOR["exp"]


def test_the_exponential_on_eight_lanes():
    powers, fit = (numbers("exponential", f"{key}[] = {{", "}") for key in ("sixteenths", "near"))
    exact = [MP.mpf(2) ** (MP.mpf(k) / 16) for k in range(16)]
    listed = max(left_over(e, [p]) / p for e, p in zip(exact, powers, strict=True)) / UNIT
    # x less k times the head is fused, and exact: where k is not 0, it is a multiple of 2^-58
    # below 2^-5. Then r is rounded once.
    end, reduction = 0.02167, 2.0**-6 + 0.001
    assert MP.ln2 / 32 + 1e-8 < end < 2.0**-5
    # The product is fused, so only its two factors and the sum are rounded.
    in_product = roundings({"z": horner(X, fit)}, [(-end, end)]) + 1
    found = 1 + in_product * float(MP.expm1(end)) + 0.001
    off = distance([1, *fit[::-1]], "exp(x)", -end, end)
    assert reduction + listed + found + off <= VECTOR["exp"]


@pytest.mark.parametrize("op", ["sin", "cos"])
def test_the_sine_and_cosine(op):
    second, first, fourth, third = numbers("trigonometry", "hl_vec r =", "const hl_vec z")
    # k has 16 bits, so three products and the first difference are exact. Two differences are
    # rounded, and the last changes r by less than the absolute error that proofs allow.
    assert max(map(bits, (first, second, third))) <= 37 and fourth < 2.0**-103
    assert left_over(MP.pi / 2, [first, second, third, fourth]) < 2.0**-150
    z, end = name("square"), 0.7854
    fit = numbers("trigonometry", "odd[] = {" if op == "sin" else "even[] = {", "}")
    value = fma(times(X, z), horner(z, fit), X) if op == "sin" else fma(z, horner(z, fit), 1)
    found = roundings({"square": times(X, X), "z": value}, [(1e-90, end)])
    powers = [0] * (op == "sin") + [c for each in [1, *fit[::-1]] for c in (each, 0)]
    magnified = 1 if op == "sin" else 0.786  # r cot r, and r tan r
    assert 2 * magnified + found + distance(powers, f"{op}(x)", -end, end) + 0.001 <= VECTOR[op]


def test_the_constants_of_the_wide_routines():
    base = 512 * MP.ln2
    assert extended_floats.LN_BASE == float(base)
    assert extended_floats.LOG10_BASE == float(base / MP.ln10)
    assert left_over(base, [extended_floats.LN_BASE_HEAD, extended_floats.LN_BASE_TAIL]) < 1e-22
    assert bits(extended_floats.LN_BASE_HEAD) <= 32
