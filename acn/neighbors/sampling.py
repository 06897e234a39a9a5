"""The part of an endpoint's graph in which neighbors are sought, in a bounded number of requests.

The entity's values are looked up with a few holders each. The holders of the rarest values become
the candidates, and their own edges are fetched.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeAlias

from acn.errors import InputError
from acn.navigation.inquiry import Inquiry
from acn.neighbors.description import Options
from acn.rdf.graph import Graph
from acn.rdf.terms import Blank, Entity, Iri, Term, can_be_named
from acn.rdf.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY, TYPE
from acn.sources.batching import number_in
from acn.sources.source import Row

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
    graph: Graph
    pools: list[list[Iri]]
    """The candidates for each place."""


def fetch_sample(
    inquiry: Inquiry, entities: Sequence[Entity], options: Options, also: Collection[Iri] = ()
) -> Sample:
    """At most five requests. `also` are to be candidates whatever they share."""
    named = [entity for entity in entities if isinstance(entity, Iri)]
    if len(named) < len(entities):
        raise InputError(
            "A blank node of an endpoint has no neighbors, since no query can name it."
        )
    triples = fetch_triples(
        inquiry, [*chain(*(around(inquiry, e) for e in named)), *axioms(inquiry)]
    )
    pools = _holders(inquiry, named, [t for t in triples if t[1] not in options.ignore])
    for place, pool in enumerate(pools):
        listed = [row[place] for row in options.among or () if len(row) == len(pools)]
        pool[:] = [options.fixed[place]] if place in options.fixed else [*also, *(listed or pool)]
    if len(named) > 1:
        triples += _add_partners(inquiry, named, pools, triples, options)

    writer, candidates = inquiry.compiler.writer, list(dict.fromkeys(chain(*pools)))
    sources = _iris((s for s, _, o in triples if o in named), _MOST_NEIGHBORS)
    properties = {p for s, p, o in triples if s in named or o in named} | {TYPE}
    wanted = f"FILTER(?p IN ({', '.join(map(writer.term, _iris(properties, 500)))}))"
    parts = [
        f"{writer.values('?s', candidates)} ?s ?p ?o {wanted}",
        f"{writer.values('?o', candidates)} ?s ?p ?o {wanted}",
        f"{writer.values('?s', sources)} ?s ?p ?o FILTER(isIRI(?o)) {wanted}",
    ]
    triples += fetch_triples(inquiry, [limited(part, _MOST_TRIPLES) for part in parts])
    if options.depth > 1:
        triples += _second_level(inquiry, [*named, *candidates], triples)
    # A candidate that shares nothing must be in the graph too.
    known = {*named, *(term for s, _, o in triples for term in (s, o))}
    triples += [(iri, FETCHED, iri) for iri in candidates if iri not in known]
    return Sample(Graph.of(triples), [[own, *pool] for own, pool in zip(named, pools, strict=True)])


def around(inquiry: Inquiry, entity: Iri) -> list[str]:
    """The patterns of an entity's edges, outwards and inwards."""
    values = inquiry.compiler.writer.values
    return [limited(f"{values(end, [entity])} ?s ?p ?o", MOST_EDGES) for end in ("?s", "?o")]


def axioms(inquiry: Inquiry) -> list[str]:
    term = inquiry.compiler.writer.term
    return [
        limited(f"?s {term(relation)} ?o BIND({term(relation)} AS ?p)", _MOST_AXIOMS)
        for relation in (SUBCLASS, SUBPROPERTY, DOMAIN, RANGE)
    ]


def fetch_triples(inquiry: Inquiry, parts: Sequence[str]) -> list[Triple]:
    tables = inquiry.batcher.select(parts, inquiry.deadline)
    return [
        triple
        for part, table in zip(parts, tables, strict=True)
        for row in table.rows
        for triple in _triples(row, f"{hash(part):x}")
    ]


def _triples(row: Row, scope: str) -> Iterator[Triple]:
    """A blank node's label holds within one reply, so each gets the mark of its own."""
    terms = {
        name: Blank(f"r{scope.lstrip('-')}x{term.value}") if isinstance(term, Blank) else term
        for name, term in row.items()
        if isinstance(term, Blank) or can_be_named(term)
    }
    for names in (("s", "p", "o"), ("s2", "p2", "o2")):
        if all(name in terms for name in names) and isinstance(terms[names[1]], Iri):
            yield terms[names[0]], terms[names[1]], terms[names[2]]


def limited(pattern: str, most: int) -> str:
    return f"SELECT * WHERE {{ {pattern} }} LIMIT {most}"


def _iris(terms: Iterable[Term], most: int) -> list[Iri]:
    named = (term for term in terms if isinstance(term, Iri))
    return sorted(islice(dict.fromkeys(named), most), key=lambda iri: iri.value)


def _holders(inquiry: Inquiry, entities: list[Iri], triples: list[Triple]) -> list[list[Iri]]:
    """For each entity, those that share most of its rare values."""
    term, branches, places = inquiry.compiler.writer.term, list[str](), list[int]()
    for place, entity in enumerate(entities):
        by_property: dict[object, list[str]] = defaultdict(list)
        for s, p, o in triples:
            if isinstance(p, Iri) and not isinstance(s, Blank) and not isinstance(o, Blank):
                if s == entity and len(o.value) < 500:
                    by_property[p, False].append(f"?c {term(p)} {term(o)}")
                elif o == entity:
                    by_property[p, True].append(f"{term(s)} {term(p)} ?c")
        # Properties take turns, so that one with many values crowds out no other.
        turns = sorted(
            (i, pattern) for own in by_property.values() for i, pattern in enumerate(sorted(own))
        )
        for _, pattern in turns[: _MOST_FEATURES // len(entities)]:
            branches.append(
                f"{{ SELECT DISTINCT ({len(places)} AS ?feature) ?c "
                f"WHERE {{ {pattern} FILTER(isIRI(?c)) }} LIMIT {_MOST_HOLDERS} }}"
            )
            places.append(place)
    holders: dict[int, list[Iri]] = defaultdict(list)
    for table in inquiry.batcher.select(
        [" UNION ".join(branches)] * bool(branches), inquiry.deadline
    ):
        for row in table.rows:
            if isinstance(holder := row.get("c"), Iri) and can_be_named(holder):
                holders[number_in(row, "feature")].append(holder)
    scores: list[dict[Iri, float]] = [defaultdict(float) for _ in entities]
    for feature, found in holders.items():
        for holder in found:
            scores[places[feature]][holder] += math.log(2 * _MOST_HOLDERS / len(found))
    most = round((_MOST_CANDIDATES if len(entities) == 1 else 5_000) ** (1 / len(entities)))
    ranked = (sorted(own.items(), key=lambda pair: (-pair[1], pair[0].value)) for own in scores)
    return [[iri for iri, _ in own[:most]] for own in ranked]


def _add_partners(
    inquiry: Inquiry,
    entities: list[Iri],
    pools: list[list[Iri]],
    triples: list[Triple],
    options: Options,
) -> list[Triple]:
    """Add to each place what is linked to another's candidates as the entities are linked."""
    writer, parts, places = inquiry.compiler.writer, [], []
    for s, p, o in dict.fromkeys(triples):
        if s in entities and o in entities and isinstance(p, Iri):
            ends = {"s": entities.index(s), "o": entities.index(o)}
            for known, new in ("so", "os"):
                if ends[new] not in options.fixed:
                    values = writer.values(f"?{known}", pools[ends[known]])
                    pattern = f"{values} ?s {writer.term(p)} ?o BIND({writer.term(p)} AS ?p)"
                    parts.append(limited(pattern, _MOST_CANDIDATES))
                    places.append((ends[new], new))
    found = []
    for table, (place, end) in zip(
        inquiry.batcher.select(parts, inquiry.deadline), places, strict=True
    ):
        rows = [row for row in table.rows if all(isinstance(row.get(name), Iri) for name in "spo")]
        found += [triple for row in rows for triple in _triples(row, "")]
        partners = (row[end] for row in rows if can_be_named(row[end]))
        pools[place] += [iri for iri in _iris(partners, _MOST_HOLDERS) if iri not in pools[place]]
    return found


def _second_level(inquiry: Inquiry, candidates: list[Iri], triples: list[Triple]) -> list[Triple]:
    writer, order = (
        inquiry.compiler.writer,
        {iri: i for i, iri in reversed([*enumerate(candidates)])},
    )
    nearness: Counter[Term] = Counter()
    for s, p, o in triples:
        for end, other in ((s, o), (o, s)):
            if isinstance(end, Iri) and end in order and p != TYPE:
                nearness[other] += len(order) // (1 + order[end])
    named = _iris((term for term, _ in nearness.most_common()), _MOST_NEIGHBORS)
    first = candidates[:_MOST_HOLDERS]
    parts = [
        f"{writer.values('?s', named)} ?s ?p ?o",
        # A blank node can be followed only in the reply that mentions it.
        f"{writer.values('?s', first)} ?s ?p ?s2 FILTER(isBlank(?s2)) ?s2 ?p2 ?o2 BIND(?s2 AS ?o)",
        f"{writer.values('?o', first)} ?s2 ?p ?o FILTER(isBlank(?s2)) ?s2 ?p2 ?o2 BIND(?s2 AS ?s)",
    ]
    return fetch_triples(inquiry, [limited(part, _MOST_TRIPLES) for part in parts])
