"""What RDFS adds to a graph: subclasses, subproperties, domains and ranges.

Inferred edges get property codes of their own, past those of the terms, so the stated edges can
still be told apart. A class or property that inference widens is written in a query as the list
of stated ways to have it, which gives the same answers on the user's own data.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from acn.query.tree import IsA
from acn.rdf.graph import Graph, Ints, runs
from acn.rdf.ordering import Kind
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY, TYPE


class Entailment:
    def __init__(self, graph: Graph, *, enabled: bool = True) -> None:
        self._graph, self._named = graph, graph.rank(Kind.BLANK)
        self._pairs = graph.by_property()
        self._type = graph.code(TYPE)
        self._above = {
            relation: self._relation(relation) if enabled else {}
            for relation in (SUBCLASS, SUBPROPERTY, DOMAIN, RANGE)
        }
        self._kinds: dict[int, IsA] = {}

        self.subproperties: dict[int, list[int]] = defaultdict(list)
        for code in self._pairs:
            for above in self.superproperties(code):
                self.subproperties[above].append(code)
        self.widened = {code: len(graph.terms) + 1 + i for i, code in enumerate(self.subproperties)}
        """For a property that has subproperties, the code of all their edges together."""
        inferred = [
            _triples(*self._pairs[code], wide)
            for above, wide in self.widened.items()
            for code in (above, *self.subproperties[above])
            if code in self._pairs
        ]

        self._ways: dict[int, list[tuple[Iri, int, Ints]]] = defaultdict(list)
        for relation, code, instances, classes in self._evidence():
            for kind in classes:
                self._ways[kind].append((relation, code, instances))
        self.type = self._type
        """The code of the property that gives a thing every class that it has."""
        if any(way[:2] != (TYPE, kind) for kind, ways in self._ways.items() for way in ways):
            self.type = len(graph.terms)
            for kind, ways in self._ways.items():
                instances = np.unique(np.concatenate([found for _, _, found in ways]))
                inferred.append(_triples(instances, np.full(len(instances), kind), self.type))
        self.saturated = graph.with_triples(np.concatenate(inferred)) if inferred else graph

    def stated_classes(self) -> set[int]:
        pairs = None if self._type is None else self._pairs.get(self._type)
        return set(np.unique(pairs[1]).tolist()) if pairs else set()

    def superclasses(self, kind: int) -> list[int]:
        """The named classes above one, nearest first."""
        return self._closure(SUBCLASS, kind)

    def superproperties(self, code: int) -> list[int]:
        found = [] if code == self._type else self._closure(SUBPROPERTY, code)
        return [above for above in found if above != self._type]

    def kind(self, code: int) -> IsA:
        """A class, with those ways to infer it that bring instances of their own."""
        if code not in self._kinds:
            ways: dict[Iri, list[Iri]] = defaultdict(list)
            known = np.zeros(len(self._graph.terms), bool)
            for relation, source, instances in sorted(
                self._ways.get(code, ()),
                key=lambda way: (way[:2] != (TYPE, code), way[0] != TYPE, -len(way[2])),
            ):
                if (relation, source) != (TYPE, code) and not known[instances].all():
                    ways[relation].append(self._iri(source))
                known[instances] = True
            lists = (tuple(ways[relation]) for relation in (TYPE, DOMAIN, RANGE))
            self._kinds[code] = IsA(self._iri(code), *lists)
        return self._kinds[code]

    def _iri(self, code: int) -> Iri:
        return Iri(self._graph.terms[code].value)

    def _relation(self, property: Iri) -> dict[int, list[int]]:
        above: dict[int, list[int]] = defaultdict(list)
        if (code := self._graph.code(property)) in self._pairs:
            for subject, object in np.column_stack(self._pairs[code]).tolist():
                above[subject].append(object)
        return above

    def _closure(self, relation: Iri, code: int) -> list[int]:
        found, seen = [code], {code}
        for below in found:
            fresh = [above for above in self._above[relation].get(below, ()) if above not in seen]
            found += fresh
            seen.update(fresh)
        return [above for above in found[1:] if above < self._named]

    def _evidence(self) -> Iterator[tuple[Iri, int, Ints, list[int]]]:
        """Each stated class, and each end of each property: its things, and their classes."""
        if not any(self._above[relation] for relation in (SUBCLASS, DOMAIN, RANGE)):
            return
        if self._type in self._pairs:
            things, kinds = self._pairs[self._type]
            order = np.argsort(kinds, kind="stable")
            for kind, rows in runs(kinds[order]):
                if kind < self._named:
                    yield TYPE, kind, things[order[rows]], [kind, *self.superclasses(kind)]
        for code, pairs in self._pairs.items():
            for relation, ends in zip((DOMAIN, RANGE), pairs, strict=True):
                stated = [
                    kind
                    for property in (code, *self.superproperties(code))
                    for kind in self._above[relation].get(property, ())
                ]
                classes = {above for kind in stated for above in (kind, *self.superclasses(kind))}
                if classes and len(things := np.unique(ends[ends < self._graph.entities])):
                    yield relation, code, things, sorted(k for k in classes if k < self._named)


def _triples(subjects: Ints, objects: Ints, property: int) -> Ints:
    return np.column_stack([subjects, np.full(len(subjects), property), objects])
