"""Rewriting a query for data whose graphs are laid out in another way than the query thinks."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from acn.errors import Message, TooLargeError
from acn.query.property_paths import AlternativePath, PredicatePath, SequencePath
from acn.rdf.terms import Iri
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Group, Node, TriplePattern, Var
from acn.sparql.parser import parse
from acn.sparql.text import ReadOnly

G = TypeVar("G")
G_contra = TypeVar("G_contra", contravariant=True)


class GraphLayout(Protocol[G_contra]):
    def __call__(
        self, graph: G_contra, triple: TriplePattern, fresh: Callable[[str], Var], /
    ) -> Element:
        """The pattern that finds the matches of `triple` in a graph. `fresh` makes a new variable.

        The triple's verb is a variable, an IRI, or a property path that repeats or negates.
        """


def laid_out(
    query: ReadOnly, layout: GraphLayout[G], default: G, named: Mapping[str, G]
) -> al.QueryUnit:
    """The query without FROM and GRAPH, and with each triple pattern as `layout` has it."""
    numbers, blanks = itertools.count(1), dict[Var, Var]()

    def fresh(stem: str) -> Var:
        names = (f"{stem}{number}" for number in numbers)
        return Var(next(name for name in names if name not in query.variables))

    def visible(node: Node) -> Node:
        """A blank node as a variable, since it may come to stand in several subqueries."""
        is_blank = isinstance(node, Var) and node.is_blank
        return blanks.setdefault(Var(node), fresh("node")) if is_blank else node

    def steps(graph: G, start: Node, verb: al.Verb, end: Node) -> Element:
        match verb:
            case PredicatePath(property, inverse):
                return layout(graph, TriplePattern.of(start, property, end, inverse), fresh)
            case AlternativePath(parts):
                return _balanced([Group((steps(graph, start, part, end),)) for part in parts])
            case SequencePath(parts):
                legs = itertools.pairwise([start, *(fresh("via") for _ in parts[1:]), end])
                return Group(
                    tuple(
                        steps(graph, a, part, b) for (a, b), part in zip(legs, parts, strict=True)
                    )
                )
        return layout(graph, TriplePattern(start, verb, end), fresh)

    def within(graph: G, node: Any) -> Any:
        match node:
            case TriplePattern(subject, verb, value):
                return steps(graph, visible(subject), verb, visible(value))
            case al.GraphPattern(Var() as name, group):
                each = (
                    (al.one_of(name, [Iri(iri)]), within(one, group)) for iri, one in named.items()
                )
                return _balanced([*map(Group, each)])
            case al.GraphPattern(Iri(iri), group):
                return within(named[iri], group) if iri in named else _balanced([])
            case al.Select(head=None):
                node = replace(node, head=node.projection or (fresh("nothing"),))
        return al.mapped(node, lambda part: within(graph, part))

    try:
        unit = parse(query.written(), {})
        described = unit.described or tuple(unit.select.selected)
        select = within(default, unit.select)
        return replace(unit, select=select, described=described, dataset=(), named=())
    except RecursionError:
        raise TooLargeError(Message("The query is nested too deeply.")) from None


def _balanced(branches: Sequence[Group]) -> Element:
    """A union as a balanced tree: engines recurse once for each UNION in a row."""
    if len(branches) > 8:
        halves = branches[: len(branches) // 2], branches[len(branches) // 2 :]
        return al.union([_balanced(half)] for half in halves)
    return al.Union(tuple(branches)) if branches else Group((al.NEVER,))
