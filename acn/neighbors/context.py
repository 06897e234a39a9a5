"""A graph made ready for the engine: saturated, counted, and with its values compared by value."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from acn.neighbors.entailment import Entailment
from acn.neighbors.kernels.layout import Adjacency
from acn.neighbors.kernels.lookups import find_runs
from acn.neighbors.ladders import Ladder
from acn.query.atoms import Atom, Condition, Differs, Edge, variables_in
from acn.query.scope import occurring
from acn.query.tree import And, Description, Has, Is, IsA, IsEntity, Noun, Or, Position
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, Ints
from acn.rdf.ordering import Kind
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import DATE_TIME, DOUBLE, FLOAT, number
from acn.rdf.vocabulary import TYPE


class Context:
    """The papers' graph context. It never changes, so searches on any thread can share it."""

    def __init__(self, graph: Graph, *, rdfs: bool = True) -> None:
        self.terms = graph.terms
        self.schema = Entailment(graph, enabled=rdfs)
        self.graph = self.schema.saturated
        self.named, self.entities = graph.rank(Kind.BLANK), graph.entities
        self.times, self.others = graph.rank(Kind.TIME), graph.rank(Kind.OTHER)
        self.nodes: Ints = np.flatnonzero(np.diff(graph.starts))
        """The stated subjects and objects."""
        self.stated_type = graph.label(TYPE)
        self.type = None if self.schema.type is None else 2 * self.schema.type
        """The label that leads to every class of a thing."""
        self.stated_classes = self.schema.stated_classes()
        self._narrow = {wide: code for code, wide in self.schema.widened.items()}

        starts = self.graph.starts
        self.holders = self.graph.holders()
        """How many nodes have each label."""
        to_literals = self.graph.edges[starts[self.entities] :]
        self.literal_labels = set(np.unique(to_literals >> SHIFT).tolist())
        """The labels, all backwards, that some literal has."""
        self._ladders = {
            **self._ladders_of(Kind.NUMBER, self.entities, self.times),
            **self._ladders_of(Kind.TIME, self.times, self.others),
        }
        self._equal, subsets = self._equal_values()
        self.adjacency = Adjacency(starts, self.graph.edges, subsets)

    def has(self, label: int, value: Noun) -> Has:
        """The clause that a label stands for."""
        code, inverse = label >> 1, bool(label & 1)
        below = self.schema.subproperties[self._narrow[code]] if code in self._narrow else ()
        return Has(self.iri(self._narrow.get(code, code)), value, inverse, (*map(self.iri, below),))

    def iri(self, code: int) -> Iri:
        return Iri(self.terms[code].value)

    def members(self, rows: Ints) -> list[tuple[Term | None, ...]]:
        terms = self.terms
        return [tuple([None if code < 0 else terms[code] for code in row]) for row in rows.tolist()]

    def label(self, property: int, inverse: int) -> int:
        """The label of a property's edges, inferred ones included."""
        return 2 * self.schema.widened.get(property, property) + inverse

    def wider(self, label: int) -> list[int]:
        """The labels of the properties above. Of two equivalent ones, the later is above."""
        code, above = self._narrow.get(label >> 1, label >> 1), self.schema.superproperties
        return [self.label(p, label & 1) for p in above(code) if code < p or code not in above(p)]

    def instances(self, kind: int) -> Ints:
        return self.graph.targets(kind, (self.type or 0) ^ 1)

    def restriction_to_nodes(
        self, atoms: Sequence[Atom], places: Iterable[int], *, literals: bool = False
    ) -> list[Atom]:
        """What must be added to say that `places` are subjects or objects, and no literals."""
        added: list[Atom] = []
        for place in places:
            if not literals and self.may_be_literal(atoms, place):
                added.append(Condition(place, IsEntity()))
            if not any(self._binds(part) for part in _said_of(atoms, place)):
                added.append(Condition(place, occurring([Position.SUBJECT, Position.OBJECT], 0)))
        return added

    def may_be_literal(self, atoms: Sequence[Atom], variable: int) -> bool:
        return not any(map(self._excludes_literals, _said_of(atoms, variable)))

    def _binds(self, part: Description) -> bool:
        """Whether only a subject or an object can fit."""
        if isinstance(part, And | Or):
            return (any if isinstance(part, And) else all)(map(self._binds, part.parts))
        if isinstance(part, Is):
            code = self.graph.code(part.term)
            return code is not None and len(self.graph.around(code)) > 0
        return isinstance(part, Has | IsA)

    def _excludes_literals(self, part: Description) -> bool:
        if isinstance(part, Has) and part.inverse:
            labels = (self.graph.label(p, True) for p in (part.property, *part.subproperties))
            return self.literal_labels.isdisjoint(labels)
        if isinstance(part, Or):
            return all(map(self._excludes_literals, part.parts))
        if isinstance(part, And):
            return any(map(self._excludes_literals, part.parts))
        is_iri = isinstance(part, Is) and isinstance(part.term, Iri)
        return is_iri or isinstance(part, Has | IsA | IsEntity)

    def runs(self, nodes: Ints, labels: Ints) -> tuple[Ints, Ints]:
        """Where the edges of each node, with its label, start and end."""
        firsts, lasts = np.empty(len(nodes), np.int64), np.empty(len(nodes), np.int64)
        find_runs(self.adjacency, np.ascontiguousarray(nodes), labels, firsts, lasts)
        return firsts, lasts

    def fan_out(self, nodes: Ints, label: int) -> Ints:
        firsts, lasts = self.runs(nodes, np.full(len(nodes), label))
        return lasts - firsts

    def follow(self, nodes: Ints, label: int) -> tuple[Ints, Ints]:
        """For each edge from `nodes`, the position of its node, and where it leads."""
        firsts, lasts = self.runs(nodes, np.full(len(nodes), label))
        sizes = lasts - firsts
        owners = np.repeat(np.arange(len(nodes)), sizes)
        edges = np.arange(len(owners)) + (firsts - (np.cumsum(sizes) - sizes))[owners]
        return owners, self.graph.edges[edges] & NODE_MASK

    def equal_to(self, code: int) -> tuple[int, int, int, int]:
        """The terms of the same value, as an element's range and subset."""
        return self._equal.get(code) or (code, code + 1, 0, 0)

    def ladder(self, label: int, code: int) -> Ladder | None:
        if not self.entities <= code < self.others:
            return None
        return self._ladders.get((label, Kind.NUMBER if code < self.times else Kind.TIME))

    def _ladders_of(self, kind: Kind, low: int, high: int) -> dict[tuple[int, Kind], Ladder]:
        starts = self.graph.starts[low : high + 1]
        labels = self.graph.edges[starts[0] : starts[-1]] >> SHIFT ^ 1
        order = np.argsort(labels, kind="stable")
        codes = np.repeat(np.arange(low, high), np.diff(starts))[order]
        found, firsts = np.unique(labels[order], return_index=True)
        return {
            (label, kind): Ladder(self.terms, values, kind)
            for label, values in zip(found.tolist(), np.split(codes, firsts[1:]), strict=False)
        }

    def _equal_values(self) -> tuple[dict[int, tuple[int, int, int, int]], Ints]:
        spellings: dict[object, list[int]] = defaultdict(list)
        for code in range(self.entities, self.others):
            term = self.terms[code]
            if (value := number(term)) is not None:
                spellings[value].append(code)
            elif isinstance(term, Literal) and term.datatype == DATE_TIME:
                with suppress(ValueError):
                    spellings[datetime.datetime.fromisoformat(term.value)].append(code)
        equal: dict[int, tuple[int, int, int, int]] = {}
        subsets: list[int] = []
        for codes in (codes for codes in spellings.values() if len(codes) > 1):
            for code in codes:
                same = [other for other in codes if self._are_equal(code, other)]
                equal[code] = (same[0], same[-1] + 1, len(subsets), len(subsets) + len(same))
                subsets += same
        return equal, np.array(subsets, np.int64)

    def _are_equal(self, *codes: int) -> bool:
        """Of two spellings of one value: 0.1 as a float is not 0.1 as a double."""
        terms = [term for code in codes if isinstance(term := self.terms[code], Literal)]
        if {term.datatype for term in terms} != {FLOAT, DOUBLE}:
            return True
        with np.errstate(over="ignore"):
            return float(np.float32(terms[0].value)) == float(terms[0].value)


def _said_of(atoms: Sequence[Atom], variable: int) -> list[Description]:
    return [
        atom.seen_from(variable).link if isinstance(atom, Edge) else atom.description
        for atom in atoms
        if not isinstance(atom, Differs) and variable in variables_in(atom)
    ]
