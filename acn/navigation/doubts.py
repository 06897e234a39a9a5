"""The forms of question that Virtuoso answers wrongly at times, whatever we send it."""

from acn.query.tree import (
    Along,
    Has,
    Is,
    IsA,
    Not,
    Noun,
    Optionally,
    Or,
    Same,
    Summary,
    Top,
    Triple,
    conjuncts,
    disjuncts,
    walk,
)
from acn.sparql.dialect import Dialect


def is_doubtful(dialect: Dialect, root: Noun) -> bool:
    parts = [part for _, part in walk(root)]
    is_tangled = any(isinstance(part, Same) for part in parts) and any(
        isinstance(part, Along | Not) for part in parts
    )
    roots = [root, *(part.source for part in parts if isinstance(part, Summary | Top))]
    return dialect.shallow and (is_tangled or any(map(_has_open_branch, roots)))


def _has_open_branch(root: Noun) -> bool:
    """Whether the root ranges over all terms in one branch of an `or`."""
    said = conjuncts(root.description)
    if any(isinstance(part, IsA | Has | Along | Triple | Is) for part in said):
        return False
    branches = (branch for part in said if isinstance(part, Or) for branch in disjuncts(part))
    return any(isinstance(part, Not | Optionally) for one in branches for part in conjuncts(one))
