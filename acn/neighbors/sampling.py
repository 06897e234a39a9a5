"""The part of an endpoint's graph in which neighbors are sought, in a bounded number of requests.

The entity's values are looked up with a few holders each. The holders of the rarest values become
the candidates, and their own edges are fetched.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import TypeAlias

from acn.backends.replies import Edges
from acn.backends.requests import EdgePattern
from acn.errors import InputError, Message, QueryFailedError
from acn.navigation.context import QueryContext
from acn.neighbors.bookkeeping import is_bookkeeping, is_external, labels_of
from acn.neighbors.description import SearchOptions
from acn.neighbors.shortcuts import first_steps, shortcuts_of
from acn.query.property_paths import (
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    backwards,
    properties_in,
)
from acn.query.tree import Along, Has, Is, Query, Variable, all_of, any_of
from acn.rdf.graph import Graph
from acn.rdf.terms import Blank, Entity, Iri, Term, can_be_named

Triple: TypeAlias = tuple[Term, Term, Term]

MOST_DEPTH = 2
MOST_EDGES = 2_000
_MOST_FEATURES = 200
_MOST_HOLDERS = 40
_MOST_CANDIDATES = 200
_MOST_NEIGHBORS = 600
_MOST_TRIPLES = 10_000
_MOST_AXIOMS = 2_000
FETCHED = Iri("urn:x:fetched")


@dataclass(frozen=True, slots=True)
class Sample:
    triples: list[Triple]
    pools: list[list[Iri]]
    """The candidates for each column, after its entity."""

    @property
    def graph(self) -> Graph:
        return Graph.of(self.triples)


def fetch_sample(
    query_context: QueryContext,
    entities: Sequence[Entity],
    options: SearchOptions,
    also: Collection[Iri] = (),
) -> Sample:
    """A sample around some entities, in a few requests. `also` are always candidates."""
    named = [entity for entity in entities if isinstance(entity, Iri)]
    if len(named) < len(entities):
        raise InputError(
            Message("A blank node of an endpoint has no neighbors, since no query can name it.")
        )
    around = [
        EdgePattern.at([e], inverse, most=MOST_EDGES) for e in named for inverse in (False, True)
    ]
    schema = query_context.traits.schema
    triples, has_hierarchy = fetch_axioms(query_context, schema.axiom_properties, around)
    paths = _shortcuts(query_context, options)
    ways = _ways_from(named, triples, paths)
    triples += _nameable(
        _edges(query_context, [EdgePattern.at(named, i, [p], MOST_EDGES) for p, i in ways], paths)
    )
    labels = labels_of(query_context.backend.profile)
    used = {p for _, p, _ in triples if isinstance(p, Iri)}
    idle = {p for p in used if options.rdfs and is_bookkeeping(p, schema, labels)}
    idle |= {
        p
        for _, p, o in triples
        if options.rdfs and isinstance(p, Iri) and p != schema.type and is_external(p, o)
    }
    telling = [t for t in triples if t[1] not in options.ignore and t[1] not in idle]
    pools = _holders(query_context, named, telling, paths)
    for column, pool in enumerate(pools):
        listed = [row[column] for row in options.among or () if len(row) == len(pools)]
        pool[:] = [options.fixed[column]] if column in options.fixed else [*also, *(listed or pool)]
    if len(named) > 1:
        triples += _add_partners(query_context, named, pools, triples, options, paths)

    candidates = list(dict.fromkeys(chain(*pools)))
    sources = _iris((s for s, _, o in triples if o in named), _MOST_NEIGHBORS)
    properties = {p for s, p, o in triples if s in named or o in named} | {schema.type}
    # A way through a node may only repeat a label, which then shows that.
    wanted = _iris(properties - paths.keys() - idle.difference(labels if ways else ()), 500)
    patterns = [
        EdgePattern.at(candidates, inverse, wanted, _MOST_TRIPLES) for inverse in (False, True)
    ]
    patterns.append(EdgePattern(sources, wanted, most=_MOST_TRIPLES, to_iris=True))
    patterns += [EdgePattern.at(candidates, i, [p], _MOST_TRIPLES) for p, i in ways if candidates]
    triples += _nameable(_edges(query_context, patterns, paths))
    if (options.depth or 1) > 1:
        triples += _second_level(query_context, [*named, *candidates], triples, paths)
    if not has_hierarchy:
        classes = (o for _, p, o in triples if p == schema.type)
        triples += fetch_superclasses(query_context, classes)
    # A candidate that shares nothing must be in the graph too.
    known = {*named, *(term for s, _, o in triples for term in (s, o))}
    triples += [(iri, FETCHED, iri) for iri in candidates if iri not in known]
    return Sample(triples, [[iri, *pool] for iri, pool in zip(named, pools, strict=True)])


def with_second_level(
    query_context: QueryContext, sample: Sample, options: SearchOptions
) -> Sample:
    """A sample of depth 1, with the edges of what its candidates lead to."""
    candidates, paths = (
        list(dict.fromkeys(chain(*sample.pools))),
        _shortcuts(query_context, options),
    )
    further = _second_level(query_context, candidates, sample.triples, paths)
    return replace(sample, triples=sample.triples + further)


def _shortcuts(query_context: QueryContext, options: SearchOptions) -> dict[Iri, PropertyPath]:
    paths = shortcuts_of(query_context.traits.schema.conventions) if options.rdfs else {}
    return {iri: p for iri, p in paths.items() if options.ignore.isdisjoint(properties_in(p))}


def _ways_from(
    nodes: Collection[Iri], triples: list[Triple], paths: Mapping[Iri, PropertyPath]
) -> list[tuple[Iri, bool]]:
    """The shortcuts whose first step some of the nodes have, each with its direction."""
    held = {(p, end) for s, p, o in triples for end in (False, True) if (s, o)[end] in nodes}
    return [
        (stand_in, inverse)
        for stand_in, path in paths.items()
        for inverse in (False, True)
        if any(
            (step.property, step.inverse) in held
            for step in first_steps(backwards(path) if inverse else path)
        )
    ]


def _edges(
    query_context: QueryContext, patterns: Sequence[EdgePattern], paths: Mapping[Iri, PropertyPath]
) -> list[Edges]:
    """The replies to some patterns. Those for the stand-in of a shortcut are asked as queries."""
    ways = {
        at: pattern.properties[0]
        for at, pattern in enumerate(patterns)
        if pattern.properties and pattern.properties[0] in paths
    }

    def query(pattern: EdgePattern, path: PropertyPath) -> Query:
        link = Along(path if pattern.objects is None else backwards(path), Variable(1))
        ends = any_of(map(Is, pattern.subjects or pattern.objects or ()))
        return Query(Variable(0, all_of([ends, link])))

    backend, budget = query_context.backend, query_context.budget
    plain = [pattern for at, pattern in enumerate(patterns) if at not in ways]
    replies = backend.edges(plain, budget) if plain else []
    queries = [query(patterns[at], paths[stand_in]) for at, stand_in in ways.items()]
    most = max((patterns[at].most or _MOST_TRIPLES for at in ways), default=0)
    solutions = backend.solutions(queries, most, budget) if queries else []
    for (at, stand_in), reply in zip(ways.items(), solutions, strict=True):
        rows = (row if patterns[at].objects is None else row[::-1] for row in reply.rows)
        # A blank node is another one in each reply.
        triples: list[tuple[Term, Iri, Term]] = [
            (s, stand_in, o)
            for s, o in rows
            if isinstance(s, Iri) and o and not isinstance(o, Blank)
        ]
        replies.insert(at, Edges(triples, reply.exact))
    return replies


def fetch_axioms(
    query_context: QueryContext, properties: Sequence[Iri], first: Sequence[EdgePattern] = ()
) -> tuple[list[Triple], bool]:
    """The triples of `first` and of `properties`, and whether all subclass triples are there."""
    axioms = [EdgePattern(properties=[iri], most=_MOST_AXIOMS) for iri in properties]
    replies = query_context.backend.edges([*first, *axioms], query_context.budget)
    hierarchy = replies[len(first) + properties.index(query_context.traits.schema.subclass)]
    return _nameable(replies), hierarchy.exact


def fetch_superclasses(query_context: QueryContext, classes: Iterable[Term]) -> list[Triple]:
    """The part of a large hierarchy that lies above some classes, if it comes in time."""
    subclass, named = query_context.traits.schema.subclass, _iris(classes, _MOST_CANDIDATES)
    upwards = RepeatedPath(PredicatePath(subclass), PathModifier.ZERO_OR_MORE)
    above = Along(upwards, Variable(1, Has(subclass, Variable(2))))
    queries = [Query(Variable(0, all_of([any_of([*map(Is, named)]), above])))] if named else []
    budget = query_context.budget.share(0.3)
    try:
        replies = query_context.backend.solutions(queries, _MOST_TRIPLES, budget)
    except QueryFailedError:
        return []
    return [
        (low, subclass, high)
        for *_, low, high in chain(*(reply.rows for reply in replies))
        if isinstance(low, Iri) and isinstance(high, Iri) and all(map(can_be_named, (low, high)))
    ]


def fetch_triples(query_context: QueryContext, patterns: Sequence[EdgePattern]) -> list[Triple]:
    return _nameable(query_context.backend.edges(patterns, query_context.budget))


def _nameable(replies: Iterable[Edges]) -> list[Triple]:
    """The triples, without those that hold a term which no later query could name."""
    return [
        triple
        for edges in replies
        for triple in edges.triples
        if all(isinstance(term, Blank) or can_be_named(term) for term in triple)
    ]


def _iris(terms: Iterable[Term], most: int) -> list[Iri]:
    named = (term for term in terms if isinstance(term, Iri))
    return sorted(islice(dict.fromkeys(named), most), key=lambda iri: iri.value)


def _holders(
    query_context: QueryContext,
    entities: list[Iri],
    triples: list[Triple],
    paths: Mapping[Iri, PropertyPath],
) -> list[list[Iri]]:
    """For each entity, the things that share most of its rare values."""
    features: list[tuple[int, EdgePattern]] = []
    for column, entity in enumerate(entities):
        by_property: dict[object, list[EdgePattern]] = defaultdict(list)
        for s, p, o in triples:
            if isinstance(p, Iri) and not isinstance(s, Blank) and not isinstance(o, Blank):
                if s == entity and len(o.value) < 500:
                    by_property[p, False].append(EdgePattern(None, [p], [o], _MOST_HOLDERS, True))
                elif o == entity:
                    by_property[p, True].append(EdgePattern([s], [p], None, _MOST_HOLDERS, True))
        # Properties take turns, so that one with many values crowds out no other.
        turns = [t for group in by_property.values() for t in enumerate(sorted(group, key=str))]
        turns.sort(key=lambda turn: (turn[0], str(turn[1])))
        features += [(column, pattern) for _, pattern in turns[: _MOST_FEATURES // len(entities)]]
    replies = _edges(query_context, [p for _, p in features], paths)
    scores: list[dict[Iri, float]] = [defaultdict(float) for _ in entities]
    for (column, pattern), edges in zip(features, replies, strict=True):
        holders = _open_ends(pattern, edges)
        for holder in holders:
            scores[column][holder] += math.log(2 * _MOST_HOLDERS / len(holders))
    most = round((_MOST_CANDIDATES if len(entities) == 1 else 5_000) ** (1 / len(entities)))
    ranked = (sorted(s.items(), key=lambda pair: (-pair[1], pair[0].value)) for s in scores)
    return [[iri for iri, _ in ranking[:most]] for ranking in ranked]


def _open_ends(pattern: EdgePattern, edges: Edges) -> list[Iri]:
    ends = (o if pattern.objects is None else s for s, _, o in edges.triples)
    return [end for end in ends if isinstance(end, Iri) and can_be_named(end)]


def _add_partners(
    query_context: QueryContext,
    entities: list[Iri],
    pools: list[list[Iri]],
    triples: list[Triple],
    options: SearchOptions,
    paths: Mapping[Iri, PropertyPath],
) -> list[Triple]:
    """Add to each pool what is linked to another pool as the entities are. Gives the links."""
    wanted: list[tuple[int, EdgePattern]] = []
    for s, p, o in dict.fromkeys(triples):
        if s in entities and o in entities and isinstance(p, Iri):
            ends = entities.index(s), entities.index(o)
            for inverse in (False, True):
                if ends[not inverse] not in options.fixed:
                    starts = [*pools[ends[inverse]]]
                    pattern = EdgePattern.at(starts, inverse, [p], _MOST_CANDIDATES)
                    wanted.append((ends[not inverse], replace(pattern, to_iris=True)))
    links: list[Triple] = []
    replies = _edges(query_context, [pattern for _, pattern in wanted], paths)
    for (column, pattern), edges in zip(wanted, replies, strict=True):
        links += edges.triples
        partners = _iris(_open_ends(pattern, edges), _MOST_HOLDERS)
        pools[column] += [iri for iri in partners if iri not in pools[column]]
    return links


def _second_level(
    query_context: QueryContext,
    candidates: list[Iri],
    triples: list[Triple],
    paths: Mapping[Iri, PropertyPath],
) -> list[Triple]:
    order = {iri: i for i, iri in reversed([*enumerate(candidates)])}
    nearness: Counter[Term] = Counter()
    for s, p, o in triples:
        for end, other in ((s, o), (o, s)):
            if isinstance(end, Iri) and end in order and p != query_context.traits.schema.type:
                nearness[other] += len(order) // (1 + order[end])
    named = _iris((term for term, _ in nearness.most_common()), _MOST_NEIGHBORS)
    first = candidates[:_MOST_HOLDERS]
    patterns = [
        EdgePattern(named, most=_MOST_TRIPLES),
        # A blank node can be followed only in the reply that mentions it.
        EdgePattern(subjects=first, most=_MOST_TRIPLES, through_blanks=True),
        EdgePattern(objects=first, most=_MOST_TRIPLES, through_blanks=True),
    ]
    further = fetch_triples(query_context, patterns)
    ways = _ways_from(set(named), further, paths)
    patterns = [EdgePattern.at(named, inverse, [p], _MOST_TRIPLES) for p, inverse in ways]
    return further + _nameable(_edges(query_context, patterns, paths))
