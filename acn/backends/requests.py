"""The records for those requests to a backend that take more than a tree."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from acn.query.focus import Focus
from acn.query.narrowing import Search, with_condition
from acn.query.rewrite import fresh
from acn.query.scope import fresh_id, is_empty
from acn.query.tree import Description, Variable
from acn.rdf.terms import GroundTerm, Iri


@dataclass(frozen=True, slots=True)
class Facets:
    """Asks for the index at a focus."""

    focus: Focus
    search: Search = field(default_factory=Search)
    trials: Sequence[Variable] = ()
    """Trees for which the reply only says whether they have a row."""
    by_name: bool = False
    limit: int = 50
    """The most values to list."""
    fact: tuple[Variable, int] | None = None
    """The tree and the variable of the n-ary facts whose qualifiers are wanted."""


@dataclass(frozen=True, slots=True)
class Probes:
    """Asks how many values of a variable fit each of some descriptions."""

    root: Variable
    variable: int
    descriptions: Sequence[Description]
    most: int | None = None
    """The number up to which to count."""

    def tree(self, description: Description) -> Variable:
        condition = fresh(description, fresh_id(self.root))
        if is_empty(self.root.description):
            return Variable(self.variable, condition)
        return with_condition(self.root, self.variable, condition)


@dataclass(frozen=True, slots=True)
class Lookalikes:
    """Asks how many focus values fit each description that stands in for a blank node."""

    descriptions: Sequence[Description]
    root: Variable
    """The required tree, narrowed to the values that have the rarest fact of a description."""
    variables: Sequence[int]
    """The variable in focus, then the variables by which its values are counted."""


@dataclass(frozen=True, slots=True)
class EdgePattern:
    """Asks for the triples whose terms are among those listed. `None` stands for any."""

    subjects: Sequence[GroundTerm] | None = None
    properties: Sequence[Iri] | None = None
    objects: Sequence[GroundTerm] | None = None
    most: int | None = None
    to_iris: bool = False
    """Whether to keep only the triples whose unlisted ends are IRIs."""
    through_blanks: bool = False
    """Whether to keep only triples whose unlisted end is a blank node, and add its facts."""
    classes_by: Iri | None = None
    """Adds the triples by which this property gives the unlisted end its classes."""
    is_sample: bool = False
    """Whether `most` triples from all over are better than the first, where that costs nothing."""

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


@dataclass(frozen=True, slots=True)
class EntityRequest:
    """Asks for an entity's edges: at most `properties` properties, each with `values` values."""

    properties: int
    values: int
    outgoing: bool = True
