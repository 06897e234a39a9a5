"""The nouns whose values a question compares, each with the question for its ill-typed values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from acn.query.focus import Focus, settled
from acn.query.ill_typed import NEED_VALUES, has_bound, may_be_ill_typed, used_by_value
from acn.query.reach import stray_references
from acn.query.scope import owners, pruned
from acn.query.surgery import mended
from acn.query.tree import (
    Anything,
    Computed,
    Derived,
    Description,
    Holds,
    IllTyped,
    Not,
    Noun,
    Optionally,
    Part,
    Query,
    Range,
    Summary,
    Top,
    all_of,
    any_of,
    children,
    conjuncts,
    noun_paths,
    trail,
    walk,
    with_children,
)

_MOST_NOUNS = 8


@dataclass(frozen=True, slots=True)
class Comparand:
    """A noun whose values a question needs."""

    noun: int
    is_only_sorted: bool
    query: Query
    """The question for its ill-typed values, each with the thing that has it."""


def comparands(query: Query) -> list[Comparand] | None:
    """`None` if they are too many to count the ill-typed values of each."""
    root = pruned(query.root)
    uses: dict[int, set[str]] = {}
    for noun, use in _uses(root, query):
        uses.setdefault(noun, set()).add(use)
    if len(uses) > _MOST_NOUNS:
        return None
    return [
        Comparand(noun, own == {"sort"}, _asking_for_ill_typed(root, noun, "formula" in own))
        for noun, own in uses.items()
        if may_be_ill_typed(root, noun)
    ]


def _uses(root: Noun, query: Query) -> Iterator[tuple[int, str]]:
    for path, part in walk(root):
        match part:
            case Range():
                yield [p.id for p in trail(root, path) if isinstance(p, Noun)][-1], "value"
            case Holds(expression) | Computed(expression):
                yield from ((noun, "formula") for noun in used_by_value(expression))
            case Summary(measures=measures):
                measured = (m.of for m in measures if m.function in NEED_VALUES)
                yield from ((noun, "value") for noun in measured if noun is not None)
            case Top(order=order):
                yield from ((s.noun, "sort" if at else "value") for at, s in enumerate(order))
    yield from ((sort.noun, "sort") for sort in query.order if not sort.alphabetical)


def _asking_for_ill_typed(root: Noun, noun: int, drops_formulas: bool) -> Query:
    """The tree that the noun stands in, with every bound open to ill-typed values."""
    focus = Focus.of(Query(root, noun_paths(root)[noun]))
    path, source = focus.level
    source = Focus.of(Query(source, focus.query.focus[len(path) :])).required()
    shown = {noun, *owners(source, noun)}

    def opened(part: Part, holder: int, is_denied: bool) -> Part:
        if isinstance(part, Derived):
            return part
        if isinstance(part, Optionally):
            return Anything()
        if isinstance(part, Range | Not) and has_bound(part):
            if holder == noun:
                return IllTyped()
            return part if is_denied else any_of([part, IllTyped()])
        if isinstance(part, Holds) and drops_formulas:
            return Anything()
        if isinstance(part, Computed) and drops_formulas and part.value.id != noun:
            return Computed(part.expression, Noun(part.value.id, hidden=True))
        holder = part.id if isinstance(part, Noun) else holder
        is_denied ^= isinstance(part, Not)
        part = with_children(part, [opened(child, holder, is_denied) for child in children(part)])
        if not isinstance(part, Noun):
            return part
        said: list[Description] = [*conjuncts(part.description), *[IllTyped()] * (holder == noun)]
        return Noun(part.id, all_of(dict.fromkeys(said)), part.id not in shown)

    asked = pruned(cast(Noun, opened(source, source.id, False)))
    query = Query(asked, settled(asked, noun_paths(asked)[noun]))
    return mended(query, asked, query.focus) if stray_references(asked) else query
