"""The trees whose solutions give the counts of the suggestions at a focus."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from acn.query.aggregating import is_yes_or_no
from acn.query.edits import Insert, apply
from acn.query.focus import Focus
from acn.query.property_paths import AlternativePath, PredicatePath, RepeatedPath, SequencePath
from acn.query.reach import variables_in_reach
from acn.query.relinking import Fact
from acn.query.repeats import with_repeats_shown
from acn.query.rewrite import put
from acn.query.scope import columns, is_determined, is_empty, occurring, visible_variables
from acn.query.tree import (
    Along,
    Anything,
    Description,
    Is,
    Or,
    Query,
    Same,
    TriplePosition,
    ValueFilter,
    Variable,
    all_of,
    any_of,
    replaced,
    trail,
    variable_paths,
)

_MOST_CO_REFERENCES = 20
"""Capped because each co-reference is counted by a query as long as the user's."""


@dataclass(frozen=True, slots=True)
class Search:
    """The search box: its text, and the conditions that the text can mean."""

    text: str = ""
    readings: Sequence[Is | ValueFilter | Or] = ()

    @property
    def filters(self) -> list[ValueFilter | Or]:
        return [reading for reading in self.readings if not isinstance(reading, Is)]


def may_be_denied(focus: Focus) -> bool:
    """Whether the focus is in a yes/no question, where an empty match is an answer too."""
    return focus.start > 0 and is_yes_or_no(focus.query.root)


def value_tree(focus: Focus, search: Search) -> Variable | None:
    """The tree whose values at the focus are suggested, or `None` if there is nothing to match."""
    if search.text:
        return narrowed(focus, any_of(search.readings)) if search.readings else None
    root = focus.required(without_value=True)
    return None if is_empty(root.description) else root


def co_references(focus: Focus) -> Iterator[tuple[Variable, Query]]:
    """Each variable that the focus can be equated with, and the query with that equality."""
    # A key's required tree may lie outside its GroupBy, where the other variables are not visible.
    if is_determined(focus.variable) or focus.is_computed or focus.start != len(focus.level[0]):
        return
    reached = variables_in_reach(focus.query.root, focus.path)
    open_variables = [variable for variable in reached if not is_determined(variable)]
    for variable in open_variables[:_MOST_CO_REFERENCES]:
        if joined := apply(focus, Insert(Same(variable.id))):
            # Filling an alternative moves the focus to the whole `Or`, but the count is for this
            # branch.
            is_empty_branch = isinstance(focus.part, Anything)
            yield variable, replace(joined, focus=focus.path) if is_empty_branch else joined


def narrowed(focus: Focus, condition: Description) -> Variable:
    """The required tree, with `condition` in place of the value in focus."""
    root = focus.required(without_value=True)
    if isinstance(condition, Is) and is_empty(root.description):
        # Nothing else binds the root, and a typed IRI may not be in the data.
        return Variable(root.id, all_of([condition, occurring(TriplePosition, root.id + 1)]))
    return with_condition(root, focus.variable.id, condition)


def with_condition(root: Variable, variable: int, condition: Description) -> Variable:
    path = (*variable_paths(root)[variable], 0)
    return replaced(root, path, all_of([cast(Description, trail(root, path)[-1]), condition]))


def filtered_rows(focus: Focus, condition: Description) -> tuple[Variable, list[int]]:
    """The tree and columns whose rows give a filter's count: the rows after a click on it.

    Under an `or`, a `not` or an `optional`, or inside an aggregate, the tree is the required tree.
    """
    if not focus.operators and focus.variable in visible_variables(focus.query.root):
        focus = replace(focus, start=0)
    root = with_repeats_shown(Query(narrowed(focus, condition))).root
    return root, [variable.id for variable in columns(root)]


def counted_variables(focus: Focus, root: Variable) -> list[int]:
    """The variable in focus, then the variables whose combinations are counted for each value."""
    others = [focus.owner] if focus.owner else columns(root) if focus.is_computed else []
    return list(dict.fromkeys(variable.id for variable in (focus.variable, *others)))


def climbed(focus: Focus) -> PredicatePath | None:
    """The repeated step that ends the property path to the focus, such as `p` in `q/p*`."""
    for link in focus.trail:
        if isinstance(link, Along) and link.value is focus.variable:
            steps = link.property_path
            last = steps.parts[-1] if isinstance(steps, SequencePath) else steps
            step = last.inner if isinstance(last, RepeatedPath) else None
            step = step.parts[0] if isinstance(step, AlternativePath) else step
            if isinstance(step, PredicatePath):
                return step
    return None


def fact_tree(focus: Focus, fact: Fact) -> Variable:
    """The required tree, with the n-ary fact behind the value in focus."""
    return Focus.of(put(focus.query, fact.path, fact.link, focus.part)).required()
