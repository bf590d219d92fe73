"""Everything that a model file is written with."""

from typing import Self as _Self

from headloss.symbolic.definition.model import Source as _Source
from headloss.symbolic.language import *  # noqa: F403
from headloss.symbolic.language import __all__ as __all__
from headloss.symbolic.language import adoption as _adoption


class Model(_adoption.Model):  # type: ignore[no-redef]
    __doc__ = _adoption.Model.__doc__

    @classmethod
    def from_latex(
        cls,
        name: str,
        text: str,
        *,
        output: str = "result",
        units: _adoption.BySymbol = None,
        descriptions: _adoption.BySymbol = None,
        kinds: _adoption.BySymbol = None,
        ranges: _adoption.BySymbol = None,
        defaults: _adoption.BySymbol = None,
        between: _adoption.BySymbol = None,
        log: str = "",
        title: str = "",
        source: _Source | str = "",
    ) -> _Self:
        """A model from LaTeX: equations, a whole document, or an expression named `output`.

        The keywords are those of `from_sympy`, by name or by LaTeX. `output` also picks the unknown
        of an equation, and `log` is "ln" or "log10" for a bare log. What cannot be read or decided
        is refused; what was decided is in the model's notes, and what looks wrong is a warning.
        """
        from headloss.drafting.from_latex import fill

        given = {"units": units, "descriptions": descriptions, "kinds": kinds}
        given |= {"ranges": ranges, "defaults": defaults, "between": between}
        return fill(cls(name, title=title, source=source), text, output, log, given)

    def _repr_latex_(self) -> str:
        from headloss.codegen.typesetting.notebook import model_latex

        return model_latex(self._definition())
