"""A model as the list of its statements. It is either carried out here, or written as a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.tree import NO_VALUE, Node, rewrite, TRUE
from headloss.symbolic.language import oo
from headloss.symbolic.language.builder import Model
from headloss.symbolic.language.notation import Quantity, written

Argument = Node | str | bool | tuple[Node, Node]
AnyModel = TypeVar("AnyModel", bound=Model)


@dataclass(frozen=True)
class Call:
    """Of a method of Model."""

    method: str
    arguments: Sequence[Argument]
    keywords: Mapping[str, Argument] = field(default_factory=dict)
    body: Sequence["Call"] = ()  # of a branch
    line: int = 0  # of the document


def with_cases(node: Node) -> Node:
    """The reader's nested `where` as the language's Piecewise."""

    def changed(part: Node) -> Node:
        if part.op != "where":
            return part
        test, yes, no = part.args
        rest = () if no is NO_VALUE else no.args if no.op == "cases" else (TRUE, no)
        return Node("cases", test, yes, *rest)

    return rewrite(node, changed)


def carried_out(model: AnyModel, symbols: Mapping[str, Symbol], calls: Sequence[Call]) -> AnyModel:
    quantities = {
        key: Quantity(key, each.latex, each.description, each.unit, kind=each.kind)
        for key, each in symbols.items()
    }

    def value(argument: Argument) -> Any:
        if isinstance(argument, tuple):
            return tuple(map(value, argument))
        if not isinstance(argument, Node):
            return argument
        if argument.op in ("name", "infinity"):
            return quantities[argument.text] if argument.text else oo
        if argument is Node("neg", Node("infinity")):
            return -oo
        return written(argument.op, *map(value, argument.args), text=argument.text)

    def run(calls: Sequence[Call]) -> None:
        for call in calls:
            keywords = {key: value(each) for key, each in call.keywords.items()}
            result = getattr(model, call.method)(*map(value, call.arguments), **keywords)
            if call.body:
                with result:
                    run(call.body)

    run(calls)
    return model
