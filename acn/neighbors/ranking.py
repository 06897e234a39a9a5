"""How informative a shared pattern is: the rarer its features, the more.

Features of one property tend to come together, so each further one counts for less, and a feature
that several variables repeat counts once.

A feature weighs the logarithm of one over its frequency. An interval, an equal number, an inferred
class, a link without its qualifier or "has some" weighs 20 to 30% of that, and each step of depth
divides it by five. The nth value of one property counts 1/n. The sum breaks ties in distance. For
tuples, having the same links comes first, and reusing one of the entities last.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acn.neighbors.description import Feature, FeatureKind, Unfolding
from acn.neighbors.matcher import Pattern, flattened, portions
from acn.rdf.coded.arrays import NOTHING, Codes, among
from acn.rdf.graph import Ints
from acn.schema.records import SHACL, TERM_CLASSES

_WORTH = {
    FeatureKind.CLASS: 1.0,
    FeatureKind.VALUE: 1.0,
    FeatureKind.INTERVAL: 0.3,
    FeatureKind.SOME: 0.2,
    FeatureKind.EDGE: 0.1,
}
_EQUAL_MEASURE = 0.25
"""Two equal numbers or dates are mostly chance, and say little more than two close ones."""
_INFERRED_CLASS = 0.3
_TERM_CLASS = 0.9
"""A mint that is also a SKOS concept is first of all a mint."""
_QUALIFIED = 0.3
"""Two countries have the same ethnic group, but it may be 1% of one and 90% of the other."""
_PER_LEVEL = 0.2
_LINK = 20
"""The worth of an edge between two columns: a tuple is asked about for its links."""


def weights(unfolding: Unfolding, first: int = 0) -> list[float]:
    """What each element is worth, from the one at `first` on."""
    return [_weight(unfolding, f) for f in unfolding.features[first : len(unfolding)]]


def _weight(unfolding: Unfolding, feature: Feature) -> float:
    context = unfolding.context
    worth = _WORTH[feature.sort]
    if feature.sort == FeatureKind.VALUE and context.intervals(feature.edge_label, feature.target):
        worth = _EQUAL_MEASURE
    elif feature.sort == FeatureKind.CLASS:
        kind = context.graph.iri(feature.target)
        if feature.target not in context.entailment.stated_classes or kind.value.startswith(SHACL):
            worth = _INFERRED_CLASS
        elif kind in TERM_CLASSES:
            worth = _TERM_CLASS
    elif feature.sort == FeatureKind.EDGE and feature.variable < feature.target < unfolding.arity:
        worth = _LINK
    if feature.edge_label >> 1 in context.bookkeeping.qualified:
        worth *= _QUALIFIED
    return feature.rarity * worth * _PER_LEVEL ** unfolding.levels[feature.variable]


def _topics_and_facts(unfolding: Unfolding) -> tuple[Ints, Ints]:
    """For each element a number for its property, and one for what it says of that."""
    topics: dict[object, int] = {}
    facts: dict[object, int] = {}
    table = []
    for feature in unfolding.features[: len(unfolding)]:
        level = unfolding.levels[feature.variable]
        branch = unfolding.branches[feature.variable] >> 1 if level else feature.variable
        key = level, branch, feature.sort, feature.edge_label >> 1
        topic = topics.setdefault(key, len(topics))
        # Of nested intervals, only the narrowest counts.
        target = feature.target if feature.sort in (FeatureKind.CLASS, FeatureKind.VALUE) else None
        table.append((topic, facts.setdefault((topic, target), len(facts))))
    topic_of, fact_of = np.array(table, np.int64).reshape(-1, 2).T
    return topic_of, fact_of


def informativeness_by_element(
    unfolding: Unfolding, holders: Sequence[Codes], size: int
) -> NDArray[np.float64]:
    """The `informativeness` of `size` patterns, given for each element those that have it."""
    (topic_of, fact_of), worths = _topics_and_facts(unfolding), np.array(weights(unfolding))
    scores, earlier, topic = np.zeros(size), np.zeros(size), None
    counted: dict[int, Codes] = {}
    for index in np.lexsort((-worths, topic_of)).tolist():
        if topic_of[index] != topic:
            topic, counted, earlier[:] = topic_of[index], {}, 0
        new, known = holders[index], counted.get(fact_of[index], NOTHING)
        new = new[~among(new, known)] if len(known) else new
        counted[fact_of[index]] = np.concatenate([known, new])
        earlier[new] += 1
        scores[new] += worths[index] / earlier[new]
    return scores


def informativeness(unfolding: Unfolding, patterns: Sequence[Pattern]) -> NDArray[np.float64]:
    (topic_of, fact_of), worths = _topics_and_facts(unfolding), np.array(weights(unfolding))
    order = np.lexsort((-worths, topic_of))
    ranks = np.argsort(order)

    def scores(part: Sequence[Pattern]) -> NDArray[np.float64]:
        flat, span = flattened(part), len(order) or 1
        owners = np.repeat(np.arange(len(part)), np.diff(flat.bounds))
        owners, ranked = np.divmod(np.sort(owners * span + ranks[flat.elements]), span)
        elements = order[ranked]
        firsts = np.sort(np.unique(owners * span + fact_of[elements], return_index=True)[1])
        owners, elements = owners[firsts], elements[firsts]
        groups = owners * span + topic_of[elements]
        earlier = np.arange(len(groups)) - np.searchsorted(groups, groups)
        return np.bincount(owners, worths[elements] / (1 + earlier), len(part)).astype(np.float64)

    return np.concatenate([scores(part) for part in portions(patterns)])
