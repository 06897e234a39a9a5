"""Instances with the values that they were compared on, for a person to check."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from acn.linkkeys.comparing import Links
from acn.linkkeys.keys import ClassPair, KeyCondition, LinkKey
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.sets import among, unpacked
from acn.query.tree import And, Description, Has, Optionally, Query, Variable
from acn.rdf.graph import Ints
from acn.rdf.terms import Term

_MOST_VALUES = 4


class ValueCell(NamedTuple):
    values: list[Term]
    more: int


@dataclass(frozen=True, slots=True)
class InspectedEntity:
    term: Term
    cells: list[ValueCell]
    """One cell for each condition that is shown."""


@dataclass(frozen=True, slots=True)
class Linked:
    left: InspectedEntity
    right: InspectedEntity
    agrees: list[bool]
    keys: list[LinkKey]


def compared(outcome: LinkingOutcome, classes: ClassPair) -> list[KeyCondition]:
    """The conditions to show, those of the keys in use first, and each pair of paths once."""
    used = (key.conditions for key in outcome.keys if key.classes == classes)
    by_paths: dict[object, KeyCondition] = {}
    for condition in chain(*used, outcome.linking.studies[classes].conditions):
        by_paths.setdefault((condition.left.steps, condition.right.steps), condition)
    return list(by_paths.values())


def described(
    outcome: LinkingOutcome, conditions: Sequence[KeyCondition], side: int, nodes: Ints
) -> list[InspectedEntity]:
    graph_side, terms = outcome.linking.sides[side], outcome.linking.sides[side].graph.terms
    columns = [graph_side.reached(nodes, c.paths[side].steps) for c in conditions]

    def cell(values: Sequence[int]) -> ValueCell:
        shown = [terms[value] for value in values[:_MOST_VALUES]]
        return ValueCell(shown, len(values) - len(shown))

    return [
        InspectedEntity(terms[node], [cell(c.spread(np.array([at]))[1].tolist()) for c in columns])
        for at, node in enumerate(nodes.tolist())
    ]


def linked(
    outcome: LinkingOutcome, classes: ClassPair, conditions: Sequence[KeyCondition], links: Links
) -> list[Linked]:
    setting = outcome.linking.setting
    left, right = (described(outcome, conditions, *end) for end in enumerate(unpacked(links)))
    tests = setting.tests(classes, conditions, outcome.by_classes)
    agrees = [test.holds(*setting.instances(classes, links)) for test in tests]
    keys = (key for key in outcome.keys if key.classes == classes)
    made = {key: among(links, outcome.by_key[key]) for key in keys}
    return [
        Linked(*pair, [bool(row[at]) for row in agrees], [key for key in made if made[key][at]])
        for at, pair in enumerate(zip(left, right, strict=True))
    ]


def question(outcome: LinkingOutcome, key: LinkKey, side: int) -> Query:
    """The query for one graph's half of a key: the instances, with the compared values."""
    parts: list[Description] = []
    paths = {condition.paths[side].steps: condition.quantifier for condition in key.conditions}
    last = 0
    for steps, quantifier in paths.items():
        last += len(steps)
        part = Has(steps[-1].property, Variable(last), steps[-1].inverse)
        for number, step in enumerate(steps[-2::-1], 1):
            part = Has(step.property, Variable(last - number, part), step.inverse)
        parts.append(Optionally(part) if quantifier == "eq" else part)
    if name := key.classes[side]:
        parts.insert(0, outcome.linking.sides[side].schema.instance_of(name, last + 1))
    return Query(Variable(0, And(tuple(parts)) if len(parts) > 1 else parts[0]))
