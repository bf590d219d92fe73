"""Random models with random claims, many of them only just true or only just false."""

import math
from contextlib import suppress
from fractions import Fraction

from random_models import RandomModel

from headloss import HeadlossError
from headloss.language import exact, oo
from headloss.symbolic.oracle.point import Point

_MARKS = [0, 0, 1, 1, -1, 2, 3, 0.5, 1.4, 0.7, -1.4, 10]


def any_point(definition, random):
    """In the sampled ranges, on round numbers, or far outside; an optional input may be absent."""
    point = {}
    for span in definition.spans:
        low, high = (float(Point(definition, {}).value(end)) for end in (span.low, span.high))
        far = random.choice([1, -1]) * 10 ** random.uniform(-9, 5)
        near = random.choice(_MARKS) + random.choice([0, 0, 1e-9, -1e-9, 0.01, -0.01])
        value = random.choice([random.uniform(low, high), random.uniform(-12, 12), far, near])
        given = definition.input[span.name]
        if not (given.optional and random.random() < 0.35):
            point[span.name] = Fraction(round(value) if given.whole else f"{value:.11g}")
    return point


def valid_point(definition, inputs):
    """Raises EvaluationError or ImpossibleInput as `calc` would; None outside the valid range."""
    point = Point(definition, inputs, 30)
    return None if point.evaluate().outside else point


def with_claims(seed):
    made = RandomModel(seed)
    random, model = made.random, made.model
    outputs = made.known[len(made.inputs) :]
    if random.random() < 0.5:  # bounded inputs leave more that can be proved
        for given in made.inputs:
            model.valid((given > random.choice([0, 0.5, 1])) & (given <= random.choice([2, 3, 10])))
    definition, points = model._definition(), []
    for _ in range(40):
        with suppress(HeadlossError):
            points += filter(None, [valid_point(definition, any_point(definition, random))])

    def seen(output):
        values = (point.quantity(str(output)) for point in points)
        return [float(v) for v in values if v is not None and abs(v) < 1e100] or [0.0]

    def where():
        return made.condition() if random.random() < 0.3 else None

    for _ in range(3):
        output, slack = random.choice(outputs), random.choice([0, 0, 0.1, 1])
        low, high = min(seen(output)) - slack, max(seen(output)) + slack
        low, high = exact(str(math.floor(low))), exact(str(math.ceil(high)))
        bounds = [output >= low, output > low, output <= high, output < high, made.condition()]
        model.claim(random.choice(bounds), where=where())
    for trend in (model.claim_rises, model.claim_falls):
        trend(random.choice(outputs), random.choice(made.inputs), where=where())
    model.claim_limit(
        random.choice(outputs),
        random.choice([0, 0, 1, random.choice(made.inputs)]),
        as_input=made.inputs[0],
        tends_to=random.choice([0, 0, 1, oo]),
    )
    return model
