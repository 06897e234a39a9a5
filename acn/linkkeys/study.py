"""Choosing the keys of one class pair, given the links of some other class pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from acn.linkkeys.anchors import Claims, claims_of
from acn.linkkeys.comparing import Links, Targets
from acn.linkkeys.keys import ClassPair, KeyCondition, LinkKey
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
    """The state of the search for one class pair: what to compare, and the best keys so far."""

    classes: ClassPair
    conditions: Sequence[KeyCondition]
    """The comparisons that need no other classes' links."""
    anchors: Ints
    taken: Sequence[Ints] = (NOTHING, NOTHING)
    """The instances of each side that are anchored to something of another class."""
    weight: float = 0
    """The total evidence of the anchors."""
    is_numbering: bool = False
    """Whether a comparison was left out because both sides are mere serial numbers."""
    keys: Sequence[LinkKey] = ()
    """The best keys so far, even if mostly wrong, since relations may yet narrow them."""
    alternatives: Sequence[LinkKey] = ()
    links: Links = field(default_factory=NOTHING.copy)
    is_sound: bool = False
    """Whether the keys score above 0."""
    repeats: Repeats = (False, False)
    is_complete: bool = True


@dataclass(frozen=True, eq=False)
class Looking:
    """A batch task that finds a class pair's comparable paths and its candidate anchors."""

    setting: Setting

    def __call__(self, classes: ClassPair) -> tuple[list[KeyCondition], Claims]:
        setting = self.setting
        conditions = comparable(*setting.of(classes), screen=setting.method.screen)
        conditions += setting.relations(classes, ["known"] if len(setting.known.same) else [])
        tests = [setting.test(classes, condition, {}) for condition in conditions]
        claims = claims_of(tests, setting.sizes(classes), is_bare=setting.is_bare(classes))
        return conditions, claims._replace(pairs=setting.links(classes, *unpacked(claims.pairs)))


@dataclass(frozen=True, eq=False)
class Studying:
    """A batch task that chooses a class pair's keys, without using other class pairs' links."""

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
    sure = [
        condition
        for condition in kept
        if condition.left not in left.serial or condition.right not in right.serial
    ]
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
    tests = [setting.test(study.classes, relation, targets) for relation in relations]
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
    is_sound = bool(best) and measure.score(distinct(*(pick.rows for pick in best))) > 0
    if best and not is_sound:
        best = ranked(Harmonic(table), candidates)[:1]
    keys = [_key(study.classes, measure, pick) for pick in best]
    others: list[LinkKey] = []
    for candidate in ranking[: 20 * _ALTERNATIVES]:
        if len(others) == _ALTERNATIVES or measure.score(candidate.rows) <= 0:
            break
        key = _key(study.classes, measure, candidate)
        if not any(set(known.conditions) <= set(key.conditions) for known in (*keys, *others)):
            others.append(key)
    kinds = table.across(distinct(*(pick.rows for pick in best)))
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
    """The candidates that compare own values, or whose links often agree on a rare own value.

    Own values are those of the instances themselves, not of their neighbors. An island and a city
    can be the only ones of their country, and yet are not the same.
    """
    direct = {at for at, test in enumerate(table.tests) if test.is_own and test.can_link}
    chance, pairs = table.chances, table.pairs
    is_rare = pairs.rows[:, [at for at in direct if chance[at] < _RARE]].sum(1) > 0
    varying = pairs.rows[:, [at for at in direct if chance[at] < 1]]

    def is_borne_out(candidate: Candidate) -> bool:
        kinds = table.across(candidate.rows)
        is_often = pairs.counts[kinds] @ is_rare[kinds] >= _OFTEN * pairs.counts[kinds].sum()
        is_related = any(table.tests[at].condition.target for at in candidate.tests)
        return is_related and bool(is_often or varying[kinds].all(0).any())

    return [c for c in candidates if not direct.isdisjoint(c.tests) or is_borne_out(c)]


def _key(classes: ClassPair, measure: Harmonic, candidate: Candidate) -> LinkKey:
    tests = without_implied(measure, candidate.tests)
    return LinkKey(classes, tuple(measure.table.tests[at].condition for at in tests))
