"""Lenient reading of Turtle and TriG.

Oxigraph can read on after an error, but it resumes wherever it can, and so pairs terms that the
author never paired. Here every triple comes from text that parses without any error.
"""

import re
from collections.abc import Iterator, Sequence

from pyoxigraph import BlankNode, Quad, RdfFormat, Triple, parse

from acn.rdf.reading.document import Document
from acn.rdf.reading.problems import TRIPLE_TERMS, Position, Remedy, reason_of
from acn.rdf.reading.tokens import Kind, Statement, Token, statements, tokens, with_valid_iri

_BATCH = 64


class _Rejected(Exception):
    def __init__(self, reason: str, where: Position) -> None:
        self.reason = reason
        self.where = where


def recover(document: Document, blocks: Iterator[str], start: Position) -> Iterator[Quad]:
    recovery = _Recovery(document)
    batch: list[Statement] = []
    for statement in statements(blocks, start):
        if statement.kind is not Kind.TRIPLES or len(batch) == _BATCH:
            yield from recovery.triples(batch)
            batch = []
        match statement.kind:
            case Kind.TRIPLES:
                batch.append(statement)
            case Kind.DIRECTIVE:
                recovery.directive(statement)
            case Kind.OPENING:
                recovery.open_graph(statement)
            case Kind.CLOSING:
                recovery.close_graph(statement)
    yield from recovery.triples(batch)
    if recovery.graph:
        reason = "this graph is never closed"
        document.problems.report(recovery.opened, reason, Remedy.KEEP_START, "Kept its content.")


class _Recovery:
    """What the statements so far have declared, under which the next ones are read."""

    def __init__(self, document: Document) -> None:
        self.graph = ""
        self.opened = Position()
        self._document = document
        self._problems = document.problems
        self._base = document.base
        self._prefixes: dict[str, str] = {}
        self._header = ""

    def directive(self, statement: Statement) -> None:
        words = self._repaired(statement)
        text = " ".join(word.text for word in words if word.text != ".").lstrip("@")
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
        self._header = "".join(f"PREFIX {name}: <{iri}> " for name, iri in self._prefixes.items())

    def open_graph(self, statement: Statement) -> None:
        text = " ".join(word.text for word in self._repaired(statement))
        self.graph, self.opened = "", statement.where
        try:
            self._parse(text + "}")
        except SyntaxError as error:
            done = "Read its content into the default graph."
            self._problems.report(statement.where, reason_of(error), Remedy.SKIP, done)
            text = "{"
        # Each batch is parsed apart, and would get an anonymous graph of its own.
        self.graph = text.replace("[ ]", str(BlankNode()))

    def close_graph(self, statement: Statement) -> None:
        if not self.graph:
            self._problems.report(statement.where, "'}' closes nothing", Remedy.SKIP, "Skipped it.")
        self.graph = ""

    def triples(self, batch: Sequence[Statement]) -> Iterator[Quad]:
        if not batch:
            return
        try:
            quads = self._parse("\n".join(statement.text for statement in batch))
        except SyntaxError:
            if len(batch) > 1:
                for statement in batch:
                    yield from self.triples([statement])
                return
            words = self._repaired(batch[0])
            for part in _run_together(words):
                yield from self._salvage(part, is_cut_off=part[-1] is words[-1])
        else:
            yield from quads

    def _salvage(self, words: list[Token], *, is_cut_off: bool) -> list[Quad]:
        """The triples of a statement, or of those of its clauses that are beyond doubt."""
        is_closed = words[-1].text == "."
        body = words[:-1] if is_closed else words
        # A name or a number at the very end may be the first half of another.
        is_whole = is_closed or not is_cut_off or words[-1].text[-1] in '>"];' or bool(self.graph)
        try:
            quads = self._parse_words(body or words)
            if not is_whole:
                raise _Rejected("the statement is not finished", words[-1].where)
        except _Rejected as rejection:
            return self._clauses(body or words, rejection, is_whole=is_whole)
        if not is_closed and not (self.graph and is_cut_off):
            where = words[-1].where.after(words[-1].text)
            self._problems.report(where, "a full stop is missing", Remedy.CLOSE, "Supplied it.")
        return quads

    def _clauses(self, words: list[Token], rejection: _Rejected, *, is_whole: bool) -> list[Quad]:
        subject, clauses = words[0], _split(words[1:], ";")
        opens_well = len(words) > 2 and _is_name(subject) and _is_name(words[1])
        if not opens_well or words[2].text in (";", ","):
            self._skip(rejection, words)
            return []
        quads: list[Quad] = []
        lost: list[Token] = []
        for number, clause in enumerate(clauses, 1):
            if number == len(clauses) and not is_whole:
                lost += clause
                break
            try:
                quads += self._parse_words([subject, *clause])
            except _Rejected:
                if _may_hide_a_subject(clause):
                    lost += [word for later in clauses[number - 1 :] for word in later]
                    break
                lost += clause
        self._skip(rejection, lost if quads and lost else words, is_partial=bool(quads))
        return quads

    def _skip(self, rejection: _Rejected, words: list[Token], *, is_partial: bool = False) -> None:
        first, last = words[0].where.line, words[-1].where.after(words[-1].text).line
        lines = f"line {first}" if first == last else f"lines {first} to {last}"
        done = f"Skipped {'part of ' if is_partial else ''}the statement, on {lines}."
        self._problems.report(rejection.where, rejection.reason, Remedy.SKIP, done)

    def _repaired(self, statement: Statement) -> list[Token]:
        words = tokens(statement.text, statement.where)
        return [with_valid_iri(word, self._problems) for word in words]

    def _parse_words(self, words: list[Token]) -> list[Quad]:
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
        text = f"{self._header}{self.graph}\n{text}\n{'}' if self.graph else ''}"
        quads = list(parse(text, RdfFormat.TRIG, base_iri=self._base))
        if any(type(quad.object) is Triple for quad in quads):
            raise SyntaxError(TRIPLE_TERMS)
        return quads


def _is_name(word: Token) -> bool:
    return word.kind == "iri" or (word.kind == "word" and (":" in word.text or word.text == "a"))


def _run_together(words: list[Token]) -> Iterator[list[Token]]:
    """Part statements that lack the full stop between them.

    A new one starts on a line that is indented no more than the first, with a subject, a
    property and a value. Valid Turtle has three terms in a row nowhere else but in a list.
    """
    start = lists = 0
    for index in range(1, len(words) - 2):
        before, subject, verb, value = words[index - 1 : index + 3]
        lists = max(0, lists + (before.text == "(") - (before.text == ")"))
        is_outdented = subject.where.column <= words[start].where.column
        if (
            subject.where.line > before.where.line
            and is_outdented
            and not lists
            and _is_name(subject)
            and _is_name(verb)
            and value.text not in (";", ",", ".", "]", ")")
            and (verb.where.line == subject.where.line or verb.where.column > subject.where.column)
        ):
            yield words[start:index]
            start = index
    yield words[start:]


def _split(words: list[Token], mark: str) -> list[list[Token]]:
    """The runs of words between the marks that stand outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for word in words:
        depth += (word.text in ("[", "(", "{|")) - (word.text in ("]", ")", "|}"))
        if word.text == mark and depth == 0:
            parts.append([])
        else:
            parts[-1].append(word)
    return [part for part in parts if part]


def _may_hide_a_subject(clause: list[Token]) -> bool:
    """Whether the clauses after a bad one could be about something else."""
    if any(word.kind == "junk" and re.search(r"\.\s|[\[\]]", word.text) for word in clause):
        return True
    for value in _split(clause, ","):
        is_first = value[0] is clause[0]
        if len(value) > 1 + is_first and not _is_one_term(value[is_first:]):
            return True
    return False


def _is_one_term(words: list[Token]) -> bool:
    """Whether the words are one bracketed term, or a literal followed by no name."""
    if words[0].kind == "literal":
        return not any(_is_name(word) or word.kind == "mark" for word in words)
    depth = 0
    for word in words[:-1]:
        depth += (word.text in ("[", "(")) - (word.text in ("]", ")"))
        if depth <= 0:
            return False
    return words[-1].text in ("]", ")")
