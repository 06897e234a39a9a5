"""Two entities side by side: the values that they share, and those that only one has."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from acn.language.lexicon import Lexicon
from acn.navigation.blanks import BlankFacts
from acn.navigation.entity import Value, blank_facts, headings
from acn.navigation.inquiry import Inquiry
from acn.neighbors.sampling import MOST_EDGES, around, fetch_triples
from acn.rdf.folding import fold
from acn.rdf.terms import Entity, Iri, Term
from acn.rdf.values import number
from acn.rdf.vocabulary import TYPE

_SHOWN_VALUES = 12

_Key = tuple[Iri, bool]


@dataclass(frozen=True, slots=True)
class Side:
    values: list[Value]
    count: int


@dataclass(frozen=True, slots=True)
class Line:
    property: Iri
    inverse: bool
    text: str
    left: Side
    shared: Side
    right: Side


@dataclass(frozen=True, slots=True)
class Comparison:
    entities: tuple[Entity, Entity]
    names: tuple[str, str]
    lines: list[Line]
    """Those with something shared come first."""
    complete: bool


def compare(inquiry: Inquiry, left: Entity, right: Entity) -> Comparison:
    (ours, is_whole), (theirs, is_whole_too) = _values(inquiry, left), _values(inquiry, right)
    parts: dict[_Key, list[list[Term]]] = {}
    for key in dict.fromkeys([*ours, *theirs]):
        one, two = ours[key], theirs[key]
        parts[key] = [
            [term for value, term in one.items() if value not in two],
            [term for value, term in one.items() if value in two],
            [term for value, term in two.items() if value not in one],
        ]
    shown = [
        left,
        right,
        *(t for sides in parts.values() for s in sides for t in s[:_SHOWN_VALUES]),
    ]
    blanks = blank_facts(inquiry.batcher.source.graph(), shown)
    lexicon = inquiry.lexicon((property for property, _ in parts), shown, blanks)
    texts = headings(lexicon, parts)
    lines = [
        Line(*key, texts[key], *(_side(lexicon, blanks, terms) for terms in sides))
        for key, sides in parts.items()
    ]
    lines.sort(
        key=lambda line: (
            not line.shared.count,
            line.property != TYPE,
            line.inverse,
            fold(line.text),
        )
    )
    hints = lexicon.hints([left, right])
    one_name, other_name = (
        lexicon.call(entity, blanks) + (f" ({hints[entity]})" if entity in hints else "")
        for entity in (left, right)
    )
    return Comparison((left, right), (one_name, other_name), lines, is_whole and is_whole_too)


def _values(inquiry: Inquiry, entity: Entity) -> tuple[dict[_Key, dict[object, Term]], bool]:
    """By property, each term under the value that it is compared by; and whether that is all."""
    edges: Iterable[tuple[Iri, bool, Term]] = ()
    is_whole = True
    if graph := inquiry.batcher.source.graph():
        edges = graph.edges_of(entity)
    elif isinstance(entity, Iri):
        triples = fetch_triples(inquiry, around(inquiry, entity))
        outwards = [(Iri(p.value), False, o) for s, p, o in triples if s == entity]
        inwards = [(Iri(p.value), True, s) for s, p, o in triples if o == entity]
        edges, is_whole = outwards + inwards, max(len(outwards), len(inwards)) < MOST_EDGES
    values: dict[_Key, dict[object, Term]] = defaultdict(dict)
    for property, inverse, term in edges:
        values[property, inverse][term if (amount := number(term)) is None else amount] = term
    return values, is_whole


def _side(lexicon: Lexicon, blanks: BlankFacts, terms: list[Term]) -> Side:
    hints = lexicon.hints(terms[:_SHOWN_VALUES])
    values = [Value(t, lexicon.call(t, blanks), hints.get(t, "")) for t in terms[:_SHOWN_VALUES]]
    values.sort(key=lambda value: (number(value.term) or 0, fold(value.text)))
    return Side(values, len(terms))
