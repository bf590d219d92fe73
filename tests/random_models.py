"""Seeded random models: kinks, optional and whole inputs, nested branches and implicit roots."""

import math
import operator
import random

from headloss import language
from headloss.language import Eq, exact, exp, ln, Max, Min, Model, Quantity, sqrt

_SMOOTH = "sqrt exp exp ln log10 sin cos tan asin acos atan sinh cosh tanh"
_UNARY = [operator.neg, abs, abs, *(getattr(language, name) for name in _SMOOTH.split())]
_UNARY += [lambda u: 1 / (1 + exp(400 * u)), lambda u: exp(-400 * u)]
_BINARY = [operator.add, operator.sub, operator.mul, operator.truediv] * 4
_BINARY += [operator.pow, Min, Max, Min, Max]
_CONSTANTS = ["0", "1", "1", "2", "3", "0.5", "0.622", "2.51", "-1.4", "1e-3", "400", "1e40"]
_EXPONENTS = [2, 2, 3, 5, 12, -1, -2, 0.5, 2.5, -1.5, 0.25, 1.75, 0.852, 1.852, 0, 1]
_RANGES = [(-3, 3), (-3, 3), (0, 10), (0.1, 1000), (1e-6, 1), (1, 2)]
_ORDERS = [operator.lt, operator.le, operator.gt, operator.ge]
_OPPOSITE = dict(zip(_ORDERS, reversed(_ORDERS), strict=True))


def quantity(name):
    return Quantity(name, name, f"the quantity {name}")


class RandomModel:
    """`model` may be added to. `known` are its inputs and outputs, in the order of computing."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.model = Model(f"random{seed}")
        self.inputs, self.known = [], []
        for name in "xyw"[: self.random.randint(1, 3)]:
            self._input(quantity(name))
        if self.random.random() < 0.3:
            self.model.possible(self.condition())
        for name in "abc"[: self.random.randint(1, 3)]:
            self._define(target := quantity(name), depth=0, label=name)
            self.known.append(target)
        if self.random.random() < 0.3:
            self.model.valid(self.condition())

    def _input(self, given):
        kind = self.random.choice(["plain"] * 4 + ["whole", "optional"]) if self.inputs else "plain"
        low, high = (0, 6) if kind == "whole" else self.random.choice(_RANGES)
        self.model.input(given, whole=kind == "whole", optional=kind == "optional")
        self.model.sample(given, low, high)
        if low >= 0 and self.random.random() < 0.6:
            self.model.possible(given > 0 if low else given >= 0)
        self.inputs.append(given)
        self.known.append(given)

    def expression(self, depth=3, more=()):
        choice, luck = self.random.choice, self.random.random()
        if not depth or luck < 0.12:
            return choice([*self.known, *more, *more])
        inner = self.expression(depth - 1, more)
        if luck < 0.35:
            return choice(_UNARY)(inner)
        if luck < 0.5:
            return inner ** choice(_EXPONENTS)
        if luck < 0.54:
            x, y = choice(self.known), choice(self.known)
            return 1 + inner * x - 2.51 * inner * x**2 + x**3 / y - inner / y
        other = exact(choice(_CONSTANTS)) if luck < 0.7 else self.expression(depth - 1, more)
        return choice(_BINARY)(*self.random.sample([inner, other], 2))

    def _sides(self):
        limit = exact(self.random.choice(["0", "0", "1", "1.4", "2", "3"]))
        right = limit if self.random.random() < 0.7 else self.expression(1)
        return self.expression(self.random.randint(0, 1)), right

    def condition(self):
        first = self.random.choice(_ORDERS)(*self._sides())
        if self.random.random() < 0.6:
            return first
        second = self.random.choice(_ORDERS)(*self._sides())
        return self.random.choice([operator.and_, operator.and_, operator.or_])(first, second)

    def _define(self, target, depth, label):
        luck = self.random.random()
        if luck < 0.3 and depth < 2:
            for index, condition in enumerate(self._split()):
                with self.model.branch(f"{label}{index}", condition):
                    if self.random.random() < 0.15:
                        self.model.possible(self.condition())
                    self._define(target, depth + 1, f"{label}{index}")
        elif luck > 0.8:
            self._solve(target)
        else:
            self.model.define(target, self.expression(self.random.randint(1, 4 - depth)))

    def _split(self):
        order, sides = self.random.choice(_ORDERS), self._sides()
        if self.random.random() < 0.6:
            return order(*sides), _OPPOSITE[order](*sides)
        return [self.condition() for _ in range(self.random.randint(1, 3))]

    def _solve(self, z):
        """A sum of terms that never fall, so that there is at most one root."""
        choice = self.random.choice
        low, high = choice([(0, 10), (-10, 10), (1e-6, 1e6), (0.5, 3), (-1000, 1000), (0, 1e30)])
        corner = choice([exact("1"), exact("0.7"), choice(self.known)])
        rising = [z, z**3, z * abs(z) ** 0.852, language.atan(z) + z / 8]
        rising += [exp(z)] * (high <= 1000) + [z**2, sqrt(z), z**1.852] * (low >= 0)
        rising += [ln(z), -1 / z, z**12] * (low > 0)
        level = [5 * Max(z - corner, 0), Min(z, corner), abs(corner) * z, exact("0")]
        level += [language.tanh(1e7 * (z - 1)) / 1000, z + abs(z - corner)]
        self.model.solve(
            z,
            Eq(choice(rising) + choice(level), self.expression(self.random.randint(0, 2))),
            between=(low, high),
            start=choice([1, 0.98, 2, choice(self.known)]),
        )

    def derivatives(self):
        """Requests for up to two of them."""
        definition = self.model._definition()
        pairs = [
            f"{output}/{given.name}"
            for output in definition.outputs
            for given in definition.inputs
            if not given.whole
        ]
        return self.random.sample(pairs, min(len(pairs), self.random.randint(0, 2)))

    def far_point(self):
        """Sizes up to the ends of the doubles, and those at which exp leaves them."""

        def size():
            uniform = self.random.uniform
            sizes = [10 ** uniform(-323, 308), 10 ** uniform(-170, 170), 10 ** uniform(-25, 25)]
            return self.random.choice([*sizes, uniform(340, 800), uniform(0, 3), 0.0, 1.0])

        point = {}
        for given in self.model._definition().inputs:
            value = size() * self.random.choice([1, 1, 1, -1])
            absent = given.optional and self.random.random() < 0.3
            point[given.name] = (
                math.nan if absent else float(round(value)) if given.whole else value
            )
        return point
