"""Errors of each kind, planted at random in a graph. It shares no code with the detectors.

An error needs a rule to break. A rule that the graph lacks, such as a declared range, is added
where the data obeys it.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import DATE, DATE_TIME, DECIMAL, INTEGER, ORDERED_TYPES, is_ill_typed, number
from acn.rdf.vocabulary import DOMAIN, OWL, RANGE, SKOS, SUBCLASS, TYPE

Fact = tuple[Term, Iri, Term]

_LEAST, _NEARLY_ALL = 30, 0.97
_PREFERRED = Iri(SKOS + "prefLabel")


@dataclass(frozen=True)
class Planted:
    kind: str
    subject: Term
    property: Iri


class Planter:
    def __init__(self, facts: Iterable[Fact], seed: int) -> None:
        self.facts, self._rng = dict.fromkeys(facts), random.Random(seed)
        self._classes, self._members = defaultdict(list), defaultdict(list)
        self._described = {subject for subject, _, _ in self.facts}
        for subject, property, value in self.facts:
            if property == TYPE:
                self._classes[subject].append(value)
                self._members[value].append(subject)
        self._uses: dict[tuple[Term, Iri], list[Fact]] = defaultdict(list)
        self._by_property: dict[Iri, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            self._by_property[fact[1]].append(fact)
            for kind in self._classes.get(fact[0], ()) if fact[1] != TYPE else ():
                self._uses[kind, fact[1]].append(fact)
        self._large = [kind for kind, things in self._members.items() if len(things) >= _LEAST]
        self._touched: set[Term] = set()

    def plant(self) -> Iterator[Planted]:
        """One error of each kind that the graph has room for."""
        for kind, plant in {
            "ill-typed": self._ill_typed,
            "odd-datatype": self._odd_datatype,
            "odd-class": self._odd_class,
            "missing": self._missing,
            "second-value": self._second_value,
            "dangling": self._dangling,
            "outlier": self._outlier,
            "cycle": self._cycle,
            "domain": self._domain,
            "range": self._range,
            "disjoint": self._disjoint,
            "functional": self._functional,
            "two-labels": self._two_labels,
        }.items():
            if fact := plant():
                self._touched.update(fact[:2] if fact[1] != TYPE else fact[:1])
                yield Planted(kind, fact[0], fact[1])

    def _pick(self, fits: Callable[[Term, list[Fact]], object]) -> tuple[Fact, list[Fact]] | None:
        """A fact of a random class and property whose facts fit, and all those facts."""
        uses = [(key, facts) for key, facts in self._uses.items() if len(facts) >= _LEAST]
        self._rng.shuffle(uses)
        uses.sort(key=lambda use: use[0][1] in self._touched)
        for (kind, _), facts in uses:
            if fits(kind, facts):
                free = [f for f in facts if f[0] not in self._touched and f in self.facts]
                return self._rng.choice(free), facts
        return None

    def _change(
        self, fits: Callable[[Term], object], change: Callable[[Term], Term | None]
    ) -> Fact | None:
        """Replace a value, where nearly all values of its class and property fit."""
        for _ in range(10):
            picked = self._pick(lambda _, facts: _share(fits(f[2]) for f in facts) >= _NEARLY_ALL)
            if picked and fits(picked[0][2]) and (value := change(picked[0][2])):
                del self.facts[picked[0]]
                return self._add(*picked[0][:2], value)
        return None

    def _add(self, subject: Term, property: Iri, value: Term) -> Fact:
        self.facts[subject, property, value] = None
        return subject, property, value

    def _ill_typed(self) -> Fact | None:
        def spoil(value: Term) -> Term:
            assert isinstance(value, Literal)
            texts = ["n/a", f"ca. {value.value}", f"{value.value},5", "2021-02-30"]
            return Literal(self._rng.choice(texts), value.datatype)

        return self._change(_is_ordered, spoil)

    def _odd_datatype(self) -> Fact | None:
        if self._rng.random() < 0.5:
            return self._change(_is_ordered, lambda value: Literal(value.value))
        return self._change(lambda v: isinstance(v, Iri), lambda value: Literal(value.value))

    def _stranger(self, facts: list[Fact], position: int) -> Term | None:
        """A thing of a large class that nothing at this position of the facts has."""
        usual = {kind for fact in facts for kind in self._classes.get(fact[position], ())}
        others = [
            thing
            for kind in self._large
            if kind not in usual
            for thing in self._rng.sample(self._members[kind], 3)
            if usual.isdisjoint(self._classes[thing]) and thing not in self._touched
        ]
        return self._rng.choice(others) if others else None

    def _main_class(self, facts: list[Fact], position: int, share: float) -> Term | None:
        counts = Counter(kind for fact in facts for kind in self._classes.get(fact[position], ()))
        fitting = (kind for kind, n in counts.most_common(1) if n >= share * len(facts))
        return next((kind for kind in fitting if isinstance(kind, Iri)), None)

    def _odd_class(self) -> Fact | None:
        picked = self._pick(lambda _, facts: self._main_class(facts, 2, _NEARLY_ALL))
        if not (picked and (stranger := self._stranger(picked[1], 2))):
            return None
        del self.facts[picked[0]]
        return self._add(*picked[0][:2], stranger)

    def _missing(self) -> Fact | None:
        picked = self._pick(
            lambda kind, facts: (
                len({f[0] for f in facts}) >= _NEARLY_ALL * len(self._members[kind])
                and len(self._members[kind]) >= _LEAST
            )
        )
        for fact in picked[1] if picked else ():
            if picked and fact[0] == picked[0][0]:
                self.facts.pop(fact, None)
        return picked[0] if picked else None

    def _another(self, picked: tuple[Fact, list[Fact]] | None) -> Fact | None:
        if not picked:
            return None
        (subject, property, value), facts = picked
        language = getattr(value, "language", "")
        others = [
            f[2] for f in facts if f[2] != value and getattr(f[2], "language", "") == language
        ]
        return self._add(subject, property, self._rng.choice(others)) if others else None

    def _second_value(self) -> Fact | None:
        return self._another(self._pick(lambda _, f: _single(f) >= _NEARLY_ALL and _varies(f)))

    def _dangling(self) -> Fact | None:
        def is_described(value: Term) -> bool:
            return isinstance(value, Iri) and value in self._described

        return self._change(is_described, lambda value: Iri(value.value + "x"))

    def _outlier(self) -> Fact | None:
        """A number in a unit a thousand times smaller, or a year with a wrong first digit."""

        def slip(value: Term) -> Term | None:
            assert isinstance(value, Literal)
            if value.datatype in (DATE, DATE_TIME):
                return Literal(self._rng.choice("039") + value.value[1:], value.datatype)
            size = number(value) or Decimal(0)
            return Literal(f"{size * 1000:f}", value.datatype) if size else None

        kinds = (INTEGER, DECIMAL, DATE, DATE_TIME)
        return self._change(lambda v: _is_ordered(v) and getattr(v, "datatype", "") in kinds, slip)

    def _cycle(self) -> Fact | None:
        """A thing is made the parent of its grandparent, in a relation that had no such loop."""
        properties = [p for p, facts in self._by_property.items() if len(facts) >= _LEAST]
        for property in self._rng.sample(properties, len(properties)):
            parents = defaultdict(list)
            for subject, _, value in self._by_property[property]:
                parents[subject].append(value)
            chains = [(a, c) for a in parents for b in parents[a] for c in parents.get(b, ())]
            if property != TYPE and len(chains) >= _LEAST and all(a != c for a, c in chains):
                child, ancestor = self._rng.choice(chains)
                return self._add(ancestor, property, child)
        return None

    def _declared(self, axiom: Iri, position: int) -> Fact | None:
        def kind_of(facts: list[Fact]) -> Term | None:
            return self._main_class(self._by_property[facts[0][1]], position, 1)

        picked = self._pick(lambda _, facts: kind_of(facts))
        if not (picked and (kind := kind_of(picked[1]))):
            return None
        subject, property, value = picked[0]
        if not (stranger := self._stranger(self._by_property[property], position)):
            return None
        if not any(fact[0] == property for fact in self._by_property[axiom]):
            self._add(property, axiom, kind)
        return self._add(
            *((subject, property, stranger) if position else (stranger, property, value))
        )

    def _domain(self) -> Fact | None:
        return self._declared(DOMAIN, 0)

    def _range(self) -> Fact | None:
        return self._declared(RANGE, 2)

    def _disjoint(self) -> Fact | None:
        related = {parent for _, _, parent in self._by_property[SUBCLASS]}
        leaves = [kind for kind in self._large if kind not in related]
        pairs = [(a, b) for a in leaves for b in leaves if a != b]
        for one, other in self._rng.sample(pairs, len(pairs)):
            if set(self._members[one]).isdisjoint(self._members[other]):
                self._add(one, Iri(OWL + "disjointWith"), other)
                return self._add(self._rng.choice(self._members[one]), TYPE, other)
        return None

    def _functional(self) -> Fact | None:
        picked = self._pick(lambda _, f: _single(self._by_property[f[0][1]]) == 1 and _varies(f))
        if picked:
            self._add(picked[0][1], TYPE, Iri(OWL + "FunctionalProperty"))
        return self._another(picked)

    def _two_labels(self) -> Fact | None:
        if labels := self._by_property[_PREFERRED]:
            subject, _, label = self._rng.choice(labels)
        else:
            subject = self._rng.choice(self._members[self._rng.choice(self._large)])
            self._add(subject, _PREFERRED, label := Literal.tagged("first", "en"))
        assert isinstance(label, Literal)
        return self._add(subject, _PREFERRED, Literal("second", label.datatype, label.language))


def _is_ordered(value: Term) -> bool:
    return (
        isinstance(value, Literal) and value.datatype in ORDERED_TYPES and not is_ill_typed(value)
    )


def _share(truths: Iterable[object]) -> float:
    counts = Counter(map(bool, truths))
    return counts[True] / counts.total()


def _single(facts: list[Fact]) -> float:
    return _share(count == 1 for count in Counter(fact[0] for fact in facts).values())


def _varies(facts: list[Fact]) -> bool:
    return any(fact[2] != facts[0][2] for fact in facts)
