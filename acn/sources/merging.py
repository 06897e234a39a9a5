"""The dataset of a query with several FROM. Oxigraph would give a triple once for each graph."""

import functools
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from pyoxigraph import NamedNode, Quad, Store


class Merge(NamedTuple):
    default: tuple[str, ...]
    named: tuple[str, ...]


@functools.lru_cache(1)
def merged(store: Store, merge: Merge) -> Store:
    """A store of just that dataset, for the query without its FROM clauses."""
    copy = Store()
    copy.extend(Quad(*quad.triple) for quad in _quads(store, merge.default))
    copy.extend(_quads(store, merge.named))
    return copy


def _quads(store: Store, graphs: Iterable[str]) -> Iterator[Quad]:
    for name in graphs:
        with suppress(ValueError):  # No graph has a name that Oxigraph refuses.
            yield from store.quads_for_pattern(None, None, None, NamedNode(name))
