"""Random curves that mostly rise, with boundaries, steps, poles and dips at a few known marks."""

from fractions import Fraction
from random import Random

from headloss import language
from headloss.language import Eq, exact, Max, Min, Model, Piecewise, Quantity

MARKS = ["-2", "-1", "0", "0.5", "1", "2", "3"]
_ASIDE = [Fraction(side, 10**power) for side in (-1, 1) for power in (1, 3, 9)]
LINE = sorted({Fraction(m) + step for m in MARKS for step in (0, *_ASIDE)} | {-40, -4, 4, 7, 900})
x, y, u, K = (Quantity(key, key, key) for key in "xyuK")


class RandomTrend:
    def __init__(self, seed):
        self.random, self.model, self._count = Random(seed), Model("trend"), 0
        self.model.input(x, y)
        self.model.sample(x, -4, 4)
        self.model.sample(y, 0, 2)
        self.model.possible(self.pick(y >= 0, y > 0, (y >= 0.5) & (y <= 2), y >= -1))

    def pick(self, *options):
        return self.random.choice(options)

    def mark(self):
        return exact(self.pick(*MARKS))

    def limit_the_range(self):
        a, b = self.mark(), self.mark()
        rules = [x > a, x >= a, x <= a, (x >= a) & (x <= a + 2), abs(x) <= 3, abs(x - a) >= 1]
        rules += [(x <= a) | (x >= b), x != a, x * y <= 2, x**2 > 1, x > y, x > 0, x >= 0]
        for rule in self.random.sample(rules, self.pick(0, 1, 1, 2)):
            self.pick(self.model.possible, self.model.valid)(rule)

    def named(self, value):
        self._count += 1
        quantity = Quantity(f"q{self._count}", "q", "a part")
        if value is not None:
            self.model.define(quantity, value)
        return quantity

    def curve(self, t, depth):
        if not depth:
            return self.pick(t, t, t, t - self.mark(), y * t, t + y)
        a, m = self.curve(t, depth - 1), self.mark()
        small = exact(self.pick("1e-6", "-1e-6", "0", "0.5", "-0.5"))

        def other():
            return self.curve(t, self.random.randrange(depth))

        def applied(*names):
            return getattr(language, self.pick(*names))(a)

        def cases(*pairs):
            return self.named(Piecewise(*pairs))

        return self.pick(
            lambda: a + other(),
            lambda: a * other(),
            lambda: a - small * other(),
            lambda: a / (self.pick(1, y, -1) + self.pick(abs(a), a, other())),
            lambda: a * self.pick(abs(a), a * a, language.sign(a)),
            lambda: a ** self.pick(3, 2, -1, exact("0.5"), exact("1.5"), y),
            lambda: applied("atan", "tanh", "asinh", "erf", "floor", "sign"),
            lambda: applied("sqrt", "ln", "exp", "sin", "tan", "asin", "atanh", "acosh"),
            lambda: self.pick(Max, Min)(a, self.pick(m, other())),
            lambda: a + small * self.pick(language.sign(t - m), language.floor(t), 1 / (t - m)),
            lambda: a + small * language.exp(-(((t - m) * self.pick(1, 1000)) ** 2)),
            lambda: language.atan2(a, self.pick(1, -1, other())),
            lambda: cases((a, self.pick(t < m, t <= m, t > m, Eq(t, m), a < m)), (a + small, True)),
            lambda: cases((a, self.pick(t < m, t <= m, y > 0, t * y < m)), (other(), True)),
            lambda: cases((a, t <= m), (a + small, self.pick(t >= m, t > m + 1, t != m + 1))),
            lambda: self._table(a),
        )()

    def _table(self, a):
        quantity = self.named(None)
        rows = [sorted(self.random.choices(range(1, 9), k=4)) for _ in range(2)]
        rows[self.pick(0, 1)][self.random.randrange(4)] = self.pick(4, 4, 5, None)
        ends, log = self.pick("refuse", "hold", "extend"), self.pick([], [quantity])
        axes = {self.named(a): [-1, 0.5, 1, 3], y: [0.5, 2]}
        self.model.interpolate(quantity, axes, rows, log=log, outside=ends)
        return quantity


def with_a_trend(seed):
    made = RandomTrend(seed)
    made.limit_the_range()
    made.model.define(K, made.curve(x, made.pick(1, 2, 2, 3)))
    return made.model


def with_a_root(seed):
    """Its limits are marks, or infinite."""
    made = RandomTrend(seed)
    made.model.possible(made.pick(abs(x) <= 0.5, (x >= 1) & (x <= 2), x > 0))
    left = made.curve(u, made.pick(1, 1, 2)) + made.pick(0 * u, u, u)
    between = made.pick(-40, -4, 0, -language.oo), made.pick(4, 900, language.oo)
    made.model.solve(u, Eq(left, made.pick(x, -x, x * y)), between=between, start=1)
    made.model.define(K, made.curve(u, made.pick(0, 0, 1)))
    return made.model
