"""A suggestion, which is a link from one navigation place to another, and what it is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from acn.backends.replies import Index
from acn.language.grammar import Grammar
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.query.edits import Edit
from acn.query.tree import Query
from acn.rdf.terms import Term

Kind: TypeAlias = Literal[
    "class", "property", "inverse", "way", "term", "variable", "filter", "operator"
]
Menu: TypeAlias = Literal["", "summary", "top", "formula", "qualifier", "kinds"]


@dataclass(frozen=True, slots=True)
class NavigationLink:
    kind: Kind
    value: str
    """By `kind`: a term in N-Triples, a path, a column's name, typed text or an operator's name."""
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
    estimate: int | None = None
    """About what `count` would be in the whole graph, where it is that of a fair sample."""
    is_minor: bool = False
    """Whether this is about how the graph is written or kept, and so comes after the others."""
    rank: int = 0
    """How well its words fit the search. The lowest is the best."""


@dataclass(frozen=True, slots=True)
class Offer:
    """An operator to suggest, before it is worded and checked for safety."""

    name: str
    text: str
    """A message to translate and fill in.

    `{noun}` and `{nouns}` stand for the variable `about`, `{key}` and `{keys}` for the focus, and
    `{number}` for `number`.
    """
    edit: Edit
    menu: Menu = ""
    about: int | None = None
    """The id of a variable that the operator acts on. Its name is appended to `name`."""
    number: int = 0
    is_rare: bool = False
    """Whether the operator is offered only to those who search for it."""


@dataclass(frozen=True, slots=True)
class LinkContext:
    """What is known once a step's replies are in, from which its links are counted and worded."""

    index: Index
    has_rows: bool
    grammar: Grammar
    lexicon: Lexicon
    messages: Messages
    variables: Mapping[int, str]
    """The name of each variable in the place's SPARQL."""
