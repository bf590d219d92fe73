"""What the trade's names for components mean, such as `elbow`, `Reducer` or `Tank outlet`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from headloss.common.errors import InputError
from headloss.symbolic.built_ins import built_in_names, likely_models, words_of_name
from headloss.symbolic.definition.line import some_of
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.tree import Node, number, rational_value
from headloss.symbolic.usual_names import LOSS_COEFFICIENT
from headloss.table_files.vocabulary import Vocabulary

from .components import Component, component_of

_IDLE = {"edge", "edged", "deg", "degree", "degrees", "radius", "standard", "std", "the"}
_SAME = {"long": "lr", "short": "sr", "square": "sharp", "flush": "sharp", "reservoir": "tank"}
_SAME |= {"vessel": "tank", "outlet": "discharge", "concentric": "", "eccentric": ""}
# These hang on their order, or on words that say something else alone.
_PHRASES = {
    r"\btank discharge\b|\b(discharge|entrance) from tank\b": "entrance",
    r"\btank entrance\b|\b(discharge|entrance) (in)?to tank\b": "discharge",
    r"\bpipe (?=bend|entrance|discharge|contraction|expansion)": "",
    r"\bnon return( valve)?|\bnrv\b": "check valve",
}
# An outlet may be a tank's or the pipe's, a duct is seldom round, and other letters are not read.
_VAGUE = re.compile(r"(?i)^(\W|sharp|outlet)*$|nozzle|\bduct|restriction|[^\x00-\x7f°º–]")
# No name is here whose models differ much and may have the same cells, as entrances do.
_USUAL: dict[str, tuple[str, dict[str, str]]] = {
    "pipe": ("straight_pipe", {}),
    "straight": ("straight_pipe", {}),
    "bend": ("rounded_bend", {}),
    "bend lr": ("rounded_bend", {"r_over_d": "1.5"}),
    "bend sr": ("rounded_bend", {"r_over_d": "1"}),
    "mitre": ("mitre_bend", {}),
    "discharge": ("sharp_discharge", {}),
    "contraction": ("sharp_contraction", {}),
    "expansion": ("sharp_expansion", {}),
    "conical expansion": ("conical_diffuser", {}),
    "diffuser": ("conical_diffuser", {}),
    "angle valve": ("globe_valve", {"style": "3"}),
    "check swing valve": ("check_valve", {}),
    "check lift valve": ("check_valve", {"style": "3"}),
    "fixed": ("fixed_loss", {}),
}
_OPPOSITES = {"sharp_contraction": "sharp_expansion", "conical_contraction": "conical_diffuser"}
_CONES = {"sharp_contraction": "conical_contraction", "sharp_expansion": "conical_diffuser"}
_TELLING = Vocabulary(  # the cells that choose among models
    {
        "K": Symbol("K", "", "loss coefficient", "", LOSS_COEFFICIENT),
        "alpha": Symbol("alpha", "", "included angle of the cone", "deg"),
    },
    (),
)


@dataclass(frozen=True)
class Meaning:
    model: str
    values: Mapping[str, str] = field(default_factory=dict)  # that the name itself gives
    by_sizes: bool = False  # a reducer may stand either way round
    is_usual: bool = True  # and not the model's own name

    def cells_with(self, cells: Mapping[str, Node]) -> dict[str, Node]:
        """A radius in its cell is more exact than `long`; any other value must agree."""
        values = {key: number(text) for key, text in self.values.items()}
        if "r" in cells or "r_over_d" in cells:
            values.pop("r_over_d", None)
        for key in values.keys() & cells.keys():
            if rational_value(values[key]) != rational_value(cells[key]):
                raise InputError(f"its name says that {key} is {self.values[key]}, unlike its cell")
        return values | dict(cells)


def meaning_of(text: str, headings: Iterable[str] = ()) -> Meaning:
    """`headings` are of its row's filled cells. Every word counts, as in `valve, half open`."""
    if (own := "_".join(text.lower().replace("-", " ").split())) in built_in_names():
        return Meaning(own, is_usual=False)
    said = " ".join(filter(None, (_SAME.get(w, w) for w in words_of_name(text) if w not in _IDLE)))
    for phrase, plain in _PHRASES.items():
        said = re.sub(phrase, plain, said)
    words, angles = set(said.split()), re.findall(r"\d+(?:\.\d+)?", text)
    models: dict[str, tuple[str, dict[str, str]]]
    models = {" ".join(sorted(name.split("_"))): (name, {}) for name in built_in_names()} | _USUAL
    name, values = models.get(" ".join(sorted(words)), ("", {}))
    if name.endswith("_bend") and angles in (["90"], ["45"], ["180"], ["60"], ["30"], ["22.5"]):
        values = values | {"alpha": angles.pop()}
    if not name or angles or _VAGUE.search(text):
        likely = " or ".join(likely_models(said) or likely_models(text))
        hint = f"did you mean {likely}?" if likely else "see headloss list; fixed_loss takes any K"
        raise InputError(f"unknown model {text!r}; {hint}")
    filled = {symbol.name for heading in headings for symbol in _TELLING.meant(heading)}
    if "K" in filled and name.endswith(("_bend", "_valve")):
        return Meaning("fixed_loss")
    if "alpha" in filled and "sharp" not in words:
        name = _CONES.get(name, name)
    return Meaning(name, values, name in _OPPOSITES and "reduc" in text.lower())


def turned_by_sizes(
    components: list[Component], meanings: Sequence[Meaning], load: Callable[[str], Definition]
) -> None:
    """Make an expansion of each reducer that widens."""
    above: Fraction | None = None
    for index, (each, meaning) in enumerate(zip(components, meanings, strict=True)):
        inlet, outlet = (
            rational_value(each.cells[key]) if key in each.cells else None
            for key in (each.inlet, each.outlet)
        )
        inlet = inlet or above
        if meaning.by_sizes:
            if not (inlet and outlet) or (above and abs(outlet - above) < abs(inlet - above)):
                raise InputError(
                    f"{each.entry}: give both its sizes in the direction of flow, or call it "
                    f"{meaning.model} or {_OPPOSITES[meaning.model]}"
                )
            if outlet > inlet:
                model = load(_OPPOSITES[meaning.model])
                components[index] = component_of(each.entry, model, each.cells)
        above = outlet or (inlet if each.inlet in (each.outlet, None) else None)


def taken_for(components: Sequence[Component], meanings: Sequence[Meaning]) -> Iterator[str]:
    rows: dict[tuple[str, str], list[str]] = {}
    for each, meaning in zip(components, meanings, strict=True):
        if meaning.is_usual and each.entry.component.lower() != "pipe":
            given = (k for k, v in meaning.values.items() if each.cells.get(k) is number(v))
            what = each.model.name + "".join(f", {key} = {meaning.values[key]}" for key in given)
            if meaning.model in _CONES:
                what += "; a cone, whose angle is alpha, may lose far less"
            rows.setdefault((each.entry.component, what), []).append(str(each.entry))
    return (f"{text!r} in {some_of(at)} is taken for {what}" for (text, what), at in rows.items())
