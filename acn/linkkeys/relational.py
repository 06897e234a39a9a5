"""The paper's relational concept analysis (chapter 5), and its best compatible vector of keys.

Each candidate key of one class pair gives relational attributes to the class pairs that refer to
it, until no new candidate appears. The attributes are scaled here and not by `acn.fca.relational`,
whose relations list every pair of pairs, and whose ∀ would contradict the paper's Definition 3.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from acn.errors import Message
from acn.fca.enumeration import ExplosionError
from acn.linkkeys.applying import gives
from acn.linkkeys.comparing import Links
from acn.linkkeys.keys import ClassPair, KeyCondition, LinkKey
from acn.linkkeys.rounds import Studies
from acn.linkkeys.sets import NOTHING, among
from acn.linkkeys.setting import Setting
from acn.linkkeys.study import Study, measure_of
from acn.linkkeys.table import PairTable

_MOST_CANDIDATES, _MOST_ATTRIBUTES, _MOST_VECTORS = 20_000, 1_000, 200_000


@dataclass(frozen=True, eq=False)
class KeyConcept:
    links: Links
    intent: Sequence[tuple[KeyCondition, bytes | None]]
    """The conditions, each relational one with the name of the concept that it refers to."""
    score: float


Lattices = Mapping[ClassPair, Mapping[bytes, KeyConcept]]
"""The concepts of each class pair, named by their links, which are the same in every round."""
Vector = Mapping[ClassPair, bytes | None]


def fixed_point(setting: Setting, studies: Studies, tick: Callable[[], None]) -> Lattices:
    lattices: Lattices = {classes: {} for classes in studies}
    while True:
        following = {}
        for classes, study in studies.items():
            tick()
            following[classes] = _concepts(setting, study, lattices)
        if all(following[pair].keys() == lattices[pair].keys() for pair in studies):
            return following
        lattices = following


def _concepts(setting: Setting, study: Study, lattices: Lattices) -> dict[bytes, KeyConcept]:
    classes = study.classes
    tests = setting.tests(classes, setting.quantified(classes, study.conditions), {})
    names: list[bytes | None] = [None] * len(tests)
    for target, concepts in lattices.items():
        relations = setting.relations(classes, [target], backwards=False)
        if len(tests) + len(relations) * len(concepts) > _MOST_ATTRIBUTES:
            raise ExplosionError(
                Message("The relations give over {most} attributes.", most=_MOST_ATTRIBUTES)
            )
        relations = setting.quantified(classes, relations)
        for name, concept in concepts.items():
            tests += setting.tests(classes, relations, {target: concept.links})
            names += [name] * (len(tests) - len(names))
    table = PairTable.of(tests, setting.sizes(classes))
    measure, by_links = measure_of(setting, study, table), {}
    for passed, kinds in table.candidates(_MOST_CANDIDATES):
        links = setting.links(classes, *table.pairs.ends(kinds))
        intent = [(tests[at].condition, names[at]) for at in passed]
        score = measure.score(measure.passing(passed))
        by_links[links.tobytes()] = KeyConcept(links, intent, score)
    return by_links


def _required(concept: KeyConcept, lattices: Lattices) -> dict[ClassPair, set[bytes]]:
    """The most specific concepts that `concept` refers to, by class pair."""
    families: dict[KeyCondition, list[bytes]] = {}
    for condition, name in concept.intent:
        if name and condition.quantifier != "eq":
            families.setdefault(replace(condition, quantifier="in"), []).append(name)
    required: dict[ClassPair, set[bytes]] = {}
    for condition, names in families.items():
        target = condition.target
        assert isinstance(target, ClassPair)
        least: dict[bytes, Links] = {}
        for name in sorted(set(names), key=len):
            links = lattices[target][name].links
            if not any(among(smaller, links).all() for smaller in least.values()):
                least[name] = links
        required.setdefault(target, set()).update(least)
    return required


def _key(classes: ClassPair, concept: KeyConcept, vector: Vector) -> LinkKey:
    conditions = (
        condition
        for condition, name in concept.intent
        if not isinstance(condition.target, ClassPair) or vector[condition.target] == name
    )
    return LinkKey(classes, tuple(conditions))


def best_vector(setting: Setting, studies: Studies, tick: Callable[[], None]) -> Studies:
    lattices = fixed_point(setting, studies, tick)
    required, options = {}, {}
    for classes, concepts in lattices.items():
        required[classes] = {name: _required(concepts[name], lattices) for name in concepts}
        scored = [(concept.score, name) for name, concept in concepts.items() if concept.score > 0]
        options[classes] = [*sorted(scored, key=lambda option: -option[0]), (0.0, None)]
    best, tried = 0.0, 0

    def vectors(rest: Sequence[ClassPair], vector: Vector, total: float) -> Iterator[Vector]:
        """Each compatible completion of `vector` that beats the best so far."""
        nonlocal best, tried
        if not rest:
            chosen = {c: lattices[c][name] for c, name in vector.items() if name}
            keys = [_key(classes, concept, vector) for classes, concept in chosen.items()]
            if gives(setting, keys, [concept.links for concept in chosen.values()]):
                best = total
                yield vector
            return
        for score, name in options[rest[0]]:
            if total + score + sum(options[pair][0][0] for pair in rest[1:]) <= best:
                return
            if (tried := tried + 1) > _MOST_VECTORS:
                raise ExplosionError(
                    Message("There are over {most} vectors of keys to try.", most=_MOST_VECTORS)
                )
            longer = {**vector, rest[0]: name}
            needs = (required[pair][choice] for pair, choice in longer.items() if choice)
            if all(longer[t] in need[t] for need in needs for t in need.keys() & longer.keys()):
                yield from vectors(rest[1:], longer, total + score)

    *_, vector = dict.fromkeys(studies), *vectors(list(studies), {}, 0)
    final = {}
    for classes, study in studies.items():
        winner = lattices[classes][best_name] if (best_name := vector[classes]) else None
        keys, links = ([_key(classes, winner, vector)], winner.links) if winner else ([], NOTHING)
        final[classes] = replace(study, keys=keys, links=links, is_sound=bool(winner))
    return final
