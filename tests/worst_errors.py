"""A directed search for a kernel's worst error against the oracle, to hold proved bounds to."""

import copy
import math
import random
from functools import partial

import numpy as np

from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.engines import imported
from headloss.codegen.targets.python.printer import PythonPrinter
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.oracle.point import Point
from headloss.verification.prove.zeros import LEAST_INPUT
from headloss.verification.sampling import boundary_points, Box, sometimes_absent


class Search:
    """Points climb towards larger errors. `kernels` give an output's values at a list of points."""

    def __init__(self, model, output, kernels, spans=(), seed=1):
        self.box, self.part = Box(model, spans), pruned(model, [output])
        self.output, self.kernels, self.random = output, kernels, random.Random(seed)
        self._exact = {}
        self.seed, self.found = seed, []  # of (relative, absolute, point)

    def exact(self, point):
        if (key := repr(point)) not in self._exact:
            self._exact[key] = self._by_the_oracle(point)
        return self._exact[key]

    def _by_the_oracle(self, point):
        try:
            oracle = Point(self.part, {key: point[key] for key in self.part.input}, 30)
            oracle.require_possible()
            return oracle.quantity(self.output)
        except HeadlossError:
            return None

    def is_in_range(self, point):
        present = {key: value for key, value in point.items() if value == value}
        spans = (s for s in self.box.spans if {s.name, *s.low.names, *s.high.names} <= {*present})
        limits = ((sorted(self.box.limits(s, present)), present[s.name]) for s in spans)
        return all(low <= value <= high for (low, high), value in limits)

    def try_points(self, points):
        points = [point for point in points if self.is_in_range(point)]
        points = [point for point in points if self.exact(point) is not None]
        for kernel in self.kernels if points else ():
            self._note(points, kernel(points))

    def _note(self, points, values):
        for point, value in zip(points, values, strict=True):
            if value == value:  # a refusal is no error
                error = abs((exact := self.exact(point)) - float(value))
                relative = error / abs(exact) if exact else math.inf if error else 0
                self.found.append((relative, error, point))

    def again(self, points, values):
        """What another kernel gave at points that were tried."""
        other = copy.copy(self)
        other.found = []
        other._note(points, values)
        return other

    def moved(self, point):
        key = self.random.choice(list(self.part.input))
        if self.part.input[key].whole:
            return point | {key: point[key] + self.random.choice([-1, 1])}
        step = self.random.choice([-1, 1]) * 10 ** self.random.uniform(-16, -0.5)
        factor = 1 + step if self.random.random() < 0.9 else 10 ** self.random.uniform(-320, 0)
        return point | {key: point[key] * factor}

    def run(self, samples=40, rounds=3, boundaries=True):
        starts = self.box.samples(samples, self.seed)
        self.try_points(sometimes_absent(self.box.model, starts, self.seed))
        if boundaries:
            self.try_points(point for point, _ in boundary_points(self.box, starts[:10], 2))
        for _ in range(rounds * bool(self.part.input)):
            worst = [p for i in (0, 1) for *_, p in sorted(self.found, key=lambda f: -f[i])[:8]]
            self.try_points(self.moved(self.random.choice(worst)) for _ in range(samples) if worst)
        return self

    def worst(self, column):
        return max(self.found, key=lambda each: each[column], default=(0, 0, None))

    def check(self, bound):
        tiny = bound.excluded.tiny_inputs if bound.excluded else ()
        for relative, absolute, point in self.found:
            if bound.relative is not None and not any(
                0 < abs(point[k]) < LEAST_INPUT for k in tiny
            ):
                assert relative <= bound.relative, (bound, relative, point)
            assert bound.absolute is None or absolute <= bound.absolute, (bound, absolute, point)


def in_python(model):
    """The plain Python kernel, as `Search` takes it, for each output."""
    printer = PythonPrinter(program := lower(model))
    function = imported(printer.files()[f"{printer.function}.py"], printer.function)

    def of(output):
        return lambda points: [
            getattr(
                function(*(p[key] for key in program.inputs), strict=False), printer.names[output]
            )
            for p in points
        ]

    return of


def in_an_engine(engine, model):
    """NativeEngine or NumpyEngine, likewise."""
    run = engine(program := lower(model))

    def values(output, points):
        results = [np.empty(len(points)) for _ in program.outputs]
        columns = [np.array([point[key] for point in points]) for key in program.inputs]
        run(columns, results, np.empty(len(points), np.int8))
        return results[program.outputs.index(output)]

    return lambda output: partial(values, output)
