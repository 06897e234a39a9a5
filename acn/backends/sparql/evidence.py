"""The triples behind the rows of a query: those that its conditions match."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from acn.backends.budget import Budget
from acn.backends.sparql.client import Client
from acn.backends.sparql.paging import PagedQuery, iter_solutions
from acn.backends.sparql.subqueries import solutions
from acn.query.focus import Focus
from acn.query.property_paths import PredicatePath, PropertyPath, SequencePath, steps_on
from acn.query.rewrite import enclosures
from acn.query.scope import certain_variables, pruned
from acn.query.tree import Along, Aspect, Has, IsA, Matches, Not, Query, StringFilter, Triple, walk
from acn.rdf.terms import Cells, Iri
from acn.rdf.vocabulary import TYPE
from acn.sparql.closures import path_pattern
from acn.sparql.formulas import property_path
from acn.sparql.pattern import Compiler
from acn.sparql.select import tie_breakers

_POSITIONS = ("?_subject", "?_predicate", "?_object")


def all_triples(client: Client, query: Query, budget: Budget) -> Iterator[Cells]:
    root = pruned(query.root)
    focuses = (Focus.of(Query(root, path)) for path, _ in walk(root))
    branches = [
        branch
        for focus in focuses
        if not any(isinstance(above, Not) for above in focus.operators)
        for branch in _branches(client, focus)
    ]
    if not branches:
        return iter(())
    head, writer = " ".join(_POSITIONS), client.compiler.writer
    pattern = f"{{ SELECT DISTINCT {head} WHERE {{ {' UNION '.join(branches)} }}{writer.fence} }}"
    order = tie_breakers(writer, {position: position == _POSITIONS[-1] for position in _POSITIONS})
    return iter_solutions(
        client,
        PagedQuery(pattern, _POSITIONS, f"SELECT * {{ {pattern} }} ORDER BY {order}"),
        budget,
    )


def _rows(compiler: Compiler, focus: Focus, keep: list[int]) -> str:
    """A pattern for the solutions in which the part in focus holds, and that subqueries keep."""
    joined, links = [], keep
    for path, subquery in (*enclosures(focus), ((), None)):
        root = replace(focus, start=len(focus.level[0])).required()
        onward = [variable.id for variable in certain_variables(subquery)] if subquery else []
        if ids := list(dict.fromkeys(links + onward)):
            joined.append(solutions(compiler, root, ids, None))
        focus, links = Focus.of(Query(focus.query.root, path)), onward
    return " ".join(joined)


def _on_property_path(compiler: Compiler, focus: Focus, along: Along) -> Iterator[str]:
    start, end = compiler.variable(focus.variable.id), compiler.variable(along.value.id)
    rows = _rows(compiler, focus, [focus.variable.id, along.value.id])

    numbers = count()

    def fresh(role: str) -> str:
        return f"?_{role}Of{next(numbers)}"

    def leg(origin: str, routes: list[PropertyPath], goal: str) -> str:
        if routes and compiler.writer.dialect.transitive_option:
            route = SequencePath(tuple(routes)) if len(routes) > 1 else routes[0]
            given = [origin, goal] if goal == end else []
            pattern = path_pattern(compiler.writer, origin, route, goal, fresh, given)
            return pattern.removesuffix(" .")
        paths = (f"({property_path(compiler.writer, route)})" for route in routes)
        return f"{origin} {'/'.join(paths)} {goal}" if routes else ""

    for before, step, after in steps_on(along.property_path):
        near, far = "?_near" if before else start, "?_far" if after else end
        properties = [step.property] if isinstance(step, PredicatePath) else step.properties
        listed = ", ".join(map(compiler.writer.term, properties))
        triple = [near, listed if isinstance(step, PredicatePath) else "?_any", far]
        triple = triple[::-1] if step.inverse else triple
        lines = [leg(start, before, near), " ".join(triple)]
        tests = [f"FILTER EXISTS {{ {leg(far, after, end)} }}"] if after else []
        tests += [] if isinstance(step, PredicatePath) else [f"FILTER(?_any NOT IN ({listed}))"]
        binds = (
            f"BIND({value} AS {position})"
            for value, position in zip(triple, _POSITIONS, strict=True)
        )
        yield f"{{ {rows} {' . '.join(filter(None, lines))} {' '.join([*tests, *binds])} }}"


def _branches(client: Client, focus: Focus) -> Iterator[str]:
    """Patterns for the triples that the part in focus matches, in the rows where it holds."""
    compiler, part = client.compiler, focus.part
    term, node = compiler.writer.term, compiler.variable(focus.variable.id)

    def branch(triple: list[str], *others: int, is_certain: bool = False) -> str:
        rows = _rows(compiler, focus, [focus.variable.id, *others])
        binds = (
            f"BIND({value} AS {position})"
            for value, position in zip(triple, _POSITIONS, strict=True)
        )
        text = " ".join(triple)
        check = (
            ""
            if is_certain
            else text + " ."
            if "?_any" in triple
            else f"FILTER EXISTS {{ {text} }}"
        )
        return f"{{ {rows} {check} {' '.join(binds)} }}"

    def open_ended(properties: tuple[Iri, ...], *, inverse: bool = False) -> Iterator[str]:
        for property in properties:
            yield branch([node, term(property), "?_any"][:: -1 if inverse else 1])

    if isinstance(part, Has):
        for property in (part.property, *part.subproperties):
            triple = [node, term(property), compiler.variable(part.value.id)]
            triple = triple[::-1] if part.inverse else triple
            yield branch(triple, part.value.id, is_certain=not part.subproperties)
    elif isinstance(part, Along):
        yield from _on_property_path(compiler, focus, part)
    elif isinstance(part, Triple):
        triple = [compiler.variable(part.first.id), compiler.variable(part.second.id)]
        triple.insert(part.position, node)
        yield branch(triple, part.first.id, part.second.id, is_certain=True)
    elif isinstance(part, IsA):
        for kind in (part.type, *part.subclasses):
            yield branch([node, term(TYPE), term(kind)])
        yield from open_ended(part.domains)
        yield from open_ended(part.ranges, inverse=True)
    elif isinstance(part, Matches) or (
        isinstance(part, StringFilter) and part.aspect == Aspect.LABEL
    ):
        yield from open_ended(tuple(client.labelling.properties))
