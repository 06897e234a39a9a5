"""The triples behind the rows of a query: those that its conditions match."""

import itertools
from collections.abc import Iterator, Sequence
from functools import partial

from acn.backends.budget import Budget
from acn.backends.evidence import affirmed, trees_around
from acn.backends.sparql.client import Client
from acn.backends.sparql.paging import iter_solutions
from acn.query.focus import Focus
from acn.query.property_paths import (
    NegatedPath,
    NodeTest,
    PropertyPath,
    sequence,
    steps_on,
)
from acn.query.tree import Along, Aspect, Has, IsA, Matches, Query, StringFilter, Triple
from acn.rdf.terms import Cells, Iri
from acn.rdf.vocabulary import TYPE
from acn.sparql import algebra as al
from acn.sparql.algebra import Constraint, Element, Node, TriplePattern, Var
from acn.sparql.compiler.paths import path_patterns
from acn.sparql.compiler.select import tie_breakers
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries.subqueries import solutions

_POSITIONS = Var("_subject"), Var("_predicate"), Var("_object")
_ANY = Var("_any")
_Branch = tuple[list[Element], tuple[Node, ...]]
"""Some patterns, and the triple that each of their solutions gives."""


def all_triples(client: Client, query: Query, budget: Budget) -> Iterator[Cells]:
    compiler = client.compiler
    if not (
        branches := [branch for focus in affirmed(query) for branch in _branches(compiler, focus)]
    ):
        return iter(())
    if client.batcher.dialect.stable_blanks:
        return _branch_by_branch(client, branches, budget)
    copies = ([*where, *map(al.Extend, triple, _POSITIONS)] for where, triple in branches)
    triples = al.select(_POSITIONS, [al.union(copies)], distinct=True)
    order = tie_breakers(
        compiler, {position: position == _POSITIONS[-1] for position in _POSITIONS}
    )
    return iter_solutions(client, triples, al.select(None, [triples]).sorted_by(order), budget)


def _branch_by_branch(client: Client, branches: list[_Branch], budget: Budget) -> Iterator[Cells]:
    """Without a UNION, in which an engine may mistake the kind of a constant."""
    seen: set[Cells] = set()
    for where, triple in branches:
        rows = al.select(variables := al.mentioned(triple), where, distinct=True)
        ordered = al.select(None, [rows]).sorted_by(map(al.OrderCondition, variables))
        for cells in iter_solutions(client, rows, ordered, budget):
            terms = dict(zip(variables, cells, strict=True))
            if (found := tuple(terms[n] if isinstance(n, Var) else n for n in triple)) not in seen:
                seen.add(found)
                yield found


def _rows(compiler: Compiler, focus: Focus, *others: int) -> list[Element]:
    return [solutions(compiler, *tree) for tree in trees_around(focus, *others)]


def _on_property_path(compiler: Compiler, focus: Focus, along: Along) -> Iterator[_Branch]:
    start, end = compiler.variable(focus.variable.id), compiler.variable(along.value.id)
    rows = _rows(compiler, focus, along.value.id)

    helpers = (Var(f"_on{n}") for n in itertools.count())

    def leg(origin: Var, paths: Sequence[PropertyPath], goal: Var) -> list[Element]:
        return path_patterns(origin, sequence(*paths), goal, partial(next, helpers))

    for before, step, after in steps_on(along.property_path):
        near, far = Var("_near") if before else start, Var("_far") if after else end
        verb = _ANY if isinstance(step, NegatedPath) else step.property
        if isinstance(step, NodeTest):
            triple, far, after = TriplePattern(near, verb, step.value), near, [step, *after]
        else:
            triple = TriplePattern.of(near, verb, far, step.inverse)
        branch = [*rows, *(leg(start, before, near) if before else []), triple]
        if after:
            branch.append(Constraint(al.exists(*leg(far, after, end))))
        if isinstance(step, NegatedPath):
            branch.append(Constraint(al.call("!", al.call("IN", _ANY, *step.properties))))
        yield branch, (triple.subject, verb, triple.object)


def _branches(compiler: Compiler, focus: Focus) -> Iterator[_Branch]:
    """Patterns for the triples that the part in focus matches, in the rows where it holds."""
    part, node = focus.part, compiler.variable(focus.variable.id)

    def branch(verb: Iri, end: Node, inverse: bool, *others: int) -> _Branch:
        triple = TriplePattern.of(node, verb, end, inverse)
        is_certain = isinstance(part, Has) and not part.subproperties
        check = [] if is_certain else [triple if end is _ANY else Constraint(al.exists(triple))]
        return [*_rows(compiler, focus, *others), *check], (triple.subject, verb, triple.object)

    match part:
        case Has(property, value, inverse, subproperties):
            for verb in (property, *subproperties):
                yield branch(verb, compiler.variable(value.id), inverse, value.id)
        case Along():
            yield from _on_property_path(compiler, focus, part)
        case Triple(position, first, second):
            ends = compiler.variables([first.id, second.id])
            ends.insert(position, node)
            yield _rows(compiler, focus, first.id, second.id), tuple(ends)
        case IsA(kind, subclasses, domains, ranges):
            yield from (branch(TYPE, each, False) for each in (kind, *subclasses))
            yield from (branch(verb, _ANY, False) for verb in domains)
            yield from (branch(verb, _ANY, True) for verb in ranges)
        case Matches() | StringFilter(Aspect.LABEL):
            yield from (branch(verb, _ANY, False) for verb in compiler.labelling.properties)
