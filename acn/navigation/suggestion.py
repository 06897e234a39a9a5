"""A suggestion: a link from one navigation place to another."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from acn.query.tree import Query
from acn.rdf.terms import Term

Kind: TypeAlias = Literal["class", "property", "inverse", "term", "variable", "filter", "operator"]
Menu: TypeAlias = Literal["", "summary", "top", "formula", "qualifier", "kinds"]


@dataclass(frozen=True, slots=True)
class NavigationLink:
    kind: Kind
    value: str
    """By `kind`: a term in N-Triples, a column's name, the typed text or an operator's name."""
    text: str
    query: Query
    safe: bool
    """Whether `query` is known to have a row."""
    count: int | None = None
    exact: bool = True
    term: Term | None = None
    hint: str = ""
    """Text that tells this suggestion from another with the same `text`."""
    menu: Menu = ""
    """The menu that lists an operator, or empty for the few that are always in sight."""
    depth: int = 0
    """The number of ancestors of this value, where values are listed as a tree."""
