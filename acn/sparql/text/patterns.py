"""A query's text with its triple patterns and GRAPH clauses replaced, and all else as it was.

The query must be valid: nothing is checked here.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeAlias, TypeVar

from acn.rdf.vocabulary import FIRST, RDF, REST, TYPE
from acn.sparql.lexer import TokenKind
from acn.sparql.text.guard import QueryForm, ReadOnly

G = TypeVar("G")
G_contra = TypeVar("G_contra", contravariant=True)
_CLAUSES = ("OPTIONAL", "MINUS", "UNION", "LATERAL", "VALUES")
_NIL = f"<{RDF}nil>"


@dataclass(frozen=True, slots=True)
class _Inverse:
    path: "_Path"


@dataclass(frozen=True, slots=True)
class _Joined:
    mark: str
    paths: Sequence["_Path"]


@dataclass(frozen=True, slots=True)
class _Whole:
    """A repeated or negated path, which no fixed set of triple patterns stands for."""

    text: str


_Path: TypeAlias = str | _Inverse | _Joined | _Whole


class GraphLayout(Protocol[G_contra]):
    """How the data of a graph is really laid out. Terms are SPARQL text."""

    def triple(self, graph: G_contra, subject: str, predicate: str, value: str) -> str: ...

    def path(self, graph: G_contra, subject: str, path: str, value: str) -> str: ...


class Variables:
    """Names that a query does not use."""

    def __init__(self, query: ReadOnly) -> None:
        self._taken, self._numbers = set(query.variables), itertools.count(1)

    def fresh(self, stem: str) -> str:
        names = (f"{stem}{number}" for number in self._numbers)
        return "?" + next(name for name in names if name not in self._taken)


def dataset_of(query: ReadOnly) -> tuple[list[str], list[str]]:
    """The IRIs after FROM, and those after FROM NAMED."""
    found: tuple[list[str], list[str]] = ([], [])
    for token, following in itertools.pairwise(query.tokens):
        if token.is_word("FROM", "NAMED") and following.kind is TokenKind.IRI:
            found[token.is_word("NAMED")].append(following.value)
    return found


def rewritten(
    query: ReadOnly,
    layout: GraphLayout[G],
    default: G,
    named: Mapping[str, G],
    variables: Variables,
    selected: Sequence[str],
) -> str:
    """Without FROM. `named` is by IRI, and `selected` is what a final `*` stands for."""
    return _Rewriter(query, layout, named, variables).query(default, selected)


class _Rewriter(Generic[G]):
    def __init__(
        self, query: ReadOnly, layout: GraphLayout[G], named: Mapping[str, G], variables: Variables
    ) -> None:
        self._base, *self._pieces = query.pieces()
        self._tokens, self._form, self._at = query.tokens, query.form, 0
        self._layout, self._named, self._variables = layout, named, variables
        self._blanks: dict[str, str] = {}

    def query(self, default: G, selected: Sequence[str]) -> str:
        out = [self._base, self._take()]
        if self._form is QueryForm.CONSTRUCT:
            # In the short form, the pattern is the template too.
            is_short = not self._is("{")
            self._at = next(at for at, token in enumerate(self._tokens) if token.is_mark("{"))
            out.append(self._bracketed())
            self._at = 1 if is_short else self._at
        while self._at < len(self._tokens):
            if self._tokens[self._at].is_word("FROM"):
                self._at += 3 if self._tokens[self._at + 1].is_word("NAMED") else 2
            elif self._is("*"):
                self._at += 1
                out.append(" ".join(selected or [self._variables.fresh("nothing")]) + " ")
            else:
                out.append(self._clause(default))
        return "".join(out).strip()

    def _is(self, *marks: str) -> bool:
        return any(map(self._tokens[self._at].is_mark, marks))

    def _take(self) -> str:
        self._at += 1
        return self._pieces[self._at - 1]

    def _bracketed(self) -> str:
        """Up to the next closing brace at this depth, as it is."""
        start, depth = self._at, self._tokens[self._at].depth
        while not (self._is("}") and self._tokens[self._at].depth == depth):
            self._at += 1
        self._at += 1
        return "".join(self._pieces[start : self._at]).rstrip() + " "

    def _clause(self, graph: G) -> str:
        """One token, or all that it opens."""
        if self._is("{"):
            return self._group(graph)
        if self._tokens[self._at].is_word("VALUES"):
            return self._bracketed()
        if not self._is("("):
            return self._take()
        out = [self._take()]
        while not self._is(")"):
            out.append(self._clause(graph))
        return "".join([*out, self._take()])

    def _group(self, graph: G | None) -> str:
        if graph is None:
            self._bracketed()
            return ""
        self._at += 1
        out, is_select = [], self._tokens[self._at].is_word("SELECT")
        while not self._is("}"):
            token = self._tokens[self._at]
            if token.is_word("GRAPH"):
                out.append(self._graphs())
            elif token.is_word("FILTER", "BIND"):
                while not self._is("(", "{"):
                    out.append(self._take())
                out.append(self._clause(graph))
            elif is_select or self._is("{", ".") or token.is_word(*_CLAUSES):
                out.append(self._clause(graph))
            else:
                patterns: list[str] = []
                self._properties(graph, self._node(graph, patterns), patterns)
                out.append("\n".join(patterns) + " ")
        self._at += 1
        return "{\n" + "".join(out) + "\n} "

    def _graphs(self) -> str:
        name, text = self._tokens[self._at + 1], self._pieces[self._at + 1].strip()
        start = self._at = self._at + 2
        if name.kind is TokenKind.IRI:
            return self._group(self._named.get(name.value)) or "{ FILTER(1 = 0) } "
        branches = []
        for iri, graph in self._named.items():
            self._at = start
            branches.append(f"{{ VALUES {text} {{ <{iri}> }} {self._group(graph)}}}")
        return _union(branches) if branches else self._group(None) + "{ FILTER(1 = 0) } "

    def _properties(self, graph: G, subject: str, out: list[str]) -> None:
        while self._is("^", "(", "!") or self._starts_a_verb():
            path = self._path()
            while True:
                inner: list[str] = []
                out += [*self._patterns(graph, subject, path, self._node(graph, inner)), *inner]
                if not self._is(","):
                    break
                self._at += 1
            if not self._is(";"):
                return
            while self._is(";"):
                self._at += 1

    def _starts_a_verb(self) -> bool:
        token = self._tokens[self._at]
        return token.kind in (TokenKind.VARIABLE, TokenKind.IRI) or token.is_word("A")

    def _node(self, graph: G, out: list[str]) -> str:
        """A term. Blank nodes become variables, and what they hold goes to `out`."""
        token, text = self._tokens[self._at], self._take().strip()
        if token.is_mark("["):
            node = self._variables.fresh("node")
            self._properties(graph, node, out)
            self._at += 1
            return node
        if token.is_mark("("):
            first = cell = _NIL if self._is(")") else self._variables.fresh("cell")
            while cell != _NIL:
                out.append(self._layout.triple(graph, cell, str(FIRST), self._node(graph, out)))
                rest = _NIL if self._is(")") else self._variables.fresh("cell")
                out.append(self._layout.triple(graph, cell, str(REST), rest))
                cell = rest
            self._at += 1
            return first
        if token.kind is TokenKind.BLANK:
            return self._blanks.setdefault(text, self._variables.fresh("node"))
        if self._is("^^"):
            return text + self._take() + self._take().strip()
        return text + (
            self._take().strip() if self._tokens[self._at].kind is TokenKind.LANGUAGE else ""
        )

    def _path(self, mark: str = "|") -> _Path:
        paths = [self._path("/") if mark == "|" else self._step()]
        while self._is(mark):
            self._at += 1
            paths.append(self._path("/") if mark == "|" else self._step())
        return paths[0] if len(paths) == 1 else _Joined(mark, paths)

    def _step(self) -> _Path:
        if self._is("^"):
            self._at += 1
            return _Inverse(self._step())
        start, is_whole = self._at, self._is("!")
        self._at += is_whole
        path: _Path
        if is_whole and self._is("^"):
            self._at += 1
        if self._is("("):
            self._at += 1
            path = "" if self._is(")") else self._path()
            self._at += 1
        else:
            path = str(TYPE) if (text := self._take().strip()) == "a" else text
        if self._is("*", "+", "?"):
            self._at, is_whole = self._at + 1, True
        return _Whole("".join(self._pieces[start : self._at]).strip()) if is_whole else path

    def _patterns(self, graph: G, subject: str, path: _Path, value: str) -> Iterator[str]:
        match path:
            case str():
                yield self._layout.triple(graph, subject, path, value)
            case _Whole(text):
                yield self._layout.path(graph, subject, text, value)
            case _Inverse(inner):
                yield from self._patterns(graph, value, inner, subject)
            case _Joined("|", paths):
                branches = (" ".join(self._patterns(graph, subject, own, value)) for own in paths)
                yield _union([f"{{ {branch} }}" for branch in branches])
            case _Joined(_, paths):
                nodes = [subject, *(self._variables.fresh("via") for _ in paths[1:]), value]
                for own, (start, end) in zip(paths, itertools.pairwise(nodes), strict=True):
                    yield from self._patterns(graph, start, own, end)


def _union(groups: Sequence[str]) -> str:
    """As a balanced tree: engines recurse once for each UNION in a row."""
    if len(groups) <= 8:
        return "{ " + "\nUNION ".join(groups) + " } "
    return _union([_union(groups[: len(groups) // 2]), _union(groups[len(groups) // 2 :])])
