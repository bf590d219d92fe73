"""What `headloss.model` returns. sympy is imported only when something of it is asked for."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations
from typing import Any, TYPE_CHECKING

from headloss.common.errors import InputError
from headloss.symbolic.calculus.derivatives import parse_derivative
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import computing_order, unknown_name
from headloss.symbolic.definition.tree import name as named

if TYPE_CHECKING:
    from headloss.symbolic.language.ordinary import Ordinary


def _ordinary(model: Definition, inlined: bool = True, taken: Iterable[str] = ()) -> Ordinary:
    from headloss.symbolic.language.ordinary import Ordinary

    return Ordinary(model, inlined, set(taken))


class ModelView:
    """A model as ordinary sympy, with exact constants and Symbols that carry no assumptions.

    `inputs` and `outputs` give each quantity's unit. Jupyter typesets the model.
    """

    def __init__(self, definition: Definition) -> None:
        self._model = definition
        self.name, self.title = definition.name, definition.title
        self.inputs = {key: definition.symbols[key].unit for key in definition.input}
        self.outputs = {key: definition.symbols[key].unit for key in definition.outputs}

    @property
    def symbols(self) -> dict[str, Any]:
        """Of the inputs and of every defined quantity. Each equals `sympy.Symbol(name)`."""
        return {key: self._as_written.value(named(key)) for key in self._names}

    @property
    def defaults(self) -> dict[Any, Any]:
        """By symbol, for `subs`."""
        given, symbols = self._model.inputs, self.symbols
        return {symbols[i.name]: self._inlined.value(i.default) for i in given if i.default}

    @property
    def equations(self) -> list[Any]:
        """An Eq for each defined quantity, in terms of the inputs and those before it."""
        return [self._as_written.equation(key) for key in computing_order(self._model)]

    @property
    def unknowns(self) -> dict[str, tuple[Any, Any]]:
        """The unknowns of implicit equations, each with the limits between which its root lies."""
        implicit = dict.fromkeys(each.target for each in self._model.equations if each.root)
        return {key: self._inlined.limits(key) for key in implicit}

    @property
    def possible(self) -> list[Any]:
        """Conditions on the inputs and unknowns. A point that breaks one is refused."""
        return [*self._inlined.rules(self._model.possible), *self._inlined.unwritten_rules()]

    @property
    def valid(self) -> list[Any]:
        """Conditions on the inputs and unknowns. A point that breaks one gets a warning."""
        return self._inlined.rules(self._model.valid)

    @property
    def branches(self) -> dict[str, Any]:
        """The whole condition under which each is taken, so that alternatives never overlap."""
        return {key: self._inlined.guard(key) for key in self._model.branch}

    def expression(self, name: Any, *, branch: str | Iterable[str] = ()) -> Any:
        """A quantity, or a derivative such as "dP/Q", in terms of the inputs.

        The unknown of an implicit equation stays a symbol, which `diff` takes for a constant;
        "dP/Q" follows it too. `branch` names branches to assume, whatever their conditions say.
        """
        key, taken = str(name), self._lineages([branch] if isinstance(branch, str) else branch)
        form = _ordinary(self._model, taken=taken) if taken else self._inlined
        if "/" in key:
            found = form.slope(*parse_derivative(self._model, key))
        else:
            found = form.quantity(self._require(key, self._names))
        if found is None:
            where = f"on the branches {', '.join(map(repr, taken))}" if taken else "anywhere"
            raise InputError(f"{name} has no value {where}")
        return found

    def equation(self, name: Any) -> Any:
        """The Eq that determines a quantity, in terms of the inputs and unknowns."""
        return self._inlined.equation(self._require(str(name), self._model.equations_for))

    def latex(self, name: Any) -> str:
        """A quantity's equation as the handbook prints it; for an input, its symbol."""
        from headloss.codegen.typesetting.notebook import quantity_latex

        return quantity_latex(self._model, self._require(str(name), self._names))

    @property
    def _names(self) -> list[str]:
        return [*self._model.input, *self._model.equations_for]

    @cached_property
    def _inlined(self) -> Ordinary:
        return _ordinary(self._model)

    @cached_property
    def _as_written(self) -> Ordinary:
        return _ordinary(self._model, inlined=False)

    def _require(self, key: str, among: Iterable[str]) -> str:
        if key in self._model.input and key not in among:
            raise InputError(f"{key} is an input of {self.name}, and has no equation")
        if key not in among:
            raise unknown_name(f"quantity of {self.name}", key, list(among))
        return key

    def _lineages(self, branches: Iterable[str]) -> list[str]:
        found: list[str] = []
        for key in branches:
            if key not in self._model.branch:
                raise unknown_name(f"branch of {self.name}", key, self._model.branch)
            found += self._model.lineage(key)
        for first, second in combinations(found, 2):
            if self._model.exclusive(first, second):
                raise InputError(f"the branches {first!r} and {second!r} are alternatives")
        return found

    def _definition(self) -> Definition:
        return self._model

    def __repr__(self) -> str:
        return (
            f"<headloss model {self.name}: {', '.join(self.inputs)} -> {', '.join(self.outputs)}>"
        )

    def _repr_latex_(self) -> str:
        from headloss.codegen.typesetting.notebook import model_latex

        return model_latex(self._model)
