"""What a run of words in a question may stand for. Mentions overlap, and the parser chooses."""

from dataclasses import dataclass
from typing import TypeAlias

from acn.asking.class_graph import Kinds, Step
from acn.query.tree import AggregateFunction, Description, Range

Measures: TypeAlias = tuple[tuple[Kinds, float], ...]
"""The attributes that an adjective or a unit may be about, each set with its cost."""


@dataclass(frozen=True, slots=True)
class Noun:
    """Things of some kinds: a class, a category such as "paintings", or "who"."""

    kinds: Kinds
    test: Description | None
    is_plural: bool = False
    asks_place: bool = False
    is_year: bool = False


@dataclass(frozen=True, slots=True)
class Name:
    """One thing or value, or its homonyms."""

    kinds: Kinds
    test: Description
    uses: tuple[tuple[Step, int], ...] = ()
    """The steps that were seen to lead to it, and how often."""


@dataclass(frozen=True, slots=True)
class Relation:
    """A property. Its steps go on through value nodes, as from a price to its amount."""

    steps: tuple[Step, ...]
    """As a noun, they lead to the thing that the noun says. As a verb, from subject to object."""
    is_noun: bool
    is_plural: bool = False
    is_superlative: bool = False
    """Whether the property's own name is a superlative, as in "highest point"."""
    test: Description | None = None
    """The class of the values, where the noun is its name too."""


@dataclass(frozen=True, slots=True)
class Bound:
    """A limit on a number or a date, as a range for each set of attributes that it may be on."""

    ranges: tuple[tuple[Kinds, Range, float], ...]
    count: Range | None
    """The range, if it may also be on a number of things."""
    is_measured: bool
    """Whether an adjective, a unit or its being a date says what it limits."""


@dataclass(frozen=True, slots=True)
class TextTest:
    test: Description


@dataclass(frozen=True, slots=True)
class Superlative:
    descending: bool
    measures: Measures = ()
    counts: bool = False
    """Whether it may be about a number of things, as "most" is."""
    offset: int = 0
    only_sorts: bool = False


@dataclass(frozen=True, slots=True)
class Comparison:
    """The word "than", or the "as" after "same", with what comes before it."""

    sign: str
    measures: Measures = ()
    with_average: bool = False
    is_own: bool = False
    """Whether it is with something of the same thing: "later than their due date"."""


@dataclass(frozen=True, slots=True)
class Summary:
    function: AggregateFunction


@dataclass(frozen=True, slots=True)
class Limit:
    rows: int


@dataclass(frozen=True, slots=True)
class Negation:
    pass


Operator: TypeAlias = Bound | TextTest | Superlative | Comparison | Summary | Limit | Negation
Meaning: TypeAlias = Noun | Name | Relation | Operator


@dataclass(frozen=True, slots=True)
class Mention:
    start: int
    end: int
    meaning: Meaning
    cost: float = 0
    """How unlikely it is that the words mean this. 1 is about one link that is left unsaid."""
