"""Everything that a model file is written with."""

from headloss.symbolic.language import *  # noqa: F403
from headloss.symbolic.language import __all__ as __all__
from headloss.symbolic.language import adoption as _adoption


class Model(_adoption.Model):  # type: ignore[no-redef]
    __doc__ = _adoption.Model.__doc__

    def _repr_latex_(self) -> str:
        from headloss.codegen.typesetting.notebook import model_latex

        return model_latex(self._definition())
