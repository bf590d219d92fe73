"""Symbols: where one ends in a run of letters, and what it is named."""

import re
from typing import NamedTuple

from headloss.symbolic.definition.tree import name, Node

from .cursor import Cursor
from .functions import FUNCTION_NAMES
from .lexer import Gap, Kind
from .results import Basis, Fault, Question
from .scope import loosely, Scope, splits, USUAL

ACCENTS = {each: each for each in ("bar", "hat", "tilde", "dot", "ddot", "vec", "check")}
ACCENTS |= {"overline": "bar", "widehat": "hat", "widetilde": "tilde", "mathcal": "cal"}
_MARKS = {"*": "star", "star": "star", "'": "prime", "prime": "prime", "circ": "o", "+": "plus"}
_MARKS |= {"-": "minus", "infty": "inf", "dagger": "dagger", "degree": "o", "ominus": "o"}
_LETTERS = (Kind.LETTER, Kind.GREEK, Kind.WORD)
_LONGEST_RUN = 40
# Scripts that are words, and not letters to multiply or to count with.
_LABELS = re.compile(r"in|ini|out|min|max|mean|gen|ref|sat|vap|liq|sub|fus|tot|eff|crit|ig|id|eq")


class Scripts(NamedTuple):
    """What follows a symbol's letters and belongs to its name."""

    suffix: str
    stop: int
    power: int | None = None  # where an exponent stands that is printed before the subscript


class SymbolParser(Cursor):
    def __init__(self, text: str, scope: Scope) -> None:
        super().__init__(text, scope)
        self.indices: dict[str, int] = {}  # of the sums that are being written out
        self.cuts: dict[int, int] = {}  # where each name in a run of letters stops

    def starts_symbol(self, index: int) -> bool:
        token = self.token(index)
        return token.kind in _LETTERS or (token.kind is Kind.COMMAND and token.text in ACCENTS)

    def find(self, printed: str) -> str | None:
        return printed if printed in self.indices else self.scope.find(printed)

    def run_end(self, first: int) -> int:
        """After the letters and digits that touch."""
        stop = first + 1
        while self.token(first).kind is Kind.LETTER and self.token(stop).gap is Gap.NONE:
            token = self.token(stop)
            if token.kind is not Kind.LETTER and not token.text.isdigit():
                break
            stop += 1
        return stop

    def spelt(self, first: int, stop: int) -> str:
        """The tokens as part of a name."""
        pieces = []
        for at, token in enumerate(self.tokens[first:stop], first):
            if token.kind is Kind.GREEK:
                pieces.append(self.scope.greek(token.text))
            elif token.text in _MARKS and token.kind is not Kind.WORD:
                # A hyphen joins in T_{a-b} and P_{1-2}, and is a sign in k_{-1} and T_{i-1}.
                before, after = self.token(at - 1).kind, self.token(at + 1).kind
                joins = after in _LETTERS or before is after is Kind.NUMBER
                joins = joins and token.text == "-" and any(pieces) and at + 1 < stop
                pieces.append("_" if joins else _MARKS[token.text])
            elif token.text not in ("{", "}"):
                pieces.append("_" * (token.gap > Gap.SPACE) + token.text)
        return re.sub(r"[^A-Za-z0-9]+", "_", "".join(pieces)).strip("_")

    def script_end(self, index: int) -> int:
        """After the argument of the _ or ^ at `index`."""
        if self.sign(index + 1) == "{":
            return self.closer(index + 1) + 1
        if self.token(index + 1).kind is Kind.END:
            raise self.refusal(Fault.SYNTAX, f"nothing follows {self.sign(index)}", index)
        return index + 2

    def subscript(self, first: int, stop: int) -> str:
        """With the index of a sum replaced by its value."""
        text = "".join(t.text for t in self.tokens[first:stop] if t.text not in ("{", "}"))
        if (found := re.fullmatch(r"(\w)([-+]\d{1,3})", text)) and found[1] in self.indices:
            return str(self.indices[found[1]] + int(found[2])).replace("-", "minus")
        parts = self.spelt(first, stop).split("_")
        words = {t.text for t in self.tokens[first:stop] if len(t.text) > 1}
        for at, part in enumerate(parts):
            # In T_{ci} the last letter may be the index; in T_{ini} it is not.
            stem = part if part in words else part.rstrip("".join(self.indices))
            if stem and stem != part:
                is_word = bool(_LABELS.fullmatch(part))
                usual = is_word or len(part) > 3
                if self.guess(Question.INDEX, max(first - 2, 0), stop, usual, weak=not is_word):
                    continue
            values = (str(self.indices[letter]) for letter in part[len(stem) :])
            parts[at] = "_".join(filter(None, (stem, *values)))
        if not any(parts):
            raise self.refusal(Fault.UNSUPPORTED, "this subscript gives no name", first)
        return "_".join(parts)

    def is_label(self, stem: str, first: int, stop: int) -> bool:
        """Whether a superscript belongs to the name."""
        inner = [t for t in self.tokens[first:stop] if t.text not in ("{", "}")]
        text, spelt = "".join(t.text for t in inner), self.spelt(first, stop)
        if inner and all(t.text in _MARKS for t in inner):
            is_sign = self.sign(first) in ("-", "+") and self.token(stop).gap is Gap.NONE
            return not (is_sign and self.token(stop).kind in (Kind.NUMBER, *_LETTERS))  # x^-1
        if text == "0":  # a standard state, more often than a power
            return bool(self.find(f"{stem}_0")) or not self.find(stem) or self.sign(stop) == "="
        if re.fullmatch(r"\(\d\)", text):
            return True
        if not re.fullmatch(r"[A-Za-z][A-Za-z, ]*", text):
            return False
        if self.find(spelt) or text in self.indices:
            return False
        if self.find(f"{stem}_{spelt}") or any(t.kind in (Kind.WORD, Kind.PROSE) for t in inner):
            return True
        if stem == "e" or self.scope.prefer.get(Question.SUPERSCRIPT) == "a power":
            return False
        known = {*self.scope.loose, *self.indices}
        latin = all(t.kind is not Kind.GREEK for t in inner)
        return latin and len(text) > 1 and not splits(text[:_LONGEST_RUN], known, known)

    def scripts(self, stem: str, index: int) -> Scripts:
        lower = upper = ""
        power = None
        while True:
            sign = self.sign(index)
            if sign == "'":
                upper, index = f"{upper}_prime", index + 1
            elif sign == "*" and self.sign(index + 1) in ("<", "<=", ">", ">=", "="):  # R* < 1
                upper, index = f"{upper}_star", index + 1
            elif sign == "_" and not lower:
                stop = self.script_end(index)
                if self.token(index + 1).kind is Kind.LETTER:
                    stop = self.unbraced_end(stem, index + 1)
                lower, index = "_" + self.subscript(index + 1, stop), stop
            elif sign == "^" and power is None:
                stop = self.script_end(index)
                after = self.script_end(stop) if self.sign(stop) == "_" and not lower else stop
                below = f"_{self.subscript(stop + 1, after)}" if after > stop else lower
                if self.is_label(stem + below, index + 1, stop):
                    upper += "_" + self.spelt(index + 1, stop)
                elif after > stop:
                    power = index
                else:
                    break
                index = stop
            else:
                break
        return Scripts(lower + upper, index, power)

    def unbraced_end(self, stem: str, first: int) -> int:
        """T_ref is printed as T_r e f, and is one name only if that name is known."""
        stop = self.run_end(first)
        short, long = (f"{stem}_{self.spelt(first, end)}" for end in (first + 1, stop))
        rest = self.spelt(first + 1, stop)
        known = self.find(long) and not (self.find(short) and self.find(rest))
        return stop if known and self.sign(stop) != "_" else first + 1

    def stem_end(self) -> int:
        """Where the first name stops in the run of letters at the position."""
        first = self.at
        if first not in self.cuts:
            stop = self.run_end(first)
            at = first
            for piece in self.cut(first, stop) if stop > first + 1 else [self.next.text]:
                end = at + 1
                while end < stop and len(self.spelt(at, end)) < len(piece):
                    end += 1
                self.cuts[at], at = end, end
            self.at = first
        return self.cuts[first]

    def cut(self, first: int, stop: int) -> list[str]:
        """A run of letters as names."""
        run = self.spelt(first, stop)
        if len(run) > _LONGEST_RUN:
            raise self.refusal(Fault.LIMIT, "this run of letters is too long", first)
        if run in FUNCTION_NAMES:
            return [run]
        tails = {run[i:]: self.scripts(run[i:], stop) for i in range(len(run))}
        self.at = tails[run].stop
        known = {*self.scope.loose, *self.indices}
        whole = {tail for tail, scripts in tails.items() if self.find(tail + scripts.suffix)}
        whole |= {tail for tail in tails if tail in FUNCTION_NAMES and len(tail) > 1}
        whole |= {t for t in tails if t.isdigit() and self.sign(stop) == "^" and t == "10"}
        euler = {"e"} if self.sign(stop) == "^" and run[-2:] not in USUAL else set()
        stems = self.scope.stems | USUAL
        usual = {tail for tail in tails if tail in USUAL}
        for last, others, basis in (
            (whole | euler, known, Basis.NAMES),
            ({run} & self.scope.stems, set(), Basis.NAMES),
            (whole | euler | usual, known | USUAL, Basis.CONVENTION),
            (stems, known | USUAL, Basis.CONVENTION),
        ):
            ways = splits(run, last, others)
            if len(ways) > 1:
                readings = " or ".join(" ".join(way) for way in ways)
                raise self.refusal(Fault.AMBIGUOUS, f"{run} may be {readings}", first)
            if ways:
                way, apart = ways[0], splits(run, whole - {run}, known)
                if len(way) > 1 or apart or run not in whole:
                    reading = Question.LETTERS.value[len(way) == 1]
                    self.note(Question.LETTERS, first, reading, basis, " ".join(way))
                return way
        numbered = re.fullmatch(r"[A-Za-z]\d+", run)
        alone = self.stands_alone(first, self.at)
        basis_ = Basis.CONTEXT if alone else Basis.CONVENTION if numbered else None
        if alone and Question.LETTERS in self.scope.prefer:
            return [run]
        if self.settle(Question.LETTERS, first, basis_, 1):
            return [run]
        return re.findall(r"[A-Za-z]\d*", run)

    def stands_alone(self, first: int, stop: int) -> bool:
        """As the whole of a left side, or in braces of its own."""
        before = self.token(first - 1)
        opens = not first or self.token(first).gap >= Gap.NEWLINE or before.text in (",", ";")
        if opens or before.kind is Kind.KEYWORD:
            return self.sign(stop) in ("=", "~=") or (not first and stop == len(self.tokens) - 1)
        return False

    def stem(self) -> tuple[str, str]:
        """The letters at the position, and the accents over them."""
        token, first = self.next, self.at
        with self.nested():
            if token.kind is Kind.COMMAND and token.text in ACCENTS:
                self.take()
                letters, accents = self.stem()
                return letters, f"{accents}_{ACCENTS[token.text]}"
            if self.sign(first) == "{":
                if not self.holds_symbol(first):
                    raise self.refusal(Fault.UNSUPPORTED, "an accent over a formula is not read")
                stop = self.closer(first)
                self.take()
                if self.run_end(self.at) > self.at + 1:
                    self.cuts[self.at] = self.run_end(self.at)
                letters, accents = self.stem()
                scripts = self.scripts(letters, self.at)
                if scripts.stop != stop or scripts.power:
                    raise self.refusal(Fault.UNSUPPORTED, "this is not read as one symbol", first)
                self.at = stop + 1
                return letters, accents + scripts.suffix
            if not self.starts_symbol(first):
                raise self.refusal(Fault.SYNTAX, "a symbol is expected")
            if token.text == "Delta" and self.is_difference(first):
                self.take()
                if self.next.kind is Kind.LETTER:
                    self.cut_after_delta()
                letters, accents = self.stem()
                return f"Delta_{letters}", accents
            self.at = self.stem_end()
            return self.spelt(first, self.at), ""

    def is_difference(self, index: int) -> bool:
        r"""\Delta P is one symbol, unless \Delta is known and \Delta P is not."""
        after = index + 1
        if not (self.starts_symbol(after) or self.holds_symbol(after)):
            return False
        if self.token(after).gap >= Gap.WIDE or self.token(after).text in FUNCTION_NAMES:
            return False
        joined = f"Delta{self.spelt(after, after + 1)}"
        return not self.find("Delta") or any(key.startswith(joined) for key in self.scope.loose)

    def cut_after_delta(self) -> None:
        r"""In \Delta PD the difference is of the longest start that is known, or else of P."""
        first, stop = self.at, self.run_end(self.at)
        for end in range(stop, first, -1):
            letters = self.spelt(first, end)
            suffix = self.scripts(letters, end).suffix
            if self.find(f"Delta_{letters}{suffix}"):
                self.cuts[first] = end
                return

    def holds_symbol(self, index: int) -> bool:
        """Whether braces there hold one symbol and nothing else, as in {SG} and {C_p}."""
        if self.sign(index) != "{":
            return False
        stop, at = self.closer(index), index + 1
        while self.token(at).text in (*ACCENTS, "Delta") and at < stop - 1:
            at += 1
        if self.sign(at) == "{":
            with self.nested():
                if not self.holds_symbol(at):
                    return False
            at = self.closer(at) + 1
        elif self.token(at).kind in _LETTERS:
            at = self.run_end(at)
        else:
            return False
        scripts = self.scripts("", at)
        return scripts.stop == stop and not scripts.power

    def symbol(self) -> tuple[str, int | None]:
        """The name that print gives it, and where its exponent stands if that came first."""
        first = self.at
        letters, accents = self.stem()
        before = self.at
        scripts = self.scripts(letters + accents, before)
        self.at = scripts.stop
        printed = letters + accents + scripts.suffix
        is_stated = self.find(printed) in self.scope.stated
        for at in range(first, self.at):
            plain = self.token(at + 1).kind is Kind.LETTER
            if self.sign(at) == "_" and plain and self.unbraced_end(letters, at + 1) > at + 2:
                self.note(Question.UNBRACED, first, Question.UNBRACED.value[0], Basis.NAMES)
            elif self.sign(at) == "^" and at != scripts.power and not is_stated:
                label = self.spelt(at + 1, stop := self.script_end(at))
                is_italic = any(t.kind is Kind.LETTER for t in self.tokens[at:stop])
                if is_italic and not _LABELS.fullmatch(label):
                    self.guess(Question.SUPERSCRIPT, first, self.at, 0)
                elif label not in _MARKS.values():
                    reading = Question.SUPERSCRIPT.value[0]
                    self.note(Question.SUPERSCRIPT, first, reading, Basis.CONVENTION, printed)
        return printed, scripts.power

    def named(self, printed: str, first: int, latex: str = "") -> Node:
        """The symbol that was just read, under its known name if it has one."""
        found, latex = self.find(printed) or printed, latex or self.printed(first)
        # What a macro prints has the place of its whole use, which is no spelling.
        in_macro = self.scope.macros.keys() & re.findall(r"\\[A-Za-z]+", latex)
        earlier = latex if in_macro else self.scope.spellings.setdefault(found, latex)
        if not self.indices and _bare(earlier) != _bare(latex):
            self.note(Question.SPELLING, first, Question.SPELLING.value[0], Basis.NAMES, earlier)
        elif printed not in self.scope.names and loosely(printed) in self.scope.loose:
            self.note(Question.SPELLING, first, Question.SPELLING.value[0], Basis.NAMES, found)
        self.symbols.setdefault(found, latex)
        return name(found)


def _bare(latex: str) -> str:
    return re.sub(r"\\(mathrm|text|rm|operatorname|mathit)\b|[{} ]", "", latex)
