"""Join (a/b)*c/d into one division, where nothing else reads a/b."""

from collections import Counter
from dataclasses import replace

from headloss.symbolic.definition.tree import Node, rewrite, walk

from .program import Assign, Attempt, Block, expressions, Program, statements, with_blocks
from .scopes import without_unread


def with_fewer_divisions(program: Program) -> Program:
    readers = Counter(
        operand.text
        for root in expressions(program.body)
        for operand in (root, *(arg for part in walk(root) for arg in part.args))
        if operand.op == "name"
    )
    changing = set(program.variables)
    quotients = {
        s.name: s.value
        for s in statements(program.body)
        if isinstance(s, Assign)
        and s.value.op == "div"
        and readers[s.name] == 1
        and s.name not in program.outputs
        and changing.isdisjoint({s.name, *s.value.names})
    }

    def join(node: Node) -> Node:
        if node.op == "div" and node.args[0].op == "mul":
            for factor, other in (node.args[0].args, node.args[0].args[::-1]):
                if factor.op == "name" and factor.text in quotients:
                    above, below = quotients[factor.text].args
                    return Node("div", Node("mul", above, other), Node("mul", below, node.args[1]))
        return node

    def joined(block: Block) -> Block:
        changed = (
            s if isinstance(s, Attempt) else replace(s, value=rewrite(s.value, join)) for s in block
        )
        return tuple(with_blocks(statement, joined) for statement in changed)

    return replace(program, body=without_unread(joined(program.body), program.outputs))
