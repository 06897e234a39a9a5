"""The parts of a tree that match triples, and the rows in which each does."""

from collections.abc import Iterator
from dataclasses import replace

from acn.query.focus import Focus
from acn.query.rewrite import enclosures
from acn.query.scope import certain_variables, pruned
from acn.query.tree import Not, Query, Variable, walk


def affirmed(query: Query) -> Iterator[Focus]:
    """A focus on each part that is not under a `not`."""
    root = pruned(query.root)
    focuses = (Focus.of(Query(root, path)) for path, _ in walk(root))
    return (focus for focus in focuses if Not not in map(type, focus.operators))


def trees_around(focus: Focus, *others: int) -> Iterator[tuple[Variable, list[int]]]:
    """Trees with some of their variables, whose solutions join to the rows of the part in focus.

    Those are the rows in which the part holds, and that the subqueries around it keep.
    """
    links = [focus.variable.id, *others]
    for path, subquery in (*enclosures(focus), ((), None)):
        root = replace(focus, start=len(focus.level[0])).required()
        onward = [variable.id for variable in certain_variables(subquery)] if subquery else []
        if ids := list(dict.fromkeys(links + onward)):
            yield root, ids
        focus, links = Focus.of(Query(focus.query.root, path)), onward
