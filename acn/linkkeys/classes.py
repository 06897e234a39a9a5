"""Deciding which classes of the two graphs correspond, where no alignment is given.

Classes correspond if they keep half of their anchors against other classes. Namesakes count double.
Classes without anchors must link a quarter of the smaller one. A pair whose instances are mostly
linked elsewhere is left out. All things without a type form one class. No subclass is inferred.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np

from acn.linkkeys.anchors import Claims, unbeaten
from acn.linkkeys.comparing import Links
from acn.linkkeys.keys import ClassPair, KeyCondition
from acn.linkkeys.measures import Spread
from acn.linkkeys.screening import best_partners, overlaps
from acn.linkkeys.sets import NOTHING, among, distinct, positions, unpacked
from acn.linkkeys.setting import Setting
from acn.linkkeys.sides import PART, Population
from acn.linkkeys.study import Study
from acn.rdf.coded.arrays import paired
from acn.rdf.graph import Ints
from acn.rdf.terms import Iri

Refusal: TypeAlias = Literal["unshared", "numbering", "coincidence", "taken", "ambiguous"]

MOST_PAIRS, _PARTNERS, _MOST_BARE = 200, 4, 16
_LEAST_SHARE, _LEAST_OWN, _LEAST_NEW, _PRIOR = 0.25, 0.2, 0.15, 2


def plausible(setting: Setting) -> list[ClassPair]:
    """The class pairs worth trying: aligned ones, then those whose instances share most values.

    Last come classes with no values of their own, which can only be linked through their neighbors.
    """
    direct, near = ([_values(side, least) for side in setting.populations] for least in (1, PART))
    shared = overlaps(direct[0], near[1])
    for pair, cosine in overlaps(near[0], direct[1]).items():
        shared[pair] = shared.get(pair, 0) + cosine
    bare = [
        [name for name, population in side.items() if not population.has_own_values]
        for side in setting.populations
    ]
    lefts, rights = ({aligned[side] for aligned in setting.aligned} for side in (0, 1))

    def free(pairs: Iterable[tuple[Iri | None, Iri | None]]) -> list[ClassPair]:
        return [ClassPair(a, b) for a, b in pairs if a not in lefts and b not in rights]

    partners = best_partners(free(sorted(shared, key=lambda pair: -shared[pair])), _PARTNERS)
    others = free((a, b) for a in bare[0] for b in bare[1])[:_MOST_BARE]
    return list(dict.fromkeys([*sorted(setting.aligned, key=str), *free(partners), *others]))


def _values(populations: Mapping[Iri | None, Population], least: float) -> dict[Iri | None, Ints]:
    """The value codes of each class, on the paths whose closeness is at least `least`."""
    values = {}
    for name, population in populations.items():
        paths = (path for path in population.values if population.way_to(path) >= least)
        values[name] = distinct(*(population.values[path].items for path in paths))
    return values


def _prior(setting: Setting, classes: ClassPair) -> float:
    """The factor on a class pair's evidence, higher if the classes are aligned or named alike.

    A people and its language agree on all that they have, a name. Only their classes differ.
    """
    return _PRIOR if classes in setting.aligned or classes.are_namesakes else 1


def anchored(
    setting: Setting, surveys: Mapping[ClassPair, tuple[list[KeyCondition], Claims]]
) -> list[Study]:
    """A study with anchors for each class pair, except pairs that lose most anchors to others."""
    kept: dict[ClassPair, Links] = {}
    every = [
        claims._replace(weights=claims.weights * _prior(setting, classes))
        for classes, (_, claims) in surveys.items()
    ]
    for classes, claims, links in zip(surveys, every, unbeaten(every), strict=True):
        known = setting.links(classes, *unpacked(setting.examples(classes).same))
        if 2 * len(links) >= claims.is_anchor.sum() or classes in setting.aligned or len(known):
            kept[classes] = distinct(links, known)
    anchors, studies = distinct(*kept.values()), []
    for classes, links in kept.items():
        ones, others = map(positions, unpacked(anchors), setting.everything(classes))
        taken = [distinct(a[(a >= 0) & (b < 0)]) for a, b in ((ones, others), (others, ones))]
        instance_pairs = paired(*setting.instances(classes, links))
        conditions, claims = surveys[classes]
        weight = claims.weights[among(claims.pairs, links)].sum()
        studies.append(Study(classes, conditions, instance_pairs, taken, float(weight)))
    return studies


def refusals(setting: Setting, studies: Sequence[Study]) -> dict[ClassPair, Refusal]:
    """The class pairs to reject, each with the reason.

    The best matched pairs go first, and a pair whose instances are mostly linked already is
    rejected. Good keys alone prove little: an address can be linked one to one with the person who
    lives there.
    """
    refused: dict[ClassPair, Refusal] = {}
    likeness = {study.classes: _likeness(setting, study) for study in studies}

    def merit(study: Study) -> tuple[float, ...]:
        return _prior(setting, study.classes), study.weight, likeness[study.classes]

    taken = NOTHING
    for study in sorted(studies, key=merit, reverse=True):
        classes, links = study.classes, study.links
        is_new = ~among(links, taken)
        ends = zip(unpacked(links), map(distinct, unpacked(taken)), strict=True)
        is_rival = is_new & np.logical_or(*(among(nodes, others) for nodes, others in ends))
        is_likely = len(study.anchors) or setting.is_bare(classes)
        least_new = 0 if classes.are_namesakes else _LEAST_NEW
        if classes in setting.aligned or (is_likely and not len(links)):
            pass
        elif not len(links):
            refused[classes] = unlinked(study)
        elif is_new.mean() <= least_new or is_rival.mean() > 0.5:
            refused[classes] = "taken"
        elif not (is_likely or (likeness[classes] and _is_no_coincidence(setting, study))):
            refused[classes] = "coincidence"
        if classes not in refused:
            taken = distinct(taken, links)
    return refused


def unlinked(study: Study) -> Refusal:
    """The reason why a class pair has no links."""
    return "numbering" if study.is_numbering else "ambiguous" if study.conditions else "unshared"


def _likeness(setting: Setting, study: Study) -> float:
    """How much the linked instances of an unanchored pair agree. 0 if on no value of their own."""
    if len(study.anchors) or not len(study.links):
        return 0
    ones, others = setting.instances(study.classes, study.links)
    tests = setting.tests(study.classes, study.conditions, {})
    agreed = {test: float(test.holds(ones, others).mean()) for test in tests}
    if not any(test.is_own and share >= _LEAST_OWN for test, share in agreed.items()):
        return 0
    by_path: dict[object, float] = {}
    for test, share in agreed.items():
        steps = test.condition.left.steps
        by_path[steps] = max(by_path.get(steps, 0), share * test.closeness)
    spread = Spread.of(ones, others, setting.sizes(study.classes))
    return sum(by_path.values()) * spread.discriminability * math.sqrt(spread.coverage)


def _is_no_coincidence(setting: Setting, study: Study) -> bool:
    """Whether the classes are named alike, or too many instances are linked for coincidence.

    A few people bear the name of a city, but share nothing else with it.
    """
    if study.classes.are_namesakes:
        return True
    tests = [test for test in setting.tests(study.classes, study.conditions, {}) if test.is_own]
    sizes = ([test.halves[side].tokens.sizes for test in tests] for side in (0, 1))
    smaller = min(int(np.any(side, 0).sum()) for side in sizes)
    linked = min(len(distinct(ends)) for ends in unpacked(study.links))
    return linked >= max(_LEAST_SHARE * smaller, min(2, smaller))
