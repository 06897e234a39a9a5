"""The keys of one pair of classes, given the links of some others."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from acn.linkkeys.anchors import Claims, claims_of
from acn.linkkeys.comparing import Links, Targets
from acn.linkkeys.keys import Classes, KeyCondition, LinkKey
from acn.linkkeys.measures import Chance, Harmonic, Repeats, Supervised
from acn.linkkeys.screening import comparable, straight, upheld
from acn.linkkeys.selection import Candidate, ranked, search, together, without_implied
from acn.linkkeys.sets import NOTHING, distinct, unpacked
from acn.linkkeys.setting import Setting
from acn.linkkeys.table import PairTable
from acn.rdf.graph import Ints

_ALTERNATIVES, _ENOUGH_EXAMPLES = 5, 10
_RARE, _OFTEN = 0.4, 0.3


@dataclass(frozen=True, eq=False)
class Study:
    classes: Classes
    conditions: Sequence[KeyCondition]
    """The comparisons that need no other classes' links."""
    anchors: Ints
    taken: Sequence[Ints] = (NOTHING, NOTHING)
    """The instances of each side that are anchored to something of another class."""
    weight: float = 0
    """The evidence of all its anchors."""
    is_numbering: bool = False
    """Whether a comparison was left out for being of mere serial numbers."""
    keys: Sequence[LinkKey] = ()
    """The best so far, even if they are mostly wrong, since relations may yet narrow them."""
    alternatives: Sequence[LinkKey] = ()
    links: Links = field(default_factory=NOTHING.copy)
    is_sound: bool = False
    """Whether the measure favours the keys."""
    repeats: Repeats = (False, False)
    is_complete: bool = True


@dataclass(frozen=True, eq=False)
class Looking:
    """What two classes could be compared on, and their claims, as the work of a batch."""

    setting: Setting

    def __call__(self, classes: Classes) -> tuple[list[KeyCondition], Claims]:
        setting = self.setting
        conditions = comparable(*setting.of(classes), screen=setting.method.screen)
        conditions += setting.relations(classes, ["known"] if len(setting.known.same) else [])
        tests = [setting.test(classes, own, {}) for own in conditions]
        claims = claims_of(tests, setting.sizes(classes), is_bare=setting.is_bare(classes))
        return conditions, claims._replace(pairs=setting.links(classes, *unpacked(claims.pairs)))


@dataclass(frozen=True, eq=False)
class Studying:
    """Their keys without relations, likewise."""

    setting: Setting

    def __call__(self, study: Study) -> Study:
        return chosen(self.setting, _screened(self.setting, study), [], {})


def _screened(setting: Setting, study: Study) -> Study:
    (left, right), method = setting.of(study.classes), setting.method
    if not method.screen:
        if "eq" not in method.quantifiers:
            return study
        # Two properties that share no value are still equal where both are absent.
        every = (KeyCondition("in", *paths) for paths in product(left.values, right.values))
        return replace(study, conditions=list(dict.fromkeys([*study.conditions, *every])))
    kept = promising(setting, study, study.conditions, {})
    if len(study.anchors) or (study.classes in setting.aligned and len(kept) == 1):
        return replace(study, conditions=kept)
    kept = straight(kept)
    sure = [own for own in kept if own.left not in left.serial or own.right not in right.serial]
    return replace(study, conditions=sure, is_numbering=len(sure) < len(kept))


def measure_of(
    setting: Setting, study: Study, table: PairTable, *, is_narrow: bool = False
) -> Harmonic:
    name, examples = setting.method.measure, setting.examples(study.classes)
    repeats = study.repeats if is_narrow else None
    if name == "harmonic":
        return Harmonic(table)
    if name != "chance" and len(examples.same) >= (1 if name else _ENOUGH_EXAMPLES):
        return Supervised(table, study.taken, repeats, examples)
    return Chance(table, study.taken, repeats)


def table_of(
    setting: Setting, study: Study, relations: Sequence[KeyCondition], targets: Targets
) -> PairTable:
    tests = setting.tests(study.classes, [*study.conditions, *relations], targets)
    return PairTable.of(tests, setting.sizes(study.classes))


def promising(
    setting: Setting, study: Study, relations: Sequence[KeyCondition], targets: Targets
) -> list[KeyCondition]:
    if not setting.method.screen:
        return list(relations)
    tests = [setting.test(study.classes, own, targets) for own in relations]
    return [test.condition for test in upheld(tests, study.anchors, setting.sizes(study.classes))]


def chosen(
    setting: Setting, study: Study, relations: Sequence[KeyCondition], targets: Targets
) -> Study:
    table = table_of(setting, study, relations, targets)
    measure = measure_of(setting, study, table)
    candidates = search(measure)
    if setting.method.screen and not setting.is_bare(study.classes):
        candidates = _borne_out(table, candidates)
    ranking = ranked(measure, candidates)
    best = together(measure, ranking, setting.method.most_keys)
    is_sound = bool(best) and measure.score(distinct(*(own.rows for own in best))) > 0
    if best and not is_sound:
        best = ranked(Harmonic(table), candidates)[:1]
    keys = [_key(study.classes, measure, own) for own in best]
    others: list[LinkKey] = []
    for candidate in ranking[: 20 * _ALTERNATIVES]:
        if len(others) == _ALTERNATIVES or measure.score(candidate.rows) <= 0:
            break
        key = _key(study.classes, measure, candidate)
        if not any(set(own.conditions) <= set(key.conditions) for own in (*keys, *others)):
            others.append(key)
    kinds = table.across(distinct(*(own.rows for own in best)))
    return replace(
        study,
        keys=keys,
        alternatives=others,
        links=setting.links(study.classes, *table.pairs.ends(kinds)),
        is_sound=is_sound,
        repeats=measure.repeats if isinstance(measure, Chance) else study.repeats,
        is_complete=table.is_complete,
    )


def _borne_out(table: PairTable, candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that compare the things' own values, or whose links often agree on a rare one.

    An island and a city can be the only ones of their country, and yet are not the same.
    """
    own = {at for at, test in enumerate(table.tests) if test.is_own and test.can_link}
    chance, pairs = table.chances, table.pairs
    is_rare = pairs.rows[:, [at for at in own if chance[at] < _RARE]].sum(1) > 0
    varying = pairs.rows[:, [at for at in own if chance[at] < 1]]

    def is_borne_out(candidate: Candidate) -> bool:
        kinds = table.across(candidate.rows)
        is_often = pairs.counts[kinds] @ is_rare[kinds] >= _OFTEN * pairs.counts[kinds].sum()
        is_related = any(table.tests[at].condition.target for at in candidate.tests)
        return is_related and bool(is_often or varying[kinds].all(0).any())

    return [c for c in candidates if not own.isdisjoint(c.tests) or is_borne_out(c)]


def _key(classes: Classes, measure: Harmonic, candidate: Candidate) -> LinkKey:
    tests = without_implied(measure, candidate.tests)
    return LinkKey(classes, tuple(measure.table.tests[at].condition for at in tests))
