"""Exact derivatives of stored expressions, and of a whole model by the chain rule."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from .definition import Definition, Equation, Source, Symbol
from .errors import InputError
from .structure import dependencies, unknown_name
from .tree import name, Node, number, ONE, rational_value, walk, ZERO

_TWO = number(2)


def _plus(a: Node, b: Node) -> Node:
    return b if a is ZERO else a if b is ZERO else Node("add", a, b)


def _minus(a: Node, b: Node) -> Node:
    return a if b is ZERO else Node("neg", b) if a is ZERO else Node("sub", a, b)


def _times(a: Node, b: Node) -> Node:
    return ZERO if ZERO in (a, b) else b if a is ONE else a if b is ONE else Node("mul", a, b)


def _over(a: Node, b: Node) -> Node:
    return ZERO if a is ZERO else Node("div", a, b)


def _square(a: Node) -> Node:
    return Node("pow", a, _TWO)


# The slope of y = f(x), from x and y.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "sqrt": lambda x, y: _over(ONE, _times(_TWO, y)),
    "exp": lambda x, y: y,
    "ln": lambda x, y: _over(ONE, x),
    "log10": lambda x, y: _over(ONE, _times(Node("ln", number(10)), x)),
    "abs": lambda x, y: Node("where", Node("lt", x, ZERO), number(-1), ONE),
    "sin": lambda x, y: Node("cos", x),
    "cos": lambda x, y: Node("neg", Node("sin", x)),
    "tan": lambda x, y: _plus(ONE, _square(y)),
    "asin": lambda x, y: _over(ONE, Node("sqrt", _minus(ONE, _square(x)))),
    "acos": lambda x, y: _over(number(-1), Node("sqrt", _minus(ONE, _square(x)))),
    "atan": lambda x, y: _over(ONE, _plus(ONE, _square(x))),
    "sinh": lambda x, y: Node("cosh", x),
    "cosh": lambda x, y: Node("sinh", x),
    "tanh": lambda x, y: _minus(ONE, _square(y)),
    "erf": lambda x, y: _over(
        _times(_TWO, Node("exp", Node("neg", _square(x)))), Node("sqrt", Node("pi"))
    ),
}


def derivative(node: Node, slope_of: Callable[[str], Node]) -> Node:
    """The derivative of an expression, given that of each name in it."""
    slopes: dict[Node, Node] = {}
    for part in walk(node):
        inner = [slopes[arg] for arg in part.args]
        if part.op == "name":
            slopes[part] = slope_of(part.text)
        else:
            slopes[part] = ZERO if all(s is ZERO for s in inner) else _chain(part, inner)
    return slopes[node]


def partial(node: Node, variable: str) -> Node:
    return derivative(node, lambda key: ONE if key == variable else ZERO)


def _chain(node: Node, slopes: list[Node]) -> Node:
    a, b, da, db = node.args[0], node.args[-1], slopes[0], slopes[-1]
    match node.op:
        case "add":
            return _plus(da, db)
        case "sub":
            return _minus(da, db)
        case "neg":
            return Node("neg", da)
        case "mul":
            return _plus(_times(da, b), _times(a, db))
        case "div":
            return _minus(_over(da, b), _over(_times(a, db), _square(b)))
        case "pow":
            if rational_value(b) in (0, 1):
                return _times(da, ONE if rational_value(b) else ZERO)
            in_base = _times(_times(b, Node("pow", a, Node("sub", b, ONE))), da)
            return _plus(in_base, _times(_times(node, Node("ln", a)), db))
        case "min" | "max":
            return Node("where", Node("le" if node.op == "min" else "ge", a, b), da, db)
        case "where":
            return Node("where", a, slopes[1], db)
    return _times(_SLOPES[node.op](a, node), da) if node.op in _SLOPES else ZERO


def derivative_name(output: str, variable: str) -> str:
    return f"d{output}_d{variable}"


def parse_derivative(model: Definition, request: str) -> tuple[str, str]:
    """The output and the input in a request such as `dP/Q`."""
    output, slash, variable = (part.strip() for part in request.partition("/"))
    if not slash:
        raise InputError(f"write a derivative as OUTPUT/INPUT, not {request!r}")
    if output not in model.outputs:
        raise unknown_name(f"output of {model.name}", output, model.outputs)
    if variable not in model.input:
        raise unknown_name(f"input of {model.name}", variable, model.input)
    if model.input[variable].whole:
        raise InputError(f"{variable} is a whole number, so nothing has a derivative in it")
    return output, variable


def with_derivatives(model: Definition, requests: Iterable[str]) -> Definition:
    """The model with one more output per request. Each is that of the branch taken."""
    pairs = list(dict.fromkeys(parse_derivative(model, request) for request in requests))
    symbols, equations = dict(model.symbols), list(model.equations)
    for variable in dict.fromkeys(variable for _, variable in pairs):
        asked = {output for output, other in pairs if other == variable}
        needed = dependencies(model, asked) - set(model.input)
        varying = asked | {key for key in needed if variable in dependencies(model, [key])}
        for key in sorted(varying):
            symbol = _derivative_symbol(model.symbols[key], model.symbols[variable])
            if symbols.setdefault(symbol.name, symbol) is not symbol:
                raise InputError(f"the derivative's name {symbol.name} is already taken")
        equations += [
            _differentiated(e, variable, varying) for e in model.equations if e.target in varying
        ]
    outputs = (*model.outputs, *(derivative_name(*pair) for pair in pairs))
    return replace(model, symbols=symbols, equations=tuple(equations), outputs=outputs)


def _differentiated(equation: Equation, variable: str, varying: set[str]) -> Equation:
    def slope_of(key: str) -> Node:
        if key in varying and key != equation.target:
            return name(derivative_name(key, variable))
        return ONE if key == variable else ZERO

    slope = derivative(equation.expression, slope_of)
    if equation.root:  # the implicit function theorem
        slope = _over(_minus(ZERO, slope), partial(equation.expression, equation.target))
    citation = Source(f"derivative of {equation.target}").at("")
    return Equation(derivative_name(equation.target, variable), slope, citation, equation.branch)


def _derivative_symbol(of: Symbol, by: Symbol) -> Symbol:
    per = f"({by.unit})" if {"*", "/"} & set(by.unit) else by.unit
    return Symbol(
        derivative_name(of.name, by.name),
        rf"\partial {of.latex}/\partial {by.latex}",
        f"derivative of {of.name} with respect to {by.name}",
        f"{of.unit or 1}/{per}" if per else of.unit,
    )
