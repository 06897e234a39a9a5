"""The literals that Oxigraph holds in another spelling than the data's: `"07"^^xsd:int` as `7`."""

from collections.abc import Iterable

import numpy as np
import polars as pl
import pyoxigraph

from acn.rdf.coded.arrays import Codes
from acn.rdf.coded.columns import strings
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.values import DATE, DECIMAL, INTEGER, STRING

_XSD = STRING.removesuffix("string")
_CANONICAL = (
    rf'^"(?:0|-?[1-9][0-9]*)"\^\^<{INTEGER}>$'
    rf'|^"-?(?:0|[1-9][0-9]*)\.[0-9]*[1-9]"\^\^<{DECIMAL}>$'
    rf'|^"[1-9][0-9]{{3}}-[0-9]{{2}}-[0-9]{{2}}"\^\^<{DATE}>$'
)
"""The commonest literals, about which Oxigraph need not be asked."""
_BATCH = 50_000


class Spellings:
    """Finds the literals of a graph by the N-Triples text that Oxigraph gives for them."""

    def __init__(self, graph: CodedGraph) -> None:
        is_typed = graph.of_kind(slice(graph.entities, None), _may_be_respelt)
        typed = graph.entities + np.flatnonzero(is_typed)
        batches = np.split(typed, range(_BATCH, len(typed), _BATCH))
        table = pl.concat(_respelt(graph, batch) for batch in batches).sort("held", "code")
        self._held, self._codes = table["held"].rechunk(), table["code"].to_numpy()

    def __bool__(self) -> bool:
        return len(self._codes) > 0

    def others(self, held: Iterable[str]) -> dict[str, list[int]]:
        """For each literal that the graph spells in other ways, the codes of those."""
        if (texts := strings(held)).is_empty():
            return {}
        firsts, lasts = (self._held.search_sorted(texts, side) for side in ("left", "right"))
        return {
            text: self._codes[first:last].tolist()
            for text, first, last in zip(texts, firsts, lasts, strict=True)
            if first < last
        }


def _may_be_respelt(kind: str) -> bool:
    return kind == "number" or (kind.startswith(_XSD) and kind != STRING)


def _respelt(graph: CodedGraph, codes: Codes) -> pl.DataFrame:
    asked = pl.DataFrame({"code": codes, "line": strings(graph.lines.take(codes))})
    asked = asked.filter(~pl.col("line").str.contains(_CANONICAL))
    store, lines = pyoxigraph.Store(), dict(asked.iter_rows())
    text = "".join(f"<n:{code}> <n:> {line} .\n" for code, line in lines.items())
    store.load(text, pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    held = ((str(quad.object), int(str(quad.subject)[3:-1])) for quad in store)
    changed = [(line, code) for line, code in held if line != lines[code]]
    return pl.DataFrame(changed, {"held": pl.String, "code": pl.Int64}, orient="row")
