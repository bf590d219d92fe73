"""Each entry of the table of operations against mpmath, and what happens without an entry."""

import itertools
import math
import operator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

import mpmath
import pytest
from support import call_of, exactly_in, operations_of
from support import formula as model_of
from support import x as quantity

import headloss
from headloss import language
from headloss.catalogue.opening import load
from headloss.codegen.lowering import costs, magnitude_bounds
from headloss.codegen.lowering.algebra import Algebra
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.magnitude_checks import Sizer
from headloss.codegen.lowering.routines import call, routines_for
from headloss.codegen.lowering.signs import Sign, Signs
from headloss.codegen.targets.registry import TARGETS
from headloss.codegen.typesetting.typeset import Typesetter
from headloss.symbolic.calculus.chain_rule import partial
from headloss.symbolic.calculus.expression_derivatives import Derivative, derivative_of
from headloss.symbolic.definition import operations
from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import BESSEL, FUNCTIONS, MissingRule, OPERATIONS
from headloss.symbolic.definition.tree import INFINITY, name, Node, ONE
from headloss.symbolic.language.notation import written
from headloss.symbolic.language.sympy_form import from_sympy, to_sympy
from headloss.symbolic.oracle.real_functions import apply, DomainError
from headloss.verification import interval_functions, propagation
from headloss.verification.audit import elementary
from headloss.verification.audit import operations as audited
from headloss.verification.audit.constraint_store import ConstraintStore
from headloss.verification.audit.dimensions import check_dimensions
from headloss.verification.audit.float_evaluation import Doubles, Work
from headloss.verification.audit.inlining import Unproved
from headloss.verification.audit.intervals import Interval, point
from headloss.verification.audit.limit_rules import LimitRules
from headloss.verification.interval_arithmetic import exactly
from headloss.verification.prove.normal_forms import Forms, rational

MP = mpmath.MPContext()
MP.dps = 700  # erf(30) differs from 1 in digit 393
X, Y = name("x"), name("y")
SIZES = [1e-30, 1e-9, 0.3, 0.9, 1 - 2**-53, 1, 1 + 2**-52, 1.5, 2, 4, 7, 30]
POINTS = sorted([0, *SIZES, *(-each for each in SIZES)])
TRUE = {op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "pow", "abs")}
TRUE |= {op: getattr(operator, op) for op in ("lt", "le", "gt", "ge", "eq", "ne")}
TRUE |= {"div": operator.truediv, "min": min, "max": max}
TRUE |= {"and": operator.and_, "or": operator.or_, "pi": lambda: +MP.pi, "infinity": lambda: MP.inf}


def true(op, *operands):
    return (TRUE.get(op) or exactly_in(MP, op))(*operands)


def value(node, **names):
    if node.op in ("name", "number"):
        return MP.mpf(names.get(node.text, node.text))
    if node.op == "where":
        return value(node.args[1 if value(node.args[0], **names) else 2], **names)
    return true(node.op, *(value(arg, **names) for arg in node.args))


@cache
def real_value_at(precision, op, *operands):
    with suppress(ZeroDivisionError):
        found = true(op, *map(MP.mpf, operands))
        return found if isinstance(found, MP.mpf) and MP.isfinite(found) else None


def real_value(op, *operands):
    return real_value_at(MP.prec, op, *operands)


def graph(op):
    return [(x, y) for x in POINTS if (y := real_value(op, x)) is not None]


@pytest.mark.parametrize("op", operations_of(FUNCTIONS))
class TestAFunction:
    def test_its_domain(self, op):
        entry, inside = FUNCTIONS[op], [x for x, _ in graph(op)]
        needed = entry.requirement(X)
        assert [x for x in POINTS if x in entry.domain] == inside
        assert [x for x in POINTS if not needed or value(needed, x=x)] == inside

    def test_the_oracle_has_the_same_domain(self, op):
        for x in POINTS:
            if x in FUNCTIONS[op].domain:
                assert MP.almosteq(apply(MP, op, [MP.mpf(x)]), real_value(op, x), 1e-600, 0)
            else:
                with pytest.raises(DomainError):
                    apply(MP, op, [MP.mpf(x)])

    def test_its_derivatives(self, op):
        entry, step = FUNCTIONS[op], MP.mpf(10) ** -100
        for x in (x for x in POINTS if x in entry.domain.interior):
            due = (real_value(op, x + step) - real_value(op, x - step)) / (2 * step)
            # Intervals need no value where a formula is 0/0, as J1(x)/x is.
            for text in (entry.derivative, entry.tight_derivative)[
                : 1 + bool(x or op not in BESSEL)
            ]:
                assert MP.almosteq(value(formula(text), x=x), due, 1e-100, 0), (x, text)

    def test_its_monotonicity(self, op):
        def rises(values):
            return all(a < b for a, b in itertools.pairwise(values))

        values, turn = [y for _, y in graph(op)], 2 * MP.pi
        shapes = {
            operations.INCREASING: rises(values),
            operations.DECREASING: rises(values[::-1]),
            operations.EVEN: values == values[::-1] and rises(values[len(values) // 2 :]),
            operations.PERIODIC: all(abs(true(op, x + turn) - y) < 1e-99 for x, y in graph(op)),
            operations.DAMPED: real_value(op, 28) * real_value(op, 31) < 0
            and max(abs(real_value(op, 10**6 + k)) for k in range(4)) < 0.01
            if op in BESSEL
            else False,
        }
        assert [shape for shape, holds in shapes.items() if holds] == [FUNCTIONS[op].monotonicity]

    def test_its_range_holds_its_values_and_no_more(self, op):
        entry = FUNCTIONS[op]
        low, high = value(entry.range.low), value(entry.range.high)
        values = [y for _, y in graph(op)]
        assert all(low <= y <= high if entry.range.closed else low < y < high for y in values)
        if entry.monotonicity is operations.DAMPED:  # its crests are no numbers with a name
            return
        far, near = MP.mpf(10) ** 100, MP.mpf(10) ** -200
        edges = [-far, far, *(c + s for c in (-1, 0, 1, MP.pi / 2, MP.pi) for s in (-near, near))]
        edges.append(-MP.pi / 2)
        reached = [y for x in edges if (y := real_value(op, x)) is not None]
        for end, nearest in ((low, min(reached)), (high, max(reached))):
            assert nearest * MP.sign(end) > 99 if MP.isinf(end) else abs(nearest - end) < 1e-90

    def test_its_point_is_its_root_if_it_has_one(self, op):
        x, y = FUNCTIONS[op].through or (None, None)
        assert x is None or real_value(op, x) == y
        assert [each for each, there in graph(op) if there == 0] == [x] * (y == 0)

    def test_lowering_bounds_it(self, op):
        entry, node = FUNCTIONS[op], Node(op, X)
        for (low, _), (high, _) in itertools.combinations_with_replacement(graph(op), 2):
            size = magnitude_bounds.of_function(
                node, magnitude_bounds.Magnitude(low, high, SIZES[0])
            )
            for x in (x for x in POINTS if low <= x <= high):
                y = entry.in_doubles(x)
                assert size.low <= y <= size.high and (not y or abs(y) >= size.least), (low, high)
        assert all(math.isfinite(entry.in_doubles(x)) for x in (-700, 700) if x in entry.domain)

    def test_lowering_knows_its_sign_and_its_failures(self, op):
        node = Node(op, X)
        for sign, least in ((Sign.ANY, -99), (Sign.NONNEGATIVE, 0), (Sign.POSITIVE, SIZES[0])):
            signs, found = Signs({"x": sign}), [real_value(op, x) for x in POINTS if x >= least]
            assert signs.can_fail(node) == (None in found)
            lowest = min(y for y in found if y is not None)
            assert signs.of(node) <= (lowest >= 0) + (lowest > 0)

    def test_the_audit_encloses_it_closely(self, op):
        for x, y in graph(op):
            found = audited.operate(Node(op, X), *[point(Fraction(x))] * 2)
            low, high = (MP.mpf(end.numerator) / end.denominator for end in (found.low, found.high))
            assert low <= y <= high and high - low <= abs(y) * 1e-18, x

    def test_the_audit_encloses_it_far_out(self, op):
        for x in (x for x in (-(10**5), 10**5) if x in FUNCTIONS[op].domain):
            found, y = audited.operate(Node(op, X), point(x), point(x)), real_value(op, x)
            assert found.low <= Fraction(*map(int, mpmath.libmp.to_rational(y._mpf_))) <= found.high

    def test_the_audit_knows_its_limits(self, op):
        entry, node = FUNCTIONS[op], Node(op, X)
        for end, side in ((entry.domain.low, 1), (entry.domain.high, -1)):
            limit_rules, at = LimitRules(ConstraintStore(), "x", end), value(end)
            if entry.periodic:
                with pytest.raises(Unproved):
                    limit_rules.limit(node)
            else:
                limit = value(limit_rules.limit(node))
                y = real_value(op, -side * 10**100 if MP.isinf(at) else at + side * MP.mpf(1e-200))
                near = 1e-49 if entry.oscillates else 1e-90  # a wave dies away as 1/sqrt(x)
                assert y * MP.sign(limit) > 99 if MP.isinf(limit) else abs(y - limit) < near

    def test_verify_allows_for_the_error_that_it_passes_on(self, op):
        for x in (x for x in (-7, -0.3, 0.3, 0.9, 2, 7) if x in FUNCTIONS[op].domain):
            y, error = real_value(op, x), 1e-9
            found = propagation.propagated(MP, Node(op, X), abs(y), x, x, error, error)
            moved = abs(real_value(op, MP.mpf(x) + error) - y)
            assert 0.999 * moved < found < 1.001 * moved + 4 * abs(y) * 2**-53

    def test_the_language_sympy_and_latex_have_it(self, op):
        assert BESSEL.get(op, [op])[0] in language.__all__
        assert from_sympy(to_sympy(Node(op, X))) is Node(op, X)
        model = model_of(call_of(op, language)(quantity))
        assert (FUNCTIONS[op].latex or r"\sqrt") in headloss.model(model).latex("z")
        assert routines_for([call(f"wide_{op}", X)])[-1].name == f"wide_{op}"


@pytest.mark.parametrize("op", OPERATIONS)
def test_an_operation_in_doubles_in_sympy_and_under_the_chain_rule(op):
    entry, tried = OPERATIONS[op], 0
    node = Node(op, *[X, Y][: entry.arity])
    for x, y in itertools.product((-1.7, -0.4, 0.6, 2.3), (-1.2, 0.7)):
        operands, needed = [x, y][: entry.arity], entry.requirement(*node.args)
        due = real_value(op, *operands)
        assert (due is not None) == (not needed or value(needed, x=x, y=y))
        if due is not None:
            tried += 1
            symbols = {each.name: each for each in to_sympy(node).free_symbols}
            in_sympy = to_sympy(node).subs(
                dict(zip(map(symbols.get, "xy"), operands, strict=False))
            )
            assert [entry.in_doubles(*operands), float(in_sympy)] == pytest.approx([due] * 2, 1e-14)
            for key, order in (("x", (1, 0)), ("y", (0, 1))):
                with MP.workdps(30):
                    slope = MP.diff(lambda a, b: true(op, *[a, b][: entry.arity]), (x, y), order)
                    assert MP.almosteq(value(partial(node, key), x=x, y=y), slope, 1e-20)
    assert tried


def with_bare():
    return load(model_of(written("bare", quantity)))


BARE = Node("bare", X)
CONSUMERS = {
    "chain rule": lambda: partial(BARE, "x"),
    "derivatives": lambda: derivative_of(BARE, lambda key: Derivative(ONE)),
    "oracle": lambda: apply(MP, "bare", [MP.one]),
    "sympy": lambda: to_sympy(BARE),
    "LaTeX": lambda: Typesetter({}).latex(Node("bare", ONE)),
    "constant folding": lambda: Algebra(Signs()).lower(Node("bare", ONE)),
    "sign": lambda: Signs().of(BARE),
    "domain": lambda: Signs().can_fail(BARE),
    "hidden failures": lambda: Signs().hidden_failures(BARE),
    "magnitude": lambda: Sizer(60).size(BARE),
    "cost": lambda: costs.work(BARE),
    "extended floats": lambda: routines_for([call("wide_bare", X)]),
    "dimensions": lambda: list(check_dimensions(with_bare())),
    "doubles": lambda: Doubles(with_bare(), {"x": 1.0}, Work()).value(BARE),
    "definedness": lambda: audited.requirement(BARE),
    "exact intervals": lambda: elementary.function("bare", Interval()),
    "limits": lambda: LimitRules(ConstraintStore(), "x", INFINITY).limit(BARE),
    "intervals of doubles": lambda: interval_functions.value("bare", exactly(1.0)),
    "their derivatives": lambda: interval_functions.derivative("bare", exactly(1.0)),
    "their domains": lambda: interval_functions.may_leave_domain("bare", exactly(1.0)),
    "rounding errors": lambda: propagation.propagated(MP, BARE, 1.0, 1.0, 1.0, 0.0, 0.0),
    "normal form": lambda: Forms().apply("bare", rational(2)),
}


@pytest.mark.parametrize("consumer", CONSUMERS)
def test_an_operation_without_an_entry_raises(consumer):
    with pytest.raises(MissingRule, match="bare"):
        CONSUMERS[consumer]()


def test_an_entry_cannot_leave_a_rule_out():
    with pytest.raises(TypeError):
        operations.Function("bare", 1)


def test_an_entry_alone_gives_no_oracle_and_no_spelling(monkeypatch):
    for table in (OPERATIONS, FUNCTIONS):
        monkeypatch.setitem(table, "bare", replace(FUNCTIONS["tanh"], name="bare"))
    for consumer in ("oracle", "extended floats"):
        with pytest.raises(MissingRule, match="bare"):
            CONSUMERS[consumer]()
    program = lower(with_bare())
    for target in TARGETS.values():
        with pytest.raises(headloss.InputError, match="bare"):
            target.printer(program)
