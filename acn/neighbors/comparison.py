"""Two entities side by side: the values that they share, and those that only one has."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, product

from acn.backends.blanks import BlankFacts, blank_facts
from acn.backends.replies import Edges
from acn.backends.requests import EdgePattern
from acn.errors import InputError, Message
from acn.jobs.deadline import in_time
from acn.navigation.context import QueryContext
from acn.navigation.values import Value, deprecated_among, headings, listed_values
from acn.neighbors.sampling import MOST_EDGES
from acn.neighbors.wording import distinct_labels
from acn.rdf.folding import fold
from acn.rdf.terms import Blank, Entity, GroundTerm, Iri, Term, can_be_named, fits_in_link
from acn.rdf.values import number

_SHOWN_VALUES = 12

_Key = tuple[Iri, bool]
_Fact = tuple[Iri, bool, Term]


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
    """A line for each property. Those with a shared value come first."""
    complete: bool


def compare(query_context: QueryContext, left: Entity, right: Entity) -> Comparison:
    graph = query_context.backend.graph()
    facts: Sequence[Iterable[_Fact]]
    if graph is not None:
        facts, blanks, complete = [graph.edges_of(left), graph.edges_of(right)], BlankFacts(), True
    elif isinstance(left, Iri) and isinstance(right, Iri):
        facts, blanks, complete = _fetch(query_context, left, right)
    else:
        raise InputError(
            Message("A blank node of an endpoint cannot be compared: no query can name it.")
        )
    ours, theirs = map(_by_value, facts)
    parts: dict[_Key, list[list[Term]]] = {}
    for key in dict.fromkeys([*ours, *theirs]):
        one, two = ours[key], theirs[key]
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
            ComparedValues([v for v in values if v.term in side[:_SHOWN_VALUES]], len(side))
            for side in parts[key]
        )
        return ComparedProperty(*key, texts[key], *sides)

    def rank(line: ComparedProperty) -> tuple[bool, bool, bool, str]:
        is_type = line.property == query_context.traits.schema.type
        return not line.shared.count, not is_type, line.inverse, fold(line.text)

    names = distinct_labels(lexicon, [[left, right]], blanks)
    lines = sorted(map(line, parts), key=rank)
    return Comparison((left, right), (names[left], names[right]), lines, complete)


def _by_value(facts: Iterable[_Fact]) -> dict[_Key, dict[object, Term]]:
    """For each property, its terms under the value that they are compared by."""
    values: dict[_Key, dict[object, Term]] = defaultdict(dict)
    for property, inverse, term in in_time(facts):
        value = term if (amount := number(term)) is None else amount
        values[property, inverse].setdefault(value, term)
    return values


def _fetch(
    query_context: QueryContext, left: Iri, right: Iri
) -> tuple[list[list[_Fact]], BlankFacts, bool]:
    """The facts of two entities of an endpoint, those of their blank nodes, and if that is all.

    They come in one reply, since only within a reply does a blank node keep its identifier.
    """
    ends = list(product((left, right), (False, True)))
    patterns = [EdgePattern.at([entity], inverse, most=MOST_EDGES) for entity, inverse in ends]
    replies, blanks = query_context.backend.described_edges(patterns, query_context.budget)
    facts = [_facts([reply], inverse) for reply, (_, inverse) in zip(replies, ends, strict=True)]
    for index, (entity, inverse) in enumerate(ends):
        if not replies[index].exact:
            # What the other entity has may be among the edges that were not read.
            doubtful = set(facts[index ^ 2]).difference(facts[index])
            facts[index] += _confirmed(query_context, entity, inverse, doubtful)
    return [facts[0] + facts[1], facts[2] + facts[3]], blanks, all(r.exact for r in replies)


def _confirmed(
    query_context: QueryContext, entity: Iri, inverse: bool, doubtful: Iterable[_Fact]
) -> list[_Fact]:
    """Those of the `doubtful` facts that the endpoint states of an entity."""
    wanted = defaultdict[Iri, list[GroundTerm]](list)
    for property, _, term in sorted(doubtful, key=str):
        if can_be_named(property) and not isinstance(term, Blank) and fits_in_link(term):
            wanted[property].append(term)
    patterns = [
        EdgePattern(terms, [property], [entity])
        if inverse
        else EdgePattern([entity], [property], terms)
        for property, terms in wanted.items()
    ]
    return _facts(query_context.backend.edges(patterns, query_context.budget), inverse)


def _facts(replies: Iterable[Edges], inverse: bool) -> list[_Fact]:
    return [(p, inverse, s if inverse else o) for reply in replies for s, p, o in reply.triples]
