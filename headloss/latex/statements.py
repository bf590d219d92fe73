"""The rows of a block: equations, and the conditions, citations and remarks beside them."""

import re
from dataclasses import replace

from headloss.symbolic.definition.tree import all_of, negate, Node, TRUE

from .lexer import CONDITIONAL, Gap, Kind, OTHERWISE
from .parser import Parser
from .results import Basis, Fault, Place, Question, Statement
from .scope import is_unit


class StatementParser(Parser):
    def statements(self) -> list[Statement]:
        found: list[Statement] = []
        while self.next.kind is not Kind.END:
            if not self.accept(",", ";", ".") and not self.accept("and", kind=Kind.KEYWORD):
                found += self.row(found)
        if not found:
            raise self.refusal(Fault.SYNTAX, "there is no formula")
        return found

    def row(self, earlier: list[Statement]) -> list[Statement]:
        first = self.at
        statement = self.preamble(Statement((), Place(0, 0)))
        if self.inequality_follows():
            statement = replace(
                statement, condition=all_of([statement.condition, self.condition()])
            )
        else:
            statement = replace(statement, sides=self.sides())
            if not statement.sides[-1].names:
                statement = replace(statement, unit=self.unit())
        statement = replace(self.trailer(statement), place=self.place(first))
        if statement.otherwise:
            others = [each.condition for each in earlier if each.sides[:1] == statement.sides[:1]]
            statement = replace(statement, condition=all_of(map(negate, _stated(others))))
        if statement.sides and statement.condition is not TRUE and self.next.text == "else":
            self.take()
            sides = (*statement.sides[:-1], self.expression())
            opposite = negate(statement.condition)
            return [statement, replace(statement, sides=sides, condition=opposite, otherwise=True)]
        if not statement.sides or statement.sides[-1] not in self.cases_of:
            return [statement]
        rows = self.cases_of[statement.sides[-1]]
        rest = all_of(negate(test) for _, test in rows if test is not None)
        return [
            replace(
                statement,
                sides=(*statement.sides[:-1], value),
                condition=all_of([statement.condition, test or rest]),
                otherwise=test is None,
            )
            for value, test in rows
        ]

    def sides(self) -> tuple[Node, ...]:
        found = [self.expression()]
        while self.accept("=", "~="):
            found.append(self.expression())
        if len(found) == 1:
            raise self.unexpected("an equals sign is expected")
        return tuple(found)

    def unexpected(self, reason: str) -> Exception:
        if self.sign(self.at) in (")", "]", "}", r"\}"):
            return self.refusal(Fault.SYNTAX, f"this {self.next.text} closes nothing")
        if self.next.kind is Kind.PROSE:
            return self.refusal(Fault.UNSUPPORTED, "words stand within the formula")
        return self.refusal(Fault.SYNTAX, reason)

    def preamble(self, statement: Statement) -> Statement:
        """As in "if x < 1: y = x", "laminar: f = 64/Re" or "where y = x"."""
        if self.next.kind in (Kind.PROSE, Kind.WORD) and self.sign(self.at + 1) == ":":
            statement = replace(statement, remark=self.take().text)
        elif self.accept(*OTHERWISE, kind=Kind.KEYWORD):
            statement = replace(statement, otherwise=True)
        elif self.accept("if", "for", "when", kind=Kind.KEYWORD):
            statement = replace(statement, condition=self.condition())
        else:
            self.accept("where", "with", kind=Kind.KEYWORD)
        while self.accept(":", ",") or self.accept("then", kind=Kind.KEYWORD):
            pass
        return statement

    def unit(self) -> str:
        """Upright text after a constant."""
        first = self.at
        is_upright = self.next.kind in (Kind.WORD, Kind.PROSE) or self.is_upright_unit(first)
        if not is_upright or self.next.gap > Gap.THIN:
            return ""
        while self.next.gap < Gap.WIDE and self.next.kind not in (Kind.KEYWORD, Kind.TAG):
            if self.sign(self.at) in (",", ";", "=") or self.is_citation(self.at):
                break
            token = self.next
            if token.kind in (Kind.LETTER, Kind.GREEK, Kind.NUMBER):  # a factor, and no unit
                self.at = first
                return ""
            if token.text == "{" and token.start == token.end:  # a font's group
                self.at = self.closer(self.at)
            elif token.text == "^":
                self.at = self.script_end(self.at) - 1
            self.take()
        if not is_unit(words := self.words(first, self.at)):
            self.at, words = first, ""
        elif re.match(r"(?!Pa|Hz|Nm|[AW]h)[A-Z][a-z]\b", words):  # as Da, Ha and Ri are
            raise self.refusal(Fault.AMBIGUOUS, f"{words} may be a unit or a symbol", first)
        elif "/" not in words:
            self.settle(Question.UNIT, first, Basis.CONVENTION)
        return words

    def trailer(self, statement: Statement) -> Statement:
        """All that stands between a formula and the next."""
        apart = False
        if self.next.gap <= Gap.THIN:
            self.refuse_unit()
            if self.next.kind is Kind.WORD and not self.next.text.islower():
                raise self.refusal(Fault.AMBIGUOUS, f"{self.next.text} may be a remark or a factor")
        while (token := self.next).kind is not Kind.END:
            first, apart = self.at, apart or token.gap >= Gap.NEWLINE
            if token.kind is Kind.TAG:
                field = "citation" if self.take().text.startswith("[") else "tag"
                statement = _with(statement, field, token.text)
            elif self.is_citation(first):
                statement = self.citation(statement)
            elif self.accept(",", ";", ".", ":"):
                apart = True
            elif token.gap is Gap.ROW and not self.is_lone_condition():
                break
            elif token.text == "else" and statement.condition is not TRUE:
                break  # y = a if x < 1 else b
            elif self.accept(*OTHERWISE, kind=Kind.KEYWORD):
                statement = replace(statement, otherwise=True)
            elif token.kind is Kind.KEYWORD and token.text in CONDITIONAL:
                self.take()
                if self.next.kind is Kind.PROSE or not self.is_comparison():
                    statement = self.remark(statement, first)
                elif token.text in ("where", "with") and not self.inequality_follows():
                    break
                else:
                    statement = self.conditional(statement)
            elif self.sign(first) == "(" and self.holds_condition(first):
                self.take()
                self.accept(*CONDITIONAL, kind=Kind.KEYWORD)
                statement = self.conditional(statement)
                if not self.accept(")"):
                    raise self.refusal(Fault.SYNTAX, ") is expected")
            elif apart and self.inequality_follows():
                statement = self.conditional(statement)
            elif (apart and self.relation_follows(first)) or token.text == "and":
                break
            elif self.is_remark(apart):
                statement = self.remark(statement, first)
            else:
                raise self.unexpected("this does not continue the formula")
        return statement

    def is_comparison(self) -> bool:
        bracketed = self.sign(self.at) == "(" and self.holds_condition(self.at)
        return bracketed or self.relation_follows(self.at)

    def is_lone_condition(self) -> bool:
        """A row of its own that says when the row above holds."""
        if self.next.text not in ("if", "for", "when"):
            return False
        stop = self.at + 1
        while self.token(stop).gap is not Gap.ROW:
            stop += 1
        signs = [self.sign(at) for at in range(self.at, stop)]
        return "=" not in signs and ":" not in signs

    def is_remark(self, apart: bool) -> bool:
        """Words that are set apart, and that no operator follows."""
        bracketed = self.sign(self.at) in ("(", "[")
        stop = self.closer(self.at) + 1 if bracketed else self.at + 1
        if self.token(self.at + bracketed).kind not in (Kind.PROSE, Kind.WORD, Kind.KEYWORD):
            return False
        after = self.token(stop)
        ends = after.gap >= Gap.WIDE or after.kind is Kind.KEYWORD or after.text in (",", ".")
        return ends and (apart or bracketed or self.next.gap >= Gap.THIN)

    def conditional(self, statement: Statement) -> Statement:
        return replace(statement, condition=all_of([statement.condition, self.condition()]))

    def remark(self, statement: Statement, first: int) -> Statement:
        self.at = self.closer(self.at) + 1 if self.sign(self.at) in ("(", "[") else self.at + 1
        while self.token(first).kind is Kind.KEYWORD and self.next.gap < Gap.WIDE:
            self.take()
        return _with(statement, "remark", self.words(first, self.at))

    def citation(self, statement: Statement) -> Statement:
        first, self.at = self.at, self.closer(self.at) + 1
        words = self.words(first + 1, self.at - 1)
        if self.sign(first) == "[":
            return _with(statement, "citation", f"[{words}]")
        if not re.fullmatch(r"[A-Z]?[\d.-]+[a-z]?", words):
            return _with(statement, "citation", words)
        if self.token(first).gap < Gap.WIDE:
            self.guess(Question.NUMBER_IN_BRACKETS, first, self.at, 0)
        return _with(statement, "tag", words)


def _stated(conditions: list[Node]) -> list[Node]:
    return [each for each in conditions if each is not TRUE]


def _with(statement: Statement, field: str, words: str) -> Statement:
    joined = f"{getattr(statement, field)} {words}".strip()
    return replace(statement, **{field: joined})  # type: ignore[arg-type]
