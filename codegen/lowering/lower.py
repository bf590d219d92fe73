"""Lower a model, once for all targets."""

from dataclasses import replace

from headloss.symbolic.calculus.derivatives import ChainRule
from headloss.symbolic.calculus.plain_forms import with_plain_tables
from headloss.symbolic.definition.loops import roots_of, system_of
from headloss.symbolic.definition.model import Branch, Definition, Equation, Root, Rule
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.term_sizes import HOLDS_WITHIN, size_of_terms
from headloss.symbolic.definition.tree import (
    all_of,
    any_of,
    conjuncts,
    is_infinite,
    name,
    negate,
    Node,
    number,
    substitute,
    TRUE,
    walk,
    ZERO,
)

from .algebra import Algebra
from .as_written import as_written
from .common_subexpressions import shared
from .equation_comments import note_on
from .iteration import iteration
from .loop_residuals import Setting
from .loops import closing, within
from .program import (
    Assign,
    Expect,
    Flag,
    flag_name,
    Impossible,
    INFINITY,
    Names,
    Program,
    Repair,
    Require,
    Statement,
    statements,
)
from .repair import repaired, with_repairs
from .residual import Residual
from .rules import as_tested, inputs_first, without_idle_warnings
from .schedule import Choice, Definedness, Limit, schedule
from .scopes import booleans, Guarded, nested, variables, without_unread
from .signs import lower_bounds, shown_names, Sign, Signs
from .small_values import with_small_values_kept

MOST_STATUSES = 126  # of each sign: a signed byte, less those that kernels add
_ONE_OF_MANY = {  # for the last status, which the rules beyond those share
    -1: Impossible("impossible input, or an equation has no value; calc names the cause"),
    1: "outside the validity range; calc names the rule",
}


def lower(model: Definition) -> Program:
    """The program for all of the model's outputs; prune the model first to get fewer."""
    return with_repairs(
        unrepaired(model), lambda repairs: _Lowering(model, False, repairs).program()
    )


def unrepaired(model: Definition) -> Program:
    return _Lowering(model, False).program()


def unrounded(program: Program) -> Program:
    """With the same repairs, but no other rearranging, and no constant rounded."""
    return _Lowering(program.model, True, program.repairs).program()


class _Lowering:
    def __init__(self, model: Definition, exact: bool, repairs: tuple[Repair, ...] = ()) -> None:
        self.model, self.exact, self.repairs = model, exact, repairs
        self.names = Names(model)
        self.signs = Signs()
        self.defined = Definedness(model)
        self.values: dict[str, Node] = {}  # of quantities outside any branch
        self.messages: dict[int, str] = {}
        self.guarded: list[Guarded] = []
        self.closed: dict[Equation, tuple[Node, ...]] = {}  # the loops' equations, and their guards
        self.opposites: dict[Node, Node] = {}
        self.flags = {b.name: name(self.names.fresh(flag_name(b))) for b in model.branches}
        self.constants = {
            e.target: e.expression for e in model.equations if e.constant and not e.branch
        }
        written = [e.expression for e in model.equations]
        written += [branch.condition for branch in model.branches]
        written += [rule.condition for rule in model.possible + model.valid]
        floors = (part for node in written for part in walk(node) if part.op == "floor")
        self.floored = dependencies(model, {key for floor in floors for key in floor.names})
        # Finiteness checks that can go if a later one would catch the same failure.
        self.checks: list[tuple[Equation, Guarded, set[str]]] = []

    def program(self) -> Program:
        # The highest status prevails: that of the first limit written outside any branch.
        by_weight = sorted(self.model.valid, key=lambda rule: rule.branch is not None)
        for rule in reversed(by_weight):
            self._broken(rule, Flag)
        self._check_inputs()
        for step in schedule(self.model):
            if isinstance(step, Choice):
                self._choose(step)
            elif isinstance(step, Rule):
                self._rule(step, Require)
                if step.branch is None:
                    self.signs = self.signs.assuming(self._binding(step))
            elif isinstance(step, Limit):
                self._rule(step.rule, Flag)
            elif step.target not in self.constants:
                self._equation(step)
        self._check_loops()
        self._settle_checks()
        outputs = self.model.outputs
        guarded = without_idle_warnings(inputs_first(self.guarded, self.model.input))
        body = without_unread(shared(nested(guarded, self.opposites), self.names), outputs)
        given = {s.status for s in statements(body) if isinstance(s, Require | Flag)}
        inputs = tuple(
            i.name for i in sorted(self.model.inputs, key=lambda given: not given.required)
        )
        return Program(
            self.model,
            inputs,
            outputs,
            body,
            variables(body, outputs),
            booleans(body),
            {status: text for status, text in self.messages.items() if status in given},
            repairs=self.repairs,
        )

    def _status(self, sign: int, message: str) -> int:
        used = {text: code for code, text in self.messages.items() if code * sign > 0}
        if message not in used and len(used) == MOST_STATUSES:
            self.messages[sign * MOST_STATUSES] = _ONE_OF_MANY[sign]
            return sign * MOST_STATUSES
        code = used.get(message, sign * (len(used) + 1))
        self.messages[code] = message
        return code

    def _emit(self, guards: tuple[Node, ...], statement: Statement) -> None:
        self.guarded.append((guards, statement))

    def _check_inputs(self) -> None:
        rules = (rule for rule in self.model.possible if rule.branch is None)
        bounded = dict(lower_bounds(part for rule in rules for part in self._binding(rule)))
        for given in self.model.inputs:
            value = name(given.name)
            guards = (Node("defined", value),) if given.optional else ()
            finite = Node("lt", value, INFINITY) if given.name in bounded else Node("finite", value)
            tests = {"finite": finite, "whole": Node("whole", value)}
            for kind in ("finite", "whole") if given.whole else ("finite",):
                message = Impossible(f"impossible input: {given.name} must be a {kind} number")
                self._emit(guards, Require(tests[kind], self._status(-1, message)))

    def _binding(self, part: Rule | Branch, holds: bool = True) -> list[Node]:
        """What it tells of each quantity. It is skipped where another that it reads is absent."""
        home = part.branch if isinstance(part, Rule) else part.parent
        doubtful = set(self._doubtful(home, part.condition.names))
        condition = part.condition if holds else negate(part.condition)
        return [each for each in conjuncts(condition) if doubtful <= each.names]

    def _signs_on(self, branch: str | None) -> Signs:
        known = []
        for step in self.model.lineage(branch):
            known.append(self.model.branch[step].condition)
            for rival in self.model.earlier(step):
                known += self._binding(rival, holds=False)
        signs = self.signs.assuming(known)
        for target, value in self.values.items() if branch else ():
            if signs.known[target] < Sign.POSITIVE:
                signs.known[target] = max(signs.known[target], signs.of(value))
        return signs

    def _path(self, branch: str | None) -> tuple[Node, ...]:
        return tuple(self.flags[step] for step in self.model.lineage(branch))

    def _doubtful(self, branch: str | None, reads: frozenset[str]) -> list[str]:
        taken = frozenset(self.model.lineage(branch))
        return [key for key in sorted(reads) if not self.defined.always(key, taken)]

    def _if_defined(self, branch: str | None, reads: frozenset[str]) -> tuple[Node, ...]:
        doubtful = self._doubtful(branch, reads)
        return (all_of(Node("defined", name(key)) for key in doubtful),) if doubtful else ()

    def _inlined(self, node: Node) -> Node:
        return with_plain_tables(substitute(node, self.constants))

    def _lowered(self, node: Node, branch: str | None, guards: tuple[Node, ...], what: str) -> Node:
        signs = self._signs_on(branch)
        algebra = Algebra(signs, exact=self.model.input)
        rearranged = algebra.unrearranged if what in self.floored else algebra.lower
        if self.exact:
            value = as_written(substitute(node, self.constants), self.model.input)
        else:
            value = rearranged(self._inlined(node))
        for operand in signs.hidden_failures(value):
            self._emit(guards, Require(Node("finite", operand), self._failure(what)))
        return value

    def _failure(self, what: str) -> int:
        return self._status(-1, f"{what} has no finite, real value at this point")

    def _rule(self, rule: Rule, kind: type[Require | Flag]) -> None:
        guards = self._path(rule.branch) + self._if_defined(rule.branch, rule.condition.names)
        test = self._lowered(as_tested(rule), rule.branch, guards, text_of(rule.condition))
        required = any(
            isinstance(earlier, Require) and earlier.value is test and outer == guards[: len(outer)]
            for outer, earlier in self.guarded
        )
        if not required and self._signs_on(rule.branch).decide(test) is not TRUE:
            self._emit(guards, kind(test, self._broken(rule, kind)))

    def _broken(self, rule: Rule, kind: type[Require | Flag]) -> int:
        if kind is Require:
            return self._status(-1, Impossible(f"impossible input: {rule.complaint()}"))
        return self._status(1, f"outside the validity range: {rule.complaint()}")

    def _choose(self, choice: Choice) -> None:
        split, path = self.model.splits[choice.split], self._path(choice.branch)
        flags = [self.flags[branch.name] for branch in split]
        reads = frozenset().union(*(branch.condition.names for branch in split))
        if (
            len(split) == 2
            and not self._if_defined(choice.branch, reads)
            and self._opposite(*split)
        ):
            self._flag(split[0], path, [])
            self._emit(path, Assign(flags[1].text, Node("not", flags[0])))
            self.opposites |= {flags[0]: flags[1], flags[1]: flags[0]}
            return
        for index, branch in enumerate(split):
            self._flag(branch, path, flags[:index])
        if len(split) > 1:
            options = "; ".join(text_of(branch.condition) for branch in split)
            status = self._status(-1, f"no branch covers this point ({options})")
            self._emit(
                path + self._if_defined(choice.branch, reads), Require(any_of(flags), status)
            )

    def _flag(self, branch: Branch, path: tuple[Node, ...], earlier: list[Node]) -> None:
        guards = path + self._if_defined(branch.parent, branch.condition.names)
        still_open = all_of(Node("not", flag) for flag in earlier)
        signs = self._signs_on(branch.parent)
        # A condition need have no value where an earlier branch is taken.
        if earlier and signs.can_fail(Algebra(signs).lower(self._inlined(branch.condition))):
            guards, still_open = (*guards, still_open), TRUE
        test = self._lowered(branch.condition, branch.parent, guards, text_of(branch.condition))
        self._emit(guards, Assign(self.flags[branch.name].text, all_of([still_open, test])))

    def _opposite(self, first: Branch, second: Branch) -> bool:
        test, other = first.condition, second.condition
        at_zero = test.op == "gt" and test.args[1] is ZERO and other is Node("eq", *test.args)
        return other is negate(test) or (
            at_zero and self.signs.of(test.args[0]) >= Sign.NONNEGATIVE
        )

    def _equation(self, equation: Equation) -> None:
        target, branch = equation.target, equation.branch
        guards = self._path(branch) + self._if_defined(branch, equation.needs)
        signs = self._signs_on(branch)
        if equation.loop:
            self._loop(system_of(self.model, equation), guards)
            return
        if equation.root:
            self._implicit(equation, equation.root, guards)
            return
        value = self._lowered(repaired(equation, self.repairs), branch, guards, target)
        self._emit(guards, Assign(target, value, note_on(self.model, equation, value)))
        self._learn(equation, signs.of(value))
        if target in self.signs.known and branch is None:
            self.values[target] = value
        if signs.can_fail(value):  # an overflow is left to the tests of size
            self._emit(guards, Require(Node("finite", name(target)), 0))
            self.checks.append((equation, self.guarded[-1], shown_names(value)))

    def _implicit(self, equation: Equation, root: Root, guards: tuple[Node, ...]) -> None:
        target, branch = equation.target, equation.branch
        signs = self._signs_on(branch)
        written = map(self._inlined, (equation.expression, root.low, root.high, root.start))
        expression, low, high, start = map(with_small_values_kept, written)
        for limit in (low, high):
            self._lowered(limit, branch, guards, f"a limit of {target}")
        inlined = replace(equation, expression=expression)
        residual = Residual(inlined, Root(low, high, start, root.power), signs, self.names)
        status = self._status(-1, f"the equation for {target} has no root that could be found")
        for statement in iteration(target, residual, note_on(self.model, equation), status):
            self._emit(guards, statement)
        self._learn(equation, signs.of(root.low))
        # Only for its checks: the iteration does not see a failure that Min or Max hides.
        self._lowered(equation.expression, branch, guards, f"the equation for {target}")

    def _loop(self, system: list[Equation], guards: tuple[Node, ...]) -> None:
        if system[0] in self.closed:
            return
        self.closed |= dict.fromkeys(system, guards)
        branch, listed = system[0].branch, ", ".join(each.target for each in system)
        for each, root in zip(system, roots_of(system), strict=True):
            for limit in (end for end in (root.low, root.high) if not is_infinite(end)):
                self._lowered(limit, branch, guards, f"a limit of {each.target}")
        status = self._status(
            -1,
            f"the system for {listed} does not converge to a solution within its limits"
            if system[1:]
            else f"the equation for {listed} has no root that could be found",
        )
        setting = Setting(
            self.model, self.defined, self.names, self._signs_on(branch), self.constants, within
        )
        for statement in closing(
            setting, system, [note_on(self.model, each) for each in system], status
        ):
            self._emit(guards, statement)

    def _check_loops(self) -> None:
        """A search sees no overflow, no failure that Min or Max hides, and only its unknowns."""
        for equation, guards in self.closed.items():
            what, size = f"the equation for {equation.target}", size_of_terms(self.model, equation)
            residual = self._lowered(
                Node("abs", equation.expression), equation.branch, guards, what
            )
            self._emit(guards, Require(Node("lt", residual, INFINITY), self._failure(what)))
            if size:
                bound = Node("mul", number(HOLDS_WITHIN), size)
                bound = Algebra(self._signs_on(equation.branch)).lower(self._inlined(bound))
                status = self._status(-1, f"{what} holds at no double-precision number")
                self._emit(guards, Require(Node("not", Node("gt", residual, bound)), status))

    def _learn(self, equation: Equation, sign: Sign) -> None:
        if len(self.model.equations_for[equation.target]) == 1:
            self.signs.known[equation.target] = sign

    def _settle_checks(self) -> None:
        """Drop each check of a value that a later, checked value shows; number the others."""
        for equation, check, _ in self.checks:
            guards, index = (
                check[0],
                next(i for i, item in enumerate(self.guarded) if item is check),
            )
            if any(
                equation.target in shown and later[0] == guards[: len(later[0])]
                for other, later, shown in self.checks
                if _is_slope(equation) or not _is_slope(other)
            ):
                del self.guarded[index]
            else:
                test = Node("finite", name(equation.target))
                self.guarded[index] = (
                    guards,
                    Expect(test)
                    if _is_slope(equation)
                    else Require(test, self._failure(_subject(equation))),
                )


def _subject(equation: Equation) -> str:
    return "the table of " * (equation.expression.op == "interpolate") + equation.target


def _is_slope(equation: Equation) -> bool:
    return isinstance(equation.citation.source, ChainRule)
