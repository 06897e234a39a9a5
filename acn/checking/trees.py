"""Findings and the numbers of a profile as questions."""

from collections.abc import Sequence

from acn.checking.finding import Condition, OfSubject, OfValue, Several
from acn.query.expressions import Call, VariableRef
from acn.query.rewrite import fresh
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Bind,
    Description,
    GroupBy,
    Has,
    Query,
    Range,
    Sort,
    Variable,
    all_of,
    any_of,
)
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import INTEGER

_THING, _VALUE, _LANGUAGE, _COUNT, _ROOT, _SPARE = range(6)


def question(groups: Sequence[Description], property: Iri, condition: Condition) -> Query:
    """The things in one of `groups`, or anywhere, that meet a condition on a property."""
    within = [any_of(groups)] if groups else []
    match condition:
        case OfSubject(description):
            return Query(Variable(_THING, fresh(all_of([*within, description]), 1)))
        case OfValue(description):
            clause = Has(property, Variable(_VALUE, description))
            return Query(Variable(_THING, fresh(all_of([*within, clause]), 1)))
        case Several(per_language):
            return with_count(groups, property, 2, per_language=per_language)


def with_count(
    groups: Sequence[Description],
    property: Iri,
    least: int,
    most: int | None = None,
    *,
    per_language: bool = False,
) -> Query:
    """The things with so many values of a property, with their number, the highest first."""
    parts = [fresh(any_of(groups), _SPARE)] if groups else []
    parts.append(Has(property, Variable(_VALUE, hidden=True)))
    if per_language:
        parts.append(Bind(Call("LANG", (VariableRef(_VALUE),)), Variable(_LANGUAGE)))
    low, high = (None if n is None else Literal(str(n), INTEGER) for n in (least, most))
    count = Aggregate(AggregateFunction.COUNT, _VALUE, Variable(_COUNT, Range(low, high)))
    keys = (_THING, _LANGUAGE) if per_language else (_THING,)
    groups_of = GroupBy(Variable(_THING, all_of(parts)), keys, (count,))
    return Query(Variable(_ROOT, groups_of, hidden=True), (0, 0), (Sort(_COUNT, descending=True),))
