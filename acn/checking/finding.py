"""A doubt as a detector gives it, before it is merged, ranked and worded."""

import math
from dataclasses import dataclass
from enum import StrEnum

from acn.checking.extents import Group, Usage
from acn.query.tree import Description
from acn.rdf.coded.arrays import Codes, Mask, paired
from acn.rdf.terms import Iri, Term


class ProblemKind(StrEnum):
    ILL_TYPED = "ill-typed"
    ODD_DATATYPE = "odd-datatype"
    ODD_CLASS = "odd-class"
    UNTYPED = "untyped"
    MISSING = "missing"
    SECOND_VALUE = "second-value"
    DANGLING = "dangling"
    OUTLIER = "outlier"
    CYCLE = "cycle"
    DOMAIN = "domain"
    RANGE = "range"
    DISJOINT = "disjoint"
    FUNCTIONAL = "functional"
    TWO_LABELS = "two-labels"


@dataclass(frozen=True, slots=True)
class OfSubject:
    """The doubtful things fit a description."""

    description: Description


@dataclass(frozen=True, slots=True)
class OfValue:
    """The doubtful values fit a description."""

    description: Description


@dataclass(frozen=True, slots=True)
class Several:
    """The doubtful things have several values, or several in one language."""

    per_language: bool = False


Condition = OfSubject | OfValue | Several


@dataclass(frozen=True, slots=True, eq=False)
class Finding:
    kind: ProblemKind
    property: Iri
    groups: tuple[Group, ...]
    """Those in which the condition is doubtful. With none, it is so everywhere."""
    condition: Condition
    score: float
    subjects: Codes
    values: Codes | None = None
    """The doubtful value of each of `subjects`, which are in order and may then repeat."""
    seen: tuple[Term, ...] = ()
    expected: tuple[Term, ...] = ()
    """The classes, datatypes or bounds that the sentence contrasts."""

    def facts(self) -> Codes:
        return paired(self.subjects, self.subjects * 0 if self.values is None else self.values)


def doubted(
    kind: ProblemKind,
    usage: Usage,
    is_doubtful: Mask,
    condition: Condition,
    score: float,
    seen: tuple[Term, ...] = (),
    expected: tuple[Term, ...] = (),
) -> Finding:
    """The finding for some facts of a usage."""
    groups = (usage.group,) if usage.group else ()
    facts = usage.subjects[is_doubtful], usage.values[is_doubtful]
    return Finding(kind, usage.property, groups, condition, score, *facts, seen, expected)


LEAST_CASES = 10


def is_rare(exceptions: int, cases: int) -> bool:
    """Whether nearly all cases agree: all but 1 of 10, 2 of 30, 3 of 50, and so on."""
    return 0 < exceptions <= 0.05 * cases + 0.5


def rarity(exceptions: int, cases: int) -> float:
    """From 0 to 1, how much some exceptions look like slips. Many of them look like a habit."""
    rate = (exceptions + 1) / (cases + 2)
    return max(0.0, 1 - 2 * math.sqrt(rate)) / (1 + 0.1 * math.log(exceptions))
