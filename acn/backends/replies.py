"""What a backend answers. Each reply is plain data, and says whether it is exact."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.backends.blanks import BlankFacts
from acn.query.comparands import Comparand
from acn.query.expressions import Type
from acn.query.tree import Description, Variable
from acn.rdf.terms import Cells, Iri, Term
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema
from acn.sparql.text import ReadOnly


@dataclass(frozen=True, slots=True)
class Result:
    rows: list[tuple[Term | None, ...]] = field(default_factory=list)
    total: int = 0
    exact: bool = True
    """False if the rows come from a sample, which `total` counts and within which they sort."""
    blanks: BlankFacts = field(default_factory=dict)
    ill_typed: dict[Comparand, Counter[str]] | None = None
    """How many ill-typed values were skipped, by variable and datatype. `None` if not known."""
    pending: bool = False
    """Whether this is a sample, and asking again may give the exact answer."""
    estimate: int | None = None
    """About how many rows there are, where `total` counts a fair sample."""


@dataclass(frozen=True, slots=True)
class ValueCounts:
    counts: dict[Term, int] = field(default_factory=dict)
    """The count of each value, in the order in which to show them."""
    more: bool = False
    blanks: BlankFacts = field(default_factory=dict)
    total: int = 0
    """How many rows pass the typed filter, if that was asked for."""
    links: frozenset[tuple[Term, Term]] = frozenset()
    """Each value with its parents, where the focus is reached by climbing a hierarchy."""
    is_cut_by_name: bool = False
    """Whether, of the entities with the last count, those whose names come first were kept."""


@dataclass(frozen=True, slots=True)
class Operands:
    """The types and numbers of values of the variables an expression can use."""

    types: Mapping[int, frozenset[Type]] = field(default_factory=dict)
    counts: Mapping[int, int] = field(default_factory=dict)
    exact: bool = False


@dataclass(frozen=True, slots=True)
class Index:
    classes: dict[Iri, int] = field(default_factory=dict)
    properties: dict[Iri, int] = field(default_factory=dict)
    inverses: dict[Iri, int] = field(default_factory=dict)
    qualifiers: dict[Iri, int] = field(default_factory=dict)
    values: ValueCounts = field(default_factory=ValueCounts)
    elsewhere: ValueCounts = field(default_factory=ValueCounts)
    """In a yes/no question, what a search finds in the whole graph, since "no" is an answer."""
    variables: dict[int, int] = field(default_factory=dict)
    filters: dict[Description, int] = field(default_factory=dict)
    size: int = 0
    """The number of distinct focus values."""
    types: frozenset[Type] = frozenset()
    has_blanks: bool = False
    are_blank: bool = False
    has_property: bool = True
    """Whether some focus values are themselves used as properties."""
    operands: Operands = Operands()
    answered: dict[Variable, bool] = field(default_factory=dict)
    """For each trial tree of the request that was answered, whether it has a row."""
    exact: bool = True
    pending: bool = False
    schema: Schema = RDFS_SCHEMA
    """How `classes` are stated."""
    scales: Mapping[str, float] = field(default_factory=dict)
    """By kind of suggestion, how many things each one in a fair sample stands for."""

    @property
    def has_text(self) -> bool:
        """Whether the focus values sort alphabetically: entities, strings or a mixture."""
        is_mixed = Type.NUMBER in self.types and len(self.types) > 1
        return is_mixed or not self.types or bool(self.types & {Type.ENTITY, Type.TEXT})


@dataclass(frozen=True, slots=True)
class Neighbor:
    property: Iri
    inverse: bool
    other: Iri


@dataclass(frozen=True, slots=True)
class Labels:
    texts: dict[Iri, str] = field(default_factory=dict)
    links: dict[Iri, set[Neighbor]] = field(default_factory=dict)
    """The neighbors of each entity that shares its label with another."""
    languages: dict[Iri, str] = field(default_factory=dict)
    """The language tag of each text, or "" where it has none."""
    complete: bool = True
    """False if the source cut its reply before it had given every label."""
    lookalikes: "Mapping[Description, Count]" = field(default_factory=dict)
    probes: "Mapping[Description, Count]" = field(default_factory=dict)
    """The counts that were asked for along with the labels. A slow probe has none."""

    def joined(self, more: "Labels") -> "Labels":
        """These labels, and the texts of others."""
        texts, languages = more.texts | self.texts, more.languages | self.languages
        return replace(
            self, texts=texts, languages=languages, complete=self.complete and more.complete
        )


@dataclass(frozen=True, slots=True)
class Answers:
    query: ReadOnly
    names: Sequence[str]
    rows: list[Cells]
    """The rows with duplicates, in the source's order. The yes of an ASK is one empty row."""
    is_cut_by_us: bool
    is_cut_by_source: bool
    is_unverified: bool = False
    """Whether `is_cut_by_source` only means that a cut could not be ruled out."""

    @property
    def complete(self) -> bool:
        return not (self.is_cut_by_us or self.is_cut_by_source)


@dataclass(frozen=True, slots=True)
class Count:
    value: int
    exact: bool
    """False for a lower bound."""


@dataclass(frozen=True, slots=True)
class Solutions:
    """Distinct rows of a query, in no order."""

    rows: list[Cells]
    exact: bool
    """False if there may be more."""


@dataclass(frozen=True, slots=True)
class Edges:
    """The triples that match one `EdgePattern`."""

    triples: list[tuple[Term, Iri, Term]]
    exact: bool
    """False if there may be more."""


@dataclass(frozen=True, slots=True)
class EntityEdges:
    """The edges of one entity, keyed by property and by whether the edge is incoming."""

    values: dict[tuple[Iri, bool], list[Term]]
    counts: dict[tuple[Iri, bool], int]
    blanks: BlankFacts
    exact: bool
    """False if some properties are missing from `values`."""


@dataclass(frozen=True, slots=True)
class ClassLinks:
    """How often the instances of a class use each property."""

    counts: dict[tuple[Iri, Iri | None], int]
    """The uses, by property and by class of the value. The class `None` counts all values."""
    instances: int
    """The most instances that were read."""
    exact: bool
    """Whether all the facts of those instances were read."""


@dataclass(frozen=True, slots=True)
class ClassEdge:
    """The triples by which a property leads from one class to another, or to literals.

    `None` stands for the things without a class. By the property that states classes, an edge
    leads to each class that shares an instance.
    """

    subject: Iri | None
    property: Iri
    value: Iri | Type | None
    count: int
    """Of a sample, where the property has many triples."""
    largest: float = 0
    """The largest of the numbers that were seen."""


@dataclass(frozen=True, slots=True)
class Spelt:
    """The terms that are spelt like some texts."""

    triples: list[tuple[Term, Iri, Term]]
    """Those whose value is such a literal."""
    entities: list[Iri]
    """Those with such a local name, where the source can tell."""


@dataclass(frozen=True, slots=True)
class Attributes:
    """Some things, with all their properties and all their values of one property."""

    things: list[Term]
    properties: list[tuple[Term, Term]]
    values: list[tuple[Term, Term]]
    exact: bool
    """False if there may be more things."""


@dataclass(frozen=True, slots=True)
class NamedFacts:
    holders: dict[Term, list[list[tuple[Iri, Term]]]]
    """For each entity, its own facts first, then those of each thing that it links to."""
    exact: bool
