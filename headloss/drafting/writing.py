"""A draft as a model file and a file of cases. The document's words are only ever quoted."""

import json
import keyword
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from headloss.symbolic import language
from headloss.symbolic.definition.operations import BESSEL
from headloss.symbolic.definition.tree import COMPARISONS, Node

from .calls import Argument, Call
from .draft import Draft
from .findings import Finding, Kind

_WIDTH = 100
_SMALL = re.compile(r"[1-9]\d?")
_INFIX = {
    **{"or": (" | ", 1), "and": (" & ", 1), "add": (" + ", 4), "sub": (" - ", 4)},
    **{"mul": (" * ", 5), "div": (" / ", 5), "pow": ("**", 7)},
    **{op: (f" {sign} ", 0) for op, sign in COMPARISONS.items() if op not in ("eq", "ne")},
}
_NEGATION, _ATOM = 6, 8
_CALLED = {"eq": "Eq", "ne": "Ne", "min": "Min", "max": "Max", "cases": "Piecewise"}
_LEAVES = {"infinity": "oo", "true": "True"}
_TAKEN = {*language.__all__, *keyword.kwlist, "model", "abs"}
# What opens a paragraph of the file.
_PARAGRAPHS = {
    "input": "The inputs. The source does not say what is impossible: add model.possible(...).",
    "sample": "TODO: these ranges, over which checks sample the inputs, are a first guess.",
    **dict.fromkeys(("define", "solve", "branch"), "The equations, as the source prints them."),
    "valid": "Outside these limits the user still gets the value, with a warning.",
    "claim": "What else the source equates. `headloss audit` decides each claim.",
}


def _quoted(text: str) -> str:
    """A literal of both Python and TOML."""
    plain = "".join(c if c.isprintable() else " " for c in text)
    return json.dumps(plain, ensure_ascii=False)


def _literal(text: str) -> str:
    is_raw = "\\" in text and text.isprintable() and '"' not in text and not text.endswith("\\")
    return f'r"{text}"' if is_raw else _quoted(text)


def _comment(text: str, indent: str = "") -> list[str]:
    plain = "".join(c if c.isprintable() else " " for c in text)
    lead = f"{indent}# "
    return textwrap.wrap(
        plain, _WIDTH, initial_indent=lead, subsequent_indent=f"{lead}  ", break_on_hyphens=False
    )


def _marked(findings: Iterable[Finding], indent: str = "") -> list[str]:
    return [line for each in findings for line in _comment(f"TODO, {each.kind}, {each}", indent)]


class _Python:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._left = draft, list(draft.findings)
        self.imports = {"Model", "Quantity"}
        self._variables: dict[str, str] = {}
        for key in draft.symbols:
            variable = key
            while variable in _TAKEN or (variable != key and variable in draft.symbols):
                variable += "_"
            self._variables[key] = variable

    def _imported(self, word: str) -> str:
        self.imports |= {word} & {*language.__all__}
        return word

    def _expression(self, node: Node, needed: int = 0) -> str:
        text, level = self._with_level(node)
        return text if level >= needed else f"({text})"

    def _with_level(self, node: Node) -> tuple[str, int]:
        if node.op == "name":
            return self._variables[node.text], _ATOM
        if node.op == "number":
            is_literal = len(node.text) < 16 and not re.match(r"0\d|.*[eE][-+]?\d{3}", node.text)
            return node.text if is_literal else self._exact(node), _ATOM
        if not node.args:
            return self._imported(_LEAVES.get(node.op, node.op)), _ATOM
        if node.op in ("neg", "not"):
            return "-~"[node.op == "not"] + self._expression(node.args[0], _NEGATION + 1), _NEGATION
        if node.op not in _INFIX:
            parts = [self._expression(each) for each in node.args]
            if node.op == "cases":
                parts = [f"({b}, {a})" for a, b in zip(parts[::2], parts[1::2], strict=True)]
            word, *order = BESSEL.get(node.op, (_CALLED.get(node.op, node.op),))
            return f"{self._imported(str(word))}({', '.join(map(str, [*order, *parts]))})", _ATOM
        (sign, level), (first, second) = _INFIX[node.op], node.args
        is_alike = first.op == node.op
        left = self._expression(first, level + (node.op == "pow" or (level == 1 and not is_alike)))
        right = self._expression(second, _NEGATION if node.op == "pow" else level + 1)
        if _is_number(first) and _is_number(second) and not _python_is_exact(node):
            left = self._exact(first)
        return left + sign + right, level

    def _exact(self, node: Node) -> str:
        inner = f'"{node.text}"' if node.op == "number" else self._expression(node)
        inner = node.text if _SMALL.fullmatch(node.text) else inner
        return f"{self._imported('exact')}({inner})"

    def _argument(self, argument: Argument) -> str:
        if isinstance(argument, tuple):
            return f"({', '.join(map(self._argument, argument))})"
        if isinstance(argument, Node):
            return self._expression(argument)
        return _literal(argument) if isinstance(argument, str) else repr(argument)

    def _broken(self, argument: Argument, room: int) -> list[str]:
        """A long text in pieces, and a long sum or product over several lines."""
        whole = self._argument(argument)
        if len(whole) > room and isinstance(argument, str):
            return [*map(_quoted, textwrap.wrap(argument, room - 4, drop_whitespace=False))]
        return self._lines(argument, room) if isinstance(argument, Node) else [whole]

    def _lines(self, node: Node, room: int, needed: int = 0, within: int = 0) -> list[str]:
        """`within` is the level of an operation that is being broken up already."""
        whole, (sign, level) = self._expression(node, needed), _INFIX.get(node.op, ("", 0))
        fits = len(whole) <= room and not level == within == 4
        if fits or level not in (4, 5) or all(map(_is_number, node.args)):
            return [whole]
        if level < needed:
            return ["(", *(f"    {line}" for line in self._lines(node, room - 4)), ")"]
        first, *rest = self._lines(node.args[1], room - 2, level + 1)
        return [*self._lines(node.args[0], room, level, level), sign[1:] + first, *rest]

    def call(self, head: str, call: Call, indent: str = "") -> list[str]:
        named = [
            *(("", each) for each in call.arguments),
            *((f"{k}=", v) for k, v in call.keywords.items()),
        ]
        short = f"{indent}{head}({', '.join(key + self._argument(each) for key, each in named)})"
        if len(short) < _WIDTH:
            return [short]
        lines = []
        for key, each in named:
            first, *rest = self._broken(each, _WIDTH - len(indent + key) - 5)
            lines += [key + first, *rest]
            lines[-1] += ","
        return [f"{indent}{head}(", *(f"{indent}    {line}" for line in lines), f"{indent})"]

    def take(self, about: str, line: int | None = None) -> list[Finding]:
        """Those about a quantity. One with several equations has each finding at the nearest."""
        lines = [c.line for c in _flat(self._draft.calls) if _target(c) == about]
        found = [
            each
            for each in self._left
            if each.about == about
            and (line is None or line == min(lines, key=lambda x: abs(x - each.line)))
        ]
        self._left = [each for each in self._left if each not in found]
        return found

    def quantities(self) -> Iterator[str]:
        for key, each in self._draft.symbols.items():
            yield from _marked(self.take(key)) if key in self._draft.model.input else ()
            texts = [key, each.latex, each.description, *[each.unit] * bool(each.unit)]
            yield from self.call(f"{self._variables[key]} = Quantity", Call("", texts))

    def statements(self, calls: Sequence[Call], indent: str = "") -> Iterator[str]:
        paragraph = ""
        for call in calls:
            before, paragraph = paragraph, _PARAGRAPHS.get(call.method, " ")
            if not indent and paragraph != before:
                yield from ["", *_comment(paragraph)]
            if _target(call):
                yield from _marked(self.take(_target(call), call.line), indent)
            if call.body:
                *head, last = self.call("with model.branch", call, indent)
                yield from [*head, f"{last}:", *self.statements(call.body, f"{indent}    ")]
            else:
                yield from self.call(f"model.{call.method}", call, indent)

    @property
    def unplaced(self) -> list[Finding]:
        return sorted(self._left, key=lambda each: list(Kind).index(each.kind))


def _flat(calls: Sequence[Call]) -> list[Call]:
    return [each for call in calls for each in (call, *call.body)]


def _target(call: Call) -> str:
    first = call.arguments[0]
    return first.text if call.method in ("define", "solve") and isinstance(first, Node) else ""


def _is_number(node: Node) -> bool:
    """Whether Python itself would work it out."""
    if node.op == "neg":
        return _is_number(node.args[0])
    return node.op == "number" or _python_is_exact(node)


def _python_is_exact(node: Node) -> bool:
    """A fraction such as 2/3 is recovered from its float. 1/4 would come back as 0.25."""
    if node.op != "div" or not all(_SMALL.fullmatch(each.text) for each in node.args):
        return False
    above, below = (int(each.text) for each in node.args)
    return math.gcd(above, below) == 1 and 10**6 % below != 0


def model_file(name: str, source: str, draft: Draft) -> str:
    python, document = _Python(draft), draft.document
    about = {"title": document.title, "source": source, "description": document.description}
    keywords = {key: text for key, text in about.items() if text}
    body = [
        *python.quantities(),
        "",
        *python.call("model = Model", Call("", [name], keywords)),
        *python.statements(draft.calls),
    ]
    # A comment in the first two lines could declare the file's encoding, so these are ours alone.
    head = [
        "# A headloss model. This file is Python, and every command that names it runs it.",
        "# It was drafted from a document. Settle each TODO, whose line is that of the document.",
        *_marked(python.unplaced),
        f"from headloss.language import {', '.join(sorted(python.imports, key=str.lower))}",
    ]
    return "\n".join([*head, "", *body, ""])


def cases_file(name: str, source: str, draft: Draft) -> str:
    lines = [
        f"# Reference cases for {name}.py. Each value must be met to one unit in its last digit.",
        "format = 1",
        f'model = "{name}"',
        f"source = {_quoted(source)}",
        f'evidence = "{draft.document.evidence}"',
    ]
    for index, example in enumerate(draft.examples, start=1):
        inputs = ", ".join(f"{key} = {_quoted(each.text)}" for key, each in example.inputs.items())
        lines += ["", "[[case]]", f'name = "example {index}"']
        lines += [f"note = {_quoted(' '.join(example.remarks))}"] * bool(example.remarks)
        lines += [f"inputs = {{ {inputs} }}"]
        lines += [f"inferred = {json.dumps(example.inferred)}"] * bool(example.inferred)
        lines += ["", "[case.values]"]
        lines += (f"{key} = {_quoted(each.text)}" for key, each in example.values.items())
    return "\n".join([*lines, ""])
