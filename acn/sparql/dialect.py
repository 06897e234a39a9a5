"""What sets a SPARQL engine apart. Each engine's record is in `acn.sparql.dialects`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from acn.jobs.deadline import Deadline
from acn.query.tree import Query, Variable
from acn.schema.labelling import Labelling
from acn.schema.schema import Schema
from acn.sparql.algebra import Element, Formula, Select, Var
from acn.sparql.dataset import Ask, Dataset, DefaultGraph
from acn.sparql.results import Row
from acn.sparql.rewriting import Rewrite


@dataclass(frozen=True, slots=True)
class Signs:
    """How an engine is recognised, besides by its name in `Server`, and what its replies tell."""

    hosts: Sequence[str] = ()
    headers: Sequence[str] = ()
    body: bytes = b""
    """A regular expression for what it adds to the standard JSON, which most proxies leave."""
    quirk: Formula | None = None
    """A standard expression that is true on this engine alone."""
    error: str = ""
    """A regular expression for its refusal of `acn.sparql.probes.MISSPELT`."""
    time_out: str = ""
    """A regular expression for its report of a time-out, in an error or after a broken reply."""
    longest_timeout: str = ""
    """A regular expression for its refusal of our time-out. It captures the seconds allowed."""
    echo: str = ""
    """The text in an error after which it repeats the query."""
    row_cap_header: str = ""
    """A header that marks a cut reply, and gives the cap."""
    interrupted_header: str = ""
    """A header that marks the reply to a query that was stopped midway."""
    default_graph_header: str = ""
    """A header that shows that its owner has given it a default graph."""


@dataclass(frozen=True, slots=True)
class Timeout:
    """How an engine is told, by the request parameter `timeout`, when to give up on a query."""

    spelling: str = "{}"
    """The parameter's value, with `{}` for a number of whole seconds."""
    slack: int = 0
    """The seconds to add, where its clock may run out early."""
    longest: int = 86_400

    def seconds_for(self, wait: float) -> int:
        """The time-out that ends just after our wait. It is never 0, which would mean none."""
        return max(1, math.ceil(min(wait + self.slack, self.longest)))


@dataclass(frozen=True, slots=True)
class Quota:
    """The server time that a service grants each client, as a token bucket of seconds."""

    capacity: float
    refill: float
    """The seconds that are added each second."""
    at_once: int
    """The most queries that may run, including those that the client has left."""
    least_for_failure: float = 0
    """What to charge for an error, so as to keep within a quota of errors too."""


@dataclass(frozen=True, slots=True)
class TextSearch:
    """Asks a text index for the things that have some words in a label."""

    node: Var
    text: str
    words: Sequence[str]
    """The words of `text`, with a `*` after each that is long enough to be a prefix."""
    labelling: Labelling
    literals: bool
    """Whether to find the literals that have these words too."""


@dataclass(frozen=True, slots=True)
class TextIndex:
    pattern: Callable[[TextSearch], list[Element]]
    keeps_to_dataset: bool = False
    """Whether it searches only the query's graphs."""


@dataclass(frozen=True, slots=True, eq=False)
class Dialect:
    name: str = "standard"
    signs: Signs = Signs()
    schema: Schema | None = None
    """The schema of the data, where the dialect is that of one service."""

    rewrites: Sequence[Rewrite[Any]] = ()
    """Applied to every query that we build, in this order at each node."""
    rewrite_root: Callable[[Select], Select] = lambda request: request
    """Applied last, to the whole query of a request."""
    replacements: Mapping[object, Callable[..., Any]] = field(default_factory=dict)
    """Its own builders, for those that are `Replaceable` and whose queries no rewrite can mend."""
    text_index: TextIndex | None = None
    """The text index that the engine may have. Only a probe tells whether it does."""
    plans_joins: bool = False
    """Whether it orders joins by the sizes of their sides."""
    sorts_unlike_terms: bool = True
    """Whether it can sort a column that mixes numbers with other literals."""
    binds_exists_of_paths: bool = True
    """Whether it takes a property path in the EXISTS of a BIND."""
    aggregates_skip_unbound: bool = False
    joins_numbers_by_value: bool = False
    """Whether a join takes 7 for 7.0. With `trusts`, such a join is made on an excerpt."""
    trusts: Callable[[Query, Callable[[Variable], bool]], bool] | None = None
    """Whether it is shown to answer a question rightly, where it does not answer all.

    Any other question is never sent: see `acn.backends.excerpts`. The second argument tells whether
    a trusted tree has a row, for a form that is right only on some data.
    """

    row_cap: int = 0
    """The most rows in one reply, or 0 where none is known."""
    cuts_silently: bool = False
    """Whether a reply may be cut with no sign of it."""
    stops_silently_after: float = math.inf
    """The seconds from which a time limit of its own may end a reply with no sign of it."""
    keeps_order: bool = False
    """Whether it keeps the order of each branch of a UNION, which then needs no sort of its own."""
    most_sorted: int = 0
    """The highest OFFSET plus LIMIT that it sorts at once, or 0 for any."""
    stable_blanks: bool = False
    """Whether a blank node has the same label in every reply."""
    respelt: Callable[[Row], Row] | None = None
    """A row of its replies, with the usual spellings of terms."""
    retry: Callable[[Select, str], Select | None] = lambda _, __: None
    """The query to send again, in place of one that failed with this message."""

    has_graphs: bool = True
    find_dataset: Callable[[Ask, Deadline, DefaultGraph], Dataset] | None = None
    """Asks which graphs hold the data, where its default graph may not be their union."""
    timeout: Timeout | None = None
    quota: Quota | None = None
    posts_all_parameters: bool = False
    """Whether the parameters of the endpoint's own URL go in the body of a POST."""

    def without_own_headers(self) -> "Dialect":
        """The dialect behind a proxy, which may cut replies and name their blank nodes anew.

        An engine that marks a stopped query only by a header is sent no time-out. It would then
        give partial rows, where it otherwise gives an error.
        """
        timeout = None if self.signs.interrupted_header else self.timeout
        return replace(self, cuts_silently=True, stable_blanks=False, timeout=timeout)
