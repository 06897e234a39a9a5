"""Which classes correspond, where no alignment says."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np

from acn.linkkeys.anchors import Claims, unbeaten
from acn.linkkeys.comparing import Links
from acn.linkkeys.keys import Classes, KeyCondition
from acn.linkkeys.measures import Spread
from acn.linkkeys.screening import best_partners, overlaps
from acn.linkkeys.sets import NOTHING, among, distinct, places, unpacked
from acn.linkkeys.setting import Setting
from acn.linkkeys.sides import PART
from acn.linkkeys.study import Study
from acn.rdf.graph import Ints
from acn.rdf.mapped.arrays import paired
from acn.rdf.terms import Iri

Refusal: TypeAlias = Literal["unshared", "numbering", "coincidence", "taken", "ambiguous"]

MOST_PAIRS, _PARTNERS, _MOST_BARE = 200, 4, 16
_LEAST_SHARE, _LEAST_OWN, _LEAST_NEW, _FAVOUR = 0.25, 0.2, 0.15, 2


def plausible(setting: Setting) -> list[Classes]:
    """The aligned ones, then those that share most values of their own.

    Last come those that have no values of their own, and can only be known through others.
    """
    shared = overlaps(_values(setting, 0, own=True), _values(setting, 1, own=False))
    for pair, cosine in overlaps(
        _values(setting, 0, own=False), _values(setting, 1, own=True)
    ).items():
        shared[pair] = shared.get(pair, 0) + cosine
    bare = [
        [name for name, own in side.items() if not own.has_own_values]
        for side in setting.populations
    ]
    lefts, rights = ({own[side] for own in setting.aligned} for side in (0, 1))

    def free(pairs: Iterable[tuple[Iri | None, Iri | None]]) -> list[Classes]:
        return [Classes(a, b) for a, b in pairs if a not in lefts and b not in rights]

    found = best_partners(free(sorted(shared, key=lambda pair: -shared[pair])), _PARTNERS)
    others = free((a, b) for a in bare[0] for b in bare[1])[:_MOST_BARE]
    return list(dict.fromkeys([*sorted(setting.aligned, key=str), *free(found), *others]))


def _values(setting: Setting, side: int, *, own: bool) -> dict[Iri | None, Ints]:
    least = 1 if own else PART
    return {
        name: distinct(
            *(
                sets.items
                for path, sets in population.values.items()
                if population.way_to(path) >= least
            )
        )
        for name, population in setting.populations[side].items()
    }


def _favour(setting: Setting, classes: Classes) -> float:
    """A people and its language agree on all they have, a name. Only their classes differ."""
    return _FAVOUR if classes in setting.aligned or classes.are_namesakes else 1


def anchored(
    setting: Setting, looks: Mapping[Classes, tuple[list[KeyCondition], Claims]]
) -> list[Study]:
    """Without the pairs of classes that lose most of their anchors to others."""
    kept: dict[Classes, Links] = {}
    every = [
        claims._replace(weights=claims.weights * _favour(setting, classes))
        for classes, (_, claims) in looks.items()
    ]
    for classes, claims, links in zip(looks, every, unbeaten(every), strict=True):
        known = setting.links(classes, *unpacked(setting.examples(classes).same))
        if 2 * len(links) >= claims.is_anchor.sum() or classes in setting.aligned or len(known):
            kept[classes] = distinct(links, known)
    anchors, studies = distinct(*kept.values()), []
    for classes, links in kept.items():
        ones, others = map(places, unpacked(anchors), setting.everything(classes))
        taken = (
            distinct(ones[(ones >= 0) & (others < 0)]),
            distinct(others[(others >= 0) & (ones < 0)]),
        )
        own = paired(*setting.instances(classes, links))
        conditions, claims = looks[classes]
        weight = claims.weights[among(claims.pairs, links)].sum()
        studies.append(Study(classes, conditions, own, taken, float(weight)))
    return studies


def refusals(setting: Setting, studies: Sequence[Study]) -> dict[Classes, Refusal]:
    """The best matched go first, and a pair whose instances are mostly taken is left out.

    An address can be linked one to one with the person who lives there, so good keys prove little.
    """
    found: dict[Classes, Refusal] = {}
    likeness = {own.classes: 0 if len(own.anchors) else _likeness(setting, own) for own in studies}
    taken = NOTHING
    for study in sorted(
        studies,
        key=lambda own: (-_favour(setting, own.classes), -own.weight, -likeness[own.classes]),
    ):
        classes, links = study.classes, study.links
        is_new = ~among(links, taken)
        ends = zip(unpacked(links), map(distinct, unpacked(taken)), strict=True)
        is_rival = is_new & np.logical_or(*(among(own, others) for own, others in ends))
        is_likely = len(study.anchors) or setting.is_bare(classes)
        if classes in setting.aligned or (is_likely and not len(links)):
            pass
        elif not len(links):
            found[classes] = unlinked(study)
        elif is_new.mean() <= _LEAST_NEW * (not classes.are_namesakes) or 2 * is_rival.sum() > len(
            links
        ):
            found[classes] = "taken"
        elif not (is_likely or (likeness[classes] and _is_no_coincidence(setting, study))):
            found[classes] = "coincidence"
        if classes not in found:
            taken = distinct(taken, links)
    return found


def unlinked(study: Study) -> Refusal:
    return "numbering" if study.is_numbering else "ambiguous" if study.conditions else "unshared"


def _likeness(setting: Setting, study: Study) -> float:
    """How much linked instances agree. 0 if on none of their own values."""
    ones, others = setting.instances(study.classes, study.links)
    tests = [setting.test(study.classes, own, {}) for own in study.conditions if len(ones)]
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
    """A few people bear the name of a city, but share nothing else with it."""
    if study.classes.are_namesakes:
        return True
    tests = [setting.test(study.classes, own, {}) for own in study.conditions]
    tests = [test for test in tests if test.is_own]
    smaller = min(
        int(np.any([test.halves[side].tokens.sizes for test in tests], 0).sum()) for side in (0, 1)
    )
    linked = min(len(distinct(ends)) for ends in unpacked(study.links))
    return linked >= max(_LEAST_SHARE * smaller, min(2, smaller))
