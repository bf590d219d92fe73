"""Draft a model from what a document says, and check the document against itself on the way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from headloss.common.errors import HeadlossError, InputError
from headloss.latex.results import Question
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import require_sound
from headloss.symbolic.definition.tree import conjuncts, Node, number, TRUE
from headloss.symbolic.language.builder import Model

from .calls import Call, carried_out
from .conditions import condition_in, RELATION
from .dimensions import check_units
from .document import Document, Said
from .equations import Equations
from .examples import checked, completed, Example, in_figures, read_example
from .findings import Finding, Kind
from .printed_units import is_coherent
from .statements import Limits, Plan
from .vocabulary import Vocabulary

_MOST_FORMULAS = 300
_STATES_A_RANGE = re.compile(r"(?i)\b(valid|validity|holds|applies|applicable|range|limited to)\b")


@dataclass(frozen=True)
class Options:
    """What the caller knows, beyond the document."""

    prefer: Mapping[Question, str] = field(default_factory=dict)
    unknowns: Sequence[str] = ()
    ranges: Mapping[str, Limits] = field(default_factory=dict)
    between: Mapping[str, Limits] = field(default_factory=dict)
    defaults: Mapping[str, Node] = field(default_factory=dict)


@dataclass(frozen=True)
class Draft:
    document: Document
    symbols: Mapping[str, Symbol]
    calls: Sequence[Call]
    examples: Sequence[Example]
    findings: Sequence[Finding]
    model: Definition


def draft(document: Document, options: Options) -> Draft:
    """Where a reading had to be guessed and the example fails, the example may know better."""
    if len(document.formulas) > _MOST_FORMULAS:
        raise InputError(f"it has over {_MOST_FORMULAS} formulas; give the part with one model")
    first = _Drafter(document, options)
    for question in sorted(first.guessed, key=str) if first.departures else ():
        prefer = {question: question.value[-1], **options.prefer}
        try:
            other = _Drafter(document, replace(options, prefer=prefer))
        except InputError:
            continue
        if other.result.examples and not other.departures:
            text = f"the example agrees with {question.value[-1]}, and not with {question.value[0]}"
            findings = [*other.result.findings, Finding(Kind.CHOICE, 0, text)]
            return replace(other.result, findings=findings)
    return first.result


class _Drafter:
    def __init__(self, document: Document, options: Options) -> None:
        self._document, self._options = document, options
        self._words = words = Vocabulary(document)
        equations = Equations(document, words, options.prefer, options.unknowns)
        equations.read()
        self.guessed, self._findings = equations.guessed, equations.findings
        self._plan = plan = Plan(
            words, equations.steps, ranges={**options.ranges}, between={**options.between}
        )
        self._leave_out_the_unsound()
        if not plan.steps:
            causes = [str(each) for each in self._findings if each.kind is Kind.OMISSION]
            raise InputError("no equation could be read" + "".join(f"; {x}" for x in causes[:3]))
        self._name_the_result()
        self._findings += self._rules(equations)
        self._findings += self._unexplained()
        examples = []
        for values in document.examples:
            example, findings = read_example(values, plan.inputs, plan.outputs, words)
            examples += [example] if example.values else []
            if not example.values:
                findings.append(
                    Finding(Kind.CHOICE, values[0].line, "the example has no result that is known")
                )
            self._findings += findings
        self._findings += check_units(plan.steps, words)
        self._findings += self._defaults(examples)
        model = self._model()
        examples = [completed(each, model, plan.steps) for each in examples]
        on_examples = [finding for each in examples for finding in checked(each, model)]
        self.departures = any(each.kind is Kind.FAULT for each in on_examples)
        for each in examples[::-1]:
            plan.typical |= {key: x.value for key, x in (each.inputs | each.values).items()}
        self._findings += [*on_examples, *self._remarks()]
        self.result = Draft(
            document,
            self._symbols(),
            plan.calls(self._inputs()),
            [each for each in examples if each.values],
            self._told_once(),
            self._model(),
        )

    def _inputs(self) -> list[str]:
        """As the document lists them, and then in alphabetical order."""
        listed = [key for key, each in self._words.entries.items() if each.line]
        rank = {key: index for index, key in enumerate(listed)}
        return sorted(self._plan.inputs, key=lambda k: (rank.get(k, len(rank)), k.lower(), k))

    def _symbols(self) -> dict[str, Symbol]:
        return {key: self._words.symbol(key) for key in (*self._inputs(), *self._plan.outputs)}

    def _model(self) -> Definition:
        model = carried_out(Model("draft"), self._symbols(), self._plan.calls(self._inputs()))
        return require_sound(model._definition())

    def _fault(self) -> str:
        try:
            self._model()
        except HeadlossError as error:
            return re.sub(r"^\S.*?, line \d+: ", "", str(error))  # that place is this package
        return ""

    def _leave_out_the_unsound(self) -> None:
        """So that the draft opens, whatever the document holds."""
        plan = self._plan
        if not plan.steps or not self._fault():
            return
        steps, plan.steps = plan.steps, []
        for target in dict.fromkeys(
            each.target
            for each in sorted(steps, key=lambda s: s.target != s.leader and bool(s.leader))
        ):
            before, own = plan.steps, [each for each in steps if each.target == target]
            if own[0].leader not in ("", target, *plan.outputs):
                own = [replace(each, leader=target) for each in own]
            plan.steps = sorted([*before, *own], key=lambda each: each.line)
            if fault := self._fault():
                plan.steps = before
                self._findings += (Finding(Kind.OMISSION, s.line, f"{s}: {fault}") for s in own)

    def _name_the_result(self) -> None:
        """What a function returns is what its formulas end in, however they spell it."""
        plan, words, result = self._plan, self._words, self._document.result
        ends = [key for key in plan.outputs if not any(key in each.reads for each in plan.steps)]
        if result and result not in plan.outputs and len(ends) == 1:
            words.merged[result] = ends[0]
            if result in words.entries:
                words.describe(replace(words.entries.pop(result), spelling=ends[0]))
            text = f"{ends[0]} is taken for what the function returns"
            self._findings.append(Finding(Kind.CHOICE, 0, text, ends[0]))

    def _rules(self, equations: Equations) -> Iterator[Finding]:
        plan, document = self._plan, self._document
        known = {*plan.inputs, *plan.outputs}
        stated = [(c, "", each.line) for each in plan.steps if not each.leader for c in each.stated]
        stated += [(condition, "", line) for condition, line in equations.limits]
        used = {c for each in plan.steps for x in (each.branch, *each.stated) for c in conjuncts(x)}
        for sentence in (*document.validity, *document.asides, *equations.unattached):
            is_listed = sentence in document.validity
            is_range = is_listed or _STATES_A_RANGE.search(sentence.text)
            found = condition_in(sentence.text, self._words)
            if is_range and found.unread:
                yield Finding(Kind.OMISSION, sentence.line, f"the limit in: {sentence.text}")
            elif is_range and found.condition is not TRUE:
                stated.append((found.condition, sentence.text, sentence.line))
                used.update(conjuncts(found.condition))
            elif not used.issuperset(conjuncts(found.condition)) or (
                found.unread and RELATION.search(sentence.text)
            ):
                text = f"no use is made of the condition in: {sentence.text}"
                yield Finding(Kind.CHOICE, sentence.line, text)
            elif is_listed and not sentence.text.endswith(":"):
                plan.remarks.append(Call("assume", [sentence.text.replace("$", "")]))
        for condition, sentence_text, line in stated:
            if strangers := condition.names - known - self._words.entries.keys():
                text = f"the limit {text_of(condition)}, since nothing else has {min(strangers)}"
                yield Finding(Kind.OMISSION, line, text)
            elif condition.names:
                # The words before a bracket with the condition say what it is for.
                reason = re.fullmatch(r"([A-Za-z][A-Za-z ,'-]+) \(.*\)\.?", sentence_text)
                plan.rules[condition] = reason[1] if reason else plan.rules.get(condition, "")
        cited = " ".join(each.cite for each in plan.steps)
        for label, reference in document.references.items():
            if f"[{label}]" in cited or len(document.references) <= 3:
                plan.remarks.append(Call("note", [f"[{label}] is {' '.join(reference.split())}"]))

    def _unexplained(self) -> Iterator[Finding]:
        plan, words = self._plan, self._words
        if not any(each.line for each in self._document.entries):
            return
        for key in (key for key in plan.inputs if key not in words.entries):
            text = f"{key} is used, but neither defined nor explained; it is taken as an input"
            yield Finding(Kind.FAULT, words.lines.get(key, 0), text, key)
        for key in (*plan.inputs, *plan.outputs):
            if (unit := words.unit(key)) and not is_coherent(unit):
                text = f"{key} is in {unit}, which is not SI; the equations are taken to hold in it"
                yield Finding(Kind.CHOICE, words.entries[key].line, text, key)
        for key, entry in words.entries.items():
            if entry.basis is Said.IN_A_TABLE and key not in (*plan.inputs, *plan.outputs):
                yield Finding(Kind.CHOICE, entry.line, f"{key} is listed, but no equation has it")

    def _defaults(self, examples: Sequence[Example]) -> Iterator[Finding]:
        plan, words = self._plan, self._words
        tested = [*plan.rules, *(each.branch for each in plan.steps)]
        for key in plan.inputs:
            symbol, users = words.symbol(key), [each for each in plan.steps if key in each.reads]
            values = [x for x in self._document.constants if words.find(x.spelling, [key])]
            is_given = any(key in each.inputs for each in examples)
            if key in self._options.defaults:
                plan.input_keywords[key] = {"default": self._options.defaults[key]}
            elif len({each.number for each in values}) == 1:
                yield from words.given_in(key, values[0].unit, values[0].line, may_convert=True)
                try:
                    value = in_figures(values[0], words.symbol(key))
                except InputError as error:
                    yield Finding(Kind.FAULT, values[0].line, f"the value of {key}: {error}", key)
                    continue
                digits = repr(float(value.value)).removesuffix(".0")
                notice = f"{key} is {value.text}, as the source has it"
                plan.input_keywords[key] = {"default": number(digits), "notice": notice}
            elif symbol.unit == "m/s^2" and (key == "g" or "gravit" in symbol.description):
                plan.input_keywords[key] = {"default": number("9.80665")}
            elif key == "g" and symbol.description == key and not symbol.unit:
                notice = "g is taken for standard gravity"
                plan.input_keywords[key] = {"default": number("9.80665"), "notice": notice}
            elif users and all(each.leader for each in users) and not is_given:
                is_rare = len({each.branch for each in users}) == 1
                is_rare = is_rare and not any(key in each.names for each in tested)
                if is_rare and (
                    examples
                    or (self._document.entries and not symbol.description.removeprefix(key))
                ):
                    plan.input_keywords[key] = {"optional": True}
                    text = f"{key} is optional, but needed where {text_of(users[0].branch)}"
                    yield Finding(Kind.CHOICE, users[0].line, text, key)

    def _remarks(self) -> Iterator[Finding]:
        plan = self._plan
        known = {*plan.inputs, *plan.outputs}
        if bare := [key for key in self._symbols() if self._words.unit(key) is None]:
            yield Finding(Kind.CHOICE, 0, f"no unit is known for {', '.join(bare)}")
        for each in self._document.unused:
            yield Finding(Kind.CHOICE, each.line, f"not used, as part of an example: {each.text}")
        for step in plan.steps:
            if step.is_implicit and step.target not in plan.between:
                low, high = map(text_of, plan.root_limits(step.target)[0])
                text = f"{step.target} is implicit, and is sought between {low} and {high}"
                yield Finding(Kind.CHOICE, step.line, text, step.target)
            for side in (each for each in step.equal if not each.names <= known):
                text = f"{step.target} is also said to be {text_of(side)}"
                yield Finding(Kind.CHOICE, step.line, text, step.target)

    def _told_once(self) -> list[Finding]:
        once: dict[str, Finding] = {}
        for each in sorted(self._findings, key=lambda each: each.line):
            about = self._words.merged.get(each.about, each.about)
            once.setdefault(each.text, replace(each, about=about))
        return list(once.values())
