"""The rows of a summary or a top, from the solutions of its source."""

from collections import defaultdict
from functools import cmp_to_key

from acn.query.repeats import repeating_variables
from acn.query.scope import columns
from acn.query.tree import AggregateFunction
from acn.rdf.terms import Blank, Literal
from tests.support.calculator import (
    DECIMAL,
    STRING,
    Jumble,
    Undecided,
    amount,
    are_unlike,
    compared,
    exact,
    has_no_value,
    kind_of,
    numeral,
    ordered,
    promoted,
    truth,
)


def distinct(solutions, ids):
    rows = {tuple(found.get(id) for id in ids) for found in solutions}
    if any(isinstance(term, Jumble) for row in rows for term in row) and len(rows) > 1:
        raise Undecided("lists may or may not be alike")
    return sorted(rows, key=repr)


def grouped(solutions, ids):
    groups = defaultdict(list)
    for found in solutions:
        groups[tuple(found.get(id) for id in ids)].append(found)
    return groups


def summary_rows(summary, solutions):
    distinct(solutions, summary.keys)
    groups = grouped(solutions, summary.keys) if summary.keys else {(): solutions}
    return [
        dict(zip(summary.keys, key, strict=True))
        | {m.value.id: measured(m, group, bool(summary.keys)) for m in summary.aggregates}
        for key, group in groups.items()
    ]


def measured(measure, group, has_keys):
    function = measure.function
    if function == AggregateFunction.EXISTS:
        return truth(bool(group))
    if measure.of is None:
        return numeral(len(distinct(group, measure.over)))
    taken = [row[0] for row in distinct(group, (measure.of, *measure.over))]
    if function not in (AggregateFunction.COUNT, AggregateFunction.LIST, AggregateFunction.SAMPLE):
        taken = [value for value in taken if not has_no_value(value)]
    values = [value for value in taken if value is not None]
    if function == AggregateFunction.COUNT:
        return numeral(len(values))
    if measure.strict and function == AggregateFunction.SAMPLE and len(set(taken)) > 1:
        raise Undecided("any sample")
    if measure.strict and values != taken:
        return None
    if function == AggregateFunction.LIST:
        return listed(measure, values) if values or not has_keys else None
    if function in (AggregateFunction.SUM, AggregateFunction.AVERAGE):
        if None in map(amount, values):
            return None
        total = sum(map(amount, values))
        if function == AggregateFunction.SUM:
            return numeral(total, promoted(values), *values)
        if not values and not group:
            raise Undecided("SPARQL's average of nothing is 0")
        return numeral(total / len(values), promoted(values, DECIMAL), *values) if values else None
    if not values:
        return None
    best = (max if function == AggregateFunction.MAXIMUM else min)(
        set(values), key=cmp_to_key(ordered)
    )
    if any(not ordered(value, best) for value in set(values) - {best}):
        raise Undecided("2 or 2.0")
    return best


def listed(measure, values):
    if measure.strict and any(kind_of(value) != STRING for value in values):
        raise Undecided("a list of what is no string")
    if any(isinstance(value, Blank) for value in values):
        return None
    texts = [exact(value).value for value in values]
    texts = sorted(texts if measure.over else set(texts))
    return (Jumble if len(set(texts)) > 1 else Literal)(measure.separator.join(texts))


def top_rows(top, solutions, spend, wary):
    shown = [variable.id for variable in (*columns(top.source), *repeating_variables(top.source))]
    solutions = [
        s for s in solutions if not (top.order and has_no_value(s.get(top.order[0].variable)))
    ]
    ids = [*dict.fromkeys([*shown, *(sort.variable for sort in top.order), *top.per, *top.over])]
    rows = [dict(zip(ids, row, strict=True)) for row in distinct(solutions, ids)]
    if wary and any(are_unlike(row[id] for row in rows) for id in ids):
        raise Undecided("literals of several kinds")
    return best_of_groups(top, rows, spend) if top.per else cut(top, rows, ids, spend)


def best_of_groups(top, rows, spend):
    [sort] = top.order
    whole = [row for row in rows if all(row[id] is not None for id in (*top.per, sort.variable))]
    kept = []
    for group in grouped(whole, top.per).values():
        scores = grouped(group, [sort.variable])
        spend(len(scores) ** 2 // 10)
        for [score], own in scores.items():
            beaten = 0
            for [rival], others in scores.items():
                order = 0 if others is own and len(own) == 1 else compared(rival, score)
                if order is None and others is not own:
                    raise Undecided(rival, score)
                beaten += len(others) * (order == (1 if sort.descending else -1))
            kept += own * (beaten < top.limit)
    return kept


def cut(top, rows, ids, spend):
    """Undecided only where the order of two rows matters."""

    def order(one, two):
        for sort in top.order:
            if found := by_key(one[sort.variable], two[sort.variable], sort.descending):
                return found
        for id in ids:
            if found := ordered(one[id], two[id]):
                return found
        raise Undecided("2 or 2.0")

    def guess(one, two):
        try:
            return order(one, two)
        except Undecided:
            return 0

    rows.sort(key=cmp_to_key(guess))
    end = len(rows) if top.limit is None else top.offset + top.limit
    for edge in (top.offset, end) if top.limit != 0 else ():
        spend(len(rows[:edge]) * len(rows[edge:]) // 10)
        if any(order(early, late) > 0 for early in rows[:edge] for late in rows[edge:]):
            raise Undecided("no order")
    return rows[top.offset : end]


def by_key(one, two, descending):
    """Ill-typed values come last either way, and then unbound ones."""
    if one is None or two is None:
        return (one is None) - (two is None)
    if has_no_value(one) != has_no_value(two):
        return has_no_value(one) - has_no_value(two)
    return -ordered(one, two) if descending else ordered(one, two)
