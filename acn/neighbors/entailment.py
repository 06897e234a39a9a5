"""What RDFS adds to a graph: subclasses, subproperties, domains and ranges.

Inferred edges get property codes of their own, past those of the terms, so the stated edges can
still be told apart. A class or property that inference widens is written in a query as the list
of stated ways to have it, which gives the same answers on the user's own data.

Inferred classes are not listed for each thing. A thing has an edge to the number of each of its
*ways*: a stated class, or an end of a property that has a domain or a range. The ways to a class
are a few runs of those numbers, so the memory does not grow with the depth of the hierarchy.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from acn.jobs.deadline import check_deadline
from acn.language.notices import lazy_gettext
from acn.neighbors.shortcuts import Pairs, Shortcuts
from acn.neighbors.taxonomy import Runs, Taxonomy, ancestry, pairs, reachable
from acn.query.tree import Along, Description, Has, Is, IsA, Variable, any_of, disjuncts
from acn.rdf.coded.arrays import NOTHING, Codes, distinct, united
from acn.rdf.graph import SHIFT, Graph, Ints, runs
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import DOMAIN, RANGE, SUBPROPERTY, TYPE
from acn.schema.conventions import Conventions
from acn.schema.schema import Schema

PARTLY_APPLIED = lazy_gettext(
    "The hierarchy of properties is too large: the widest properties lack their subproperties."
)

_INFERRED_PER_TRIPLE, _LEAST_INFERRED = 8, 1_000_000
_MOST_LISTED = 100
"""More subclasses are written as the path `a/rdfs:subClassOf*`. Only `IsA` can list any."""
_WAYS = (TYPE, DOMAIN, RANGE)


class Entailment:
    def __init__(
        self,
        graph: Graph,
        schema: Schema,
        *,
        enabled: bool = True,
        most_inferred: int | None = None,
        is_sample: bool = False,
    ) -> None:
        """`most_inferred` bounds the triples that subproperties add."""
        self._graph, self._named, self._size = graph, graph.rank(TermKind.BLANK), len(graph.terms)
        self._pairs = graph.by_property()
        self._schema, self._type = schema, graph.code(schema.type)
        stated = defaultdict[Iri, dict[int, list[int]]](dict)
        stated |= {iri: self._relation(iri) for iri in schema.axiom_properties if enabled}
        parents = {
            code: [parent for parent in above if parent != self._type]
            for code, above in stated[SUBPROPERTY].items()
            if code != self._type
        }
        self.properties = Taxonomy(parents, self._pairs)
        self.widened: dict[int, int] = {}
        """For a property that has subproperties, the code of all their edges together."""
        self.narrow: dict[int, int] = {}
        """The lowest property that each new code stands for."""
        self.is_whole = True
        """False if some properties were not widened, for lack of room."""
        self._widen(most_inferred or max(_LEAST_INFERRED, _INFERRED_PER_TRIPLE * len(graph)))

        self._things = dict(self._typed())
        """The things that have each way. A class is its own code, and ends come past the terms."""
        self.stated_classes = set(self._things)
        self.classes = self._ways(stated)
        things = [self._things[way] for way in self.classes.numbered]
        self._members = np.concatenate([NOTHING, *things])
        self._bounds = np.cumsum([0, *map(len, things)])
        """Where the things of each way start among the members, by its number."""
        self.infers_classes = any(
            parent < self._named for parent, below in self.classes.children.items() if below
        )
        self.type = self._size if self.infers_classes else self._type
        """The code of the property whose edges tell every class of a thing."""
        self._kinds: dict[int, Description] = {}
        self._counts: dict[Runs, int] = {}
        self.stated: Mapping[int, Pairs] = self._pairs if enabled else {}
        """The subjects and the objects of each property that is read through the schema."""
        conventions = schema.conventions if enabled else Conventions()
        first_code = self._size + 1 + len(self.narrow)
        self.shortcuts = Shortcuts(graph, self.stated, conventions, first_code, is_sample=is_sample)
        inferred = [*self._inferred_edges(), *self.shortcuts.edges()]
        self.saturated = graph
        if inferred:
            self.saturated = graph.with_edges(*map(np.concatenate, zip(*inferred, strict=True)))

    def classes_of(self, node: int) -> list[int]:
        """The named classes of a thing, inferred ones included."""
        kinds = [] if self.type is None else self.saturated.targets(node, 2 * self.type).tolist()
        if self.infers_classes:
            stated = (self.classes.numbered[number] for number in kinds)
            kinds = sorted(reachable(stated, self.classes.parents))
        return [kind for kind in kinds if kind < self._named]

    def instances(self, kind: int) -> Codes:
        bounds = self._bounds[list(self.classes.runs.get(kind, ()))].tolist()
        return united(self._members[start:end] for start, end in pairs(bounds))

    def count(self, kind: int) -> int:
        """How many instances a class has."""
        if (key := self.classes.runs.get(kind, ())) not in self._counts:
            self._counts[key] = len(self.instances(kind))
        return self._counts[key]

    def class_ancestry(self, kind: int) -> dict[int, int]:
        return ancestry(kind, self.classes.parents, range(self._named))

    def property_ancestry(self, code: int) -> dict[int, int]:
        return ancestry(code, self.properties.parents, self.widened)

    def subproperties(self, code: int) -> list[int]:
        """The subproperties that the data uses, if the property is widened."""
        return sorted(set(self.properties.below(code)) - {code}) if code in self.widened else []

    def kind(self, code: int) -> Description:
        """The test for a class, listing only the ways to infer it that add instances."""
        if code not in self._kinds:
            check_deadline()
            self._kinds[code] = self._described(code)
        return self._kinds[code]

    def is_covered(self, code: int, test: Description) -> bool:
        """Whether a test for the class `code` gives all of its instances, inferred ones too."""
        whole = self.kind(code)
        if isinstance(test, Along):
            listed = (part for part in disjuncts(whole) if isinstance(part, IsA))
            return not any(part.domains or part.ranges for part in listed)
        return test == whole if isinstance(test, IsA) else isinstance(whole, Has)

    def _described(self, code: int) -> Description:
        ways = self.classes.below(code)
        ways.sort(key=lambda way: (way != code, way >= self._size, -len(self._things[way]), way))
        needed: list[list[int]] = [[] for _ in _WAYS]
        known = np.zeros(self._size, bool)
        for way in ways:
            if way != code and not known[self._things[way]].all():
                needed[way // self._size].append(way % self._size)
            known[self._things[way]] = True
        iri, (below, domains, ranges) = self._graph.iri, needed
        kind = iri(code)
        ends = tuple(map(iri, domains)), tuple(map(iri, ranges))
        if not any(needed):
            return self._schema.instance_of(kind)
        can_list = len(below) <= _MOST_LISTED and max(below, default=0) < self._named
        if can_list and self._schema.type == TYPE:
            return IsA(kind, tuple(map(iri, below)), *ends)
        path = Along(self._schema.kinds, Variable(0, Is(kind)))
        return any_of([path, *[IsA(kind, (), *ends)] * any(ends)])

    def _relation(self, property: Iri) -> dict[int, list[int]]:
        above: dict[int, list[int]] = defaultdict(list)
        if (code := self._graph.code(property)) in self._pairs:
            for subject, object in np.column_stack(self._pairs[code]).tolist():
                above[subject].append(object)
        return above

    def _widen(self, room: int) -> None:
        """Give superproperties codes for up to `room` inferred triples, the smallest first."""
        taxonomy = self.properties
        before = np.cumsum([0, *(len(self._pairs[code][0]) for code in taxonomy.numbered)]).tolist()
        sizes = {
            code: sum(before[end] - before[start] for start, end in pairs(bounds))
            for code, bounds in taxonomy.runs.items()
        }
        # A cycle, or a property that only renames the one below it, needs no edges of its own.
        codes: dict[int, int] = {}
        for code in sorted(sizes, key=sizes.__getitem__):
            leader = taxonomy.leaders[code]
            if code in self._pairs and sizes[code] == len(self._pairs[code][0]):
                if code < self._named:
                    codes[leader] = code
                continue
            same = (
                codes[taxonomy.leaders[child]]
                for child in taxonomy.children.get(code, ())
                if sizes[child] == sizes[code] and taxonomy.leaders[child] in codes
            )
            wide = codes.get(leader, next(same, None))
            if wide is None and code < self._named:
                if (room := room - sizes[code]) < 0:
                    self.is_whole = False
                    return
                wide = self._size + 1 + len(self.narrow)
                self.narrow[wide] = code
            if wide is not None:
                codes[leader] = wide
                if code < self._named:
                    self.widened[code] = wide

    def _typed(self) -> Iterator[tuple[int, Codes]]:
        if self._type in self._pairs:
            things, kinds = self._pairs[self._type]
            order = np.argsort(kinds, kind="stable")
            yield from ((kind, things[order[rows]]) for kind, rows in runs(kinds[order]))

    def _ways(self, stated: Mapping[Iri, Mapping[int, list[int]]]) -> Taxonomy:
        """The hierarchy of classes, with the domains and ranges of properties below them."""
        parents = dict(stated[self._schema.subclass])
        for end, relation in enumerate(_WAYS[1:]):
            shift = (1 + end) * self._size
            for code in reachable(stated[relation], self.properties.children):
                above = [shift + parent for parent in self.properties.parents.get(code, ())]
                parents[shift + code] = [*stated[relation].get(code, ()), *above]
                if code in self._pairs:
                    things = self._pairs[code][end]
                    if len(things := distinct(things[things < self._graph.entities])):
                        self._things[shift + code] = things
        return Taxonomy(parents, self._things)

    def _inferred_edges(self) -> Iterator[tuple[Codes, Ints]]:
        """The inferred edges in batches, each as an array of nodes and one of their edges."""
        numbered = self.properties.numbered
        ends = [[self._pairs[code][end] for code in numbered] for end in (0, 1)]
        for wide, code in self.narrow.items():
            spans = list(pairs(self.properties.runs[code]))
            subjects, objects = (
                np.concatenate([part for start, stop in spans for part in parts[start:stop]])
                for parts in ends
            )
            yield subjects, np.int64(2 * wide << SHIFT) | objects
            yield objects, np.int64((2 * wide + 1) << SHIFT) | subjects
        if self.infers_classes:
            numbers = np.repeat(np.arange(len(self.classes.numbered)), np.diff(self._bounds))
            yield self._members, 2 * self._size << SHIFT | numbers
