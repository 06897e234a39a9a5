"""Parts of an archive in Oxigraph stores."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import pyoxigraph

from acn.archive.archive import Archive, Part
from acn.archive.scopes import Graph
from acn.archive.statements import Statement, quads_of

Triple: TypeAlias = tuple[str, str, str]

KEPT_STORES = 3


def materialised(archive: Archive, part: Part) -> pyoxigraph.Store:
    """A store of a part, whose default graph is the union of its graphs, as for a file."""
    store = pyoxigraph.Store()
    for text in archive.as_nquads(part):
        # `load` is quicker, but would give blank nodes new identifiers.
        if archive.has_named_graphs or "_:" in text:
            quads = pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_QUADS, lenient=True)
            store.extend(with_union(quads) if archive.has_named_graphs else quads)
        else:
            store.load(text, pyoxigraph.RdfFormat.N_QUADS, lenient=True)
    return store


def with_union(quads: Iterable[pyoxigraph.Quad]) -> Iterator[pyoxigraph.Quad]:
    """The quads, each also in the default graph.

    Oxigraph's own union would repeat a triple for each graph in which it stands.
    """
    default = pyoxigraph.DefaultGraph()
    for quad in quads:
        yield quad
        if quad.graph_name != default:
            yield pyoxigraph.Quad(*quad.triple)


def memberships(archive: Archive, graphs: Sequence[Graph]) -> dict[int, list[Triple]]:
    """The triples, grouped by the set of `graphs` that hold them, with a bit for each graph.

    A store takes `01` and `1` for one value, so they must be one triple here too.
    """
    values, layers = _by_value(archive), [(at, mask) for at, g in enumerate(graphs) for mask in g]
    by_group: dict[tuple[int, str], int] = {}
    held: dict[Triple, int] = {}
    for (s, p, o, g), versions in archive.dated():
        if (layer := by_group.get((versions, g))) is None:
            inside = {at for at, (part, iri) in layers if part.takes(versions) and iri in (None, g)}
            layer = by_group[versions, g] = sum(1 << at for at in inside)
        if layer:
            triple = s, p, values.get(o, o)
            held[triple] = held[triple] | layer if triple in held else layer
    by_mask = defaultdict(list)
    for triple, layer in held.items():
        by_mask[layer].append(triple)
    return by_mask


class Rolling:
    """A store that holds one graph at a time, and switches graphs by applying their difference."""

    def __init__(self, groups: dict[int, list[Triple]]) -> None:
        """`groups` is the result of `memberships`."""
        self._groups, self._store, self._bit = groups, pyoxigraph.Store(), 0

    def at(self, graph: int) -> pyoxigraph.Store:
        old, new = self._bit, 1 << graph
        for quad in quads_of(self._only(old, new)):
            self._store.remove(quad)
        self._store.extend(quads_of(self._only(new, old)))
        self._bit = new
        return self._store

    def _only(self, one: int, other: int) -> Iterator[Statement]:
        for held, triples in self._groups.items():
            if held & one and not held & other:
                yield from in_graph(triples, "")


def in_graph(triples: Iterable[Triple], graph: str) -> Iterator[Statement]:
    return ((s, p, o, graph) for s, p, o in triples)


def _by_value(archive: Archive) -> dict[str, str]:
    """The form in which an Oxigraph store keeps each typed literal."""
    typed = [term for term in archive.terms if term.startswith('"') and term.endswith(">")]
    store = pyoxigraph.Store()
    store.extend(quads_of((f"<n:{at}>", "<n:>", term, "") for at, term in enumerate(typed)))
    return {typed[int(str(quad.subject)[3:-1])]: str(quad.object) for quad in store}
