"""From a stream of quads to the arrays of a `CodedGraph`. docs/formats.md lists those."""

import io
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, pairwise

import numpy as np
import polars as pl
import pyoxigraph

from acn.rdf.coded.arrays import (
    NOTHING,
    UNBOUND,
    Codes,
    changes,
    distinct,
    paired,
    spans,
    tally,
    unpaired,
)
from acn.rdf.coded.columns import changed
from acn.rdf.coded.dictionary import write_dictionary
from acn.rdf.coded.storage import Storage
from acn.rdf.coded.texts import write_index, write_texts
from acn.rdf.graph import SHIFT
from acn.rdf.ordering import TermKind
from acn.rdf.terms import parse_term

_BATCH, _BLOCK = 50_000, 4_000_000


def write_quads(quads: Iterable[pyoxigraph.Quad], storage: Storage) -> None:
    # Numbering happens in Polars, and so beside the parser, which holds the interpreter's lock.
    numbering, batches = pl.Categorical(pl.Categories.random()), list[Codes]()
    keeps_numbers = pl.Series([], dtype=numbering)
    with ThreadPoolExecutor(1) as thread:
        pending = thread.submit(np.empty, (4, 0), np.int32)
        for text in _serialised(iter(quads)):
            batches.append(pending.result())
            pending = thread.submit(_numbered, text, numbering)
        batches.append(pending.result())
    terms = [numbering.categories.to_series()]
    del keeps_numbers, numbering
    write_graph(terms, batches, storage)


def _serialised(quads: Iterator[pyoxigraph.Quad]) -> Iterator[bytes]:
    while text := pyoxigraph.serialize(islice(quads, _BATCH), None, pyoxigraph.RdfFormat.N_QUADS):
        yield text


def _numbered(nquads: bytes, numbering: pl.Categorical) -> Codes:
    """A row for each position of some statements. One for graphs comes only if any has one."""
    [lines] = pl.read_csv(
        io.BytesIO(nquads), has_header=False, infer_schema=False, separator="\0", quote_char=None
    )
    subjects, properties, rest = lines.str.head(-2).str.splitn(" ", 3).struct.unnest()
    # Only a literal's own text holds spaces, and no IRI holds a quote.
    graphs = rest.str.extract(r' ([^ "]+)$')
    columns = [subjects, properties, rest]
    if graphs.is_not_null().any():
        columns[2:] = [rest.str.strip_suffix((" " + graphs).fill_null("")), graphs]
    numbers = (column.cast(numbering).to_physical().cast(pl.Int32) for column in columns)
    return np.stack([column.fill_null(UNBOUND).to_numpy() for column in numbers])


def write_graph(terms: list[pl.Series], batches: list[Codes], storage: Storage) -> Codes:
    """Keep statements that refer to distinct N-Triples terms by position, and give their codes.

    A batch has a row for each of subject, property and object, and may have one for the graph.
    `terms` has one item. Both lists are emptied on the way, to free their memory.
    """
    codes, texts = write_dictionary(_respelt(terms.pop()), storage)
    first_string = int(storage["bounds"][TermKind.OTHER])
    texts = write_texts(storage, texts)[first_string:]
    with ThreadPoolExecutor(1) as thread:
        folder = storage.folder
        indexing = folder and thread.submit(write_index, folder, texts, first_string)
        write_statements(batches, codes, storage)
        if indexing:
            indexing.result()
    return codes


def _respelt(lines: pl.Series) -> pl.Series:
    """Oxigraph also escapes some characters that a `Literal` does not."""
    return changed(lines, lines.str.contains(r"\\[uU]"), lambda at: str(parse_term(lines[at])))


def write_statements(batches: list[Codes], codes: Codes, storage: Storage) -> None:
    named = np.hstack(
        [NOTHING.reshape(4, 0), *(b[:, b[3] != UNBOUND] for b in batches if len(b) > 3)]
    )
    quads = pl.DataFrame(dict(zip("spog", codes[named], strict=True)))
    storage["quads"] = np.ascontiguousarray(quads.unique().sort(*"psog").to_numpy().T)
    del named, quads
    _write_by_label(storage, _by_property(batches, codes))
    _write_by_node(storage, len(codes))


def _by_property(batches: list[Codes], codes: Codes) -> dict[int, list[Codes]]:
    """The pairs of a subject and an object that each property links. `batches` is emptied."""
    pairs: dict[int, list[Codes]] = {}
    while batches:
        block = [batches.pop()[:3]]
        while batches and sum(batch.shape[1] for batch in block) < _BLOCK:
            block.append(batches.pop()[:3])
        subjects, properties, objects = codes[np.hstack(block)]
        properties, rows = unpaired(np.sort(paired(properties, np.arange(len(properties)))))
        in_order = paired(subjects, objects)[rows]
        for first, last in pairwise([*np.flatnonzero(changes(properties)).tolist(), len(rows)]):
            pairs.setdefault(int(properties[first]), []).append(in_order[first:last].copy())
    return pairs


def _write_by_label(storage: Storage, pairs: dict[int, list[Codes]]) -> None:
    properties = np.array(sorted(pairs), np.int64)
    most = 2 * sum(len(run) for runs in pairs.values() for run in runs)
    sources, targets, starts = np.empty(most, np.int32), np.empty(most, np.int32), [0]
    for property in properties.tolist():
        forward = unpaired(distinct(np.concatenate(pairs.pop(property))))
        for ends in (forward, unpaired(np.sort(paired(*forward[::-1])))):
            starts.append(starts[-1] + len(ends[0]))
            sources[starts[-2] : starts[-1]], targets[starts[-2] : starts[-1]] = ends
    storage["labels"] = np.column_stack([2 * properties, 2 * properties + 1]).ravel()
    storage["label-starts"] = np.array(starts)
    storage["sources"], storage["targets"] = sources[: starts[-1]], targets[: starts[-1]]


def _write_by_node(storage: Storage, size: int) -> None:
    """A counting sort of the edges by their source, which keeps them in the order of labels."""
    sources, targets, labels = storage["sources"], storage["targets"], storage["labels"]
    runs = [slice(*ends) for ends in pairwise(storage["label-starts"].tolist())]
    starts, held_starts, holders = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64), []
    for run in runs:
        nodes, degrees = tally(sources[run])
        starts[nodes + 1] += degrees
        held_starts[nodes + 1] += 1
        holders.append(len(nodes))
    np.cumsum(starts, out=starts)
    np.cumsum(held_starts, out=held_starts)
    storage["starts"], storage["held-starts"] = starts.copy(), held_starts.copy()
    edges, held = np.empty(starts[-1], np.int64), np.empty(held_starts[-1], np.int32)
    for position, run in enumerate(runs):
        nodes, degrees = tally(sources[run])
        edges[spans(starts[nodes], degrees)] = labels[position] << SHIFT | targets[run]
        held[held_starts[nodes]] = position
        starts[nodes] += degrees
        held_starts[nodes] += 1
    storage["edges"], storage["held"], storage["holders"] = edges, held, np.array(holders, np.int64)
