"""The common case of a program as a software pipeline over SIMD vectors.

Branches become masks. Whatever is rare (a refused point, an iteration that the unrolled steps do
not settle, a radicand rounded below zero) only clears the point's `sure` bit, and the scalar
program does that point again. What is left is straight-line code. It is cut into stages of
bounded latency, and each pass of the loop runs every stage on a different vector. The stages of
one pass are independent, so the divider works for one while the multipliers work for others.
"""

from dataclasses import dataclass, field

from ...symbolic.tree import all_of, name, Node, rewrite, TRUE, walk
from .divisions import with_fewer_divisions
from .products import double
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    FALSE,
    Flag,
    INFINITY,
    Names,
    NAN,
    Program,
    Repeat,
    Require,
    TESTS,
    When,
)

# Rough cycle counts. They steer where stages are cut, and no result.
STAGE_LATENCY = 56
_LATENCY = {
    "div": 14,
    "sqrt": 22,
    "rough_div": 9,
    "rough_ln": 30,
    "rough_log10": 30,
    "neg": 0,
    "abs": 1,
    "where": 2,
}
_LATENCY |= dict.fromkeys(("and", "or", "not"), 1) | dict.fromkeys(
    ("ln", "log10", "exp", "pow", "sin", "cos", "tan"), 60
)
_WORTH_SKIPPING = 12


@dataclass
class Segment:
    """Statements of one stage. With a guard, they are skipped if no lane's mask is set."""

    stage: int
    guard: str | None
    statements: list[Assign] = field(default_factory=list)


@dataclass(frozen=True)
class Pipeline:
    segments: list[Segment]
    carried: tuple[str, ...]  # names that outlive their segment, and so are kept per vector
    booleans: frozenset[str]
    sure: str  # the mask of points whose outputs stand
    usual: str  # of those among them whose status is zero
    warning: Node  # the status of a sure point

    @property
    def stages(self) -> int:
        return self.segments[-1].stage + 1


def pipelined(program: Program) -> Pipeline:
    flat = _Flattening(with_fewer_divisions(program))
    segments = _staged(_cut(flat.steps, flat.names))
    carried = {*flat.results, *flat.mutable}
    for segment in segments:
        own: set[str] = set()
        for statement in segment.statements:
            carried |= statement.value.names - own
            own.add(statement.name)
        carried.add(segment.guard or flat.sure)
    order = dict.fromkeys(s.name for segment in segments for s in segment.statements)
    kept = tuple(key for key in order if key in carried)
    return Pipeline(segments, kept, frozenset(flat.booleans), flat.sure, flat.usual, flat.warning)


Step = tuple[str | None, Assign]  # the mask under which it may be skipped, and the assignment


def _cycles(node: Node) -> int:
    return _LATENCY.get(node.op, 4) if node.names and node.args else 0


class _Flattening:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.names = Names(program.model, [*program.inputs, *assigned(program.body)])
        self.sure, self.usual, self._total = map(self.names.fresh, ("sure", "usual", "total"))
        self.booleans = {*program.booleans, self.sure, self.usual}
        self.mutable = {self.sure, self._total}
        self.steps: list[Step] = []
        self._flags: list[tuple[int, Node]] = []
        self._masks: dict[Node, Node] = {}
        self._any_optional = any(given.optional for given in program.model.inputs)

        self._emit(None, self.sure, TRUE)
        self._emit(None, self._total, double(0))
        self._block(program.body, None, None)
        self._emit(None, self.sure, Node("and", name(self.sure), Node("finite", name(self._total))))
        self._emit(None, self.usual, all_of([name(self.sure), *(test for _, test in self._flags)]))
        self.warning = double(0)
        for status, test in sorted(self._flags, key=lambda flag: flag[0]):
            self.warning = Node("where", test, self.warning, double(status))
        self.results = {*program.outputs, self.sure, self.usual, *self.warning.names}
        self.steps = _without_unread(self.steps, self.results)

    def _emit(self, guard: str | None, target: str, value: Node) -> None:
        self.steps.append((guard, Assign(target, rewrite(value, _without_floor))))

    def _block(self, block: Block, mask: Node | None, guard: str | None) -> None:
        for statement in block:
            match statement:
                case Assign(target, value):
                    self._assign(target, value, mask, guard)
                case Require(test):
                    self._require(test, mask, guard)
                case Flag(test, status):
                    within = name(self.names.fresh("within"))
                    self.booleans.add(within.text)
                    self._emit(guard, within.text, test)
                    self._flags.append(
                        (status, Node("or", Node("not", mask), within) if mask else within)
                    )
                case Attempt(body):
                    self._block(body, mask, guard)
                case When(test, body) if any(isinstance(inner, Repeat) for inner in body):
                    self._require(test.args[0], mask, guard)
                case When(test, body) if not self._any_optional and _asks_if_defined(test):
                    for key in sorted(test.names):
                        self._require(Node("finite", name(key)), mask, guard)
                    self._block(body, mask, guard)
                case When(test, body, otherwise):
                    self._branch(test, body, mask, guard)
                    self._branch(Node("not", test), otherwise, mask, guard)

    def _branch(self, test: Node, body: Block, outer: Node | None, guard: str | None) -> None:
        if not body:
            return
        condition = Node("and", outer, test) if outer else test
        if condition.op == "name":
            self._masks[condition] = condition
        if condition not in self._masks:
            self._masks[condition] = name(self.names.fresh("taking"))
            self.booleans.add(self._masks[condition].text)
            self._emit(None, self._masks[condition].text, condition)
        mask, start = self._masks[condition], len(self.steps)
        self._block(body, mask, mask.text)
        cost = sum(_cycles(part) for _, step in self.steps[start:] for part in walk(step.value))
        if cost < 4 * _WORTH_SKIPPING:
            self.steps[start:] = [
                (guard if g == mask.text else g, s) for g, s in self.steps[start:]
            ]

    def _assign(self, target: str, value: Node, mask: Node | None, guard: str | None) -> None:
        if target in self._program.variables and mask:
            boolean = target in self.booleans
            if target not in self.mutable:
                self.mutable.add(target)
                self.steps.insert(
                    self._before_guards(), (None, Assign(target, FALSE if boolean else NAN))
                )
            old = name(target)
            value = (
                Node("or", old, Node("and", mask, value))
                if boolean
                else Node("where", mask, value, old)
            )
        self._emit(guard, target, value)

    def _before_guards(self) -> int:
        return next(i + 1 for i in reversed(range(len(self.steps))) if self.steps[i][0] is None)

    def _require(self, test: Node, mask: Node | None, guard: str | None) -> None:
        if test.op == "finite" or test.args[1:] == (INFINITY,):
            # One sum is finite only if all its terms are, and adding is cheaper than comparing.
            total = Node("add", name(self._total), test.args[0])
            self._emit(
                guard, self._total, Node("where", mask, total, name(self._total)) if mask else total
            )
        else:
            passed = Node("or", Node("not", mask), test) if mask else test
            self._emit(guard, self.sure, Node("and", name(self.sure), passed))


def _asks_if_defined(test: Node) -> bool:
    return any(part.op == "defined" for part in walk(test))


def _without_floor(node: Node) -> Node:
    """Drop the floor under a radicand: its NaN sends the point to the scalar program."""
    is_floor = node.op == "where" and node.args[0].op == "and" and node.args[1] is double(0)
    return (
        node.args[2]
        if is_floor and node.args[0].args[0] is Node("lt", node.args[2], double(0))
        else node
    )


def _without_unread(steps: list[Step], wanted: set[str]) -> list[Step]:
    kept = []
    for guard, step in reversed(steps):
        if step.name in wanted:
            wanted = wanted | step.value.names | {guard or step.name}
            kept.append((guard, step))
    return kept[::-1]


def _latency(node: Node, ready: dict[str, int]) -> int:
    if node.op == "name":
        return ready.get(node.text, 0)
    fused = node.op in ("add", "sub") and any(arg.op == "mul" for arg in node.args)
    return max((_latency(arg, ready) for arg in node.args), default=0) + (
        0 if fused else _cycles(node)
    )


def _cut(steps: list[Step], names: Names) -> list[Step]:
    """Split assignments that would be too slow for one stage."""
    result: list[Step] = []
    for guard, step in steps:

        def shorten(node: Node, guard: str | None = guard, owner: str = step.name) -> Node:
            if _latency(node, {}) <= STAGE_LATENCY:
                return node
            return node.with_args(named(arg, guard, owner) for arg in node.args)

        def named(arg: Node, guard: str | None, owner: str) -> Node:
            if arg.op in TESTS or _latency(arg, {}) <= STAGE_LATENCY // 2:
                return arg
            if arg.op == "mul":  # stays in place, to be fused with the sum around it
                return arg.with_args(named(factor, guard, owner) for factor in arg.args)
            result.append((guard, Assign(key := names.fresh(f"{owner}_step"), arg)))
            return name(key)

        value = rewrite(step.value, shorten)
        result.append((guard, Assign(step.name, value)))
    return result


def _staged(steps: list[Step]) -> list[Segment]:
    segments = [Segment(0, None)]
    ready: dict[str, int] = {}
    for guard, step in steps:
        stage = segments[-1].stage
        if _latency(step.value, ready) > max(STAGE_LATENCY, _latency(step.value, {}) + 8):
            stage, ready = stage + 1, {}
        if (stage, guard) != (segments[-1].stage, segments[-1].guard):
            segments.append(Segment(stage, guard))
        segments[-1].statements.append(step)
        ready[step.name] = _latency(step.value, ready)
    return segments
