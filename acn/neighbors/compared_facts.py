"""The facts of two entities as their schema means them, each under what it is compared by."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

from acn.backends.blanks import BlankFacts, blank_facts
from acn.backends.replies import Edges
from acn.backends.requests import EdgePattern
from acn.errors import InputError, Message
from acn.jobs.deadline import in_time
from acn.language.lexicon import Lexicon
from acn.navigation.context import QueryContext
from acn.navigation.entity_facts import MOST_ROWS, owners_of, restricted_to
from acn.neighbors.sampling import MOST_EDGES
from acn.query.property_paths import PredicatePath
from acn.rdf.terms import Blank, Entity, GroundTerm, Iri, Literal, Term, can_be_named, fits_in_link
from acn.rdf.values import number
from acn.schema.nodes import is_value_property

Way: TypeAlias = tuple[PredicatePath, ...]
"""One step, or several that lead through event nodes."""
Values: TypeAlias = dict[Way, dict[Hashable, Term]]
"""For each way, its terms under the value that they are compared by."""

_Fact: TypeAlias = tuple[Iri, bool, Term]
_MOST_NODES_LOCAL, _MOST_NODES_REMOTE, _LONGEST_WAY, _DEEPEST = 2_000, 250, 3, 50


@dataclass(frozen=True, slots=True)
class ComparedFacts:
    sides: tuple[Values, Values]
    blanks: BlankFacts
    complete: bool


def compared_facts(context: QueryContext, left: Entity, right: Entity) -> ComparedFacts:
    graph, conventions = context.backend.graph(), context.traits.schema.conventions
    stated: Sequence[Iterable[_Fact]]
    if graph is not None:
        stated, blanks, complete = [graph.edges_of(left), graph.edges_of(right)], BlankFacts(), True
    elif isinstance(left, Iri) and isinstance(right, Iri):
        stated, blanks, complete = _fetch(context, left, right)
    else:
        raise InputError(
            Message("A blank node of an endpoint cannot be compared: no query can name it.")
        )
    steps = [_by_way(context, *pair) for pair in zip((left, right), stated, strict=True)]
    complete &= all(
        len(way) == 1 or len(t) < MOST_ROWS for side in steps for way, t in side.items()
    )
    unnamed: list[Term] = []
    most = _MOST_NODES_REMOTE if graph is None else _MOST_NODES_LOCAL
    for (*before, step), terms in (pair for side in steps for pair in side.items()):
        nodes = [
            term
            for term in terms
            if not before
            if step in conventions.nodes or (isinstance(term, Blank) and not step.inverse)
        ]
        unnamed += nodes[:most]
        complete &= len(nodes) <= most
    described = blank_facts(graph, unnamed) or {
        term: blanks[term] for term in unnamed if isinstance(term, Blank) and term in blanks
    }
    reader = _Reader(context.lexicon([], unnamed, described), context.hidden)
    blanks |= {t: facts for t, facts in reader.nodes.items() if isinstance(t, Blank)}
    sides = reader.values(left, steps[0]), reader.values(right, steps[1])
    return ComparedFacts(sides, blanks, complete)


def _by_way(context: QueryContext, entity: Entity, facts: Iterable[_Fact]) -> dict[Way, list[Term]]:
    """An entity's values. What points to it by a property counts for that one's inverse."""
    inverses = context.traits.schema.conventions.inverses
    stated = defaultdict[tuple[Iri, bool], list[Term]](list)
    for property, inverse, term in in_time(facts):
        stated[property, inverse].append(term)
    steps = defaultdict[Way, list[Term]](list)
    for (property, inverse), terms in stated.items():
        is_turned = inverse and property in inverses
        step = PredicatePath(inverses[property]) if is_turned else PredicatePath(property, inverse)
        if context.hidden.isdisjoint((property, step.property)):
            steps[step,] += terms
    for property, classes in restricted_to(context, entity, list(stated)).items():
        if property not in context.hidden:
            steps[PredicatePath(property, inverse=True),] += classes
    for way, owners in owners_of(context, entity, list(stated)).items():
        if way[:1] in steps and way[1].property not in context.hidden:
            steps[way] += owners
    return steps


class _Reader:
    """Replaces an event node by its values, and compares any other unnamed node by its facts."""

    def __init__(self, lexicon: Lexicon, hidden: frozenset[Iri]) -> None:
        self.nodes, self._lexicon, self._hidden = lexicon.nodes, lexicon, hidden
        self._contents: dict[Term, Hashable] = {}

    def values(self, entity: Entity, steps: Mapping[Way, Sequence[Term]]) -> Values:
        values: Values = defaultdict(dict)
        for start, terms in steps.items():
            for way, end in (pair for t in in_time(terms) for pair in self._ends(entity, start, t)):
                is_own = len(way) > 1 and end.value.startswith(
                    (f"{entity.value}/", f"{entity.value}#")
                )
                # A part of the entity's own record, such as a period, is no other's by its IRI.
                name = self._lexicon.labels.texts.get(end) if isinstance(end, Iri) else None
                values[way].setdefault(name if is_own and name else self._content(end), end)
        return values

    def _ends(self, owner: Term, way: Way, term: Term) -> Iterator[tuple[Way, Term]]:
        schema, step, facts = self._lexicon.schema, way[-1], self.nodes.get(term, ())
        onward = [
            (property, value)
            for property, value in facts
            if property != schema.type and (property, value) != (step.property, owner)
        ]
        is_event = step in schema.conventions.nodes and not self._lexicon.label_in(facts)
        is_event &= len(way) == 1 or not step.inverse
        # An amount means nothing apart from its unit or its year.
        is_event &= not any(is_value_property(property) for property, _ in facts)
        if not (is_event and onward and len(way) < _LONGEST_WAY):
            yield way, term
            return
        # Nor do literals apart from their node, where a thing may have several such nodes.
        links = [fact for fact in onward if not isinstance(fact[1], Literal)]
        if links != onward and not schema.conventions.nodes[step].is_single:
            yield way, term
            onward = links
        for property, value in onward:
            if property not in self._hidden:
                yield from self._ends(term, (*way, PredicatePath(property)), value)

    def _content(self, term: Term, depth: int = 0) -> Hashable:
        """What a term is compared by. A node of which nothing is known equals only itself."""
        if not (facts := self.nodes.get(term)) or depth > _DEEPEST:
            return term if (amount := number(term)) is None else amount
        if term not in self._contents:
            self._contents[term] = term  # For a node that leads back to itself.
            self._contents[term] = frozenset((p, self._content(v, depth + 1)) for p, v in facts)
        return self._contents[term]


def _fetch(
    context: QueryContext, left: Iri, right: Iri
) -> tuple[list[list[_Fact]], BlankFacts, bool]:
    """The facts of two entities of an endpoint, those of their blank nodes, and if that is all.

    They come in one reply, since only within a reply does a blank node keep its identifier.
    """
    ends = list(product((left, right), (False, True)))
    patterns = [EdgePattern.at([entity], inverse, most=MOST_EDGES) for entity, inverse in ends]
    replies, blanks = context.backend.described_edges(patterns, context.budget)
    facts = [_facts([reply], inverse) for reply, (_, inverse) in zip(replies, ends, strict=True)]
    for index, (entity, inverse) in enumerate(ends):
        if not replies[index].exact:
            # What the other entity has may be among the edges that were not read.
            doubtful = set(facts[index ^ 2]).difference(facts[index])
            facts[index] += _confirmed(context, entity, inverse, doubtful)
    return [facts[0] + facts[1], facts[2] + facts[3]], blanks, all(r.exact for r in replies)


def _confirmed(
    context: QueryContext, entity: Iri, inverse: bool, doubtful: Iterable[_Fact]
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
    return _facts(context.backend.edges(patterns, context.budget), inverse)


def _facts(replies: Iterable[Edges], inverse: bool) -> list[_Fact]:
    return [(p, inverse, s if inverse else o) for reply in replies for s, p, o in reply.triples]
