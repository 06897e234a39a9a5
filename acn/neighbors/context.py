"""A graph made ready for the engine: saturated, counted, and with its values compared by value."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from acn.neighbors.entailment import Entailment
from acn.neighbors.intervals import IntervalHierarchy
from acn.neighbors.kernels.layout import Adjacency
from acn.neighbors.kernels.lookups import find_runs
from acn.query.atoms import Atom, Condition, Differs, Edge, variables_in
from acn.query.property_paths import KINDS
from acn.query.scope import occurring
from acn.query.tree import (
    Along,
    And,
    Description,
    Has,
    Is,
    IsA,
    IsEntity,
    Or,
    TriplePosition,
    Variable,
)
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, Ints
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import DATE_TIME, DOUBLE, FLOAT, is_ill_typed, number
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

ValueSet: TypeAlias = tuple[int, int, int, int]
"""The codes that pass a test, as an element's range and subset."""
NO_VALUES = (0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class SearchLimits:
    """Bounds on a search's work. A result that one of them cuts says so."""

    values: tuple[int, int] = (5_000, 1_000)
    """The edges of one label that count, at an entity and further out. The rarest are kept."""
    tuples: int = 250_000
    """Beyond this, the candidates are only the tuples that are linked as the entities are."""
    match_steps: int = 20_000_000
    """The steps that one element may take on one candidate before a partition gives up on it."""
    cells: int | None = None
    """The cells of a relaxation's rows. By default, they may take as much memory as the graph."""


class GraphContext:
    """The papers' graph context. It never changes, so searches on any thread can share it."""

    def __init__(
        self,
        graph: Graph,
        schema: Schema = RDFS_SCHEMA,
        *,
        rdfs: bool = True,
        limits: SearchLimits | None = None,
        most_inferred: int | None = None,
    ) -> None:
        self.terms, self.schema = graph.terms, schema
        self.entailment = Entailment(graph, schema, enabled=rdfs, most_inferred=most_inferred)
        self.limits = limits or SearchLimits()
        self.graph = self.entailment.saturated
        self.named, self.entities = graph.rank(TermKind.BLANK), graph.entities
        self.times, self.others = graph.rank(TermKind.TIME), graph.rank(TermKind.OTHER)
        self.nodes: Ints = np.flatnonzero(np.diff(graph.starts))
        """The stated subjects and objects."""
        self.stated_type = graph.label(schema.type)
        self.type = None if self.entailment.type is None else 2 * self.entailment.type
        """The label of the tests for a class: see `of_class`."""

        starts = self.graph.starts
        self.holders = self.graph.holders()
        """How many nodes have each label."""
        to_literals = self.graph.edges[starts[self.entities] :]
        self.literal_labels = set(np.unique(to_literals >> SHIFT).tolist())
        """The labels, all backwards, that some literal has."""
        times = range(self.times, self.others)
        self.ill_typed = {code for code in times if is_ill_typed(self.terms[code])}
        """Dates that merely start like one. Their codes lie among those of the valid dates."""
        self._ladders = {
            **self._ladders_of(TermKind.NUMBER, self.entities, self.times),
            **self._ladders_of(TermKind.TIME, self.times, self.others),
        }
        subsets: list[int] = []
        self._equal = self._equal_values(subsets)
        valid = [0, *runs_of(self.ill_typed), len(self.terms)]
        self._well_typed = (len(subsets), len(subsets) + len(valid)) if self.ill_typed else (0, 0)
        subsets += valid
        class_runs = dict.fromkeys(self.entailment.classes.runs.values())
        self._ways = {own: value_set(own, subsets) for own in class_runs}
        self.adjacency = Adjacency(starts, self.graph.edges, np.array(subsets, np.int64))

    def has(self, label: int, value: Variable) -> Has:
        """The clause that a label stands for."""
        if (code := self.entailment.narrow.get(label >> 1)) is None:
            return Has(self.iri(label >> 1), value, bool(label & 1))
        return Has(self.iri(code), value, bool(label & 1), self.subproperties(code))

    def subproperties(self, code: int) -> tuple[Iri, ...]:
        return tuple(map(self.iri, self.entailment.subproperties(code)))

    def iri(self, code: int) -> Iri:
        return Iri(self.terms[code].value)

    def members(self, rows: Ints) -> list[tuple[Term | None, ...]]:
        terms = self.terms
        return [tuple([None if code < 0 else terms[code] for code in row]) for row in rows.tolist()]

    def label(self, property: int, inverse: int) -> int:
        """The label of a property's edges, inferred ones included."""
        return 2 * self.entailment.widened.get(property, property) + inverse

    def wider(self, labels: Collection[int]) -> set[int]:
        """The labels of the properties above any of some."""
        entailment, found = self.entailment, set[int]()
        for inverse in (0, 1) if entailment.narrow else ():
            codes = {
                entailment.narrow.get(own >> 1, own >> 1) for own in labels if own & 1 == inverse
            }
            for code in entailment.properties.implied(codes):
                if entailment.narrow.get(wide := entailment.widened.get(code, code)) == code:
                    found.add(2 * wide + inverse)
        return found

    def targets(self, node: int, label: int) -> list[int]:
        """The values of a node. Those of the label `type` are its classes."""
        if label == self.type:
            return self.entailment.classes_of(node)
        return self.graph.targets(node, label).tolist()  # type: ignore[no-any-return]

    def of_class(self, kind: int) -> ValueSet:
        """Where the label `type` leads from the instances of a class, and from nothing else."""
        if not self.entailment.infers_classes:
            return kind, kind + 1, 0, 0
        return self._ways.get(self.entailment.classes.runs.get(kind, ()), NO_VALUES)

    def restriction_to_nodes(
        self, atoms: Sequence[Atom], places: Iterable[int], *, literals: bool = False
    ) -> list[Atom]:
        """What must be added to say that `places` are subjects or objects, and no literals."""
        added: list[Atom] = []
        for place in places:
            if not literals and self.may_be_literal(atoms, place):
                added.append(Condition(place, IsEntity()))
            if not any(self._binds(part) for part in _said_of(atoms, place)):
                added.append(
                    Condition(place, occurring([TriplePosition.SUBJECT, TriplePosition.OBJECT], 0))
                )
        return added

    def may_be_literal(self, atoms: Sequence[Atom], variable: int) -> bool:
        return not any(map(self._excludes_literals, _said_of(atoms, variable)))

    def _is_class_test(self, part: Description) -> bool:
        paths = KINDS, self.schema.kinds
        return isinstance(part, IsA) or (isinstance(part, Along) and part.property_path in paths)

    def _binds(self, part: Description) -> bool:
        """Whether only a subject or an object can fit."""
        if isinstance(part, And | Or):
            return (any if isinstance(part, And) else all)(map(self._binds, part.parts))
        if isinstance(part, Is):
            code = self.graph.code(part.term)
            return code is not None and len(self.graph.around(code)) > 0
        return isinstance(part, Has) or self._is_class_test(part)

    def _excludes_literals(self, part: Description) -> bool:
        if isinstance(part, Has) and part.inverse:
            labels = (self.graph.label(p, True) for p in (part.property, *part.subproperties))
            return self.literal_labels.isdisjoint(labels)
        if isinstance(part, Or):
            return all(map(self._excludes_literals, part.parts))
        if isinstance(part, And):
            return any(map(self._excludes_literals, part.parts))
        is_iri = isinstance(part, Is) and isinstance(part.term, Iri)
        return is_iri or isinstance(part, Has | IsEntity) or self._is_class_test(part)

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

    def equal_to(self, code: int) -> ValueSet:
        """The terms of the same value."""
        return self._equal.get(code) or (code, code + 1, 0, 0)

    def between(self, low: int, high: int) -> ValueSet:
        """The numbers, or the valid dates, with a code from `low` up to `high`."""
        return low, high, *self._well_typed

    def has_spellings(self, code: int) -> bool:
        """Whether another term has the same value."""
        return code in self._equal

    def ladder(self, label: int, code: int) -> IntervalHierarchy | None:
        if not self.entities <= code < self.others or code in self.ill_typed:
            return None
        return self._ladders.get((label, TermKind.NUMBER if code < self.times else TermKind.TIME))

    def _ladders_of(
        self, kind: TermKind, low: int, high: int
    ) -> dict[tuple[int, TermKind], IntervalHierarchy]:
        starts = self.graph.starts[low : high + 1]
        labels = self.graph.edges[starts[0] : starts[-1]] >> SHIFT ^ 1
        codes = np.repeat(np.arange(low, high), np.diff(starts))
        order = np.argsort(labels, kind="stable")
        order = order[~np.isin(codes[order], list(self.ill_typed))]
        codes = codes[order]
        found, firsts = np.unique(labels[order], return_index=True)
        return {
            (label, kind): IntervalHierarchy(self.terms, values, kind)
            for label, values in zip(found.tolist(), np.split(codes, firsts[1:]), strict=False)
        }

    def _equal_values(self, subsets: list[int]) -> dict[int, ValueSet]:
        spellings: dict[object, list[int]] = defaultdict(list)
        for code in range(self.entities, self.others):
            term = self.terms[code]
            if (value := number(term)) is not None:
                spellings[value].append(code)
            elif code in self.ill_typed:
                continue
            elif isinstance(term, Literal) and term.datatype == DATE_TIME:
                with suppress(ValueError):
                    spellings[datetime.datetime.fromisoformat(term.value)].append(code)
        equal: dict[int, ValueSet] = {}
        for codes in (codes for codes in spellings.values() if len(codes) > 1):
            for code in codes:
                same = [other for other in codes if self._are_equal(code, other)]
                equal[code] = value_set(runs_of(same), subsets)
        return equal

    def _are_equal(self, *codes: int) -> bool:
        """Of two spellings of one value: 0.1 as a float is not 0.1 as a double."""
        terms = [term for code in codes if isinstance(term := self.terms[code], Literal)]
        if {term.datatype for term in terms} != {FLOAT, DOUBLE}:
            return True
        with np.errstate(over="ignore"):
            return float(np.float32(terms[0].value)) == float(terms[0].value)


def value_set(runs: Sequence[int], subsets: list[int]) -> ValueSet:
    """For the start and the end of each run of codes. Several runs are added to `subsets`."""
    if len(runs) <= 2:
        return (runs[0], runs[1], 0, 0) if runs else NO_VALUES
    subsets += runs
    return runs[0], runs[-1], len(subsets) - len(runs), len(subsets)


def runs_of(codes: Iterable[int]) -> list[int]:
    """The start and the end of each run of consecutive codes."""
    own = set(codes)
    return sorted(own ^ {code + 1 for code in own})


def _said_of(atoms: Sequence[Atom], variable: int) -> list[Description]:
    return [
        atom.seen_from(variable).link if isinstance(atom, Edge) else atom.description
        for atom in atoms
        if not isinstance(atom, Differs) and variable in variables_in(atom)
    ]
