"""Two entities side by side: the values that they share, and those that only one has."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain

from acn.backends.blanks import BlankFacts, blank_facts
from acn.backends.replies import Edges
from acn.backends.requests import EdgePattern
from acn.errors import InputError
from acn.jobs.deadline import in_time
from acn.navigation.context import QueryContext
from acn.navigation.entity import Value, deprecated_among, headings, listed_values
from acn.neighbors.sampling import MOST_EDGES
from acn.rdf.folding import fold
from acn.rdf.terms import Blank, Entity, GroundTerm, Iri, Term, can_be_named, fits_in_link
from acn.rdf.values import number

_SHOWN_VALUES = 12

_Key = tuple[Iri, bool]


@dataclass(frozen=True, slots=True)
class ComparedValues:
    values: list[Value]
    count: int


@dataclass(frozen=True, slots=True)
class ComparedProperty:
    property: Iri
    inverse: bool
    text: str
    left: ComparedValues
    shared: ComparedValues
    right: ComparedValues


@dataclass(frozen=True, slots=True)
class Comparison:
    entities: tuple[Entity, Entity]
    names: tuple[str, str]
    lines: list[ComparedProperty]
    """Those with something shared come first."""
    complete: bool


@dataclass(slots=True)
class _Edges:
    """Of one entity."""

    values: dict[_Key, dict[object, Term]] = field(default_factory=lambda: defaultdict(dict))
    """By property, each term under the value that it is compared by."""
    complete: bool = True

    def add(self, key: _Key, term: Term) -> None:
        self.values[key].setdefault(term if (amount := number(term)) is None else amount, term)


def compare(query_context: QueryContext, left: Entity, right: Entity) -> Comparison:
    graph = query_context.backend.graph()
    ours, theirs, blanks = _Edges(), _Edges(), BlankFacts()
    if graph is not None:
        for entity, edges in ((left, ours), (right, theirs)):
            for property, inverse, term in in_time(graph.edges_of(entity)):
                edges.add((property, inverse), term)
    elif isinstance(left, Iri) and isinstance(right, Iri):
        blanks = _fetch(query_context, {left: ours, right: theirs})
    else:
        raise InputError("A blank node of an endpoint cannot be compared: no query can name it.")
    parts: dict[_Key, list[list[Term]]] = {}
    for key in dict.fromkeys([*ours.values, *theirs.values]):
        one, two = ours.values[key], theirs.values[key]
        if key[0] not in query_context.hidden:
            parts[key] = [
                [term for value, term in one.items() if value not in two],
                [term for value, term in one.items() if value in two],
                [term for value, term in two.items() if value not in one],
            ]
    shown = {key: [t for s in sides for t in s[:_SHOWN_VALUES]] for key, sides in parts.items()}
    terms = [left, right, *chain(*shown.values())]
    blanks = blank_facts(graph, terms) or {
        t: blanks[t] for t in terms if isinstance(t, Blank) and t in blanks
    }
    lexicon = query_context.lexicon((property for property, _ in parts), terms, blanks)
    texts, deprecated = headings(lexicon, parts), deprecated_among(query_context, shown, blanks)

    def line(key: _Key) -> ComparedProperty:
        # Over the whole line, or namesakes on its two sides would look like one shared value.
        values = listed_values(lexicon, shown[key], blanks, lexicon.hints(shown[key]), deprecated)
        sides = (
            ComparedValues(
                [value for value in values if value.term in own[:_SHOWN_VALUES]], len(own)
            )
            for own in parts[key]
        )
        return ComparedProperty(*key, texts[key], *sides)

    lines = list(map(line, parts))
    lines.sort(
        key=lambda line: (
            not line.shared.count,
            line.property != query_context.traits.schema.type,
            line.inverse,
            fold(line.text),
        )
    )
    hints = lexicon.hints([left, right])
    one_name, other_name = (
        lexicon.call(entity, blanks) + (f" ({hints[entity]})" if entity in hints else "")
        for entity in (left, right)
    )
    complete = ours.complete and theirs.complete
    return Comparison((left, right), (one_name, other_name), lines, complete)


def _fetch(query_context: QueryContext, edges: Mapping[Iri, _Edges]) -> BlankFacts:
    """In one reply, since only there does a blank node keep its label."""
    ends = [(entity, inverse) for entity in edges for inverse in (False, True)]
    patterns = [EdgePattern.at([entity], inverse, most=MOST_EDGES) for entity, inverse in ends]
    replies, blanks = query_context.backend.described_edges(patterns, query_context.budget)
    found = [_far_ends([reply], inverse) for reply, (_, inverse) in zip(replies, ends, strict=True)]
    for index, (entity, inverse) in enumerate(ends):
        if not replies[index].exact:
            edges[entity].complete = False
            # What the other has may be among the edges that were not read.
            found[index] |= _confirmed(
                query_context, entity, inverse, found[index ^ 2].keys() - found[index].keys()
            )
        for property, term in found[index]:
            edges[entity].add((property, inverse), term)
    return blanks


def _confirmed(
    query_context: QueryContext, entity: Iri, inverse: bool, doubtful: Iterable[tuple[Iri, Term]]
) -> dict[tuple[Iri, Term], None]:
    """Those of some edges that an entity has."""
    wanted = defaultdict[Iri, list[GroundTerm]](list)
    for property, term in sorted(doubtful, key=str):
        if can_be_named(property) and not isinstance(term, Blank) and fits_in_link(term):
            wanted[property].append(term)
    patterns = [
        EdgePattern(terms, [property], [entity])
        if inverse
        else EdgePattern([entity], [property], terms)
        for property, terms in wanted.items()
    ]
    return _far_ends(query_context.backend.edges(patterns, query_context.budget), inverse)


def _far_ends(replies: Iterable[Edges], inverse: bool) -> dict[tuple[Iri, Term], None]:
    return {(p, s if inverse else o): None for reply in replies for s, p, o in reply.triples}
