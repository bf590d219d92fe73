"""The public functions."""

from collections.abc import Iterable

from .codegen.loading import load, ModelLike
from .codegen.native.kernel import Kernel


def _listed(names: str | Iterable[str]) -> tuple[str, ...]:
    return (
        tuple(part.strip() for part in names.split(",")) if isinstance(names, str) else tuple(names)
    )


def kernel(
    model: ModelLike,
    outputs: str | Iterable[str] | None = None,
    *,
    derivatives: str | Iterable[str] = (),
    threads: int | None = None,
) -> Kernel:
    """A compiled function of floats or arrays: `kernel("colebrook")(Re=1e5, rel_roughness=0).f`.

    `model` is a built-in name, `"file.py[:name]"` or a Model. Fewer `outputs` need less time and
    fewer inputs. Each of `derivatives`, such as `"dP/Q"`, adds an output such as `ddP_dQ`. Large
    arrays use `threads` threads; by default HEADLOSS_THREADS, or all cores.
    """
    chosen = None if outputs is None else _listed(outputs)
    return Kernel(load(model), chosen, _listed(derivatives), threads)
