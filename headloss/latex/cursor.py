"""A position in the tokens, and the record of what was decided on the way."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from .lexer import Kind, Token, tokens_of
from .results import Ambiguity, Basis, Fault, LatexError, Place, Question
from .scope import Scope

CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|(": "|)"}
CLOSERS |= {r"\lfloor": r"\rfloor", r"\lceil": r"\rceil"}
_MOST_NESTED = 40
_MOST_STEPS = 10_000  # a sum reads its term again for each index


class Cursor:
    def __init__(self, text: str, scope: Scope) -> None:
        self.text, self.scope = text, scope
        self.tokens = tokens_of(text, scope.macros)
        self.at = self.depth = self.steps = 0
        self.ambiguities: list[Ambiguity] = []
        self.symbols: dict[str, str] = {}

    def token(self, index: int) -> Token:
        return self.tokens[min(index, len(self.tokens) - 1)]

    @property
    def next(self) -> Token:
        return self.token(self.at)

    def sign(self, index: int) -> str:
        """The operator or bracket there, or ""."""
        token = self.token(index)
        return token.text if token.kind is Kind.SIGN else ""

    def take(self) -> Token:
        token = self.next
        self.at += token.kind is not Kind.END
        return token

    def accept(self, *texts: str, kind: Kind = Kind.SIGN) -> str:
        return self.take().text if self.next.kind is kind and self.next.text in texts else ""

    def closer(self, index: int) -> int:
        """Where the bracket that opens at `index` closes."""
        depth = 0
        for at in range(index, len(self.tokens)):
            sign = self.sign(at)
            depth += (sign in CLOSERS) - (sign in CLOSERS.values())
            if not depth:
                return at
        raise self.refusal(Fault.SYNTAX, f"this {self.sign(index)} is not closed", index)

    def place(self, first: int, stop: int | None = None) -> Place:
        """Of the tokens from `first` to before `stop`, which is by default the position."""
        last = max(first, (self.at if stop is None else stop) - 1)
        return Place(self.token(first).start, self.token(last).end)

    def printed(self, first: int, stop: int | None = None) -> str:
        return " ".join(self.text[slice(*self.place(first, stop))].split())

    def words(self, first: int, stop: int) -> str:
        """Without fonts and spacing commands."""
        plain = re.sub(r"\\(text|mathrm|mbox|left|right)\b|[{}]", "", self.printed(first, stop))
        return " ".join(re.sub(r"\\[,;: ]|~|\\q?quad|\\cdot", " ", plain).split())

    def refusal(
        self, fault: Fault, reason: str, first: int | None = None, question: Question | None = None
    ) -> LatexError:
        place = self.place(self.at if first is None else first)
        return LatexError(fault, reason, place, self.text, question)

    def note(
        self, question: Question, first: int, reading: str, basis: Basis, detail: str = ""
    ) -> str:
        found = Ambiguity(question, self.place(first), self.printed(first), reading, basis, detail)
        self.ambiguities.append(found)
        return reading

    def settle(self, question: Question, first: int, basis: Basis | None, choice: int = 0) -> int:
        """Which of the question's readings holds: the one asked for, or else `choice`.

        Without a `basis` for that choice, the text is refused.
        """
        if question in self.scope.prefer:
            choice, basis = question.value.index(self.scope.prefer[question]), Basis.OPTION
        if basis is None:
            reason = f"{self.printed(first)} may be {' or '.join(question.value)}"
            raise self.refusal(Fault.AMBIGUOUS, reason, first, question)
        self.note(question, first, question.value[choice], basis)
        return choice

    def guess(
        self, question: Question, first: int, stop: int, choice: int, weak: bool = True
    ) -> int:
        """Settle the tokens up to `stop` by a convention, which if it is `weak` is a guess."""
        at, self.at = self.at, stop
        choice, self.at = self.settle(question, first, Basis.CONVENTION, choice), at
        if weak and question not in self.scope.prefer:
            self.ambiguities[-1] = replace(self.ambiguities[-1], is_guess=True)
        return choice

    def signs_in(self, first: int, stop: int) -> set[str]:
        """Outside brackets."""
        found = set()
        while first < stop:
            found.add(sign := self.sign(first))
            first = self.closer(first) + 1 if sign in CLOSERS else first + 1
        return found

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth, self.steps = self.depth + 1, self.steps + 1
        if self.depth > _MOST_NESTED:
            raise self.refusal(Fault.LIMIT, "the formula is nested too deeply")
        if self.steps > _MOST_STEPS:
            raise self.refusal(Fault.LIMIT, "the formula is too long")
        try:
            yield
        finally:
            self.depth -= 1
