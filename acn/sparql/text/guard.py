"""What lets a user's text reach an engine: it must only read, and only from that engine.

Parsers disagree on escapes, on where a keyword ends and on what `<` opens, so approving a text
would prove nothing about how another parser reads it. The text is therefore never sent. A new one
is written from its tokens, in which there is nothing left to disagree on:

- it starts with the keyword of a query, and every bare word comes from a fixed list;
- it is one line of spaced tokens, with no comment, prefix or relative IRI;
- the letters of SERVICE stand nowhere in it, not even in a string, an IRI or a variable.

A query with Wikidata's label service is first written in standard SPARQL, and that is then checked.
"""

import itertools
import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from acn.errors import InputError, Message, TooLargeError
from acn.rdf.reading.long_tags import is_long
from acn.rdf.terms import Iri, can_be_named
from acn.rdf.vocabulary import QUERY_HINTS
from acn.sparql.algebra import QueryForm
from acn.sparql.cleaning import cleaned
from acn.sparql.extensions import INTEGER_CASTS
from acn.sparql.label_service import LABEL_SERVICE
from acn.sparql.lexer import Token, TokenKind, invalid, place_in, tokens
from acn.sparql.parser import UPDATES
from acn.sparql.prologue import Prologue
from acn.sparql.serializer import Serializer, string_text
from acn.sparql.text.standardising import standardised

MAX_CHARACTERS = 500_000

# SPARQL 1.1's, and Oxigraph's LATERAL and ADJUST.
_KEYWORDS = """
    SELECT CONSTRUCT DESCRIBE ASK DISTINCT REDUCED AS FROM NAMED WHERE GROUP BY HAVING ORDER ASC
    DESC LIMIT OFFSET VALUES UNDEF OPTIONAL GRAPH BIND MINUS UNION FILTER LATERAL A TRUE FALSE IN
    NOT EXISTS COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT SEPARATOR STR LANG LANGMATCHES DATATYPE
    BOUND IRI URI BNODE RAND ABS CEIL FLOOR ROUND CONCAT STRLEN UCASE LCASE ENCODE_FOR_URI CONTAINS
    STRSTARTS STRENDS STRBEFORE STRAFTER YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID
    STRUUID MD5 SHA1 SHA256 SHA384 SHA512 COALESCE IF STRLANG STRDT SAMETERM ISIRI ISURI ISBLANK
    ISLITERAL ISNUMERIC REGEX SUBSTR REPLACE ADJUST"""
_ALLOWED = frozenset(_KEYWORDS.split())
_MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")
_SERVICE = re.compile("service", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class ReadOnly:
    """A query that is safe to send. Only `read_only` makes one."""

    form: QueryForm
    text: str
    """The query as it was typed, or in standard SPARQL if it was typed with extensions."""
    prefixes: Mapping[str, str]
    """The prefixes that the query uses."""
    undeclared: Sequence[str]
    tokens: Sequence[Token]
    """The tokens from the query's keyword on, with every prefixed name as an absolute IRI."""
    base: str | None
    variables: Mapping[str, str]
    """Each variable's typed name, keyed by the name that is sent, in the order of the text."""

    @property
    def sparql(self) -> str:
        """The query as it was typed, after a PREFIX line for each undeclared prefix."""
        lines = [f"PREFIX {prefix}: <{self.prefixes[prefix]}>" for prefix in self.undeclared]
        return "\n".join([*lines, self.text])

    @property
    def is_sorted(self) -> bool:
        return any(token.is_word("ORDER") and not token.depth for token in self.tokens)

    @property
    def selects_all(self) -> bool:
        return any(token.is_mark("*") and not token.depth for token in self.tokens)

    @property
    def properties(self) -> dict[str, Iri]:
        """For a variable that follows a property somewhere, the first such property."""
        pairs = reversed(list(itertools.pairwise(self.tokens)))
        return {
            after.value: Iri(before.value)
            for before, after in pairs
            if (before.kind, after.kind) == (TokenKind.IRI, TokenKind.VARIABLE)
        }

    @property
    def dataset(self) -> tuple[list[str], list[str]]:
        """The IRIs after FROM, and those after FROM NAMED."""
        graphs: tuple[list[str], list[str]] = ([], [])
        for token, following in itertools.pairwise(self.tokens):
            if token.is_word("FROM", "NAMED") and following.kind is TokenKind.IRI:
                graphs[token.is_word("NAMED")].append(following.value)
        return graphs

    def with_dataset(self, default: Sequence[str], named: Sequence[str]) -> "ReadOnly":
        """The query with these graphs after FROM and FROM NAMED, in place of its own."""
        kept, clause = list[Token](), list[Token]()
        for token in self.tokens:
            if clause or (token.is_word("FROM") and not token.depth):
                clause.append(token)
                if token.kind is TokenKind.IRI and len(clause) == 2 + clause[1].is_word("NAMED"):
                    clause.clear()
            else:
                kept.append(token)
        kept += clause  # It is broken, which the engine will say.
        has_template = self.form is QueryForm.CONSTRUCT and kept[1:] and kept[1].is_mark("{")
        following = (
            at
            for at, token in enumerate(kept)
            if at > bool(has_template) and not token.depth
            if token.is_mark("{") or token.is_word("WHERE", *_MODIFIERS)
        )
        at = next(following, len(kept))
        word = Token(TokenKind.WORD, "FROM", kept[min(at, len(kept) - 1)].offset, 0)
        for words, graphs in (([word], default), ([word, replace(word, value="NAMED")], named)):
            for graph in dict.fromkeys(graphs):
                if not can_be_named(Iri(graph)):
                    raise InputError(
                        Message("The graph {name} is no absolute IRI.", name=ascii(graph[:80]))
                    )
                clause = [*words, replace(word, kind=TokenKind.IRI, value=graph)]
                kept[at:at], at = clause, at + len(clause)
        return replace(self, tokens=kept)

    def limited(self, rows: int) -> "ReadOnly":
        """The query with a LIMIT of at most `rows`."""
        edited = list(self.tokens)
        outer = (at for at, t in enumerate(edited) if not t.depth and t.is_word("LIMIT", "VALUES"))
        at = next(outer, len(edited))
        near = edited[min(at, len(edited) - 1)]
        limit = Token(TokenKind.NUMBER, str(rows), near.offset, 0)
        if not near.is_word("LIMIT"):
            edited[at:at] = [replace(limit, kind=TokenKind.WORD, value="LIMIT"), limit]
        elif at + 1 < len(edited) and re.fullmatch("[0-9]{1,18}", given := edited[at + 1].value):
            edited[at + 1] = edited[at + 1] if int(given) < rows else limit
        return replace(self, tokens=edited)

    def written(self) -> str:
        """The text that is sent to the engine."""
        return "".join(self._pieces())

    def offset_of(self, column: int) -> int:
        """The offset in the typed text of the token at a 1-based column of the sent text."""
        ends = list(itertools.accumulate(map(len, self._pieces())))[1:]
        return self.tokens[min(bisect_right(ends, column - 1), len(ends) - 1)].offset

    def _pieces(self) -> Iterator[str]:
        """The pieces of the sent text: the base, then each token with the space after it."""
        serializer, blanks = Serializer(), dict[str, int]()
        sent = {name: alias for alias, name in self.variables.items()}
        # A parser that takes the `<` of an IRI for "less than" could open a string at an apostrophe
        # in it, which must then find no end. Else they stay bare, as rdflib refuses the escape.
        is_risky = any(token.kind is TokenKind.IRI and "'" in token.value for token in self.tokens)
        apostrophe = "\\'" if is_risky else "'"
        yield f"BASE {_masked(serializer.text(Iri(self.base)))} " if self.base else ""
        for token, following in itertools.zip_longest(self.tokens, self.tokens[1:]):
            match token.kind:
                case TokenKind.IRI:
                    piece = _masked(serializer.text(Iri(token.value)))
                case TokenKind.STRING:
                    piece = _masked(string_text(token.value).replace("'", apostrophe))
                case TokenKind.VARIABLE:
                    piece = f"?{sent[token.value]}"
                case TokenKind.BLANK:
                    piece = f"_:b{blanks.setdefault(token.value, len(blanks))}"
                case _:
                    piece = token.value
            yield piece + " " if following and not _are_joined(token, following) else piece


def _are_joined(token: Token, following: Token) -> bool:
    """Whether some parser allows no space between two tokens: in a literal, and in `BNODE()`."""
    if token.kind is TokenKind.STRING:
        return following.kind is TokenKind.LANGUAGE or following.is_mark("^^")
    return token.is_mark("^^") or (token.kind is TokenKind.WORD and following.is_mark("("))


def _masked(term: str) -> str:
    return _SERVICE.sub(lambda match: f"\\U{ord(match[0][0]):08X}{match[0][1:]}", term)


def read_only(
    text: str, prefixes: Mapping[str, str], language: str = "en", base: str | None = None
) -> ReadOnly:
    """Check a user's query, and raise `InputError` unless it is safe to send.

    `prefixes` stand in for those that the text does not declare, and `language` for the label
    service's `[AUTO_LANGUAGE]`. `base` is for relative IRIs, where the text has no BASE.
    """
    _check_length(text)
    names, body = _read(text := cleaned(text), prefixes, base)
    foreign = set(_blazegraph_syntax(names, body))
    kept = [names.resolved(_checked(text, t)) for at, t in enumerate(body) if at not in foreign]
    if not foreign and not any(itertools.starmap(_is_extension, itertools.pairwise(kept))):
        return _approved(names, kept)
    try:
        standard = standardised(text, prefixes, language)
    except RecursionError:
        raise TooLargeError(Message("The query is nested too deeply.")) from None
    except InputError:
        if foreign:
            raise
        # An engine with a grammar of its own has its own casts too.
        return _approved(names, kept)
    _check_length(standard)
    names, body = _read(standard, {})
    return _approved(names, [names.resolved(_checked(standard, token)) for token in body])


def _check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise TooLargeError(
            Message("The query is longer than {most} characters.", most=MAX_CHARACTERS)
        )


def _read(
    text: str, prefixes: Mapping[str, str], base: str | None = None
) -> tuple[Prologue, list[Token]]:
    names, rest = Prologue(text, prefixes, base), tokens(text)
    if (first := names.read(rest)) is None:
        raise InputError(Message("The query is empty."))
    return names, [first, *rest]


def _blazegraph_syntax(names: Prologue, body: Sequence[Token]) -> Iterator[int]:
    """The positions of the keywords of the label service and of named subqueries."""
    for at, (token, following) in enumerate(itertools.pairwise(body)):
        if token.is_word("SERVICE"):
            end = min(at + 1 + following.is_word("SILENT"), len(body) - 1)
            with suppress(InputError):
                name = names.resolved(body[end])
                if (name.kind, name.value) == (TokenKind.IRI, LABEL_SERVICE.value):
                    yield from range(at, end)
        elif at and token.is_word("WITH") and following.is_mark("{"):
            yield at
        elif token.is_word("AS", "INCLUDE") and following.kind is TokenKind.SUBQUERY:
            yield from (at, at + 1)


def _is_extension(token: Token, following: Token) -> bool:
    is_cast = following.is_mark("(") and Iri(token.value) in INTEGER_CASTS
    return token.kind is TokenKind.IRI and (is_cast or token.value.startswith(QUERY_HINTS))


def _approved(names: Prologue, body: Sequence[Token]) -> ReadOnly:
    text, first = names.text, body[0]
    if not first.is_word(*QueryForm):
        raise invalid(text, first.offset, Message("SELECT, ASK, CONSTRUCT or DESCRIBE is missing"))
    for token in body[1:]:
        if not token.depth and (token.is_mark(";") or token.is_word(*QueryForm)):
            raise InputError(
                Message(
                    "Only one query is run at a time, and this one ends at {place}.",
                    place=place_in(text, token.offset),
                )
            )
    form, variables = QueryForm(first.value.upper()), _aliases(body)
    undeclared = [prefix for prefix in names.used if prefix not in names.declared]
    return ReadOnly(form, text, names.used, undeclared, body, names.base, variables)


def misspelt(query: ReadOnly, said: str) -> InputError | None:
    """Oxigraph's syntax error, at its place in the text that the user wrote."""
    if not (position := re.search(r"error at 1:([0-9]{1,9}): ", said)):
        return None
    if "language tag parsing failed" in said:
        for token in query.tokens:
            if token.kind is TokenKind.LANGUAGE and is_long(tag := token.value.lstrip("@")):
                test = f'LANG(?x) = "{tag[:40]}"'
                return InputError(
                    Message(
                        "The language tag at {place} is too long for this engine to parse. "
                        "Use a variable, and test {test}.",
                        place=place_in(query.text, token.offset),
                        test=test,
                    )
                )
    reason = re.search(r"[:,] (?:expected )?([A-Z][a-z]* [^,\[]+)", said[position.start() :])
    cause = reason[1].rstrip(".") if reason else Message("the mistake is there or just before")
    return invalid(query.text, query.offset_of(int(position[1])), cause)


def _checked(text: str, token: Token) -> Token:
    if token.kind is TokenKind.WORD and token.value.upper() in _ALLOWED:
        return token
    if token.kind in (TokenKind.WORD, TokenKind.LANGUAGE) and _SERVICE.search(token.value):
        raise InputError(
            Message(
                "SERVICE, at {place}, is never run: it would make the source contact another "
                "server. Only wikibase:label is read, as labels.",
                place=place_in(text, token.offset),
            )
        )
    if token.kind is TokenKind.WORD and token.is_word(*UPDATES):
        raise InputError(
            Message(
                "An update ({word}, at {place}) is never run: Navigator only reads.",
                word=token.value.upper(),
                place=place_in(text, token.offset),
            )
        )
    if token.kind is TokenKind.WORD:
        raise invalid(
            text, token.offset, Message("{value} is no keyword of a query", value=token.value[:40])
        )
    if token.kind is TokenKind.SUBQUERY:
        raise invalid(text, token.offset, Message("{value} is unexpected", value=token.value[:40]))
    if token.is_mark("<<"):
        raise invalid(text, token.offset, Message("the triple terms of RDF 1.2 cannot be read"))
    if token.kind is TokenKind.STRING and re.search("[\ud800-\udfff]", token.value):
        raise invalid(text, token.offset, Message("this string is not valid Unicode"))
    return token


def _aliases(body: Sequence[Token]) -> dict[str, str]:
    names = dict.fromkeys(token.value for token in body if token.kind is TokenKind.VARIABLE)
    free = (alias for n in itertools.count() if (alias := f"_{n}") not in names)
    return {next(free) if _SERVICE.search(name) else name: name for name in names}
