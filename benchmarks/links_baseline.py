"""The paper's dense encoding (its Definition 13), written plainly: a row for every pair."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import product

from acn.rdf.terms import Literal, Term
from acn.rdf.vocabulary import TYPE

Attribute = tuple[str, Term, Term]
Pair = tuple[Term, Term]
Facts = dict[Term, dict[Term, set[Term]]]


def facts_of(triples: Iterable[tuple[Term, Term, Term]], name: Term) -> Facts:
    """The literals of each instance of a class, by property."""
    found: Facts = defaultdict(lambda: defaultdict(set))
    instances = []
    for subject, property, value in triples:
        if isinstance(value, Literal):
            found[subject][property].add(value)
        elif (property, value) == (TYPE, name):
            instances.append(subject)
    return {own: dict(found[own]) for own in instances}


def quantifiers(
    ones: set[Term], others: set[Term], same: Callable[[Term, Term], bool]
) -> list[str]:
    """Definition 3, for values that count as equal if they are linked."""
    meet = any(same(one, other) for one in ones for other in others)
    equal = all(any(same(one, other) for other in others) for one in ones) and all(
        any(same(one, other) for one in ones) for other in others
    )
    return ["in"] * meet + ["eq"] * equal + ["in-eq"] * (meet and equal)


def dense_candidates(left: Facts, right: Facts) -> dict[frozenset[Attribute], list[Pair]]:
    """Each concept that has an IN condition: its intent, and its links."""
    lefts, rights = ({p for own in side.values() for p in own} for side in (left, right))
    properties, nothing = list(product(lefts, rights)), frozenset[Term]()
    rows: dict[frozenset[Attribute], list[Pair]] = defaultdict(list)
    for (one, ours), (other, theirs) in product(left.items(), right.items()):
        row = []
        for p, q in properties:
            ones, others = ours.get(p, nothing), theirs.get(q, nothing)
            if not ones.isdisjoint(others):
                row.append(("in", p, q))
            if ones == others:
                row += [("eq", p, q), ("in-eq", p, q)] if ones else [("eq", p, q)]
        rows[frozenset(row)].append((one, other))
    intents: set[frozenset[Attribute]] = set()
    for own in rows:
        intents |= {own, *(own & intent for intent in intents)}
    return {
        intent: [pair for own, pairs in rows.items() if intent <= own for pair in pairs]
        for intent in intents
        if any(quantifier == "in" for quantifier, _, _ in intent)
    }
