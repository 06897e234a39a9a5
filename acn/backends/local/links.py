"""The leaves of an evaluation: the table of a link or a subquery, and what passes a test."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import polars as pl

from acn.backends.local.conditions import TermFilters
from acn.backends.local.formulas import Calculator
from acn.backends.local.joins import projected
from acn.backends.local.property_paths import in_named_graphs
from acn.backends.local.solving import Solver, narrows
from acn.backends.local.terms import TermPool
from acn.backends.local.triples import quads, triples
from acn.query.expressions import Call, Constant, VariableRef
from acn.query.tree import (
    Along,
    And,
    Anything,
    Derived,
    Description,
    Has,
    InGraph,
    Is,
    IsA,
    Or,
    Part,
    Range,
    Triple,
    Variable,
    children,
    conjuncts,
)
from acn.rdf.coded.arrays import UNBOUND, Codes, among, distinct, united
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import GroundTerm
from acn.rdf.values import is_compared_by_value, number
from acn.rdf.vocabulary import TYPE
from acn.schema.labelling import Labelling


@dataclass(frozen=True, slots=True)
class Matches:
    """A table, and for some columns sorted codes among which are all their values."""

    rows: pl.DataFrame
    known: dict[str, Codes] = field(default_factory=dict)

    def values(self, name: str) -> Codes:
        if name not in self.known:
            self.known[name] = distinct(self.rows[name].to_numpy())
        return self.known[name]

    def among(self, name: str, values: Codes) -> "Matches":
        if values is self.known.get(name):
            return self
        is_kept = among(self.rows[name].to_numpy(), values)
        return self if is_kept.all() else Matches(self.rows.filter(is_kept))


@dataclass(frozen=True, slots=True)
class Links:
    solver: Solver
    pool: TermPool
    subquery: Callable[[Derived], pl.DataFrame]
    most: int
    """The most triples to list for one link."""

    @property
    def graph(self) -> CodedGraph:
        return self.pool.graph

    @property
    def conditions(self) -> TermFilters:
        return self.solver.conditions

    def domain(self, column: pl.Series) -> Codes:
        codes = distinct(column.to_numpy())
        return distinct(self.pool.resolved(codes[codes != UNBOUND]))

    def fitting(self, test: Description, values: Codes | None) -> Codes:
        """Those of some sorted codes that pass a plain test, or with `None`, all terms that do.

        A constant is an answer even if the data lacks it.
        """
        pool, solver = self.pool, self.solver
        if values is None:
            known, others = (
                None,
                united([np.array([*map(pool.code, absent(self.graph, test))], np.int32)]),
            )
        else:
            known, others = values[values < pool.size].astype(np.int32), values[values >= pool.size]
        passed = solver.fitting(test, known)
        if not len(others):
            return passed
        graph, codes = pool.dictionary_of(others)
        apart = Solver(TermFilters(graph, Labelling()), thorough=solver.thorough)
        return np.concatenate([passed, others[among(codes, apart.fitting(test, distinct(codes)))]])

    def passing(self, rows: pl.DataFrame, computed: Variable) -> pl.DataFrame:
        """The rows whose value of a bind or an aggregate fits that variable's description."""
        name, test = str(computed.id), computed.description
        if isinstance(test, Anything):
            return rows
        codes = (rows := rows.filter(pl.col(name) != UNBOUND))[name].to_numpy()
        comparisons = [_comparisons(part, computed.id) for part in conjuncts(test)]
        if all(comparisons) and self.pool.are_numbers(codes):
            truths = map(Calculator(self.pool, rows).truths, reduce(operator.add, comparisons))
            return rows.filter(*truths)
        return rows.filter(np.isin(codes, self.fitting(test, distinct(codes))))

    def matches(
        self,
        link: Has | Along | Triple | InGraph,
        node: str,
        values: Codes | None,
        tests: Mapping[int, Description],
    ) -> Matches:
        """The matches of a link from `values`, whose other ends pass their `tests`."""
        if isinstance(link, Has | Along):
            id = link.value.id
            edge = replace(link, value=Variable(id, tests[id]))
            edges = self.solver.link(edge, values, lists_pairs=False)
            rows = pl.DataFrame({node: edges.sources, str(id): edges.targets})
            return Matches(rows, {node: edges.holders, str(id): edges.end.values})
        named = {
            id: self.solver.fitting(test, None)
            for id, test in tests.items()
            if narrows(Variable(id, test), values)
        }
        clause = link.clause if isinstance(link, InGraph) else link
        places: dict[str, Variable | Codes | None] = {}
        match clause:
            case Triple(position, first, second):
                ends: list[Variable | None] = [first, second]
                ends.insert(position, None)
                places |= zip("spo", ends, strict=True)
            case IsA(kind):
                places |= {"s": None, "p": self.graph.codes([TYPE]), "o": self.graph.codes([kind])}
            case Has(property, value, inverse, subproperties):
                properties = self.graph.codes([property, *subproperties])
                places |= zip("ops" if inverse else "spo", (None, properties, value), strict=True)
            case Along(_, value):
                places |= {"s": None, "o": value}
        places |= {"g": link.graph} if isinstance(link, InGraph) else {}
        listed = {
            at: values if end is None else named.get(end.id) if isinstance(end, Variable) else end
            for at, end in places.items()
        }
        if isinstance(clause, Along):
            table = in_named_graphs(self.graph, clause.property_path, values)
        elif isinstance(link, InGraph):
            table = quads(self.graph, *(listed[at] for at in "spog"))
        else:
            table = triples(self.graph, listed["s"], listed["p"], listed["o"], self.most)
        names = {at: node for at, end in places.items() if end is None}
        for at, end in places.items():
            if isinstance(end, Variable):
                names[at], codes = str(end.id), table[at].to_numpy()
                if not isinstance(tests[end.id], Anything):
                    passed = self.solver.fitting(tests[end.id], distinct(codes))
                    table = table.filter(among(codes, passed))
        return Matches(projected(table, names).rename(names))


def absent(graph: CodedGraph, part: Part) -> list[GroundTerm]:
    """The constants that a description offers for the described thing, and the graph lacks."""
    if isinstance(part, And | Or):
        return [term for inner in children(part) for term in absent(graph, inner)]
    if isinstance(part, Is) and not is_compared_by_value(part.term):
        return [part.term] if graph.code(part.term) is None else []
    return []


def _comparisons(test: Description, variable: int) -> list[Call]:
    """The formulas that say what a test on numbers says. Any other test has none."""
    match test:
        case Is(term):
            signs = {"=": term}
        case Range(low, high, low_strict, high_strict):
            bounds = {">" if low_strict else ">=": low, "<" if high_strict else "<=": high}
            signs = {sign: bound for sign, bound in bounds.items() if bound}
        case _:
            return []
    if any(number(term) is None for term in signs.values()):
        return []
    return [Call(sign, (VariableRef(variable), Constant(term))) for sign, term in signs.items()]
