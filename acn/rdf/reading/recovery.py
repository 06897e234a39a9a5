"""Lenient reading of Turtle and TriG.

Oxigraph can read on after an error, but it resumes wherever it can, and so pairs terms that the
author never paired. Here every triple comes from text that parses without any error.
"""

import re
from collections.abc import Iterator, Sequence

from pyoxigraph import BlankNode, Quad, RdfFormat, parse

from acn.rdf.reading.clauses import (
    is_name,
    may_hide_a_property,
    may_hide_a_subject,
    run_together,
    split,
    without_annotations,
)
from acn.rdf.reading.document import Document
from acn.rdf.reading.problems import TRIPLE_TERMS, Remedy, TextPosition, reason_of
from acn.rdf.reading.tokens import (
    TurtleStatement,
    TurtleToken,
    TurtleTokenKind,
    parse_plain,
    statements,
    tokens,
    with_valid_iri,
)

_BATCH = 64
_NAME = r"[^\s\x00-,/:-@\[-^`{-~\ufeff]"
_PREFIX = re.compile(rf"(?<!{_NAME})[\d.-]*+({_NAME}*+):")


class _Rejected(Exception):
    def __init__(self, reason: str, where: TextPosition) -> None:
        self.reason = reason
        self.where = where


def recover(document: Document, blocks: Iterator[str], start: TextPosition) -> Iterator[Quad]:
    recovery = _Recovery(document)
    batch: list[TurtleStatement] = []
    for statement in statements(blocks, start):
        if statement.kind is not TurtleTokenKind.TRIPLES or len(batch) == _BATCH:
            yield from recovery.triples(batch)
            batch = []
        match statement.kind:
            case TurtleTokenKind.TRIPLES:
                batch.append(statement)
            case TurtleTokenKind.DIRECTIVE:
                recovery.directive(statement)
            case TurtleTokenKind.OPENING:
                recovery.open_graph(statement)
            case TurtleTokenKind.CLOSING:
                recovery.close_graph(statement)
    unfinished = batch.pop() if batch and not batch[-1].text.endswith(".") else None
    yield from recovery.triples(batch)
    if unfinished:
        yield from recovery.salvage(unfinished, ends_file=True)
    recovery.leave_graph()


class _Recovery:
    """What the statements so far have declared, under which the next ones are read."""

    def __init__(self, document: Document) -> None:
        self._graph = ""
        self._opened = TextPosition()
        self._document = document
        self._problems = document.problems
        self._base = document.base
        self._prefixes: dict[str, str] = {}

    def directive(self, statement: TurtleStatement) -> None:
        words = self._repaired(statement)
        text = " ".join(word.text for word in words if word.text != ".").lstrip("@")
        self._document.effort.spend(len(self._base) + len(text))
        parser = parse(text, RdfFormat.TRIG, base_iri=self._base)
        try:
            list(parser)
        except SyntaxError as error:
            self._skip(_Rejected(reason_of(error), statement.where), words)
            return
        if statement.text.startswith("@") != statement.text.endswith("."):
            reason = "@prefix and @base end with a full stop, PREFIX and BASE do not"
            self._problems.report(statement.where, reason, Remedy.CLOSE, "Read it all the same.")
        self._base = parser.base_iri or self._base
        self._prefixes |= parser.prefixes
        self._document.declare(parser.prefixes)

    def open_graph(self, statement: TurtleStatement) -> None:
        text = " ".join(word.text for word in self._repaired(statement))
        self.leave_graph()
        self._opened = statement.where
        try:
            self._parse(text + "}")
        except SyntaxError as error:
            done = "Read its content into the default graph."
            self._problems.report(statement.where, reason_of(error), Remedy.SKIP, done)
            text = "{"
        # Each batch is parsed apart, and would get an anonymous graph of its own.
        self._graph = text.replace("[ ]", str(BlankNode()))

    def close_graph(self, statement: TurtleStatement) -> None:
        if not self._graph:
            self._problems.report(statement.where, "'}' closes nothing", Remedy.SKIP, "Skipped it.")
        self._graph = ""

    def leave_graph(self) -> None:
        if self._graph:
            self._problems.report(
                self._opened, "this graph is not closed", Remedy.CLOSE, "Kept it."
            )
        self._graph = ""

    def triples(self, batch: Sequence[TurtleStatement]) -> Iterator[Quad]:
        if not batch:
            return
        try:
            quads = self._parse("\n".join(statement.text for statement in batch))
        except SyntaxError:
            for statement in batch:
                yield from self.triples([statement]) if len(batch) > 1 else self.salvage(statement)
        else:
            yield from quads

    def salvage(self, statement: TurtleStatement, *, ends_file: bool = False) -> Iterator[Quad]:
        reported = self._problems.count()
        words, annotations = without_annotations(self._repaired(statement))
        for word in annotations:
            self._problems.report(word.where, TRIPLE_TERMS, Remedy.SKIP, "Skipped the annotation.")
        for part in run_together(words):
            is_last = part[-1] is words[-1]
            # A name or a number at the very end may be the first half of another.
            is_whole = not (ends_file and is_last) or part[-1].text[-1] in ">];"
            yield from self._statement(
                part, is_whole=is_whole, needs_stop=not (is_last and self._graph)
            )
        if self._problems.count() == reported and not self._graph:
            reason = "this statement has a kind of space that Turtle forbids"
            self._problems.report(statement.where, reason, Remedy.CLOSE, "Read it as a plain one.")

    def _statement(
        self, words: list[TurtleToken], *, is_whole: bool, needs_stop: bool
    ) -> list[Quad]:
        """The triples of a statement, or of those of its clauses that are beyond doubt."""
        is_closed = words[-1].text == "."
        body = words[:-1] if is_closed else words
        try:
            quads = self._parse_words(body or words)
            if not is_whole:
                raise _Rejected("the statement is not finished", words[-1].where)
        except _Rejected as rejection:
            return self._clauses(body or words, rejection, is_whole=is_whole)
        if needs_stop and not is_closed:
            where = words[-1].where.after(words[-1].text)
            self._problems.report(where, "a full stop is missing", Remedy.CLOSE, "Supplied it.")
        return quads

    def _clauses(
        self, words: list[TurtleToken], rejection: _Rejected, *, is_whole: bool
    ) -> list[Quad]:
        subject, clauses = words[0], split(words[1:], ";")
        opens_well = len(words) > 2 and is_name(subject) and is_name(words[1])
        if not opens_well or words[2].text in (";", ","):
            self._skip(rejection, words)
            return []
        quads: list[Quad] = []
        lost: list[TurtleToken] = []
        for number, clause in enumerate(clauses, 1):
            if number == len(clauses) and not is_whole:
                lost += clause
                break
            try:
                quads += self._parse_words([subject, *clause])
            except _Rejected:
                quads += self._values(subject, clause, lost)
                if may_hide_a_subject(clause):
                    lost += [word for later in clauses[number:] for word in later]
                    break
        self._skip(rejection, lost if quads and lost else words, is_partial=bool(quads))
        return quads

    def _values(
        self, subject: TurtleToken, clause: list[TurtleToken], lost: list[TurtleToken]
    ) -> list[Quad]:
        """The triples of the good values in a bad clause. Adds the other words to `lost`."""
        verb, values = clause[0], split(clause[1:], ",")
        if len(values) < 2 or clause[1].text == ",":
            lost += clause
            return []
        quads: list[Quad] = []
        for index, value in enumerate(values):
            try:
                quads += self._parse_words([subject, verb, *value])
            except _Rejected:
                if may_hide_a_property(value):
                    lost += [word for later in values[index:] for word in later]
                    break
                lost += value
        return quads

    def _skip(
        self, rejection: _Rejected, words: list[TurtleToken], *, is_partial: bool = False
    ) -> None:
        first, last = words[0].where.line, words[-1].where.after(words[-1].text).line
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        done = f"Skipped {'part of ' if is_partial else ''}the statement, on {lines}."
        self._problems.report(rejection.where, rejection.reason, Remedy.SKIP, done)

    def _repaired(self, statement: TurtleStatement) -> list[TurtleToken]:
        words = tokens(statement.text, statement.where)
        return [with_valid_iri(word, self._problems) for word in words]

    def _parse_words(self, words: list[TurtleToken]) -> list[Quad]:
        for word in words:
            if word.kind == "star":
                raise _Rejected(TRIPLE_TERMS, word.where)
            if word.kind == "junk" and word.text[0] in "\"'<":
                kind = "IRI" if word.text[0] == "<" else "string"
                raise _Rejected(f"this {kind} is not closed", word.where)
        try:
            return self._parse("\n".join(word.text for word in words) + "\n.")
        except SyntaxError as error:
            # The header has the first line, and each word starts a line of its own.
            line = 2
            for word in words:
                line += 1 + word.text.count("\n")
                if line > (error.lineno or 0):
                    break
            raise _Rejected(reason_of(error), word.where) from None

    def _parse(self, text: str) -> list[Quad]:
        text = f"{self._graph}\n{text}\n{'}' if self._graph else ''}"
        prefixes = self._prefixes
        used = filter(prefixes.__contains__, set(_PREFIX.findall(text)))
        text = "".join(f"PREFIX {name}: <{prefixes[name]}> " for name in used) + text
        self._document.effort.spend(len(self._base) + len(text))
        return parse_plain(text, RdfFormat.TRIG, self._base)
