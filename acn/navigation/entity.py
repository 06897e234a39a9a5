"""What a source says of one entity."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from acn.language.grammars import grammar_of
from acn.language.lexicon import Facts, Lexicon
from acn.navigation.blanks import (
    BlankFacts,
    described,
    description_of,
    ordered,
    read_facts,
)
from acn.navigation.inquiry import Inquiry
from acn.query.edits import query_for
from acn.query.tree import Description, Has, Is, Noun, Query
from acn.rdf.folding import fold
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, runs
from acn.rdf.terms import Blank, Entity, Iri, Literal, Term, can_be_named
from acn.rdf.values import number
from acn.rdf.vocabulary import WIKIBASE
from acn.sources.batching import number_in
from acn.sparql.writer import Writer

_SHOWN_VALUES = 30
_MOST_PROPERTIES = 200
_MOST_VALUES = 1_000
_RANK, _DEPRECATED = Iri(WIKIBASE + "rank"), Iri(WIKIBASE + "DeprecatedRank")
_TO_STATEMENT = (
    re.compile(r"/prop/P[0-9]+$"),
    re.compile(r"/prop/(statement|qualifier)/(value[^/]*/)?P[0-9]+$"),
)
"""The properties that lead to a statement: forwards, and backwards."""

_Key = tuple[Iri, bool]


@dataclass(frozen=True, slots=True)
class Value:
    term: Term
    text: str
    hint: str
    is_deprecated: bool = False
    """Whether it is a statement that Wikibase keeps as known to be wrong."""


@dataclass(frozen=True, slots=True)
class Statement:
    """The values of one property, in one direction."""

    property: Iri
    inverse: bool
    text: str
    values: list[Value]
    count: int
    query: Query | None
    """All the values."""


@dataclass(frozen=True, slots=True)
class Sheet:
    entity: Entity
    name: str
    classes: list[tuple[Iri, str]]
    statements: list[Statement]
    complete: bool
    query: Query | None
    is_deprecated: bool = False


@dataclass(frozen=True, slots=True)
class _Edges:
    values: dict[_Key, list[Term]]
    counts: dict[_Key, int]
    blanks: BlankFacts
    complete: bool = True


def edge_pattern(writer: Writer, entity: Iri, inverse: bool, property: Iri | None = None) -> str:
    """From an entity to `?value`, by a property or else by `?p`."""
    triple = [writer.term(entity), writer.term(property) if property else "?p", "?value"]
    return " ".join(reversed(triple) if inverse else triple)


def sheet_of_iri(inquiry: Inquiry, entity: Iri) -> Sheet:
    writer = inquiry.compiler.writer
    edge = partial(edge_pattern, writer, entity)
    tables = inquiry.batcher.select(
        [
            f"SELECT ?p (COUNT(DISTINCT ?value) AS ?n) WHERE {{ {edge(inverse)} }} GROUP BY ?p"
            for inverse in (False, True)
        ],
        inquiry.deadline,
    )
    counts = {
        (property, inverse): number_in(row)
        for inverse, table in zip((False, True), tables, strict=True)
        for row in table.rows
        if isinstance(property := row.get("p"), Iri) and can_be_named(property)
    }
    # Each property has its own limit, so that one with a million values hides no other.
    keys = _first_keys(inquiry, counts)
    branches = " UNION ".join(
        f"{{ SELECT DISTINCT ({index} AS ?key) ?value "
        f"WHERE {{ {edge(inverse, property)} }} LIMIT {_SHOWN_VALUES} }}"
        for index, (property, inverse) in enumerate(keys)
    )
    listed = f"SELECT * WHERE {{ {branches} }}" if writer.dialect.shallow else branches
    table, *facts = inquiry.batcher.select(described(writer, listed, ["?value"]), inquiry.deadline)
    blanks = read_facts(row for own in (table, *facts) for row in own.rows)
    values: dict[_Key, list[Term]] = defaultdict(list)
    for index, value in dict.fromkeys(
        (number_in(r, "key"), r["value"]) for r in table.rows if "value" in r
    ):
        values[keys[index]].append(value)
    complete = len(keys) == len(counts) and all(t.complete for t in (*tables, table))
    return _sheet(inquiry, entity, _Edges(values, counts, blanks, complete), Is(entity))


def sheet_in_graph(inquiry: Inquiry, graph: Graph, entity: Entity) -> Sheet:
    """For a blank node, which no query can name, and for any node of a store."""
    edges, counts = graph.around(graph.node(entity)), dict[_Key, int]()
    values: dict[_Key, list[Term]] = {}
    for label, run in runs(edges >> SHIFT):
        counts[key := graph.property(label)] = run.stop - run.start
        values[key] = [graph.terms[code] for code in edges[run][:_SHOWN_VALUES] & NODE_MASK]
    values = {key: values[key] for key in _first_keys(inquiry, counts)}
    blanks = blank_facts(graph, chain([entity], *values.values()))
    description = Is(entity) if isinstance(entity, Iri) else description_of(blanks[entity])
    return _sheet(
        inquiry, entity, _Edges(values, counts, blanks, len(values) == len(counts)), description
    )


def _first_keys(inquiry: Inquiry, counts: dict[_Key, int]) -> list[_Key]:
    typed = inquiry.traits.schema.type
    keys = sorted(counts, key=lambda key: (key[0] != typed, key[1], -counts[key]))
    return keys[:_MOST_PROPERTIES]


def blank_facts(graph: Graph | None, terms: Iterable[Term]) -> BlankFacts:
    """None are known where the graph is not at hand."""
    if graph is None:
        return {}

    def facts(blank: Blank) -> Facts:
        return ordered((p, value) for p, inverse, value in graph.edges_of(blank) if not inverse)

    return {term: facts(term) for term in terms if isinstance(term, Blank)}


def _sheet(
    inquiry: Inquiry, entity: Entity, edges: _Edges, description: Description | None
) -> Sheet:
    typed = inquiry.traits.schema.type, False
    classes = [term for term in edges.values.get(typed, ()) if isinstance(term, Iri)]
    lexicon = inquiry.lexicon(
        [*classes, *(property for property, _ in edges.values)],
        chain([entity], *edges.values.values()),
        edges.blanks,
    )
    texts = headings(lexicon, edges.values)
    deprecated = deprecated_among(inquiry, edges.values, edges.blanks)
    statements = []
    for (property, inverse), terms in edges.values.items():
        is_shown_above = (property, inverse) == typed and len(classes) == len(terms)
        if is_shown_above or property in inquiry.hidden:
            continue
        hints = lexicon.hints_in_list(terms)
        hints = {term: hints.get(term) or _language(term) for term in terms}
        values = listed_values(lexicon, terms, edges.blanks, hints, deprecated)
        text = texts[property, inverse]
        query = query_for(Has(property, Noun(0, description), not inverse)) if description else None
        statements.append(
            Statement(property, inverse, text, values, edges.counts[property, inverse], query)
        )
    return Sheet(
        entity,
        lexicon.call(entity, edges.blanks),
        sorted(
            ((iri, lexicon.words(iri, is_class=True)) for iri in classes), key=lambda pair: pair[1]
        ),
        sorted(statements, key=lambda statement: (statement.inverse, fold(statement.text))),
        edges.complete,
        query_for(description) if description else None,
        _DEPRECATED in edges.values.get((_RANK, False), ()),
    )


def listed_values(
    lexicon: Lexicon,
    terms: Sequence[Term],
    blanks: BlankFacts,
    hints: Mapping[Term, str],
    deprecated: Container[Term],
) -> list[Value]:
    """The values of one property, in the order in which they are shown."""
    own = lexicon.blank_hints({t: blanks[t] for t in terms if isinstance(t, Blank) and t in blanks})
    values = [
        Value(
            term,
            lexicon.call(term, blanks),
            own.get(term) or hints.get(term, ""),
            term in deprecated,
        )
        for term in terms
    ]
    return sorted(values, key=lambda v: (v.is_deprecated, number(v.term) or 0, fold(v.text)))


def deprecated_among(
    inquiry: Inquiry, values: Mapping[_Key, Sequence[Term]], blanks: BlankFacts
) -> set[Term]:
    """Wikibase's statements of deprecated rank. Only its own properties cost a request."""
    statements = [
        term
        for (property, inverse), terms in values.items()
        if _TO_STATEMENT[inverse].search(property.value)
        for term in terms
        if isinstance(term, Iri) and can_be_named(term)
    ]
    writer = inquiry.compiler.writer
    ranked = f"?s {writer.term(_RANK)} {writer.term(_DEPRECATED)}"
    parts = [
        f"{writer.values('?s', statements[at : at + _MOST_VALUES])} {ranked}"
        for at in range(0, len(statements), _MOST_VALUES)
    ]
    tables = inquiry.batcher.select(parts, inquiry.deadline)
    found = {row["s"] for table in tables for row in table.rows}
    return found | {blank for blank, facts in blanks.items() if (_RANK, _DEPRECATED) in facts}


def headings(lexicon: Lexicon, keys: Iterable[_Key]) -> dict[_Key, str]:
    """Words for each property in one direction, with its address where two would read alike."""
    texts = {key: _heading(lexicon, *key) for key in keys}
    uses = Counter(map(fold, texts.values()))
    return {
        key: f"{text} ({lexicon.address(key[0])})" if uses[fold(text)] > 1 else text
        for key, text in texts.items()
    }


def _heading(lexicon: Lexicon, property: Iri, inverse: bool) -> str:
    if not inverse:
        return lexicon.words(property, is_class=False)
    return grammar_of(Query(), lexicon).inverse_heading(property)


def _language(term: Term) -> str:
    return term.language if isinstance(term, Literal) else ""
