"""What is wrong in a file: an error when reading strictly, a note when reading leniently."""

import re
from collections import Counter
from enum import Enum
from typing import NamedTuple

from acn.errors import InputError

NOTES_PER_KIND = 10
_PARSER_PREAMBLE = re.compile(r"Parser error (?:at|between) line .*?: ", re.DOTALL)


class TextPosition(NamedTuple):
    line: int = 1
    column: int = 1

    def after(self, text: str) -> "TextPosition":
        """Where a text that starts here ends."""
        if breaks := text.count("\n"):
            return TextPosition(self.line + breaks, len(text) - text.rfind("\n"))
        return TextPosition(self.line, self.column + len(text))

    def at(self, error: SyntaxError) -> "TextPosition":
        """Where the parser failed in a text that starts here."""
        line, column = error.lineno or 1, error.offset or 1
        if line <= 1:
            return TextPosition(self.line, self.column + column - 1)
        return TextPosition(self.line + line - 1, column)


class Remedy(Enum):
    """What lenient reading does about a problem, as advice and as the heading of a total."""

    SKIP = ("Fix it, or pass --lenient to skip bad statements.", "statements were skipped or cut")
    ENCODE = ("Fix it, or pass --lenient to percent-encode it.", "invalid IRIs were repaired")
    CLOSE = ("Fix it, or pass --lenient to read on.", "full stops, braces or spaces were put right")
    DECODE = (
        "Save the file as UTF-8, or pass --lenient to read it all the same.",
        "undecodable bytes were replaced",
    )
    KEEP_START = "Get it again, or pass --lenient to load what is there.", "archives were cut short"
    USUAL_ORDER = (
        "Name the columns on the first line, such as head, tail and relation, with tabs between.",
        "tables had no header",
    )

    def __init__(self, advice: str, total: str) -> None:
        self.advice = advice
        self.total = total


class Problems:
    """The problems of one file. The remedy `always` is applied even in strict reading."""

    def __init__(
        self, name: str, notes: list[str], *, lenient: bool, always: Remedy | None = None
    ) -> None:
        self._always = always
        self.name = name
        self.lenient = lenient
        self.first = ""
        self._notes = notes
        self._counts: Counter[Remedy] = Counter()

    def refusal(self, reason: str, advice: str, where: TextPosition | None = None) -> InputError:
        """The error for a problem that lenient reading does not get past."""
        return InputError(f"{self._located(reason, where)} {advice}")

    def syntax_refusal(self, error: SyntaxError, where: TextPosition | None) -> InputError:
        """The error for Oxigraph's complaint, with what lenient reading would do about it."""
        is_encodable = "Invalid IRI code point" in error.msg or "percent encoding" in error.msg
        remedy = Remedy.ENCODE if is_encodable else Remedy.SKIP
        return self.refusal(reason_of(error), remedy.advice, where)

    def report(self, where: TextPosition | None, reason: str, remedy: Remedy, done: str) -> None:
        """Raise an error or, if the remedy may be applied, note the problem and what was `done`."""
        if not self.lenient and remedy is not self._always:
            raise self.refusal(reason, remedy.advice, where) from None
        self._counts[remedy] += 1
        if self._counts[remedy] <= NOTES_PER_KIND:
            self._notes.append(f"{self._located(reason, where)} {done}")
            self.first = self.first or self._located(reason, where)

    def note(self, remark: str) -> None:
        self._notes.append(self._located(remark, None))

    def count(self, remedy: Remedy | None = None) -> int:
        return self._counts[remedy] if remedy else self._counts.total()

    def sum_up(self) -> None:
        for remedy, count in self._counts.items():
            if count > NOTES_PER_KIND:
                listed = f"of which the first {NOTES_PER_KIND} are listed"
                self.note(f"{count:,} {remedy.total} in all, {listed}")

    def _located(self, reason: str, where: TextPosition | None) -> str:
        position = f", line {where.line}, column {where.column}" if where else ""
        return f"{self.name}{position}: {reason}."


def shown(text: str, limit: int = 160) -> str:
    """Text from a file, made short and harmless to a terminal."""
    text = text if len(text) <= limit else f"{text[: limit // 2]}…{text[-limit // 2 :]}"
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def reason_of(error: SyntaxError) -> str:
    """Oxigraph's complaint as a clause, without its own idea of the position."""
    reason = _PARSER_PREAMBLE.sub("", error.msg, count=1).rstrip(".")
    if re.match(r"(?:A|[A-Z][a-z]+) (?!is not)", reason):
        reason = reason[0].lower() + reason[1:]
    reason = re.sub(r"^([^\w\s]) is not", r"'\1' is not", reason)
    # It says this of any term after a complete triple, where the cause is often a missing comma.
    reason = re.sub(r"(?s)^(.*) is not a valid subject or graph name$", r"unexpected \1", reason)
    return shown(reason)
