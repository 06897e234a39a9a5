"""The labels of a page's terms with what tells homonyms apart, and those that a `Label` gives."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np
import polars as pl

from acn.backends.local.conditions import TermFilters
from acn.backends.local.terms import TermPool
from acn.backends.replies import Labels, Neighbor
from acn.query.expressions import Label
from acn.rdf.coded.arrays import UNBOUND, Codes, among, distinct, spans, united, unpaired
from acn.rdf.coded.columns import strings, written
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import STRING
from acn.rdf.vocabulary import ALT_LABEL, LABEL
from acn.schema.labelling import label_rank

_MOST_LINKS = 5_000
_LINES_PER_LOOKUP = 30
"""How many lines of the dictionary are read in the time of one binary search."""


def fetch_labels(
    conditions: TermFilters, vocabulary: Iterable[Iri], entities: Iterable[Iri]
) -> Labels:
    graph = conditions.graph
    things = graph.codes(entities)
    holders, labels = _with_proxies(conditions, united([things, graph.codes(vocabulary)]))
    shared = Counter(labels[among(holders, things)].tolist())
    twins = conditions.holding_labels(
        np.array(sorted(k for k in shared if shared[k] > 1), np.int32)
    )
    iris, links = graph.rank(TermKind.BLANK), defaultdict[Iri, set[Neighbor]](set)
    # Those on the page come first, and a hub leaves room for the others.
    twins = twins[twins < iris][np.argsort(~among(twins[twins < iris], things), kind="stable")]
    twins = twins[:_MOST_LINKS]
    degrees = graph.starts[twins + 1] - graph.starts[twins]
    degrees = np.minimum(degrees, max(50, _MOST_LINKS // max(1, len(twins))))
    edge_labels, others = unpaired(graph.edges[spans(graph.starts[twins], degrees)])
    is_kept = np.flatnonzero(others < iris)[:_MOST_LINKS]
    edges = (
        column[is_kept].tolist() for column in (np.repeat(twins, degrees), edge_labels, others)
    )
    for twin, edge_label, other in zip(*edges, strict=True):
        links[graph.iri(twin)].add(Neighbor(*graph.property(edge_label), graph.iri(other)))
    around = conditions.labels(distinct(others[is_kept]))
    best = _best(conditions, *around) | _best(conditions, holders, labels)
    return Labels(
        {iri: label.value for iri, label in best.items()},
        links,
        {iri: label.language for iri, label in best.items()},
    )


def label_column(conditions: TermFilters, iris: pl.Series) -> pl.Series:
    """The label that `fetch_labels` gives each IRI, with no Python object for most of them."""
    graph, size = conditions.graph, conditions.graph.rank(TermKind.BLANK)
    if len(iris) * _LINES_PER_LOOKUP < size:
        codes = pl.Series([graph.code(Iri(iri)) for iri in iris], dtype=pl.Int32)
    else:
        every = np.arange(size, dtype=np.int32)
        codes = ("<" + iris + ">").replace_strict(
            strings(graph.lines.take(every)), every, default=None, return_dtype=pl.Int32
        )
    holders, labels = _with_proxies(conditions, codes.drop_nulls().sort().to_numpy())
    texts = TermPool(graph).texts(labels).with_columns(holder=holders, label=labels)
    texts = texts.filter(
        ~pl.col("kind").is_in(["iri", "blank"]), pl.col("text").str.contains(r"\S")
    )
    is_sole = texts["holder"].is_unique()
    sole, rivals = texts.filter(is_sole), texts.filter(~is_sole)
    best = _best(conditions, rivals["holder"].to_numpy(), rivals["label"].to_numpy())
    chosen = strings(iri.value for iri in best), strings(label.value for label in best.values())
    return codes.replace_strict(
        sole["holder"], sole["text"], default=None, return_dtype=pl.String
    ).fill_null(iris.replace_strict(*chosen, default=None, return_dtype=pl.String))


def _with_proxies(conditions: TermFilters, codes: Codes) -> tuple[Codes, Codes]:
    """The pairs of a thing and one of its best labels, or of those of what stands for it."""
    pairs = [conditions.labels(codes)]
    unnamed = codes[~among(codes, pairs[0][0])]
    for proxy in conditions.labelling.proxies:
        things, holders = conditions.links(proxy, True, unnamed)
        named = pl.DataFrame([*conditions.labels(distinct(holders))], ["holder", "label"])
        joined = pl.DataFrame({"thing": things, "holder": holders}).join(named, "holder")
        pairs.append((joined["thing"].to_numpy(), joined["label"].to_numpy()))
    return np.concatenate([p[0] for p in pairs]), np.concatenate([p[1] for p in pairs])


def _best(conditions: TermFilters, holders: Codes, labels: Codes) -> dict[Iri, Literal]:
    graph, texts = conditions.graph, defaultdict[Iri, list[Literal]](list)
    for holder, code in zip(holders.tolist(), labels.tolist(), strict=True):
        if isinstance(label := graph.terms[code], Literal) and label.value.strip():
            texts[graph.iri(holder)].append(label)
    return {iri: min(own, key=label_rank) for iri, own in texts.items()}


def label_values(pool: TermPool, label: Label, things: Codes) -> Codes:
    """The value of a `Label` for each of some things."""
    graph, text = pool.graph, pl.col("text")
    each, positions = np.unique(pool.resolved(things), return_inverse=True)
    holders, codes = graph.links(graph.label(label.property), each[each != UNBOUND])
    turns = {f"@{language}": at for at, language in reversed([*enumerate(label.languages)])}
    turn = pl.col("kind").replace_strict(turns, default=None, return_dtype=pl.Int32)
    texts = pool.texts(codes).with_columns(holder=holders, turn=turn)
    value = text.sort().str.join(", ") if label.property == ALT_LABEL else text.min()
    best = texts.filter(pl.col("turn") == pl.col("turn").min().over("holder"))
    best = best.group_by("holder").agg(value, pl.col("kind").first())
    values = np.full(len(each), UNBOUND, np.int64)
    if label.property == LABEL:
        is_named = (each != UNBOUND) & ~pool.is_blank(each) & ~np.isin(each, best["holder"])
        ids = text.str.replace(r"^https?://[^/]+/entity/", "")
        own = pool.texts(each[is_named]).select(ids, kind=pl.lit(STRING))
        values[is_named] = pool.of_lines(written(own))
    values[each.searchsorted(best["holder"].to_numpy())] = pool.of_lines(written(best))
    return values[positions]
