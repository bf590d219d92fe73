"""Open what a model is drafted from: a file, or the docstring of a function."""

import ast
import contextlib
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from headloss.common.errors import InputError
from headloss.common.text_files import read_text
from headloss.latex.docstrings import Example, read_docstring
from headloss.verification.compare.subjects import find_function

from .document import Document, Entry, Formula, Said, Sentence, Value
from .markup import plain
from .printed_units import unit_in
from .reading import read_document

_LARGEST = 2**20
_NO_TEXT = (".pdf", ".doc", ".docx", ".odt", ".xls", ".xlsx", ".ods", ".png", ".jpg")
_DIGITS = 12  # of a doctest's result; the rest depend on the order of its arithmetic


def open_document(source: str) -> Document:
    path = Path(source)
    if re.fullmatch(r".{2,}:[A-Za-z_][\w.]*", source) and not path.is_file():
        return _of_function(source, find_function(source))
    if path.suffix.lower() in _NO_TEXT:
        raise InputError(f"{source} is not text; convert it to Markdown or LaTeX first")
    if path.suffix.lower() == ".py":
        raise InputError(f"name the function whose docstring is to be read, as {source}:FUNCTION")
    return read_document(read_text(path, _LARGEST))


def _of_function(source: str, function: Callable[..., Any]) -> Document:
    """The function is not called."""
    text = function.__doc__ or ""
    found = read_docstring(text)
    if not found.formulas:
        raise InputError(f"the docstring of {source} has no formula")

    def line_of(part: str) -> int:
        return text.count("\n", 0, max(text.find(part.partition("\n")[0][:30]), 0)) + 1

    def sentences(prose: str) -> list[str]:
        return [
            " ".join(each.split()) for each in re.split(r"\n *\n|(?<=\.)\s+(?=[A-Z])", plain(prose))
        ]

    document = Document(description=" ".join(sentences(found.summary)), evidence="peer")
    document.formulas += (
        Formula(x.latex, line_of(x.latex), sentences(x.lead)[-1]) for x in found.formulas
    )
    document.result = (found.returns[0].name if len(found.returns) == 1 else "") or "result"
    spellings = {}
    for each in (*found.parameters, *found.returns):
        key = each.name or document.result
        spellings[key] = each.latex or key
        unit = None if each.unit is None else unit_in(each.unit)
        description = plain(each.description) + f" [{each.unit}]" * bool(each.unit and unit is None)
        document.entries.append(
            Entry(spellings[key], description, unit, line_of(f"{key} :"), Said.IN_A_TABLE)
        )
    leads = {each.lead for each in document.formulas}
    document.asides += (Sentence(x, line_of(x)) for x in sentences(found.prose) if x not in leads)
    cited = (re.fullmatch(r"\[(\w+)\] *(.*)", each) for each in found.references)
    document.references |= {each[1]: each[2] for each in cited if each}
    for example in found.examples:
        with contextlib.suppress(SyntaxError, ValueError, TypeError, RecursionError):
            document.examples.append(
                [
                    Value(spellings.get(key, key), number, "", line_of(example.source))
                    for key, number in _called(function, example, document.result)
                ]
            )
    document.result = spellings.get(document.result, document.result)
    return document


def _called(
    function: Callable[..., Any], example: Example, result: str
) -> Iterator[tuple[str, str]]:
    """The numbers of a plain call that prints one. Anything else raises."""
    call = ast.parse(example.source, mode="eval").body
    if not isinstance(call, ast.Call) or ast.unparse(call.func).split(".")[-1] != getattr(
        function, "__name__", ""
    ):
        raise ValueError
    keywords = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
    arguments: Sequence[Any] = [ast.literal_eval(each) for each in call.args]
    bound = inspect.signature(function).bind(*arguments, **keywords)
    bound.apply_defaults()
    value = float(example.printed)
    yield from ((key, repr(x)) for key, x in bound.arguments.items() if type(x) in (int, float))
    yield result, example.printed if len(example.printed) <= _DIGITS else f"{value:#.{_DIGITS}g}"
