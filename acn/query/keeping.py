"""Keeping some of a query's rows, and no others, by the value of a column.

A condition on the column's noun does that only where it changes nothing else. Inside a top it
would choose other winners, inside an `optional` it would drop no row, and inside an `or` it would
leave the other branches alone. There, the condition is put on the finished rows.
"""

from dataclasses import replace
from typing import cast

from acn.query.edits import Choose, Insert, apply
from acn.query.expressions import Call, Fixed, Refer
from acn.query.focus import Focus
from acn.query.reach import is_plain_test
from acn.query.scope import certain_nouns, columns, fresh_id, visible_nouns
from acn.query.surgery import beside, checked, fresh, query_of
from acn.query.tree import (
    Alongside,
    Computed,
    Description,
    Holds,
    Is,
    Noun,
    Optionally,
    Or,
    Query,
    Range,
    Same,
    Summary,
    Top,
    all_of,
    conjuncts,
    noun_paths,
    replaced,
    trail,
)
from acn.query.typed import bound_value, is_bound
from acn.rdf.values import is_compared_by_value


def keeping(query: Query, noun: int, wanted: Description) -> Query | None:
    """The query for the rows in which the noun fits `wanted`. `None` if that is all of them."""
    if all(seen.id != noun for seen in visible_nouns(query.root)):
        return None
    if in_place := _in_place(_with_required(query, noun), noun, wanted):
        # A query that loses its only column shows another in its place.
        before, after = ({own.id for own in columns(q.root)} for q in (query, in_place))
        if after <= before:
            return None if in_place.root == query.root else in_place
    return _afterwards(query, noun, wanted)


def _with_required(query: Query, noun: int) -> Query:
    """The query with the focus on the noun, and without the `optional`s that can go around it."""
    root = query.root
    while True:
        path = noun_paths(root)[noun]
        parts = trail(root, path)
        depth = next((at for at, part in enumerate(parts) if isinstance(part, Optionally)), None)
        if depth is None or any(isinstance(part, Summary | Top | Or) for part in parts):
            return replace(query, root=root, focus=path)
        root = replaced(root, path[:depth], cast(Optionally, parts[depth]).part)


def _in_place(query: Query, noun: int, wanted: Description) -> Query | None:
    focus = Focus.of(query)
    if focus.operators or any(isinstance(part, Top) for part in focus.trail):
        return None
    if focus.is_made and not is_plain_test(wanted):
        return None
    said = conjuncts(focus.noun.description)
    for index, old in enumerate(said):
        if both := _both(old, wanted):
            description = all_of([*said[:index], both, *said[index + 1 :]])
            return checked(
                replace(query, root=replaced(query.root, (*query.focus, 0), description))
            )
    # Choosing replaces a choice of values, which one of them narrows and a description may not.
    edit = Choose(wanted) if isinstance(wanted, Is) else Insert(wanted)
    edited = apply(focus, edit) or query
    return checked(replace(edited, focus=noun_paths(edited.root)[noun]))


def _both(old: Description, new: Description) -> Range | None:
    """Two ranges on one scale as one."""
    if not (isinstance(old, Range) and isinstance(new, Range) and new.low and new.high):
        return None
    if not is_bound(new.low, like=old.datatype):
        return None
    if old.low and bound_value(old.low) >= bound_value(new.low):
        new = replace(new, low=old.low, low_strict=old.low_strict)
    if old.high and new.high and bound_value(old.high) < bound_value(new.high):
        new = replace(new, high=old.high, high_strict=old.high_strict)
    return new


def _afterwards(query: Query, noun: int, wanted: Description) -> Query | None:
    root, id = query.root, fresh_id(query.root)
    said = fresh(wanted, id + 1)
    added: list[Description]
    if any(certain.id == noun for certain in certain_nouns(root)):
        added = [Alongside(Noun(id, all_of([Same(noun), said]), hidden=True))]
    elif isinstance(wanted, Is):
        equals = "=" if is_compared_by_value(wanted.term) else "sameTerm"
        added = [Holds(Call(equals, (Refer(noun), Fixed(wanted.term))))]
    elif is_plain_test(wanted):
        added = [Computed(Refer(noun), Noun(id, said, hidden=True))]
    else:
        same = Call("sameTerm", (Refer(noun), Refer(id)))
        added = [Alongside(Noun(id, said, hidden=True)), Holds(same)]
    description = root.description
    for part in added:
        description = beside(description, part)
    root = replace(root, description=description)
    return checked(query_of(root, noun_paths(root)[noun], query.order))
