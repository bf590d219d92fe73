"""The built-in models, by name."""

import difflib
import importlib
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from headloss import symbolic
from headloss.common.cache import digest_of, key_for, remembered
from headloss.common.errors import InputError

from .definition.model import Definition
from .definition.structure import require_sound, unknown_name

_MODELS = Path(__file__).parent / "models"


# The trade's words for those in the models' names.
_OTHER_WORDS = {
    **dict.fromkeys(("elbow", "ell", "curve"), "bend"),
    **dict.fromkeys(("reducer", "reduction", "nozzle", "confuser"), "contraction"),
    **dict.fromkeys(("expander", "enlargement", "increaser"), "expansion"),
    **dict.fromkeys(("inlet", "entry", "intake"), "entrance"),
    **dict.fromkeys(("exit",), "discharge"),
    **dict.fromkeys(("tube", "duct", "darcy"), "pipe"),
    **dict.fromkeys(("screen",), "grid"),
    **dict.fromkeys(("wye", "junction", "branch"), "tee"),
    **dict.fromkeys(("strainer", "filter"), "fixed"),
    **dict.fromkeys(("kv", "cv"), "rated"),
    **dict.fromkeys(("flowmeter",), "meter"),
    **dict.fromkeys(("friction", "moody"), "colebrook"),
    **{"miter": "mitre", "beveled": "bevelled", "sudden": "sharp", "restriction": "orifice"},
}


@cache
def built_in_files() -> Mapping[str, Path]:
    """Each model is the file of its name, in the folder of its kind."""
    return {path.stem: path for path in _MODELS.glob("[!_]*/[!_]*.py")}


def built_in_names() -> list[str]:
    return sorted(built_in_files())


@cache
def built_in(name: str) -> Definition:
    if name not in built_in_names():
        raise _unknown_model(name)
    kind = built_in_files()[name].parent.name
    module = importlib.import_module(f"{__package__}.models.{kind}.{name}")
    return require_sound(module.model._definition())


@cache
def cached_built_in(name: str) -> Definition:
    """From the user's cache if it is there, which spares importing sympy."""
    return remembered(key_for("model", name, digest_of(symbolic)), lambda: built_in(name))


def words_of_name(name: str) -> list[str]:
    """With the trade's words, and plurals, as the models' names have them."""
    known = {*_OTHER_WORDS, *(part for each in built_in_names() for part in each.split("_"))}
    words = re.findall(r"[a-z]+", name.lower())
    single = (word[:-1] if word[-1] == "s" and word[:-1] in known else word for word in words)
    return [_OTHER_WORDS.get(word, word) for word in single]


def likely_models(name: str) -> list[str]:
    """One that is spelt much the same, or else those that share the most words with it."""
    names, words = built_in_names(), {*words_of_name(name)}
    shared = {each: len(words.intersection(each.split("_"))) for each in names}
    related = [each for each in names if shared[each] == max(1, *shared.values())]
    cutoff = 0.85 if related else 0.6
    return difflib.get_close_matches(name.lower(), names, 1, cutoff) or related


def _unknown_model(name: str) -> InputError:
    if likely := [f"{name}.py"] if Path(f"{name}.py").is_file() else likely_models(name):
        return InputError(f"unknown model {name!r}; did you mean {' or '.join(likely)}?")
    return unknown_name("model", name, built_in_names())


def file_of(model: Definition) -> str:
    """The model file that was run for it; empty for a built-in model, and for a line."""
    if model.variant:
        return file_of(model.variant.base)
    return "" if model.line or Path(model.place.file).is_relative_to(_MODELS) else model.place.file


def reference_to(model: Definition) -> str:
    """What a user types for this model."""
    if model.variant:
        return f"{reference_to(model.variant.base)} --{model.variant.option}"
    if model.line:
        return model.line.reference
    file = Path(model.place.file)
    if file.is_relative_to(_MODELS):
        return model.name
    return str(file) if file.stem == model.name else f"{file}:{model.name}"
