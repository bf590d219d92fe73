"""`Model.from_latex`: a draft that is carried out at once, and so may have no open question."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from headloss.common.errors import InputError, ModelError
from headloss.latex.results import Question
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import require_sound, unknown_name
from headloss.symbolic.language.adoption import BySymbol

from .calls import AnyModel, carried_out
from .document import Entry
from .draft import draft, Options
from .findings import Kind
from .reading import read_document
from .vocabulary import Vocabulary

_EQUALS = re.compile(r"(?<![<>])=|≈|\\(approx|equiv|simeq)")


def fill(
    model: AnyModel, text: str, output: str, log: str, given: Mapping[str, BySymbol]
) -> AnyModel:
    """`given` has the keywords that are dicts by symbol."""
    if not isinstance(text, str):
        raise ModelError(f"the LaTeX is a text, not {text!r}")
    if log not in ("", *Question.LOG.value):
        raise ModelError(f"log is {' or '.join(Question.LOG.value)}, not {log!r}")
    document = read_document(text)
    if len(document.formulas) == 1 and not _EQUALS.search((only := document.formulas[0]).latex):
        document.formulas = [replace(only, latex=f"{_one_name(output)} = {only.latex}")]
        document.entries.append(Entry(output, "", None, 0))
    words = Vocabulary(document)
    by_name = {what: _by_name(what, values, words) for what, values in given.items()}
    # The caller's word goes before the document's, and names tell the reader where they end.
    units, descriptions = by_name["units"], by_name["descriptions"]
    keys = dict.fromkeys(key for values in by_name.values() for key in values)
    document.entries[:0] = (Entry(k, descriptions.get(k, ""), units.get(k), 0) for k in keys)
    options = Options(
        {Question.LOG: log} if log else {},
        [*by_name["between"], words.name_of(output)],
        {key: (model._value(a), model._value(b)) for key, (a, b) in by_name["ranges"].items()},
        {key: (model._limit(a), model._limit(b)) for key, (a, b) in by_name["between"].items()},
        {key: model._value(value) for key, value in by_name["defaults"].items()},
    )
    try:
        found = draft(document, options)
    except InputError as error:
        raise ModelError(str(error)) from None
    if open_ones := [each for each in found.findings if each.kind in (Kind.OMISSION, Kind.GUESS)]:
        raise ModelError(
            "; ".join(f"{each.kind}, {each}" for each in open_ones[:3])
            + ". Say more with log=, output= or descriptions=, or let `headloss new --from` write "
            "a draft to edit"
        )
    for what, values in by_name.items():
        among = found.model.input if what in ("ranges", "defaults") else found.symbols
        for key in (key for key in values if key not in among):
            raise ModelError(str(unknown_name(f"symbol in {what}", key, among)))
    symbols = {k: replace(x, kind=by_name["kinds"].get(k, "")) for k, x in found.symbols.items()}
    carried_out(model, symbols, found.calls)
    for span in (each for each in found.model.spans if each.name not in options.ranges):
        low, high = text_of(span.low), text_of(span.high)
        model.note(f"{span.name} was given no range, so checks sample {low} to {high}.")
    for each in found.findings:
        model.note(f"{each.kind.capitalize()}, {each}.")
        if each.kind is Kind.FAULT:
            warnings.warn(f"{model.name}: {each}", stacklevel=3)
    require_sound(model._definition())
    return model


def _one_name(output: str) -> str:
    stem, _, below = output.partition("_")
    return rf"\mathrm{{{stem}}}" + f"_{{{below}}}" * bool(below)


def _by_name(what: str, given: BySymbol, words: Vocabulary) -> dict[str, Any]:
    if not isinstance(given or {}, Mapping):
        raise ModelError(f"{what} is a dict by symbol, not {given!r}")
    found = {}
    for key, value in (given or {}).items():
        if not (known := words.name_of(getattr(key, "name", str(key)))):
            raise ModelError(f"{key!r} in {what} is not one symbol")
        if what in ("ranges", "between"):
            if not (isinstance(value, tuple | list) and len(value) == 2):
                raise ModelError(f"{what} takes (low, high) for {known}, not {value!r}")
        elif what != "defaults" and not isinstance(value, str):
            raise ModelError(f"{what} takes a text for {known}, not {value!r}")
        found[known] = value
    return found
