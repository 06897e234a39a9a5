"""The variables that a query uses by value, each with a query for its ill-typed values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from acn.query.focus import Focus, settled
from acn.query.ill_typed import NEED_VALUES, has_bound, may_be_ill_typed, used_by_value
from acn.query.reach import stray_references
from acn.query.rewrite import mended
from acn.query.scope import owners, pruned
from acn.query.tree import (
    Anything,
    Bind,
    Derived,
    Filter,
    GroupBy,
    IllTyped,
    Not,
    Optionally,
    Part,
    Query,
    Range,
    TopK,
    Variable,
    all_of,
    any_of,
    children,
    conjuncts,
    trail,
    variable_paths,
    walk,
    with_children,
)

_MOST_VARIABLES = 8


@dataclass(frozen=True, slots=True)
class Comparand:
    """A variable that is compared, sorted or computed with, so that ill-typed values matter."""

    variable: int
    is_only_sorted: bool
    query: Query
    """The query for the variable's ill-typed values, each with the thing that has it."""


def comparands(query: Query) -> list[Comparand] | None:
    """The comparands that may be ill-typed, or `None` if there are too many to check each."""
    root = pruned(query.root)
    uses: dict[int, set[str]] = {}
    for variable, use in _uses(root, query):
        uses.setdefault(variable, set()).add(use)
    if len(uses) > _MOST_VARIABLES:
        return None
    return [
        Comparand(id, kinds == {"sort"}, _asking_for_ill_typed(root, id, "formula" in kinds))
        for id, kinds in uses.items()
        if may_be_ill_typed(root, id)
    ]


def _uses(root: Variable, query: Query) -> Iterator[tuple[int, str]]:
    for path, part in walk(root):
        match part:
            case Range():
                yield [p.id for p in trail(root, path) if isinstance(p, Variable)][-1], "value"
            case Filter(expression) | Bind(expression):
                yield from ((variable, "formula") for variable in used_by_value(expression))
            case GroupBy(aggregates=aggregates):
                aggregated = (a.of for a in aggregates if a.function in NEED_VALUES)
                yield from ((variable, "value") for variable in aggregated if variable is not None)
            case TopK(order=order):
                yield from ((s.variable, "sort" if at else "value") for at, s in enumerate(order))
    yield from ((sort.variable, "sort") for sort in query.order if not sort.alphabetical)


def _asking_for_ill_typed(root: Variable, variable: int, drops_formulas: bool) -> Query:
    """The query for a variable's ill-typed values.

    It is the variable's required tree, with every range widened to let ill-typed values through.
    """
    focus = Focus.of(Query(root, variable_paths(root)[variable]))
    path, source = focus.level
    source = Focus.of(Query(source, focus.query.focus[len(path) :])).required()
    shown = {variable, *owners(source, variable)}

    def widened(part: Part, holder: int, is_denied: bool) -> Part:
        if isinstance(part, Derived):
            source, *results = children(part)
            return with_children(part, [source, *(widened(r, holder, is_denied) for r in results)])
        if isinstance(part, Optionally) or (isinstance(part, Filter) and drops_formulas):
            return Anything()
        if isinstance(part, Range | Not) and has_bound(part):
            if holder == variable:
                return IllTyped()
            return part if is_denied else any_of([part, IllTyped()])
        if isinstance(part, Bind) and drops_formulas and part.value.id != variable:
            return Bind(part.expression, Variable(part.value.id, hidden=True))
        holder = part.id if isinstance(part, Variable) else holder
        is_denied ^= isinstance(part, Not)
        part = with_children(part, [widened(child, holder, is_denied) for child in children(part)])
        if not isinstance(part, Variable):
            return part
        conditions = conjuncts(part.description) + ((IllTyped(),) if holder == variable else ())
        return Variable(part.id, all_of(dict.fromkeys(conditions)), part.id not in shown)

    asked = pruned(cast(Variable, widened(source, source.id, False)))
    query = Query(asked, settled(asked, variable_paths(asked)[variable]))
    return mended(query, asked, query.focus) if stray_references(asked) else query
