"""All that some shapes can see of an endpoint, or a refusal. A sample would prove nothing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from acn.backends.requests import EdgePattern
from acn.errors import Message, QueryFailedError, TooLargeError
from acn.jobs.deadline import in_time
from acn.navigation.context import QueryContext
from acn.query.property_paths import properties_in
from acn.query.tree import Is, Query, Triple, TriplePosition, Variable, all_of, any_of
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Blank, Cells, GroundTerm, Iri, Literal, can_be_named, parse_term
from acn.rdf.vocabulary import SUBCLASS, TYPE
from acn.shacl.reach import Reach
from acn.shacl.shapes import PAIRS, ShapesGraph

MOST_FETCHED = 500_000
_NODES_AT_ONCE, _MOST_REQUESTS = 500, 400
_Step = tuple[Iri | None, bool]


def fetch_reach(context: QueryContext, shapes: ShapesGraph, most: int = MOST_FETCHED) -> Reach:
    """Walks from the targets. Where it cannot, it fetches every triple of the shapes' properties.

    A blank node cannot be asked for again, so one ends the walk.
    """
    triples, done = set[Cells](), defaultdict[_Step, set[str]](set)
    scanned, requests = set[Iri](), 0
    while True:
        reach = Reach(_coded(triples), shapes)
        patterns = [EdgePattern(None, [p]) for p in sorted(reach.scanned - scanned, key=str)]
        scanned |= reach.scanned
        patterns += _next_steps(reach, done)
        if not patterns:
            return reach
        if (requests := requests + len(patterns)) > _MOST_REQUESTS:
            break
        for reply in _fetched(context, patterns, most):
            if len(triples := triples.union(reply)) > most:
                raise _too_large(context, most)
        if not all(term and can_be_named(term) for triple in triples for term in triple):
            break
    return Reach(_coded(_listed(context, EdgePattern(None, _properties(shapes)), most)), shapes)


def _next_steps(reach: Reach, done: dict[_Step, set[str]]) -> Iterator[EdgePattern]:
    """What is still to fetch, with the nodes that need the same properties asked for together."""
    wanted = defaultdict[tuple[str, bool], list[Iri | None]](list)
    for (property, inverse), nodes in reach.followed.items():
        if property not in reach.scanned:
            for line in set(reach.lines(nodes)) - done[property, inverse]:
                wanted[line, inverse].append(property)
                done[property, inverse].add(line)
    groups = defaultdict[tuple[tuple[Iri, ...] | None, bool], list[GroundTerm]](list)
    for (line, inverse), properties in sorted(wanted.items(), key=lambda item: item[0]):
        node = parse_term(line)
        if isinstance(node, Iri) or (inverse and isinstance(node, Literal)):
            listed = None if None in properties else tuple(filter(None, properties))
            groups[listed, inverse].append(node)
    for (listed, inverse), ends in groups.items():
        for at in range(0, len(ends), _NODES_AT_ONCE):
            yield EdgePattern.at(ends[at : at + _NODES_AT_ONCE], inverse, listed)


def _fetched(
    context: QueryContext, patterns: Sequence[EdgePattern], most: int
) -> Iterator[Iterable[Cells]]:
    page = min(most, context.budget.limits.page)
    for pattern in in_time(patterns):
        [edges] = context.backend.edges([replace(pattern, most=page)], context.budget.renewed())
        yield edges.triples if edges.exact else _listed(context, pattern, most)


def _listed(context: QueryContext, pattern: EdgePattern, most: int) -> list[Cells]:
    """Every triple of a pattern, in as many pages as it takes, checked against their count."""
    subject, property, value = (
        any_of(map(Is, terms or ()))
        for terms in (pattern.subjects, pattern.properties, pattern.objects)
    )
    # A variable with a name is a column even if it has one value.
    rest = Variable(1, property, name="p"), Variable(2, value, name="o")
    parts = [subject] * bool(pattern.subjects)
    query = Query(Variable(0, all_of([*parts, Triple(TriplePosition.SUBJECT, *rest)]), name="s"))
    budget = replace(context.budget, limits=replace(context.budget.limits, page=most))
    budget = replace(budget, is_exhaustive=True)
    if context.backend.count([query], most + 1, budget.renewed())[0].value > most:
        raise _too_large(context, most)
    try:
        return list(context.backend.all_rows(query, budget.renewed()))
    except QueryFailedError as error:
        raise QueryFailedError(
            Message(
                "{name} did not give all that these shapes look at. Validate a dump of it. {cause}",
                name=context.backend.name,
                cause=error,
            )
        ) from None


def _properties(shapes: ShapesGraph) -> list[Iri] | None:
    """The properties that the shapes may follow, or `None` if a closed shape sees any."""
    properties = {TYPE, SUBCLASS}
    for shape in shapes.shapes:
        properties.update(properties_in(shape.path) if shape.path else ())
        properties.update(Iri(term.value) for name, term in shape.targets if name.endswith("Of"))
        properties.update(Iri(c.value.value) for c in shape.constraints if c.parameter in PAIRS)
        if any(constraint.parameter == "closed" for constraint in shape.constraints):
            return None
    return sorted(properties, key=str)


def _coded(triples: Iterable[Cells]) -> CodedGraph:
    codes = dict[object, int]()
    flat = np.array([codes.setdefault(t, len(codes)) for each in triples for t in each], np.int32)
    # An endpoint's labels for blank nodes need not be valid in N-Triples.
    lines = [f"_:b{at}" if isinstance(term, Blank) else str(term) for at, term in enumerate(codes)]
    return CodedGraph.of_lines(pl.Series(lines, dtype=pl.String), flat.reshape(-1, 3).T)[0]


def _too_large(context: QueryContext, most: int) -> TooLargeError:
    return TooLargeError(
        Message(
            "These shapes need over {most} triples of {name}, and a sample would prove nothing. "
            "Narrow their targets, or validate a dump.",
            most=most,
            name=context.backend.name,
        )
    )
