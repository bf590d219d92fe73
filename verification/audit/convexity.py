"""A range that holds the valid one, and has no hole along one input."""

from dataclasses import replace

from ...codegen.lowering.schedule import always_defined
from ...codegen.lowering.signs import lower_bounds
from ...symbolic.definition.model import Definition, Rule
from ...symbolic.definition.structure import dependencies
from ...symbolic.definition.tree import conjuncts, Node


def with_unbroken_range(model: Definition, variable: str, where: Node) -> Definition:
    """The model with only those conditions that cut the input's axis at a single point."""

    def doubtful(node: Node) -> set[str]:
        return {key for key in node.names if not always_defined(model, key, frozenset())}

    def parts(rule: Rule) -> list[Node]:
        """Those that bind wherever they are defined, and so not only where the whole rule is."""
        whole = doubtful(rule.condition)
        return [part for part in conjuncts(rule.condition) if doubtful(part) == whole]

    always = [part for rule in model.possible if rule.branch is None for part in parts(rule)]
    signed = {key for key, sign in lower_bounds(always) if sign}
    valid = (*model.valid, *map(Rule, conjuncts(where)))

    def varies(node: Node) -> bool:
        return variable in dependencies(model, node.names)

    def is_power(node: Node) -> bool:
        """Of the input, times what does not depend on it."""
        if not varies(node) or node.text == variable:
            return True
        if node.op == "name":
            first, *others = model.equations_for[node.text]
            return not (others or first.root or first.branch) and is_power(first.expression)
        plain = node.op in ("mul", "div", "sqrt", "neg") or (
            node.op == "pow" and not varies(node.args[1])
        )
        return plain and all(map(is_power, node.args))

    def cuts_once(part: Node) -> bool:
        if not varies(part):
            return True
        moving = [side for side in part.args if varies(side)]
        bare = [side.text for side in moving] == [variable]
        powers = len(moving) == 1 and is_power(moving[0]) and variable in signed
        return part.op in ("lt", "le", "gt", "ge") and (bare or powers)

    def kept(rules: tuple[Rule, ...]) -> tuple[Rule, ...]:
        return tuple(
            replace(rule, condition=part)
            for rule in rules
            for part in parts(rule)
            if cuts_once(part) and not varies(model.guard(rule.branch))
        )

    return replace(model, possible=kept(model.possible), valid=kept(valid))
