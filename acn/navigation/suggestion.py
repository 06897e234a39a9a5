"""A link to another place."""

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
    """A term in N-Triples, a column, the typed text or an operator's name, as `kind` has it."""
    text: str
    query: Query
    safe: bool
    """Whether `query` is known to have a row."""
    count: int | None = None
    exact: bool = True
    term: Term | None = None
    hint: str = ""
    """What tells it from another suggestion with the same text."""
    menu: Menu = ""
    """Where an operator is listed, if not among the few that are always in sight."""
    depth: int = 0
    """How many values stand above this one, where they are listed as a tree."""
