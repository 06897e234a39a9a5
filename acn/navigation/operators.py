"""The links that reshape a query rather than describe its focus."""

from collections.abc import Iterator

from acn.navigation.index import Index
from acn.navigation.suggestion import Suggestion
from acn.query.edits import (
    Delete,
    Edit,
    Extend,
    SetHidden,
    SortBy,
    Toggle,
    Unsort,
    apply,
    enclosing,
)
from acn.query.focus import Focus
from acn.query.scope import is_empty, pruned
from acn.query.tree import And, Not, Optionally, Or, Query, Same, walk

_RESHAPING: dict[str, Edit] = {
    "and": Extend(And),
    "or": Extend(Or),
    "not": Toggle(Not),
    "optional": Toggle(Optionally),
    "delete": Delete(),
}


def reshaped(focus: Focus) -> dict[str, Query]:
    edited = ((name, apply(focus.query, edit)) for name, edit in _RESHAPING.items())
    return {name: query for name, query in edited if query}


def may_empty(focus: Focus, name: str, edited: Query) -> bool:
    """Whether an operator could take away every row, so that it is worth trying first."""
    root = focus.query.root
    if is_empty(edited.root.description) or pruned(edited.root) == pruned(root):
        return False
    if name == "delete":
        # Under `not`, in an `or`, or through a lost co-reference, saying less can ask for more.
        narrows = any(isinstance(above, Not | Or) for above in focus.operators)
        return narrows or any(isinstance(part, Same) for _, part in walk(root))
    if name == "optional":
        # An `or` keeps its rows, but a required part may be one that nothing has.
        return enclosing(focus, Optionally) is not None
    return True


def operators(
    focus: Focus, edits: dict[str, Query], index: Index, has_rows: bool
) -> Iterator[Suggestion]:
    texts = {
        "and": "and…",
        "or": "or…",
        "not": "not" if enclosing(focus, Not) is None else "remove “not”",
        "optional": "optional" if enclosing(focus, Optionally) is None else "required",
    }
    for name, edited in edits.items():
        answered = (
            index.answered.get(edited) if may_empty(focus, name, edited) else has_rows or None
        )
        # Any part can be deleted, and from an empty place every way out stays open.
        if answered is not False or name == "delete" or not has_rows:
            safe = bool(answered) and not is_empty(edited.root.description)
            yield Suggestion("operator", name, texts.get(name, name), edited, safe)
    low, high = ("A", "Z") if index.has_text else ("low", "high")
    arrangements: list[tuple[str, str, Edit]] = [
        ("ascending", f"sort {low} to {high}", SortBy(False, index.has_text)),
        ("descending", f"sort {high} to {low}", SortBy(True, index.has_text)),
        ("unsorted", "stop sorting", Unsort()),
        ("hide", "hide column", SetHidden(True)),
        ("show", "show column", SetHidden(False)),
    ]
    for name, text, edit in arrangements:
        if has_rows and (arranged := apply(focus.query, edit)):
            yield Suggestion("operator", name, text, arranged, True)
