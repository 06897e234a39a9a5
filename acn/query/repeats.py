"""Repeated rows, which a query imported from a SELECT without DISTINCT keeps.

Rows are always worked out as a set. A query with repeats has more columns than it shows: its
hidden nouns that repeat rows, and a tag for each alternative that does.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

from acn.query.expressions import Fixed
from acn.query.routes import Chain, Fork, OtherStep, Route
from acn.query.scope import columns, fresh_id, is_empty, visible_nouns
from acn.query.tree import (
    Along,
    Clause,
    Computed,
    Description,
    InGraph,
    Is,
    Not,
    Noun,
    Or,
    Part,
    Position,
    Query,
    Same,
    Summary,
    Top,
    Triple,
    all_of,
    any_of,
    children,
    walk,
    with_children,
)
from acn.rdf.terms import Cells, Literal
from acn.rdf.values import INTEGER

_TAG = Fixed(Literal("1", INTEGER))


def repeating_nouns(root: Noun) -> list[Noun]:
    return [noun for noun in visible_nouns(root) if noun.repeats]


def repeats_alternatives(part: Part) -> bool:
    """Whether a row comes once for each branch of an `or`, or each way along a route."""
    if isinstance(part, Not | Summary):
        return False
    is_own = isinstance(part, Or | Along) and part.repeats
    return is_own or any(map(repeats_alternatives, children(part)))


def has_repeats(root: Noun) -> bool:
    return bool(repeating_nouns(root)) or repeats_alternatives(root)


def without_repeats(part: Part) -> Part:
    """With each row once. What a summary is taken over stays as it is."""
    if isinstance(part, Summary):
        return part
    if isinstance(part, Noun | Or | Along):
        part = replace(part, repeats=False)
    return with_children(part, [without_repeats(child) for child in children(part)])


def with_repeats_shown(query: Query) -> Query:
    """A query with one distinct row for each row of `query`, whose columns it has among others."""
    if not has_repeats(query.root):
        return query
    root = tagged(query.root, outside_tops=True)
    wanted = {noun.id for noun in (*repeating_nouns(root), *columns(root)) if noun.hidden}

    def shown(part: Part) -> Part:
        if isinstance(part, Noun) and part.id in wanted:
            # The name makes a column even of a noun that is said to be some value.
            part = Noun(part.id, part.description, name=f"_each{part.id}")
        return with_children(part, [shown(child) for child in children(part)])

    return Query(cast(Noun, shown(root)), (), query.order)


def projected(rows: Iterable[Cells], full: Query, query: Query) -> Iterable[Cells]:
    """The rows of `with_repeats_shown(query)`, with only the columns of `query`."""
    if full is query:
        return rows
    ids = [noun.id for noun in columns(full.root)]
    places = [ids.index(noun.id) for noun in columns(query.root)]
    return (tuple(row[place] for place in places) for row in rows)


def tagged(root: Noun, *, outside_tops: bool = False) -> Noun:
    """The tree with nouns that repeat rows, in place of the alternatives and routes that do.

    A top needs that to cut its rows. Elsewhere it is needed only to list them.
    """
    if not any(isinstance(part, Or | Along) and part.repeats for _, part in walk(root)):
        return root
    return cast(Noun, _Tagging(itertools.count(fresh_id(root))).of(root, outside_tops))


class _Tagging:
    def __init__(self, ids: Iterator[int]) -> None:
        self._ids = ids

    def of(self, part: Part, counts: bool) -> Part:
        counts = isinstance(part, Top) or (counts and not isinstance(part, Not | Summary))
        link, graph = (part.clause, part.graph) if isinstance(part, InGraph) else (part, None)
        if counts and isinstance(link, Along) and link.repeats:
            once = Along(link.route, link.value)
            plain = cast(Description, self.of(InGraph(once, graph) if graph else once, counts))
            return all_of([plain, self._ways(link.route, link.value.id, graph)])
        part = with_children(part, [self.of(child, counts) for child in children(part)])
        return (
            self._tagged(*part.parts) if counts and isinstance(part, Or) and part.repeats else part
        )

    def _noun(self, description: Description, *, repeats: bool = False) -> Noun:
        return Noun(next(self._ids), description, hidden=True, repeats=repeats)

    def _tagged(self, *branches: Description) -> Description:
        return any_of(
            all_of([branch, Computed(_TAG, self._noun(all_of([]), repeats=True))])
            for branch in branches
            if not is_empty(branch)
        )

    def _ways(self, route: Route, end: int, graph: Noun | None) -> Description:
        """The route to the noun `end`, with a noun for each thing that tells two ways apart."""
        match route:
            case Fork(routes):
                return self._tagged(*(self._ways(own, end, graph) for own in routes))
            case Chain((first, *others)):
                rest = Chain(tuple(others)) if len(others) > 1 else others[0]
                middle = self._noun(self._ways(rest, end, graph), repeats=True)
                step = self._in(graph, Along(first, middle))
                return all_of([step, self._ways(first, middle.id, graph)])
            case OtherStep(properties, inverse):
                property = self._noun(Not(any_of(map(Is, properties))), repeats=True)
                nouns = (property, self._noun(Same(end)))[:: -1 if inverse else 1]
                position = Position.OBJECT if inverse else Position.SUBJECT
                return self._in(graph, Triple(position, *nouns))
        return self._in(graph, Along(route, self._noun(Same(end))))

    def _in(self, graph: Noun | None, clause: Clause) -> Description:
        return InGraph(clause, self._noun(Same(graph.id))) if graph else clause
