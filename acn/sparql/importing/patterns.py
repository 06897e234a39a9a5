"""A query's algebra as atoms, and so as a tree."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import rdflib
from rdflib.paths import InvPath, SequencePath

from acn.errors import InputError
from acn.query.atoms import Atom, Condition, Differs, Edge, tree_of
from acn.query.tree import (
    Description,
    Has,
    Is,
    IsA,
    Noun,
    Query,
    Range,
    Same,
    Sort,
    any_of,
    conjuncts,
    is_variable_name,
)
from acn.rdf.terms import Iri
from acn.rdf.values import DECIMAL, INTEGER
from acn.rdf.vocabulary import TYPE
from acn.sparql.importing.filters import conjuncts_of, describe, identity
from acn.sparql.importing.parsing import Node, constant, is_variable, parse, unreadable

_CONSTRUCTS = {
    "LeftJoin": "OPTIONAL",
    "Extend": "BIND, an aggregate or an expression in SELECT",
    "AggregateJoin": "GROUP BY",
    "ServiceGraphPattern": "SERVICE",
    "ToMultiSet": "A subquery",
}


@dataclass(frozen=True, slots=True)
class Imported:
    query: Query
    is_paged: bool
    """Whether the text had a LIMIT or an OFFSET, which the tree leaves out."""

    @property
    def notices(self) -> list[str]:
        return ["LIMIT and OFFSET were left out."] * self.is_paged


def read_sparql(text: str, prefixes: Mapping[str, str]) -> Imported:
    algebra = parse(text, prefixes)
    if algebra.name != "SelectQuery":
        raise unreadable(algebra.name.removesuffix("Query").upper())
    if algebra.datasetClause:
        raise unreadable("FROM")
    pattern, is_paged, order = algebra.p, False, list[Node]()
    while pattern.name in ("Slice", "Distinct", "Reduced", "Project", "OrderBy"):
        is_paged |= pattern.name == "Slice"
        order = pattern.expr if pattern.name == "OrderBy" else order
        pattern = pattern.p
    reading = _Reading()
    bound = reading.group(pattern)

    def position(variable: Node) -> int:
        found = re.search(rf"[?$]{re.escape(variable)}\b", re.sub(r"(?m)^\s*#.*", "", text))
        return found.start() if found else 0

    selected = list(dict.fromkeys(algebra.PV))
    if re.search(r"(?i)select\s*(distinct|reduced)?\s*\*", text):
        selected = sorted((v for v in bound if isinstance(v, rdflib.Variable)), key=position)
    if not selected:
        raise InputError("The query selects no variable.")
    for variable in selected:
        if variable not in bound:
            raise InputError(f"?{variable} is selected, but no triple pattern has it.")
        if not is_variable_name(variable):
            raise InputError(
                f"Rename ?{variable[:80]}: a name must start with a letter or a digit."
            )
    sorts = []
    for key in order:
        variable = key if is_variable(key) else key.expr
        if variable not in selected:
            raise unreadable("ORDER BY on anything but a selected variable")
        sorts.append(Sort(selected.index(variable), not is_variable(key) and key.order == "DESC"))
    root = tree_of(reading.atoms, {reading.number(v): str(v) for v in selected})
    return Imported(Query(root, (), tuple(dict.fromkeys(sorts))), is_paged)


class _Reading:
    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self._numbers: dict[Node, int] = {}

    def number(self, variable: Node) -> int:
        # From 1, as the nouns inside a condition are all numbered 0.
        return self._numbers.setdefault(variable, len(self._numbers) + 1)

    def group(self, pattern: Node) -> set[Node]:
        """Read a graph pattern, and give the variables that it binds."""
        match pattern.name:
            case "BGP":
                triples = [step for triple in pattern.triples for step in _steps(*triple)]
                for triple in sorted(triples, key=lambda triple: triple[1] != rdflib.RDF.type):
                    self._triple(*triple)
                return {node for triple in triples for node in triple if is_variable(node)}
            case "Join":
                return self.group(pattern.p1) | self.group(pattern.p2)
            case "Filter":
                bound = self.group(pattern.p)
                for expression in conjuncts_of(pattern.expr):
                    self._filter(expression, bound)
                return bound
            case "ToMultiSet" if getattr(pattern.p, "name", "values") == "values":
                return self._values(pattern.p.res if pattern.p else [])
        raise unreadable(_CONSTRUCTS.get(pattern.name, pattern.name.upper()))

    def _triple(self, subject: Node, predicate: Node, object: Node) -> None:
        if not isinstance(property := constant(predicate), Iri):
            raise unreadable(
                "A variable as a property" if is_variable(predicate) else "A path with |, *, + or !"
            )
        if is_variable(subject) and is_variable(object):
            self.atoms.append(
                Edge(self.number(subject), Has(property, Noun(0)), self.number(object))
            )
            return
        inverse = not is_variable(subject)
        variable, value = (object, constant(subject)) if inverse else (subject, constant(object))
        if value is None or not is_variable(variable):
            raise unreadable("A triple pattern without a variable")
        if property == TYPE and not inverse and isinstance(value, Iri):
            self._say(variable, IsA(value))
        else:
            self._say(variable, Has(property, Noun(0, Is(value)), inverse))

    def _values(self, rows: list[dict[Node, Node]]) -> set[Node]:
        values = [constant(value) for row in rows for value in row.values()]
        if not rows or len(rows[0]) != 1 or not all(values):
            raise unreadable("VALUES with several variables, no rows or UNDEF")
        [variable] = rows[0]
        self._say(variable, any_of(Is(value) for value in dict.fromkeys(values) if value))
        return {variable}

    def _filter(self, expression: Node, bound: set[Node]) -> None:
        if pair := identity(expression):
            variable, other, same = pair
            _check_bound(bound, variable, other)
            if same:
                self._say(variable, Same(self.number(other)))
            else:
                self.atoms.append(Differs(self.number(variable), self.number(other)))
            return
        variable, description = describe(expression)
        _check_bound(bound, variable)
        for index, atom in enumerate(self.atoms):
            if isinstance(atom, Condition) and atom.variable == self.number(variable):
                if both := _between(atom.description, description):
                    self.atoms[index] = Condition(atom.variable, both)
                    return
        for part in conjuncts(description):
            self._say(variable, part)

    def _say(self, variable: Node, description: Description) -> None:
        self.atoms.append(Condition(self.number(variable), description))


def _check_bound(bound: set[Node], *variables: Node) -> None:
    for variable in variables:
        if variable not in bound:
            raise InputError(f"A filter tests ?{variable}, but no triple pattern beside it has it.")


def _steps(subject: Node, path: Node, object: Node) -> Iterator[tuple[Node, Node, Node]]:
    if isinstance(path, InvPath):
        yield from _steps(object, path.arg, subject)
    elif isinstance(path, SequencePath):
        nodes = [subject, *(rdflib.BNode() for _ in path.args[1:]), object]
        for start, step, end in zip(nodes, path.args, nodes[1:], strict=False):
            yield from _steps(start, step, end)
    else:
        yield subject, path, object


def _between(one: Description, two: Description) -> Range | None:
    """A lower and an upper bound as one range."""
    if isinstance(one, Range) and isinstance(two, Range):
        lower, upper = (one, two) if one.low else (two, one)
        scales = {one.datatype, two.datatype}
        if not lower.high and not upper.low and (len(scales) == 1 or scales == {INTEGER, DECIMAL}):
            return replace(lower, high=upper.high, high_strict=upper.high_strict)
    return None
