"""Every ball holds the exact result, and is small."""

import operator
import random

import mpmath
import pytest

from headloss.codegen.lowering import ball_arithmetic as balls
from headloss.codegen.lowering.ball_arithmetic import Ball

MP = mpmath.MPContext()
MP.prec = 2500
OPERATIONS = {
    **{"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv},
    **{"min": min, "max": max, "pow": lambda a, b: a**b},
    **{op: getattr(MP, op) for op in ["sqrt", "exp", "expm1", "ln", "log1p", "sin", "cos", "atan"]},
}


def centre_and_radius(ball):
    scale = MP.ldexp(1, 512 * int(ball.k))
    return (MP.mpf(ball.m) + ball.m2 + ball.m3) * scale, ball.r * scale


def random_ball(generator, orders, positive, rough):
    x = 10 ** generator.uniform(*orders) * (1 if positive else generator.choice((1, -1)))
    x = generator.choice((x, x, x, 1.0))
    parts = [x * generator.uniform(-1, 1) * 10.0**-n for n in (generator.choice((16, 40)), 33)]
    ball = balls.ball_of(x)
    for part in parts[: generator.randrange(3)]:
        ball = balls.ball_add(ball, balls.ball_of(part))
    return ball._replace(r=ball.r + abs(ball.m) * 10 ** generator.uniform(-40, -1) * rough)


@pytest.mark.parametrize("op", OPERATIONS)
def test_a_ball_holds_the_result_for_every_operand_in_its_own(op):
    generator, routine = random.Random(op), getattr(balls, f"ball_{op}")
    vast = op in ("add", "sub", "mul", "div", "sqrt", "ln", "log1p", "atan", "min", "max")
    for trial in range(120):
        orders = generator.choice([(-2, 1), (-40, 2), (-300, 300) if vast else (0, 3)])
        positive, rough = op in ("sqrt", "ln", "log1p", "pow"), trial % 3 == 0
        count = routine.__code__.co_argcount
        operands = [random_ball(generator, orders, positive, rough) for _ in range(count)]
        centre, radius = centre_and_radius(routine(*operands))
        ends = [c + generator.choice((-r, r)) for c, r in map(centre_and_radius, operands)]
        due = OPERATIONS[op](*ends)
        assert not abs(centre - due) > radius, operands
        assert rough or radius <= 1e-35 * max(abs(due), 1), operands


def test_what_is_exact_has_no_radius():
    third = balls.ball_div(balls.ball_of(7.5), balls.ball_of(2.5))
    assert balls.ball_sqrt(balls.ball_mul(third, third)) == Ball(3, 0, 0, 0, 0)
    one, tiny = balls.ball_of(1), balls.ball_of(1e-70)
    assert balls.ball_sub(balls.ball_add(one, tiny), one) == tiny
