"""The `Backend` protocol: the requests that a feature may make of the data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from acn.backends.blanks import BlankFacts
from acn.backends.budget import Budget
from acn.backends.profile import Profile
from acn.backends.replies import (
    Answers,
    Attributes,
    ClassEdge,
    ClassLinks,
    Count,
    Edges,
    EntityEdges,
    Index,
    Labels,
    NamedFacts,
    Result,
    Solutions,
    Spelt,
)
from acn.backends.requests import EdgePattern, EntityRequest, Facets, Lookalikes, Probes
from acn.query.tree import Query, Variable
from acn.rdf.coded.term_table import TermTable
from acn.rdf.graph import Graph
from acn.rdf.terms import Cells, Entity, Iri, Term
from acn.schema.labelling import Labelling
from acn.sparql.text import ReadOnly


@dataclass(frozen=True, slots=True)
class Capabilities:
    has_graph: bool
    """Whether `Backend.graph` gives the whole graph, in which a blank node has a lasting label."""
    is_immutable: bool
    is_store: bool
    triples: int | None
    """The size of the graph, where it is known."""


class Backend(Protocol):
    """One source, with its labels in one language. A failure is a `SourceError`."""

    @property
    def name(self) -> str: ...

    @property
    def capabilities(self) -> Capabilities: ...

    @property
    def profile(self) -> Profile: ...

    @property
    def labelling(self) -> Labelling: ...

    @property
    def declared_prefixes(self) -> Mapping[str, str]: ...

    def graph(self) -> Graph | None:
        """The whole graph in integer form, if `Capabilities.has_graph`."""

    # Rows

    def rows(self, query: Query, offset: int, limit: int, budget: Budget) -> Result:
        """A page of a query's rows, and how many there are in all."""

    def all_rows(self, query: Query, budget: Budget) -> Iterator[Cells]:
        """Every row, in the query's order. If some are missing, raises after those that it got."""

    def table(self, query: Query, budget: Budget) -> TermTable:
        """The rows of `all_rows`, by column. Raises if they have more cells than the limit."""

    def solutions(
        self, queries: Sequence[Query], most: int | None, budget: Budget
    ) -> list[Solutions]:
        """Up to `most` distinct rows of each query, in one request."""

    def count(self, queries: Sequence[Query], most: int, budget: Budget) -> list[Count]:
        """The number of distinct rows of each query, counted up to `most`, in one request."""

    def run(self, query: ReadOnly, budget: Budget, *, whole: bool = False) -> Answers:
        """The first answers to a user's SPARQL text. With `whole`, all of them or an error."""

    # Facets

    def facets(self, request: Facets, budget: Budget) -> Index: ...

    def operands(
        self, root: Variable, variables: Sequence[int], trials: Sequence[Variable], budget: Budget
    ) -> Index:
        """The types of some variables, from a sample of the rows, and which trials have a row."""

    def tally(
        self, query: Query, variable: int, most: int, budget: Budget
    ) -> dict[Term | None, int]:
        """The number of rows for each of up to `most` values of a variable.

        Where a sample was counted, the numbers sum to less than the total of rows.
        """

    def class_links(self, classes: Sequence[Iri], budget: Budget) -> list[ClassLinks]:
        """For each class, the links of its instances, to anything and to each of `classes`."""

    def class_edges(
        self, classes: Sequence[Iri], properties: Sequence[Iri], budget: Budget
    ) -> list[ClassEdge]:
        """What these properties, and those of these classes, lead from and to, in one request."""

    def attributes(
        self, query: Query, variable: int, by: Iri, most: int, budget: Budget
    ) -> Attributes:
        """Up to `most` values of a variable, with their properties and their values of `by`.

        Raises if the source cuts its reply.
        """

    # Names

    def labels(
        self,
        vocabulary: Iterable[Iri],
        entities: Iterable[Iri],
        budget: Budget,
        lookalikes: Lookalikes | None = None,
        probes: Probes | None = None,
    ) -> Labels:
        """The labels of IRIs, and the neighbors that tell homonyms apart.

        `lookalikes` and `probes` are counted in the same request.
        """

    def label_column(self, iris: pl.Series, budget: Budget) -> pl.Series:
        """The label of each of any number of distinct IRIs, or null. Raises if some are missed."""

    def search(self, text: str, most: int, budget: Budget) -> list[Iri]:
        """The entities whose name has these words, the closest first."""

    def labelled_as(self, text: str, most: int, budget: Budget) -> tuple[list[Iri], bool]:
        """The entities with `text` as a whole label in any language, and whether that is all."""

    def spelt_as(self, texts: Sequence[str], most: int, budget: Budget) -> Spelt:
        """The terms that read as one of `texts`, in one request, with up to `most` triples each.

        An endpoint finds the usual spellings. A local source ignores case, accents, and a
        remark in brackets at the end.
        """

    def absent(self, iris: Sequence[Iri], budget: Budget) -> list[Iri]:
        """Those of `iris` that are known to occur in no triple."""

    # Edges

    def edges(self, patterns: Sequence[EdgePattern], budget: Budget) -> list[Edges]:
        """The triples of each pattern, in one request. The replies share no blank node."""

    def described_edges(
        self, patterns: Sequence[EdgePattern], budget: Budget
    ) -> tuple[list[Edges], BlankFacts]:
        """The triples of each pattern, and the facts of the blank nodes in them.

        Each pattern must have one entity at one end. A blank node is the same in all the replies.
        """

    def describe(self, entity: Entity, request: EntityRequest, budget: Budget) -> EntityEdges: ...

    def named_facts(
        self, entities: Sequence[Iri], properties: str, links: Sequence[Iri], budget: Budget
    ) -> NamedFacts:
        """The facts of the entities, and of what `links` lead to from them.

        `properties` is a regular expression for the IRIs of the wanted properties, ignoring case.
        """

    def matched_triples(self, query: Query, budget: Budget) -> Iterator[Cells]:
        """The triples that a query's conditions match in its rows."""

    def every_triple(self, most: int, budget: Budget) -> Iterator[Cells] | None:
        """All the triples of the source, or `None` if there are more than `most`."""
