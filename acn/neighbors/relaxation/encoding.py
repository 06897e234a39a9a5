"""Atoms as the elements that kernels match."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from acn.errors import InputError, Message
from acn.neighbors.context import NO_VALUES, GraphContext, ValueSet, runs_of, value_set
from acn.neighbors.kernels.layout import DIFFERS, ELEMENT, ITSELF, NONE, Adjacency, Records
from acn.neighbors.relaxation.weakening import WeakerForm
from acn.query.atoms import Condition, Differs, Edge
from acn.query.tree import Anything, Description, Has, Is, IsA, IsEntity, Range
from acn.query.typed import bound_value
from acn.rdf.ordering import TermKind
from acn.rdf.terms import GroundTerm, Literal, Term
from acn.rdf.values import DATE, DATE_TIME, YEAR, is_compared_by_value, number

Satisfying: TypeAlias = Callable[[Description], Iterable[Term]]
"""The terms that fit a description, according to the source."""

_NO_LABEL = 1 << 30


def encode(
    forms: Sequence[WeakerForm],
    variables: Mapping[int, int],
    context: GraphContext,
    satisfying: Satisfying,
) -> tuple[Adjacency, Records]:
    encoder = _Encoder(context, satisfying)
    rows = []
    for form in forms:
        inferred = form.inferred is not None
        match form.atom:
            case Edge(variable, link, other):
                row = encoder.edge_label(link, inferred), variables[other], *NO_VALUES
            case Differs(variable, other):
                row = DIFFERS, variables[other], *NO_VALUES
            case Condition(variable, description):
                edge_label, codes = encoder.test(description, inferred)
                row = edge_label, NONE, *codes
        rows.append((variables[variable], *row, NONE, 0, 0))
    elements = np.array(rows, ELEMENT)
    return context.adjacency._replace(subsets=np.array(encoder.subsets, np.int64)), elements


class _Encoder:
    def __init__(self, context: GraphContext, satisfying: Satisfying) -> None:
        self._context, self._graph, self._satisfying = context, context.graph, satisfying
        self.subsets: list[int] = context.adjacency.subsets.tolist()
        self._known: dict[Description, ValueSet] = {}

    def edge_label(self, link: Has, inferred: bool) -> int:
        if (code := self._graph.code(link.property)) is None:
            return _NO_LABEL
        if not (inferred or link.subproperties):
            return 2 * code + link.inverse
        if not inferred and set(self._context.subproperties(code)) != set(link.subproperties):
            raise InputError(
                Message(
                    "The query gives {property} other subproperties than the data.",
                    property=link.property,
                )
            )
        return self._context.edge_label(code, link.inverse)

    def test(self, description: Description, inferred: bool) -> tuple[int, ValueSet]:
        context = self._context
        kind = context.schema.class_in(description)
        if kind and (code := self._graph.code(kind)) is not None:
            if not inferred and (isinstance(description, Has) or description == IsA(kind)):
                edge_label = context.stated_type
                return _NO_LABEL if edge_label is None else edge_label, (code, code + 1, 0, 0)
            if inferred or context.entailment.is_covered(code, description):
                return _NO_LABEL if context.type is None else context.type, context.of_class(code)
        if isinstance(description, Has):
            codes = self._codes(description.value.description)
            return self.edge_label(description, inferred), codes
        return ITSELF, self._codes(description)

    def _codes(self, description: Description) -> ValueSet:
        if description not in self._known:
            self._known[description] = self._find(description)
        return self._known[description]

    def _find(self, description: Description) -> ValueSet:
        match description:
            case Anything():
                return 0, len(self._graph.terms), 0, 0
            case IsEntity():
                return 0, self._context.entities, 0, 0
            case Range() if description.datatype != DATE_TIME and not self._is_odd(description):
                return self._within(description)
            case Is(term) if number(term) is not None or not is_compared_by_value(term):
                return self._equal(term)
        codes = (self._graph.code(term) for term in self._satisfying(description))
        return self._subset(code for code in codes if code is not None)

    def _is_odd(self, bounds: Range) -> bool:
        """Whether bounds on days meet a year without four digits, where text order differs."""
        usual = [self._graph.rank(TermKind.TIME, day) for day in (0, 100_000_000)]
        return bounds.datatype == DATE and usual != [self._context.times, self._context.others]

    def _equal(self, term: GroundTerm) -> ValueSet:
        if (value := number(term)) is not None:
            rank = partial(self._graph.rank, TermKind.NUMBER, value)
            return rank(), rank(after=True), 0, 0
        code = self._graph.code(term)
        return NO_VALUES if code is None else (code, code + 1, 0, 0)

    def _within(self, bounds: Range) -> ValueSet:
        context, scale = self._context, bounds.datatype
        kind = TermKind.TIME if scale in (YEAR, DATE) else TermKind.NUMBER

        def rank(bound: Literal, after: bool) -> int:
            if scale == YEAR:
                return self._graph.rank(kind, (int(bound.value) + after) * 10_000)
            return self._graph.rank(kind, bound_value(bound), after=after)

        first = self._graph.rank(kind)
        last = context.others if kind == TermKind.TIME else context.times
        low = rank(bounds.low, bounds.low_strict) if bounds.low else first
        high = rank(bounds.high, not bounds.high_strict) if bounds.high else last
        if scale != DATE:
            return context.between(low, max(low, high))
        days = ((code, context.terms[code]) for code in range(low, high))
        return self._subset(
            code
            for code, day in days
            if isinstance(day, Literal) and day.datatype in (DATE, DATE_TIME)
            if code not in context.ill_typed
        )

    def _subset(self, codes: Iterable[int]) -> ValueSet:
        return value_set(runs_of(codes), self.subsets)
