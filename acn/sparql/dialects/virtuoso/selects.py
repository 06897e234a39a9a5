"""Rewrites of a SELECT for Virtuoso."""

from dataclasses import replace

from acn.query.tree import AggregateFunction
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Group, Select, Var
from acn.sparql.rewriting import Surroundings, rewrite_of, rewrite_of_elements, substituted
from acn.sparql.templates import expression, pattern

MOST_SORTED = 10_000
_NO_LIMIT = 2_000_000_000


@rewrite_of_elements
def limit_a_subquery(element: Element, _: Group, __: Surroundings) -> list[Element] | None:
    """Virtuoso merges an unlimited subquery into the outer query, and loses an EXISTS or a
    LIMIT."""
    if isinstance(element, Select) and element.limit is None and not element.order:
        return [element.cut(_NO_LIMIT, element.offset)]
    return None


@rewrite_of(Select)
def count_a_marker(query: Select, _: Surroundings) -> Select:
    """Virtuoso's COUNT(*) is 1 for a subquery that it knows to be empty."""
    aggregates = {part for part in al.inside(query.head) if isinstance(part, al.AggregateCall)}
    if query.group_by or aggregates != {al.COUNT_ALL}:
        return query
    count, elements = expression("COUNT(?_each)"), query.where.elements
    rows = elements if len(elements) == 1 and isinstance(elements[0], Select) else query.where
    head = (
        substituted(p, lambda n: count if n == al.COUNT_ALL else None) for p in query.projection
    )
    return replace(
        query, head=tuple(head), where=Group(tuple(pattern("$0 . BIND(1 AS ?_each)", rows)))
    )


@rewrite_of(Select)
def drop_needless_sort_keys(query: Select, _: Surroundings) -> Select:
    """Virtuoso keeps numbers apart by itself, and corrupts a key that it sorts by twice."""
    by_key: dict[al.Formula, al.OrderCondition] = {}
    for condition in query.order:
        if not (isinstance(key := condition.formula, al.Apply) and key.function == "isNumeric"):
            by_key.setdefault(key, condition)
    return query.sorted_by(by_key.values()) if query.order else query


@rewrite_of(Select)
def sort_a_least_text_by_its_letters(query: Select, _: Surroundings) -> Select:
    """Virtuoso sorts the results of MIN by where it has stored them, if they are long texts."""
    keys = {condition.formula for condition in query.order}
    results = (part for part in al.inside(query) if isinstance(part, al.Extend)) if keys else ()
    least = {
        p.var for p in results if getattr(p.formula, "function", "") == AggregateFunction.MINIMUM
    }
    order = []
    for condition in query.order:
        text = expression('IF(DATATYPE($0) = xsd:string, STR($0), "")', condition.formula)
        if condition.formula in least and text not in keys:
            order.append(replace(condition, formula=text))
        order.append(condition)
    return query.sorted_by(order) if keys else query


@rewrite_of(Select)
def sort_groups_outside(query: Select, _: Surroundings) -> Select:
    """Virtuoso cannot sort by an expression on the name of an aggregate."""
    if not (query.group_by and query.order) or all(isinstance(c.formula, Var) for c in query.order):
        return query
    groups = query.sorted_by(()).cut(None)
    return al.select(query.selected, [groups], order=query.order).cut(query.limit, query.offset)


@rewrite_of(Select)
def sort_many_rows_inside(query: Select, _: Surroundings) -> Select:
    """Virtuoso keeps at most 10,000 rows of a sort, unless that is a subquery which keeps all."""
    if not query.order or query.limit is None or query.limit + query.offset <= MOST_SORTED:
        return query
    return al.select(None, [query.cut(None)]).cut(query.limit, query.offset)
