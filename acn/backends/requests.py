"""The requests to a backend that take more than a tree."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from acn.query.focus import Focus
from acn.query.narrowing import Search
from acn.query.tree import Description, Variable
from acn.rdf.terms import GroundTerm, Iri


@dataclass(frozen=True, slots=True)
class Facets:
    """Asks for the index at a focus."""

    focus: Focus
    search: Search = field(default_factory=Search)
    trials: Sequence[Variable] = ()
    """Trees of which all that matters is whether they have a row."""
    by_name: bool = False
    limit: int = 50
    """The most values to list."""


@dataclass(frozen=True, slots=True)
class Lookalikes:
    """Asks for the count of each description of a blank node."""

    descriptions: Sequence[Description]
    root: Variable
    """The required tree, narrowed to the values that have the rarest fact of a description."""
    variables: Sequence[int]
    """The focus, and then what its values are counted by."""


@dataclass(frozen=True, slots=True)
class EdgePattern:
    """Asks for the triples whose terms are among those listed. `None` stands for any."""

    subjects: Sequence[GroundTerm] | None = None
    properties: Sequence[Iri] | None = None
    objects: Sequence[GroundTerm] | None = None
    most: int | None = None
    to_iris: bool = False
    """Keeps the triples whose unlisted ends are IRIs."""
    through_blanks: bool = False
    """Keeps those whose unlisted end is a blank node, and adds the facts of that node."""
    classes_by: Iri | None = None
    """Adds the triples by which this property gives the unlisted end its classes."""

    @classmethod
    def at(
        cls,
        ends: Sequence[GroundTerm],
        inverse: bool,
        properties: Sequence[Iri] | None = None,
        most: int | None = None,
    ) -> "EdgePattern":
        """The edges that leave `ends`, or if `inverse` those that lead to them."""
        return cls(None, properties, ends, most) if inverse else cls(ends, properties, None, most)
