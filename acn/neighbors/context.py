"""A graph prepared for searches: with inferred edges, counts, and literals grouped by value."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from acn.neighbors.bookkeeping import Bookkeeping
from acn.neighbors.edge_runs import edge_runs
from acn.neighbors.entailment import Entailment
from acn.neighbors.intervals import IntervalHierarchy
from acn.neighbors.kernels.layout import Adjacency
from acn.neighbors.taxonomy import reachable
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
from acn.rdf.coded.arrays import spans
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, Ints, runs
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import DOUBLE, FLOAT, is_compared_by_value
from acn.schema.conventions import Conventions
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

ValueSet: TypeAlias = tuple[int, int, int, int]
"""The codes that pass a test, as an element's range and subset."""
NO_VALUES = (0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class SearchLimits:
    """Bounds on a search's work. A result that one of them cuts says so."""

    values: tuple[int, int] = (5_000, 1_000)
    """The most edges with one edge label, at an entity and further out. The rarest are kept."""
    tuples: int = 250_000
    """Beyond this, the candidates are only the tuples that are linked as the entities are."""
    partitioned: int = 30_000
    """With more candidates, a search at depth 1 counts only the distances that it may list."""
    match_steps: int = 20_000_000
    """The steps that one element may take on one candidate before a partition gives up on it."""
    tie_steps: int = 60_000_000
    """The steps that breaking ties may take, at each further depth."""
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
        labels: Collection[Iri] = (),
        is_sample: bool = False,
    ) -> None:
        """`labels` are the properties that name things."""
        self.stated, self.terms, self.schema = graph, graph.terms, schema
        self.entailment = Entailment(
            graph, schema, enabled=rdfs, most_inferred=most_inferred, is_sample=is_sample
        )
        self.shortcuts = self.entailment.shortcuts
        self.limits = limits or SearchLimits()
        self.graph = self.entailment.saturated
        self.bookkeeping = Bookkeeping(
            self.graph, self.entailment.stated, self.shortcuts, schema, labels
        )
        self.conventions = schema.conventions if rdfs else Conventions()
        self.named, self.entities = graph.rank(TermKind.BLANK), graph.entities
        self.times, self.others = graph.rank(TermKind.TIME), graph.rank(TermKind.OTHER)
        self.nodes: Ints = np.flatnonzero(np.diff(graph.starts))
        """The stated subjects and objects."""
        self.stated_type = graph.label(schema.type)
        self.type = None if self.entailment.type is None else 2 * self.entailment.type
        """The edge label that tests for a class follow: see `of_class`."""

        starts = self.graph.starts
        self.holders = self.graph.holders()
        """How many nodes have each edge label."""
        to_literals = self.graph.edges[starts[self.entities] :]
        self.literal_labels = set(np.flatnonzero(np.bincount(to_literals >> SHIFT)).tolist())
        """The edge labels, all backwards, that some literal has."""
        self.ill_typed = set(graph.ill_typed_times())
        """The ill-typed dates. Their codes lie among those of the valid dates."""
        self._intervals = {
            **self._intervals_of(TermKind.NUMBER, self.entities, self.times),
            **self._intervals_of(TermKind.TIME, self.times, self.others),
        }
        subsets: list[int] = []
        self._equal = self._equal_values(subsets)
        valid = [0, *runs_of(self.ill_typed), len(self.terms)]
        self._well_typed = (len(subsets), len(subsets) + len(valid)) if self.ill_typed else (0, 0)
        subsets += valid
        class_runs = dict.fromkeys(self.entailment.classes.runs.values())
        self._class_values = {bounds: value_set(bounds, subsets) for bounds in class_runs}
        self.adjacency = Adjacency(starts, self.graph.edges, np.array(subsets, np.int64))
        self._idle = self.edge_labels(self.bookkeeping.records) | self.shortcuts.replaced
        self._provenance = self.edge_labels(self.bookkeeping.provenance)

    def edge_labels(self, codes: Collection[int]) -> set[int]:
        """The edge labels of some properties, and of those above them."""
        entailment = self.entailment
        wider = reachable(codes, entailment.properties.parents)
        wider |= {wide for wide, code in entailment.narrow.items() if code in wider}
        return {2 * code + inverse for code in wider for inverse in (0, 1)}

    def idle_labels(self, nodes: Sequence[int]) -> set[int]:
        """The edge labels that are not compared. Provenance is, if it is most of what is said."""
        if not self._provenance:
            return self._idle
        held = {label for n in nodes for label in np.unique(self.graph.around(n) >> SHIFT).tolist()}
        held -= {*self._idle, self.type, self.stated_type}
        return (
            self._idle
            if 2 * len(held & self._provenance) > len(held)
            else self._idle | self._provenance
        )

    def has(self, edge_label: int, value: Variable) -> Has:
        """The clause that an edge label stands for. That of a shortcut has its stand-in."""
        if stand_in := self.shortcuts.stand_ins.get(edge_label >> 1):
            return Has(stand_in, value, bool(edge_label & 1))
        if (code := self.entailment.narrow.get(edge_label >> 1)) is None:
            return Has(self.graph.iri(edge_label >> 1), value, bool(edge_label & 1))
        return Has(self.graph.iri(code), value, bool(edge_label & 1), self.subproperties(code))

    def subproperties(self, code: int) -> tuple[Iri, ...]:
        return tuple(map(self.graph.iri, self.entailment.subproperties(code)))

    def members(self, rows: Ints) -> list[tuple[Term | None, ...]]:
        terms = self.terms
        return [tuple([None if code < 0 else terms[code] for code in row]) for row in rows.tolist()]

    def edge_label(self, property: int, inverse: int) -> int:
        """A property's edge label, under which its inferred edges are too."""
        return 2 * self.entailment.widened.get(property, property) + inverse

    def wider(self, edge_labels: Collection[int]) -> set[int]:
        """The edge labels of the superproperties of some edge labels."""
        entailment, narrow, above = self.entailment, self.entailment.narrow, set[int]()
        for inverse in (0, 1) if narrow else ():
            stated = (edge_label >> 1 for edge_label in edge_labels if edge_label & 1 == inverse)
            codes = {narrow.get(code, code) for code in stated}
            for code in entailment.properties.implied(codes):
                if narrow.get(wide := entailment.widened.get(code, code)) == code:
                    above.add(2 * wide + inverse)
        return above

    def targets(self, node: int, edge_label: int) -> list[int]:
        """The values of a node for an edge label. For `type`, these are its classes."""
        if edge_label == self.type:
            return self.entailment.classes_of(node)
        return self.graph.targets(node, edge_label).tolist()  # type: ignore[no-any-return]

    def of_class(self, kind: int) -> ValueSet:
        """The targets of `type` edges that make a node an instance of a class."""
        if not self.entailment.infers_classes:
            return kind, kind + 1, 0, 0
        return self._class_values.get(self.entailment.classes.runs.get(kind, ()), NO_VALUES)

    def restriction_to_nodes(
        self, atoms: Sequence[Atom], columns: Iterable[int], *, literals: bool = False
    ) -> list[Atom]:
        """The atoms to add so that `columns` match only subjects and objects, and no literals."""
        added: list[Atom] = []
        is_node = occurring([TriplePosition.SUBJECT, TriplePosition.OBJECT], 0)
        for column in columns:
            if not literals and self.may_be_literal(atoms, column):
                added.append(Condition(column, IsEntity()))
            if not any(self._binds(part) for part in _descriptions_of(atoms, column)):
                added.append(Condition(column, is_node))
        return added

    def may_be_literal(self, atoms: Sequence[Atom], variable: int) -> bool:
        return not any(map(self._excludes_literals, _descriptions_of(atoms, variable)))

    def _is_class_test(self, part: Description) -> bool:
        paths = KINDS, self.schema.kinds
        return isinstance(part, IsA) or (isinstance(part, Along) and part.property_path in paths)

    def _binds(self, part: Description) -> bool:
        """Whether only a subject or an object can fit a description."""
        if isinstance(part, And | Or):
            return (any if isinstance(part, And) else all)(map(self._binds, part.parts))
        if isinstance(part, Is):
            return self.graph.is_node(part.term)
        return isinstance(part, Has) or self._is_class_test(part)

    def _excludes_literals(self, part: Description) -> bool:
        if isinstance(part, Has) and part.property in self.shortcuts.codes:
            return 2 * self.shortcuts.codes[part.property] + part.inverse not in self.literal_labels
        if isinstance(part, Has) and part.inverse:
            edge_labels = (self.graph.label(p, True) for p in (part.property, *part.subproperties))
            return self.literal_labels.isdisjoint(edge_labels)
        if isinstance(part, And | Or):
            return (any if isinstance(part, And) else all)(map(self._excludes_literals, part.parts))
        is_iri = isinstance(part, Is) and isinstance(part.term, Iri)
        return is_iri or isinstance(part, Has | IsEntity) or self._is_class_test(part)

    def fan_out(self, nodes: Ints, edge_label: int) -> Ints:
        return edge_runs(self.adjacency, nodes, edge_label)[1]

    def follow(self, nodes: Ints, edge_label: int) -> tuple[Ints, Ints]:
        """For each edge from `nodes`, the position of its node, and where it leads."""
        firsts, sizes = edge_runs(self.adjacency, nodes, edge_label)
        owners = np.repeat(np.arange(len(nodes)), sizes)
        return owners, self.graph.edges[spans(firsts, sizes)] & NODE_MASK

    def equal_to(self, code: int) -> ValueSet:
        """The terms of the same value."""
        return self._equal.get(code) or (code, code + 1, 0, 0)

    def between(self, low: int, high: int) -> ValueSet:
        """The numbers, or the valid dates, with a code from `low` up to `high`."""
        return low, high, *self._well_typed

    def has_spellings(self, code: int) -> bool:
        """Whether another term has the same value."""
        return code in self._equal

    def intervals(self, edge_label: int, code: int) -> IntervalHierarchy | None:
        if not self.entities <= code < self.others or code in self.ill_typed:
            return None
        kind = TermKind.NUMBER if code < self.times else TermKind.TIME
        return self._intervals.get((edge_label, kind))

    def _intervals_of(
        self, kind: TermKind, low: int, high: int
    ) -> dict[tuple[int, TermKind], IntervalHierarchy]:
        starts = self.graph.starts[low : high + 1]
        edge_labels = self.graph.edges[starts[0] : starts[-1]] >> SHIFT ^ 1
        codes = np.repeat(np.arange(low, high), np.diff(starts))
        order = np.argsort(edge_labels, kind="stable")
        order = order[~np.isin(codes[order], list(self.ill_typed))]
        codes = codes[order]
        return {
            (edge_label, kind): IntervalHierarchy(self.terms, codes[rows], kind)
            for edge_label, rows in runs(edge_labels[order])
        }

    def _equal_values(self, subsets: list[int]) -> dict[int, ValueSet]:
        equal: dict[int, ValueSet] = {}
        for codes in self.stated.spellings():
            for code in codes if is_compared_by_value(self.terms[codes[0]]) else ():
                same = [other for other in codes if self._are_equal(code, other)]
                equal[code] = value_set(runs_of(same), subsets)
        return equal

    def _are_equal(self, *codes: int) -> bool:
        """Whether two spellings of a value are equal: 0.1 as a float is not 0.1 as a double."""
        terms = [term for code in codes if isinstance(term := self.terms[code], Literal)]
        if {term.datatype for term in terms} != {FLOAT, DOUBLE}:
            return True
        with np.errstate(over="ignore"):
            return float(np.float32(terms[0].value)) == float(terms[0].value)


def value_set(bounds: Sequence[int], subsets: list[int]) -> ValueSet:
    """The set of some runs of codes, given by their `bounds`. Several go into `subsets`."""
    if len(bounds) <= 2:
        return (bounds[0], bounds[1], 0, 0) if bounds else NO_VALUES
    subsets += bounds
    return bounds[0], bounds[-1], len(subsets) - len(bounds), len(subsets)


def runs_of(codes: Iterable[int]) -> list[int]:
    """The start and the end of each run of consecutive codes."""
    members = set(codes)
    return sorted(members ^ {code + 1 for code in members})


def _descriptions_of(atoms: Sequence[Atom], variable: int) -> list[Description]:
    return [
        atom.seen_from(variable).link if isinstance(atom, Edge) else atom.description
        for atom in atoms
        if not isinstance(atom, Differs) and variable in variables_in(atom)
    ]
