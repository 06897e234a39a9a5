"""Lenient reading of Turtle and TriG.

Oxigraph can read on after an error, but it resumes wherever it can, and so pairs terms that the
author never paired. Here every triple comes from text that parses without any error.
"""

import re
from collections.abc import Iterator

from pyoxigraph import BlankNode, Quad, RdfFormat, parse

from acn.rdf.reading import clauses
from acn.rdf.reading.document import Document
from acn.rdf.reading.problems import Remedy, TextPosition, reason_of
from acn.rdf.reading.tokens import Tokens, TurtleToken, parse_safely, repaired_tokens, statements

_BATCH = 64
_NAME = r"[^\s\x00-,/:-@\[-^`{-~\ufeff]"
_PREFIX = re.compile(rf"(?<!{_NAME})[\d.-]*+({_NAME}*+):")


class _Rejected(Exception):
    def __init__(self, reason: str, where: TextPosition) -> None:
        self.reason = reason
        self.where = where


def recover(document: Document, blocks: Iterator[str], start: TextPosition) -> Iterator[Quad]:
    recovery = _Recovery(document)
    batch: Tokens = []
    for statement in statements(blocks, start):
        if statement.kind != "triples" or len(batch) == _BATCH:
            yield from recovery.triples(batch)
            batch = []
        match statement.kind:
            case "triples":
                batch.append(statement)
            case "directive":
                recovery.directive(statement)
            case "opening":
                recovery.open_graph(statement)
            case "closing":
                recovery.close_graph(statement)
    unfinished = batch.pop() if batch and not batch[-1].text.endswith(".") else None
    yield from recovery.triples(batch)
    if unfinished:
        yield from recovery.salvage(unfinished, ends_file=True)
    recovery.leave_graph()


class _Recovery:
    """Reads statements under the base, the prefixes and the graph that earlier ones declared."""

    def __init__(self, document: Document) -> None:
        self._document, self._problems, self._base = document, document.problems, document.base
        self._graph, self._opened = "", TextPosition()
        self._prefixes: dict[str, str] = {}

    def directive(self, statement: TurtleToken) -> None:
        tokens = repaired_tokens(statement.text, statement.where, self._problems)
        text = " ".join(token.text for token in tokens if token.text != ".").lstrip("@")
        self._document.work.spend(len(self._base) + len(text))
        parser = parse(text, RdfFormat.TRIG, base_iri=self._base)
        try:
            list(parser)
        except SyntaxError as error:
            self._skip(_Rejected(reason_of(error), statement.where), tokens)
            return
        if statement.text.startswith("@") != statement.text.endswith("."):
            reason = "@prefix and @base end with a full stop, PREFIX and BASE do not"
            self._problems.report(statement.where, reason, Remedy.CLOSE, "Read it all the same.")
        self._base = parser.base_iri or self._base
        self._prefixes |= parser.prefixes
        self._document.declare(parser.prefixes)

    def open_graph(self, statement: TurtleToken) -> None:
        tokens = repaired_tokens(statement.text, statement.where, self._problems)
        text = " ".join(token.text for token in tokens)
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

    def close_graph(self, statement: TurtleToken) -> None:
        if not self._graph:
            self._problems.report(statement.where, "'}' closes nothing", Remedy.SKIP, "Skipped it.")
        self._graph = ""

    def leave_graph(self) -> None:
        if self._graph:
            reason = "this graph is not closed"
            self._problems.report(self._opened, reason, Remedy.CLOSE, "Kept it.")
        self._graph = ""

    def triples(self, batch: Tokens) -> Iterator[Quad]:
        try:
            yield from self._parse("\n".join(s.text for s in batch)) if batch else ()
        except SyntaxError:
            for statement in batch:
                yield from self.triples([statement]) if len(batch) > 1 else self.salvage(statement)

    def salvage(self, statement: TurtleToken, *, ends_file: bool = False) -> Iterator[Quad]:
        """The triples that are certain in a statement that does not parse as it is written."""
        reported = self._problems.count()
        tokens = repaired_tokens(statement.text, statement.where, self._problems)
        for part in clauses.split_statements(tokens):
            is_last = part[-1] is tokens[-1]
            # A name or a number at the very end may be the first half of another.
            is_whole = not (ends_file and is_last) or part[-1].text[-1] in ">];"
            needs_stop = not (is_last and self._graph)
            yield from self._statement(part, is_whole=is_whole, needs_stop=needs_stop)
        if self._problems.count() == reported and not self._graph:
            reason = "this statement has a kind of space that Turtle forbids"
            self._problems.report(statement.where, reason, Remedy.CLOSE, "Read it as a plain one.")

    def _statement(self, tokens: Tokens, *, is_whole: bool, needs_stop: bool) -> list[Quad]:
        """The triples of a statement, or of those of its clauses that are beyond doubt."""
        is_closed = tokens[-1].text == "."
        body = tokens[:-1] if is_closed else tokens
        try:
            quads = self._parse_tokens(body or tokens)
            if not is_whole:
                raise _Rejected("the statement is not finished", tokens[-1].where)
        except _Rejected as rejection:
            return self._clauses(body or tokens, rejection, is_whole=is_whole)
        if needs_stop and not is_closed:
            where = tokens[-1].where.after(tokens[-1].text)
            self._problems.report(where, "a full stop is missing", Remedy.CLOSE, "Supplied it.")
        return quads

    def _clauses(self, tokens: Tokens, rejection: _Rejected, *, is_whole: bool) -> list[Quad]:
        """The triples of the good clauses of a bad statement."""
        subject, parts = tokens[0], clauses.split(tokens[1:], ";")
        opens_well = len(tokens) > 2 and clauses.is_name(subject) and clauses.is_name(tokens[1])
        if not opens_well or tokens[2].text in (";", ","):
            self._skip(rejection, tokens)
            return []
        quads: list[Quad] = []
        lost: Tokens = []
        for number, clause in enumerate(parts, 1):
            if number == len(parts) and not is_whole:
                lost += clause
                break
            try:
                quads += self._parse_tokens([subject, *clause])
            except _Rejected:
                quads += self._values(subject, clause, lost)
                if clauses.may_hide_a_subject(clause):
                    lost += [token for later in parts[number:] for token in later]
                    break
        self._skip(rejection, lost if quads and lost else tokens, is_partial=bool(quads))
        return quads

    def _values(self, subject: TurtleToken, clause: Tokens, lost: Tokens) -> list[Quad]:
        """The triples of the good values in a bad clause. Adds the other tokens to `lost`."""
        verb, values = clause[0], clauses.split(clause[1:], ",")
        if len(values) < 2 or clause[1].text == ",":
            lost += clause
            return []
        quads: list[Quad] = []
        for index, value in enumerate(values):
            try:
                quads += self._parse_tokens([subject, verb, *value])
            except _Rejected:
                if clauses.may_hide_a_property(value):
                    lost += [token for later in values[index:] for token in later]
                    break
                lost += value
        return quads

    def _skip(self, rejection: _Rejected, tokens: Tokens, *, is_partial: bool = False) -> None:
        first, last = tokens[0].where.line, tokens[-1].where.after(tokens[-1].text).line
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        done = f"Skipped {'part of ' if is_partial else ''}the statement, on {lines}."
        self._problems.report(rejection.where, rejection.reason, Remedy.SKIP, done)

    def _parse_tokens(self, tokens: Tokens) -> list[Quad]:
        for token in tokens:
            if token.kind == "junk" and token.text[0] in "\"'<":
                kind = "IRI" if token.text[0] == "<" else "string"
                raise _Rejected(f"this {kind} is not closed", token.where)
        try:
            return self._parse("\n".join(token.text for token in tokens) + "\n.")
        except SyntaxError as error:
            # The header has the first line, and each token starts a line of its own.
            line = 2
            for token in tokens:
                line += 1 + token.text.count("\n")
                if line > (error.lineno or 0):
                    break
            raise _Rejected(reason_of(error), token.where) from None

    def _parse(self, text: str) -> list[Quad]:
        text = f"{self._graph}\n{text}\n{'}' if self._graph else ''}"
        prefixes = self._prefixes
        used = filter(prefixes.__contains__, set(_PREFIX.findall(text)))
        text = "".join(f"PREFIX {name}: <{prefixes[name]}> " for name in used) + text
        self._document.work.spend(len(self._base) + len(text))
        return parse_safely(text, RdfFormat.TRIG, self._base)
