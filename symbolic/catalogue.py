"""Find models: the built-in ones by name, and users' by file."""

import difflib
import importlib
import linecache
import re
import sys
import traceback
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from .definition import Definition
from .errors import HeadlossError, InputError, ModelError
from .structure import require_sound, unknown_name

_MODELS = Path(__file__).parent / "models"
# The trade's words for those in the models' names.
_OTHER_WORDS = {
    **dict.fromkeys(("elbow", "elbows", "ell", "curve"), "bend"),
    **dict.fromkeys(("reducer", "reduction", "nozzle", "confuser"), "contraction"),
    **dict.fromkeys(("expander", "enlargement", "increaser"), "expansion"),
    **dict.fromkeys(("inlet", "entry", "intake"), "entrance"),
    **dict.fromkeys(("exit",), "discharge"),
    **dict.fromkeys(("tube", "duct", "darcy"), "pipe"),
    **dict.fromkeys(("perforated", "screen"), "grid"),
    **dict.fromkeys(("friction", "moody"), "colebrook"),
    **{"miter": "mitre", "beveled": "bevelled", "sudden": "sharp", "restriction": "orifice"},
}
_CHAINED = "cannot determine truth value of Relational"


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _MODELS.glob("[!_]*.py"))


@cache
def built_in(name: str) -> Definition:
    if name not in built_in_names():
        raise _unknown_model(name)
    module = importlib.import_module(f"{__package__}.models.{name}")
    return require_sound(module.model._definition())


def _unknown_model(name: str) -> InputError:
    words = [_OTHER_WORDS.get(word, word) for word in re.findall(r"[a-z]+", name.lower())]
    known = {part for each in built_in_names() for part in each.split("_")}
    wanted = {word.removesuffix("s") for word in words} & known
    related = [each for each in built_in_names() if wanted and wanted <= set(each.split("_"))]
    if Path(f"{name}.py").is_file():
        related = [f"{name}.py"]
    elif not related or difflib.get_close_matches(name.lower(), built_in_names(), cutoff=0.85):
        return unknown_name("model", name, built_in_names())
    return InputError(f"unknown model {name!r}; did you mean {' or '.join(related)}?")


def reference_to(model: Definition) -> str:
    """What a user types for this model."""
    file = Path(model.place.file)
    if file.parent == _MODELS:
        return model.name
    return str(file) if file.stem == model.name else f"{file}:{model.name}"


def split_file_reference(reference: str) -> tuple[Path, str] | None:
    """The file and the model's name (or "") in `path/to/file.py[:name]`; None for a bare name."""
    path, _, name = reference.rpartition(":")
    if path.endswith(".py"):
        return Path(path), name
    return (Path(reference), "") if reference.endswith(".py") else None


def models_in_file(path: Path, name: str = "") -> list[Definition]:
    """Run a model file, and return the models written in it (or the one named), sound or not."""
    from .builder import Model  # imports sympy, which a cached built-in model does without

    namespace = _run(path)
    found = {key: value for key, value in namespace.items() if isinstance(value, Model)}
    models = {key: model._definition() for key, model in found.items()}
    if name:
        by_name = models | {model.name: model for model in models.values()}
        if name not in by_name:
            raise unknown_name(f"model in {path}", name, [m.name for m in models.values()])
        return [by_name[name]]
    own = {m.name: m for m in models.values() if m.place.file == str(path)}
    if not own and not models:
        raise ModelError(f'{path}: the file makes no model; begin with model = Model("name")')
    return list((own or {m.name: m for m in models.values()}).values())


def _run(path: Path) -> dict[str, Any]:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the model file {path}: {error.strerror}") from None
    if source.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise ModelError(f"{path}: the file is saved as UTF-16; Python needs it saved as UTF-8")
    linecache.checkcache(str(path))
    # With this package, a copy of a built-in model runs as it stands.
    namespace: dict[str, Any] = {
        "__name__": "headloss_model_file",
        "__package__": f"{__package__}.models",
        "__file__": str(path),
    }
    folder = str(path.resolve().parent)
    sys.path.append(folder)  # so that a model can import the files beside it
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), namespace)
    except SyntaxError as error:
        raise ModelError(f"{error.filename or path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        place = f"{path}, line {frames[-1].lineno}" if frames else str(path)
        raise ModelError(f"{place}: {_cause(error)}") from error
    finally:
        sys.path.remove(folder)
    return namespace


def _cause(error: BaseException) -> str:
    if isinstance(error, HeadlossError):
        return str(error)
    if _CHAINED in str(error):
        return (
            "Python cannot decide a condition on quantities: write 0 < x < 1 as (x > 0) & (x < 1), "
            "use Min and Max for min and max, and model.branch for if"
        )
    if "Cannot convert expression to float" in str(error):
        return "the math module needs numbers: import sqrt, ln and the like from headloss.language"
    return f"{type(error).__name__}: {error}"


def by_kind(models: Iterable[Definition]) -> dict[str, list[Definition]]:
    groups: dict[str, list[Definition]] = {}
    for model in sorted(models, key=lambda model: (model.kind, model.name)):
        groups.setdefault(model.kind, []).append(model)
    return groups
