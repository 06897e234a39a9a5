"""One of the two graphs: its classes, and the values that paths lead to from their instances."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from acn.errors import Message, TooLargeError
from acn.linkkeys.keys import DirectedProperty, KeyCondition, PropertyExpression, Reading, Steps
from acn.linkkeys.method import LinkingMethod
from acn.linkkeys.normalising import Needs, may_swap, normalised
from acn.linkkeys.sets import NOTHING, Sets, among, distinct, numbered, unpacked
from acn.rdf.graph import Graph, Ints, runs
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.vocabulary import OWL, RDF, RDFS, TYPE
from acn.schema.schema import Schema

SAYS_NOTHING = (Iri(OWL + "Thing"), Iri(OWL + "NamedIndividual"), Iri(RDFS + "Resource"))
MOST_PATHS = 200
PART, _WHOLE, _MANY, FAR = 0.6, 0.3, 0.1, 0.025
"""The closeness of a step to a part, to a whole and to one of many, and the least that counts."""
_FAN_OUT, _MOST_REACHED = 12, 50_000_000
_MOST_PLACEHOLDERS, _OUTLIER = 3, 8


@dataclass(frozen=True)
class Population:
    """The data of one class that the search needs, without the graph."""

    nodes: Ints
    values: dict[PropertyExpression, Sets] = field(default_factory=dict)
    """For each path, the value codes (see `ValueCodes`) of each instance."""
    related: dict[PropertyExpression, Sets] = field(default_factory=dict)
    """For each path of one step, the entities that it leads to from each instance."""
    closeness: dict[Steps, float] = field(default_factory=dict)
    """For each path, the weight up to 1 at which its end's values count as the instance's."""
    serial: set[PropertyExpression] = field(default_factory=set)
    """The paths whose values look like serial numbers."""
    is_whole: bool = True

    def __len__(self) -> int:
        return len(self.nodes)

    def way_to(self, path: PropertyExpression) -> float:
        """The closeness of the node that holds a path's values."""
        return self.closeness.get(path.steps[:-1], 1)

    def paths_to(self, nodes: Ints, *, backwards: bool) -> list[PropertyExpression]:
        """The paths of one step that lead to any of `nodes`."""
        paths = (path for path in self.related if backwards or path.is_forward)
        return [path for path in paths if among(self.related[path].items, nodes).any()]

    @property
    def has_own_values(self) -> bool:
        return any(path.remoteness == 1 for path in self.values)


def closeness(condition: KeyCondition, left: Population, right: Population) -> float:
    """How far a condition is about the instances themselves and not their neighbors, up to 1."""
    pairs = zip((left, right), condition.paths, strict=True)
    ways = (
        population.closeness.get(p.steps, 1) if condition.target else population.way_to(p)
        for population, p in pairs
    )
    # Paths of equal length compare neighbors with neighbors, which counts as one remove, not two.
    is_level = len(condition.left.steps) == len(condition.right.steps)
    return math.sqrt(math.prod(ways)) if is_level else math.prod(ways)


class ValueCodes:
    """Integer codes for values, shared by both graphs, and equal for terms that count as equal."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._codes: dict[str, int] = {}

    def code(self, text: str) -> int:
        if (code := self._codes.setdefault(text, len(self.texts))) == len(self.texts):
            self.texts.append(text)
        return code

    def of(self, term: Term, reading: Reading) -> int:
        """The code of a term, or -1 if it counts as no value. An IRI is never normalised."""
        if isinstance(term, Literal) and reading != "exact":
            return self.code(text) if (text := normalised(term, reading)) else -1
        return self.code(str(term)) if isinstance(term, Iri | Literal) else -1


class Side:
    def __init__(self, graph: Graph, values: ValueCodes, schema: Schema) -> None:
        self.graph, self.values, self.schema = graph, values, schema
        self._codes: dict[Reading, Ints] = defaultdict(lambda: np.full(len(graph.terms), -2))
        self.needs = cache(self._needs)
        self._around, triples = Sets(graph.starts, graph.edges), graph.triples()
        self._forward = Sets.of(len(graph.terms), triples[:, 0], np.arange(len(triples)))
        self._edge_labels, self._objects = 2 * triples[:, 1], triples[:, 2]
        self.holder = cache(self._holder)

    @cached_property
    def classes(self) -> dict[Iri | None, Ints]:
        """The instances of each class, except the classes of RDF, RDFS and OWL themselves."""
        graph, instances = self.graph, dict[Iri | None, Ints]()
        is_class = self._edge_labels == graph.label(self.schema.type)
        # The records of a Wikibase, which only rdf:type marks, are not things without a type.
        is_type = is_class | (self._edge_labels == graph.label(TYPE))
        is_class = is_class[is_type]
        owners, types = self._forward.owners[is_type], self._objects[is_type]
        order, typed = np.argsort(types, kind="stable"), [NOTHING]
        for code, rows in runs(types[order]):
            term, nodes = graph.terms[code], owners[order[rows]]
            if isinstance(term, Iri) and term not in SAYS_NOTHING:
                typed.append(nodes)
                members = nodes[is_class[order[rows]]]
                if len(members) and not term.value.startswith((RDF, RDFS, OWL)):
                    instances[term] = members
        described = distinct(self._forward.owners[~is_type])
        untyped = np.setdiff1d(described, distinct(*typed, types), assume_unique=True)
        return instances | ({None: untyped} if len(untyped) else {})

    def instances(self, name: Iri | None) -> Ints:
        return self.classes.get(name, NOTHING)

    def _holder(self, property: Iri) -> Iri | None:
        """The class that most of the property's subjects have."""
        subjects = distinct(self._forward.owners[self._edge_labels == self.graph.label(property)])
        counts = {name: among(nodes, subjects).sum() for name, nodes in self.classes.items()}
        return max(counts, key=counts.__getitem__, default=None)

    def reached(self, nodes: Ints, steps: Sequence[DirectedProperty]) -> Sets:
        reached = Sets.one_each(nodes)
        for step in steps:
            frontier, edges = self._edges(reached, backwards=step.inverse)
            edge_label = self.graph.label(*step)
            if edge_label is None or (following := edges.get(edge_label)) is None:
                return reached.renamed(np.full(len(reached.items), -1))
            if following.sizes[frontier.items].sum() > _MOST_REACHED:
                raise TooLargeError(
                    Message(
                        "A path through {property} leads to too many values.",
                        property=step.property,
                    )
                )
            reached = frontier.then(following)
        return reached

    def entities(self, reached: Sets) -> Sets:
        return reached.renamed(np.where(reached.items < self.graph.entities, reached.items, -1))

    def coded(self, reached: Sets, path: PropertyExpression) -> Sets:
        codes = self._coded(reached.items, path.reading)
        if path.ignored:
            codes[np.isin(codes, [self.values.code(text) for text in path.ignored])] = -1
        return reached.renamed(codes)

    def _needs(self, name: Iri | None, path: PropertyExpression) -> Needs:
        nodes = distinct(self.reached(self.instances(name), path.steps).items).tolist()
        return Needs.of([self.graph.terms[node] for node in nodes], path.reading)

    def population(self, name: Iri | None, method: LinkingMethod) -> Population:
        population = Population(self.instances(name))
        for steps, reached in self._paths(population.nodes, method.depth):
            if (so_far := population.closeness.get(steps[:-1], 1)) < FAR:
                population.closeness[steps] = 0
                continue
            if len(population.values) >= MOST_PATHS and len(steps) > 1:
                return replace(population, is_whole=False)
            population.closeness[steps] = so_far * _closeness(steps, reached)
            if len(steps) == 1 and len((entities := self.entities(reached)).items):
                population.related[PropertyExpression(steps)] = entities
            # A subject that points here, or a described object, is compared by its values, not IRI.
            is_described = self._forward.sizes[reached.items] > 0
            if not steps[-1].inverse and (len(steps) == 1 or not is_described.all()):
                for reading in self._readings(reached, method):
                    self._add_values(
                        population, PropertyExpression(steps, reading), reached, method
                    )
        return population

    def _add_values(
        self, population: Population, path: PropertyExpression, reached: Sets, method: LinkingMethod
    ) -> None:
        values = self.coded(reached, path)
        codes, counts = np.unique(values.items, return_counts=True)
        if method.screen and (ignored := _placeholders(codes, counts)):
            path = replace(path, ignored=tuple(sorted(self.values.texts[c] for c in ignored)))
            values = self.coded(reached, path)
        if len(values.items):
            population.values[path] = values
            if method.screen and 2 * len(codes) > len(values.items) and self._is_serial(codes):
                population.serial.add(path)

    def _is_serial(self, codes: Ints) -> bool:
        """Whether the values are integers so dense that they would match if off by one too."""
        texts = [self.values.texts[code] for code in codes.tolist()]
        numbers = {int(text) for text in texts if text.isdecimal() and len(text) < 19}
        return len(texts) >= 10 and 2 * sum(n + 1 in numbers for n in numbers) > len(texts)

    def _readings(self, reached: Sets, method: LinkingMethod) -> list[Reading]:
        if not method.normalise:
            return ["exact"]
        sample = reached.items[:: 1 + len(reached.items) // 50].tolist()
        terms = [self.graph.terms[node] for node in sample]
        swapped = sum(isinstance(term, Literal) and may_swap(term) for term in terms)
        return ["plain", "swapped"] if 4 * swapped >= len(terms) else ["plain"]

    def _coded(self, nodes: Ints, reading: Reading) -> Ints:
        codes, terms = self._codes[reading], self.graph.terms
        new = distinct(nodes[codes[nodes] == -2])
        codes[new] = [self.values.of(terms[node], reading) for node in new.tolist()]
        return codes[nodes]

    def _paths(self, nodes: Ints, depth: int) -> Iterator[tuple[Steps, Sets]]:
        """The paths from `nodes`, shortest first, each with the nodes that it reaches.

        Only a first step goes backwards, and no path fans out widely.
        """
        level: list[tuple[Steps, Sets]] = [((), Sets.one_each(nodes))]
        for _ in range(depth):
            following = []
            for steps, reached in level:
                frontier, edges = self._edges(reached, backwards=depth > 1 and not steps)
                for edge_label, targets in sorted(edges.items(), key=lambda edge: edge[0] & 1):
                    step = DirectedProperty(*self.graph.property(edge_label))
                    is_back = steps[-1:] == (DirectedProperty(step.property, not step.inverse),)
                    size = targets.sizes[frontier.items].sum()
                    is_wide = steps and size > _FAN_OUT * len(nodes)
                    if step.property != self.schema.type and not is_back and not is_wide:
                        following.append(((*steps, step), frontier.then(targets)))
                        yield following[-1]
            level = following

    def _edges(self, reached: Sets, *, backwards: bool) -> tuple[Sets, dict[int, Sets]]:
        """`reached` with its nodes renumbered, and where each edge label leads from them."""
        nodes = distinct(reached.items)
        if backwards:
            which, edges = self._around.spread(nodes)
            edge_labels, targets = unpacked(edges)
        else:
            which, at = self._forward.spread(nodes)
            edge_labels, targets = self._edge_labels[at], self._objects[at]
        order = np.argsort(edge_labels, kind="stable")
        return Sets(reached.starts, numbered(reached.items)[1][0]), {
            edge_label: Sets.of(len(nodes), which[order[rows]], targets[order[rows]])
            for edge_label, rows in runs(edge_labels[order])
        }


def _closeness(steps: Sequence[DirectedProperty], reached: Sets) -> float:
    """The closeness of a path's last step.

    A part, such as one's address, is close. An owner or a whole, such as one's country, is less so.
    """
    is_single = len(reached.items) <= 1.2 * np.count_nonzero(reached.sizes)
    is_private = len(distinct(reached.items)) >= 0.8 * len(reached.items)
    if not is_single:
        return _MANY
    return PART if is_private and not steps[-1].inverse else _WHOLE


def _placeholders(codes: Ints, counts: Ints) -> list[int]:
    """The codes of placeholders such as "unknown": very common among mostly unique values."""
    order = np.argsort(-counts, kind="stable")
    for cut in range(min(_MOST_PLACEHOLDERS, len(codes) - _OUTLIER), 0, -1):
        rest = counts[order[cut:]]
        if counts[order[cut - 1]] >= _OUTLIER * rest[0] and 2 * len(rest) >= rest.sum():
            return [int(code) for code in codes[order[:cut]]]
    return []
