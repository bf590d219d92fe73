"""Find one input for each row of a table."""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

import numpy as np

from headloss.common.errors import HeadlossError, InputError
from headloss.sizing.solve import leading, pose, Problem, Solution, solve
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.units.display import DisplayUnits

from .tasks import Answers, Calculation, input_symbols, Values

_SOLUTIONS_NAMED = 10


class Solving:
    """An output among `named`, the fixed values and the mapped columns, is the wanted one."""

    def __init__(
        self, base: Definition, unknown: str, named: Collection[str], units: Sequence[str]
    ) -> None:
        inputs = input_symbols(base, named)
        if unknown not in inputs:
            raise unknown_name(f"input of {base.name}", unknown, inputs)
        outputs = [key for key in base.outputs if key not in inputs]
        self._wanted = [key for key in outputs if key in named] or outputs
        self.base, self._unknown, self._units = base, unknown, units
        self.sought: Mapping[str, Symbol] = {unknown: inputs.pop(unknown)}
        self.symbols: Mapping[str, Symbol] = inputs | {k: base.symbols[k] for k in self._wanted}
        self.about: Mapping[str, str] = {"solved for": unknown}

    def prepared(self, names: Sequence[str]) -> Calculation:
        wanted = [name for name in names if name in self._wanted]
        if len(wanted) != 1:
            example = (wanted or self.base.headline or self._wanted)[0]
            raise InputError(
                f"solve needs one wanted output, and has {' and '.join(wanted) or 'none'}; "
                f'give {example}=value or --map "{example}=heading"'
            )
        problem = pose(self.base, self._unknown, list(names))
        return _Solutions(problem, DisplayUnits(problem.model, self._units))


class _Solutions:
    is_quick = False

    def __init__(self, problem: Problem, units: DisplayUnits) -> None:
        self._problem, self._units, self.model = problem, units, problem.model
        main = [key for key in self.model.headline if key != problem.output]
        self.outputs: Sequence[str] = [problem.unknown, problem.output, *main]

    def __call__(self, inputs: Values, count: int, left_out: Collection[int]) -> Answers:
        columns = {name: np.broadcast_to(value, count).tolist() for name, value in inputs.items()}
        results = {name: np.full(count, math.nan) for name in self.outputs}
        status, messages, within = np.zeros(count, int), dict[int, str](), set[int]()
        for index in (index for index in range(count) if index not in left_out):
            row = {name: column[index] for name, column in columns.items()}
            try:
                if any(map(math.isinf, row.values())):
                    raise InputError("a value is too large")
                known = {name: Fraction(repr(x)) for name, x in row.items() if not math.isnan(x)}
                solutions = solve(self._problem, known)
            except HeadlossError as error:
                status[index], messages[-index - 1] = -index - 1, str(error)
                continue
            chosen = leading(solutions)
            for name, values in results.items():
                value = chosen.evaluation.values[name]
                values[index] = math.nan if value is None else float(value)
            if remarks := self._remarks(chosen, solutions):
                status[index], messages[index + 1] = index + 1, "; ".join(remarks)
                within.update([] if chosen.evaluation.outside else [index + 1])
        return Answers(results, status, messages.__getitem__, within)

    def _shown(self, name: str, value: float) -> tuple[float, str]:
        return self._units.value(name, value), self._units.unit(name)

    def _remarks(self, chosen: Solution, solutions: Sequence[Solution]) -> list[str]:
        unknown, output = self._problem.unknown, self._problem.output
        values = [
            "{:.10g} {}".format(*self._shown(unknown, each.value)).rstrip()
            for each in solutions[:_SOLUTIONS_NAMED]
        ] + ["and more"] * (len(solutions) > _SOLUTIONS_NAMED)
        several = f"{len(solutions)} values of {unknown} give this {output}: {', '.join(values)}"
        return [
            *[several] * (len(solutions) > 1),
            *chosen.evaluation.outside,
            *chosen.remarks_in(self._shown),
        ]
