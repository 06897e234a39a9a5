"""The differences between SPARQL engines, as flags. docs/endpoints.md has the evidence for each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from types import MappingProxyType


class FullText(Enum):
    """The syntax of a text index."""

    VIRTUOSO = auto()
    JENA = auto()
    GRAPHDB = auto()
    QLEVER = auto()
    WIKIBASE = auto()


@dataclass(frozen=True, slots=True)
class Dialect:
    name: str = "standard"
    row_cap: int = 0
    """The most rows in one reply, or 0 where none is known."""
    cuts_silently: bool = False
    """Whether a reply may be cut with no sign of it."""
    most_sorted: int = 0
    """The highest OFFSET plus LIMIT that may follow ORDER BY, or 0 for any."""
    full_text: FullText | None = None
    """The text index that the engine may have. Only a probe tells whether it does."""
    has_graphs: bool = True
    union_parameter: tuple[str, str] | None = None
    """The request parameter that makes the union of the named graphs the default graph."""
    has_system_graphs: bool = False
    takes_timeout: bool = False
    posts_all_parameters: bool = False
    """Whether the parameters of the endpoint's own URL go in the body of a POST."""
    stable_blanks: bool = False
    """Whether a blank node has the same label in every reply."""
    plans_joins: bool = False
    """Whether the engine orders joins by itself, inside EXISTS too."""
    shallow: bool = False
    """Whether wrapping a subquery in joins, or binding a variable twice, gives wrong answers."""
    sql_values: bool = False
    """Whether expressions follow SQL: true is 1, 1/2 is 0, and any two terms compare."""
    transitive_option: bool = False
    """Whether `*` and `+` must be written as Virtuoso's OPTION(TRANSITIVE)."""


STANDARD = Dialect()
_PLANNING = Dialect(cuts_silently=True, plans_joins=True)

DIALECTS: Mapping[str, Dialect] = MappingProxyType(
    {
        dialect.name: dialect
        for dialect in (
            Dialect("standard", cuts_silently=True),
            Dialect("oxigraph", union_parameter=("union-default-graph", "")),
            Dialect(
                "virtuoso",
                most_sorted=10_000,
                full_text=FullText.VIRTUOSO,
                has_system_graphs=True,
                takes_timeout=True,
                posts_all_parameters=True,
                stable_blanks=True,
                plans_joins=True,
                shallow=True,
                sql_values=True,
                transitive_option=True,
            ),
            replace(
                _PLANNING,
                name="fuseki",
                full_text=FullText.JENA,
                union_parameter=("default-graph-uri", "urn:x-arq:UnionGraph"),
            ),
            replace(_PLANNING, name="graphdb", full_text=FullText.GRAPHDB),
            replace(_PLANNING, name="qlever", full_text=FullText.QLEVER, posts_all_parameters=True),
            replace(
                _PLANNING,
                name="wikidata",
                full_text=FullText.WIKIBASE,
                has_graphs=False,
            ),
        )
    }
)
