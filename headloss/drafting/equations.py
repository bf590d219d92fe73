"""From a document's formulas to one equation for each quantity, or for each of its branches."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from headloss.latex.reader import read_blocks
from headloss.latex.results import Basis, LatexError, Question, Reading, Statement
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import (
    all_of,
    name,
    negate,
    Node,
    number,
    rewrite,
    substitute,
    TRUE,
    walk,
)

from .conditions import condition_in
from .document import Document, Entry, Formula, Sentence
from .entries import described
from .findings import Finding, Kind
from .vocabulary import Vocabulary

_OTHERWISE = re.compile(r"(?i)\b(otherwise|else|elsewhere)\b")
_WHEN = re.compile(r"(?i)\W*(for|if|when|provided|valid)\b")
_CAPTION = re.compile(
    r"The ([^$<>=]{3,60}?) (?:is|is then|is given by|follows as|reads):?"
    r"|(?!(?:For|If|When|With|Where|The|This|Then|Otherwise|Thus|Hence|In|We)\b)([A-Z][^$<>=]{3,70}):"
)
_INVERSES = {"add": "sub", "sub": "add", "mul": "div", "div": "mul"}


@dataclass(frozen=True)
class Step:
    target: str
    left: Node
    right: Node
    line: int
    cite: str = ""
    stated: tuple[Node, ...] = ()  # conditions: in the formula, before it, and after it
    branch: Node = TRUE
    leader: str = ""  # the quantity whose branches these are
    equal: tuple[Node, ...] = ()  # the other sides of a chain
    is_otherwise: bool = False
    in_loop: bool = False

    @property
    def is_implicit(self) -> bool:
        return self.in_loop or self.left is not name(self.target) or self.target in self.right.names

    @property
    def names(self) -> frozenset[str]:
        return self.left.names | self.right.names

    @property
    def reads(self) -> frozenset[str]:
        return self.names - {self.target}

    def __str__(self) -> str:
        return f"{text_of(self.left)} = {text_of(self.right)}"


@dataclass
class Equations:
    document: Document
    vocabulary: Vocabulary
    prefer: Mapping[Question, str]
    unknowns: Collection[str]  # what an equation is to be solved for, where that is open
    steps: list[Step] = field(default_factory=list)
    limits: list[tuple[Node, int]] = field(default_factory=list)  # inequalities, with their lines
    unattached: list[Sentence] = field(default_factory=list)  # beside what could not be read
    guessed: set[Question] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)
    _captions: list[Entry] = field(default_factory=list)
    _implicit: set[str] = field(default_factory=set)  # the symbols of implicit equations

    def read(self) -> None:
        stated = self._with_one_spelling(list(self._statements()))
        defined = {each.target for _, each in stated if each.target}
        implicit = (each for _, each in stated if not each.target)
        self._implicit = {key for each in implicit for side in each.sides for key in side.names}
        for formula, statement in stated:
            if not statement.sides:
                self.limits.append((statement.condition, formula.line))
            elif step := self._step(formula, statement, defined):
                self.steps.append(self._in_radians(step))
                defined.add(step.target)
        self.steps = sorted(self._branched(), key=lambda each: each.line)
        self._move_helpers()
        self._break_cycles()

    def _note(self, kind: Kind, line: int, text: str, about: str | None = "") -> None:
        self.findings.append(Finding(kind, line, text, about or ""))

    def _readings(self) -> list[Reading | LatexError]:
        """What the reader refuses as ambiguous is read in the usual way, and marked."""
        blocks = [each.latex for each in self.document.formulas]
        known, macros = self.vocabulary.known, self.vocabulary.macros
        found = read_blocks(blocks, known, self.prefer, macros)
        while (
            fresh := {x.question for x in found if isinstance(x, LatexError) and x.question}
            - self.guessed
        ):
            self.guessed |= fresh
            usual = {question: question.value[0] for question in self.guessed}
            for index, new in enumerate(
                read_blocks(blocks, known, {**usual, **self.prefer}, macros)
            ):
                old = found[index]
                # In y = f(x), f is no factor unless the document has such a quantity.
                is_call = isinstance(old, LatexError) and old.question is Question.CALL
                if is_call and isinstance(new, Reading) and not new.symbols.keys() <= known.keys():
                    continue
                found[index] = new if isinstance(old, LatexError) else old
        return found

    def _statements(self) -> Iterator[tuple[Formula, Statement]]:
        pairs = list(zip(self.document.formulas, self._readings(), strict=True))
        displayed = [reading for formula, reading in pairs if not formula.inline]
        shown = {s.target for r in displayed if isinstance(r, Reading) for s in r.statements}
        for formula, reading in pairs:
            is_aside = formula.inline and bool(displayed)
            if isinstance(reading, LatexError):
                line = formula.line + formula.latex.count("\n", 0, reading.place.start)
                text = "not used: " * is_aside + f"{reading.reason}, in {formula.latex[:300]}"
                self._note(Kind.CHOICE if is_aside else Kind.OMISSION, line, text)
                self.unattached.append(Sentence(formula.lead, formula.line))
                continue
            first = reading.statements[0]
            if is_aside and not any(side.names for side in first.sides[1:]):
                if first.target in shown or not re.search(
                    r"[<>≤≥]|\\[lg]e|otherwise", formula.trailer
                ):
                    continue  # a value that the text mentions
            elif is_aside and (not first.target or first.target in shown):
                self._note(Kind.CHOICE, formula.line, f"not used: {formula.latex}")
                continue
            for key, latex in reading.symbols.items():
                self.vocabulary.printed.setdefault(key, latex)
                self.vocabulary.lines.setdefault(key, formula.line)
            self._report(formula, reading)
            caption = _CAPTION.fullmatch(formula.lead)
            if caption and first.target and first.condition is TRUE:
                self._captions.append(described(first.target, caption[1] or caption[2], 0))
            for each in reading.statements:
                line = formula.line + formula.latex.count("\n", 0, each.place.start)
                yield replace(formula, line=line), each

    def _report(self, formula: Formula, reading: Reading) -> None:
        about = reading.statements[0].target
        for each in reading.ambiguities:
            if each.question is Question.SPELLING and self.document.result:
                continue  # a parameter's name is no second spelling
            if each.question is Question.SPELLING:
                text = f"{each.text} and {each.detail} seem to be one symbol, and are taken so"
                self._note(Kind.FAULT, formula.line, text, about)
            elif each.is_guess or (each.basis is Basis.OPTION and each.question not in self.prefer):
                self._note(Kind.GUESS, formula.line, str(replace(each, is_guess=True)), about)
            elif each.question is Question.COMMA:
                self._note(
                    Kind.CHOICE, formula.line, f"a comma in a number is read as {each.reading}"
                )
            elif each.basis is not Basis.NAMES and each.question is not Question.LINE_BREAK:
                is_usual = (
                    each.question in (Question.LETTERS, Question.CALL)
                    and each.basis is Basis.CONTEXT
                )
                if not is_usual:
                    self._note(Kind.CHOICE, formula.line, str(each), about)

    def _with_one_spelling(
        self, stated: Sequence[tuple[Formula, Statement]]
    ) -> list[tuple[Formula, Statement]]:
        vocabulary = self.vocabulary
        defined = {each.target for _, each in stated if each.target}
        self.findings += vocabulary.merge_spellings(list(vocabulary.printed), defined)
        for each in self._captions:
            vocabulary.describe(
                replace(each, spelling=vocabulary.merged.get(each.spelling, each.spelling))
            )
        names = {old: name(new) for old, new in vocabulary.merged.items()}
        return [
            (
                formula,
                replace(
                    each,
                    sides=tuple(substitute(side, names) for side in each.sides),
                    condition=substitute(each.condition, names),
                ),
            )
            for formula, each in stated
        ]

    def _step(self, formula: Formula, statement: Statement, defined: set[str]) -> Step | None:
        left, *others = statement.sides
        if left.op != "name" and others[-1].op == "name" and others[-1].text not in defined:
            left, others = others[-1], [left, *others[:-1]]
        # Of a chain, the side that needs the least that the document does not explain.
        explained = defined | self.vocabulary.entries.keys()
        formulas = [side for side in others if side.names] or others[:1]
        right = min(formulas, key=lambda side: len(side.names - explained))
        tag = statement.tag and f"eq. {statement.tag}"
        cite = statement.citation or tag or formula.citation
        equal = tuple(side for side in formulas if side is not right)
        step = Step(
            left.text, left, right, formula.line, cite, equal=equal if left.op == "name" else ()
        )
        wanted = [key for key in self.unknowns if key in step.names - defined]
        homeless = [key for key in wanted if key not in self._implicit]
        if left.op != "name" or (homeless and left.text not in self.unknowns):
            if not (solved := self._solved(step, wanted, defined)):
                return None
            step = solved
        if statement.unit:
            self.findings += self.vocabulary.given_in(step.target, statement.unit, step.line)
        stated = [statement.condition]
        for words in (formula.lead, formula.trailer, statement.remark):
            found = condition_in(words, self.vocabulary)
            stated.append(found.condition)
            if found.unread:
                self._note(Kind.OMISSION, step.line, f"the condition in: {words}", step.target)
            elif (
                found.condition is TRUE
                and words
                and (words is statement.remark or _WHEN.match(words))
            ):
                self._note(
                    Kind.CHOICE, step.line, f"no rule comes of the words: {words}", step.target
                )
        is_otherwise = bool(_OTHERWISE.search(f"{formula.lead} {formula.trailer}"))
        conditions = tuple(dict.fromkeys(each for each in stated if each is not TRUE))
        return replace(step, stated=conditions, is_otherwise=is_otherwise)

    def _solved(self, step: Step, wanted: list[str], defined: set[str]) -> Step | None:
        """An equation whose left side is not its unknown."""

        def undefined(side: Node) -> list[str]:
            return [x.text for x in walk(side) if x.op == "name" and x.text not in defined]

        on_left = undefined(step.left)
        recurring = [key for key in on_left if key in step.right.names]
        alone = [*step.left.names] if len(step.left.names) == 1 else []
        returned = [k for k in on_left if self.document.result in (k, k.partition("_")[0])]
        choices = wanted or alone or returned or recurring or on_left or undefined(step.right)
        if not choices:
            self._note(Kind.OMISSION, step.line, f"{step}, since all of its symbols are defined")
            return None
        key = choices[0]
        if len(set(choices)) > 1:
            text = f"{step} is solved for {key}, but may be meant for {choices[1]}"
            self._note(Kind.GUESS, step.line, text, key)
        value = None if key in step.right.names else _isolated(key, step.left, step.right)
        if value is None:
            return replace(step, target=key, equal=())
        self._note(Kind.CHOICE, step.line, f"rearranged from {text_of(step.left)} = ...", key)
        return replace(step, target=key, left=name(key), right=value, equal=())

    def _in_radians(self, step: Step) -> Step:
        def converted(node: Node) -> Node:
            if node.op not in ("sin", "cos", "tan") or Node("pi") in walk(node):
                return node
            angles = sorted(key for key in node.names if self.vocabulary.unit(key) == "deg")
            if angles:
                text = f"{angles[0]} is in degrees, and is converted for {node.op}"
                self._note(Kind.CHOICE, step.line, text, step.target)
            radians = {
                k: Node("div", Node("mul", name(k), Node("pi")), number(180)) for k in angles
            }
            return substitute(node, radians)

        return replace(
            step, left=rewrite(step.left, converted), right=rewrite(step.right, converted)
        )

    def _branched(self) -> Iterator[Step]:
        """Several formulas for one quantity are its branches, if they say when each holds."""
        splits: dict[tuple[Node, ...], str] = {}
        for target in dict.fromkeys(each.target for each in self.steps):
            own = list(
                {
                    (s.left, s.right, s.stated): s for s in self.steps[::-1] if s.target == target
                }.values()
            )
            own.sort(key=self.steps.index)
            # A condition that they all share is a limit, and tells none from another.
            shared = [c for c in own[0].stated if all(c in each.stated for each in own)]
            kept: dict[Node, Step] = {}
            for each in own:
                condition = next((c for c in each.stated if c not in shared), TRUE)
                if (first := kept.setdefault(condition, each)) is not each:
                    text = f"{each}, since nothing says when it holds in place of line {first.line}"
                    self._note(Kind.OMISSION, each.line, text, target)
            if len(kept) == 1:
                yield from kept.values()
                continue
            rest = kept.pop(TRUE, None)
            if rest and any(negate(each) in kept for each in kept):
                text = f"{rest}, since the formulas with conditions leave it no place"
                self._note(Kind.OMISSION, rest.line, text, target)
            elif rest:
                kept[all_of(map(negate, kept))] = rest
                if not rest.is_otherwise:
                    text = "this has no condition, and is taken to hold where no other does"
                    self._note(Kind.GUESS, rest.line, text, target)
            leader = splits.setdefault(tuple(kept), target)
            for condition, each in kept.items():
                stated = tuple(c for c in each.stated if c is not condition)
                yield replace(each, branch=condition, leader=leader, stated=stated)

    def _move_helpers(self) -> None:
        """Into a branch goes what stands under its condition, or follows it and serves it alone."""
        for index in [*range(len(self.steps))] * 2:  # twice, for a helper of a helper
            step = self.steps[index]
            users = [each for each in self.steps if step.target in each.reads]
            tested = [c for each in self.steps for c in (each.branch, *each.stated)]
            if step.leader or any(step.target in c.names for c in tested):
                continue
            homes = {(each.leader, each.branch) for each in users}
            if len(homes) == 1 and users[0].leader:
                leader, branch = homes.pop()
                if branch in step.stated or users[0].line < step.line:
                    if branch not in step.stated:
                        text = (
                            f"{step.target} has no stated range, so it is kept to {text_of(branch)}"
                        )
                        self._note(Kind.CHOICE, step.line, text, step.target)
                    stated = tuple(c for c in step.stated if c is not branch)
                    self.steps[index] = replace(step, branch=branch, leader=leader, stated=stated)

    def _break_cycles(self) -> None:
        """Equations that need each other are a loop, of which the last is solved."""
        while True:
            graph: dict[str, set[str]] = {}
            for each in (each for each in self.steps if not each.is_implicit):
                graph.setdefault(each.target, set()).update(each.reads)
            try:
                TopologicalSorter(graph).prepare()
                return
            except CycleError as error:
                last = [each.target for each in self.steps if each.target in error.args[1]][-1]
                cycle = ", ".join(sorted(set(error.args[1])))
                line = next(each.line for each in self.steps if each.target == last)
                text = f"{cycle} need each other, and are solved as a loop"
                self._note(Kind.CHOICE, line, text, last)
                self.steps = [replace(s, in_loop=s.in_loop or s.target == last) for s in self.steps]


def _isolated(key: str, side: Node, value: Node) -> Node | None:
    """Through sums and products only: undoing a root or a power could hide a wrong sign."""
    while side.op in _INVERSES:
        first, second = side.args
        if key not in second.names:
            side, value = first, Node(_INVERSES[side.op], value, second)
        elif key in first.names:
            return None
        elif side.op in ("add", "mul"):
            side, value = second, Node(_INVERSES[side.op], value, first)
        else:
            side, value = second, Node(side.op, first, value)
    return value if side is name(key) else None
