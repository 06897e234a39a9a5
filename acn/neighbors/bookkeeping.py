"""The properties that say little of what a thing is like: by their vocabulary, or their values.

These never count:
- Labels, synonyms, definitions, notes, modification dates and editors. They are told by their
  vocabulary, by names such as `lastModified`, or by values that mostly repeat the label.
- Dublin Core's creator, date and source, where they are said mostly of concepts, classes or
  properties. A book's creator counts.
- A way through a node that says nothing: one value for all, a number or a text that qualifies one
  of several links, or the type or unit of a value node.

Provenance (PROV and PAV) counts only if it is most of the entity's properties.

Identifiers count only where they are equal. They are told by names such as `recordId`, or are links
to the same thing, Wikibase's texts and files, 20 or more texts or bare IRIs of which 90% have one
holder, or 200 or more serial numbers.
"""

from collections.abc import Collection, Mapping

import numpy as np

from acn.backends.profile import Profile
from acn.neighbors.edge_runs import edge_runs
from acn.neighbors.kernels.layout import Adjacency
from acn.neighbors.shortcuts import Pairs, Shortcuts
from acn.query.property_paths import PredicatePath, PropertyPath, parts_of, properties_in
from acn.rdf.coded.arrays import Codes, spans
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, Ints
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import is_compared_by_value
from acn.rdf.vocabulary import FIRST, REST, TYPE
from acn.schema import claims, records
from acn.schema.nodes import is_value_property
from acn.schema.schema import Schema

_FEWEST, _SAMPLED, _FEWEST_SERIAL = 20, 200, 200
"""The triples that show a shape, the most that are looked at, and those of a serial number."""
_MOSTLY_OWN = 0.9


def labels_of(profile: Profile) -> list[Iri]:
    """The label properties, without any that was only picked for want of one."""
    declared = profile.traits.schema.labels
    return [p for p in profile.languages if p in declared or records.is_name(p)]


def is_bookkeeping(property: Iri, schema: Schema, labels: Collection[Iri]) -> bool:
    """Whether a property is known to be about the record, without a look at its values."""
    conventions = schema.conventions
    if property in (schema.type, FIRST, REST):
        return False
    if conventions.is_wikibase and schema.type != TYPE:
        # A direct claim says what its statement does.
        if claims.role_of(property) not in (None, "direct/") or property == claims.REFERENCE:
            return True
    is_name = property in labels or property in conventions.synonyms
    return is_name or records.is_about_record(property) or conventions.is_bookkeeping(property)


def is_external(property: Iri, value: Term) -> bool:
    """Whether a claim of Wikibase gives an identifier, a text or a file, and no item or amount."""
    if claims.role_of(property) != "direct/":
        return False
    if isinstance(value, Literal):
        return not is_compared_by_value(value)
    return isinstance(value, Iri) and "/entity/" not in value.value


def _is_constant(objects: Codes) -> bool:
    return len(objects) >= _FEWEST and objects.min() == objects.max()


class Bookkeeping:
    """The codes of such properties and shortcuts, in one graph."""

    def __init__(
        self,
        graph: Graph,
        stated: Mapping[int, Pairs],
        shortcuts: Shortcuts,
        schema: Schema,
        labels: Collection[Iri],
    ) -> None:
        """`graph` has the edges of the shortcuts too. `stated` are the properties to look at."""
        self._graph, self._stated = graph, stated
        self._adjacency = Adjacency(graph.starts, graph.edges, np.empty(0, np.int64))
        self._labels = [label for label in map(graph.label, labels) if label is not None]
        self._texts = graph.rank(TermKind.OTHER)
        self.records: set[int] = set()
        """Names, notes, edits and what repeats another property. They are never compared."""
        self.provenance: set[int] = set()
        """Compared only for an entity of which little else is said."""
        self.identifiers: set[int] = set()
        """Only an equal value counts: not having some, and not an interval."""
        qualifiers = {
            code: parts_of(shortcuts.path(code))[0]
            for code, (_, objects) in shortcuts.pairs.items()
            if self._is_qualifier(shortcuts.path(code), objects, schema)
        }
        self.qualified = {
            code
            for code in shortcuts.pairs
            if parts_of(shortcuts.path(code))[0] in qualifiers.values()
        }
        """The ways that are compared without their qualifier, and so say less."""
        for code, pairs in (dict(stated) | shortcuts.pairs).items():
            is_way = code in shortcuts.pairs
            properties = (
                [*properties_in(shortcuts.path(code))] if is_way else [self._graph.iri(code)]
            )
            last = properties[-1]
            if last == schema.type:
                continue
            picked = np.linspace(0, len(pairs[0]) - 1, min(_SAMPLED, len(pairs[0]))).astype(int)
            subjects, objects = (ends[picked].astype(np.int64) for ends in pairs)
            if (
                (not is_way and is_bookkeeping(last, schema, labels))
                or (records.is_authorship(last) and self._are_terms(subjects))
                or code in qualifiers
                or self._repeat_labels(subjects, objects)
                or (is_way and not shortcuts.is_sample and _is_constant(pairs[1]))
            ):
                self.records.add(code)
            elif any(map(records.is_provenance, properties)):
                self.provenance.add(code)
            if (
                records.is_identifier(last)
                or is_external(last, graph.terms[int(objects[-1])])
                or self._are_own(code, objects)
                or self._are_serial(pairs[1])
            ):
                self.identifiers.add(code)

    def _values(self, nodes: Ints, edge_label: int) -> tuple[Ints, Ints]:
        """For each edge from the nodes, the position of its node, and where it leads."""
        firsts, sizes = edge_runs(self._adjacency, nodes, edge_label)
        ends = self._graph.edges[spans(firsts, sizes)] & NODE_MASK
        return np.repeat(np.arange(len(nodes)), sizes), ends

    def _is_qualifier(self, path: PropertyPath, objects: Codes, schema: Schema) -> bool:
        """Whether a way gives a number or a text that only qualifies one of several links.

        A percentage says nothing without its ethnic group, nor a status without its organization.
        """
        graph, first, last = self._graph, parts_of(path)[0], parts_of(path)[-1]
        if not (isinstance(first, PredicatePath) and isinstance(last, PredicatePath)):
            return False
        nodes = schema.conventions.nodes.get(first)
        if not nodes or nodes.is_single or is_value_property(last.property):
            return False
        if objects[0] < graph.entities or graph.rank(TermKind.TIME) <= objects[0] < self._texts:
            return False
        others = (graph.code(p) for p in nodes.properties if p != first.property)
        ends = (
            self._stated[code][1] for code in others if code is not None and code in self._stated
        )
        return any(values[0] < graph.entities for values in ends)

    def _are_terms(self, nodes: Ints) -> bool:
        if (edge_label := self._graph.label(TYPE)) is None:
            return False
        owners, kinds = self._values(nodes, edge_label)
        wanted = [code for code in map(self._graph.code, records.TERM_CLASSES) if code is not None]
        return 2 * len(set(owners[np.isin(kinds, wanted)].tolist())) > len(nodes)

    def _repeat_labels(self, subjects: Ints, objects: Ints) -> bool:
        """Whether most values are also the label of their holder."""
        repeated: set[int] = set()
        for edge_label in self._labels if objects.max() >= self._texts else ():
            owners, texts = self._values(subjects, edge_label)
            repeated.update(owners[texts == objects[owners]].tolist())
        return 2 * len(repeated) > len(subjects)

    def _are_own(self, code: int, objects: Ints) -> bool:
        """Whether nearly all values are texts or bare IRIs that a single thing has."""
        if len(objects) < _FEWEST:
            return False
        graph = self._graph
        holders = edge_runs(self._adjacency, objects, 2 * code + 1)[1]
        ends = graph.edges[graph.starts[objects]], graph.edges[graph.starts[objects + 1] - 1]
        is_bare = (objects < graph.rank(TermKind.BLANK)) & (ends[0] >> SHIFT == ends[1] >> SHIFT)
        return bool(((holders == 1) & (is_bare | (objects >= self._texts))).mean() >= _MOSTLY_OWN)

    def _are_serial(self, objects: Codes) -> bool:
        """Whether the values are different whole numbers, with few gaps between them."""
        graph, size = self._graph, len(objects)
        if size < _FEWEST_SERIAL or not graph.entities <= objects[0] < self._texts:
            return False
        low, high = (graph.terms[int(code)].value for code in (objects.min(), objects.max()))
        if not all(text.isdecimal() and len(text) < 20 for text in (low, high)):
            return False
        return size <= int(high) - int(low) + 1 <= 2 * size and len(np.unique(objects)) == size
