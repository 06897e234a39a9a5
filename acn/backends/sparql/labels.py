"""The labels of a page's terms, with what tells homonyms apart, in one request."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from acn.backends.replies import Labels, Neighbor
from acn.backends.sparql.batching import Batcher
from acn.jobs.deadline import Deadline
from acn.rdf.terms import Iri, Literal, Term, can_be_named
from acn.schema.labelling import Labelling, label_rank
from acn.sparql.algebra import Group
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries.labels import homonyms, labels_of
from acn.sparql.queries.subqueries import QueryPart
from acn.sparql.results import Row, Table

_MOST_VALUES = 4_000
"""The most terms in one VALUES. Some engines take no more than 4,094."""
_MOST_LINKS = 5_000


def fetch_labels(
    batcher: Batcher,
    labelling: Labelling,
    vocabulary: Iterable[Iri],
    entities: Iterable[Iri],
    deadline: Deadline,
    along: Sequence[QueryPart] = (),
) -> tuple[Labels, list[Table]]:
    """The labels, and the tables of the query parts `along`, which go in the same request."""
    if not labelling.choices:
        return Labels(), batcher.select(along, deadline)
    compiler = Compiler(batcher.dialect, labelling)

    def labelled(iris: Iterable[Iri]) -> list[Group]:
        names = sorted({iri for iri in iris if can_be_named(iri)}, key=lambda iri: iri.value)
        return [
            labels_of(compiler, names[at : at + _MOST_VALUES])
            for at in range(0, len(names), _MOST_VALUES)
        ]

    things = labelled(entities)
    # Hints for homonyms must not push the labels past a row cap.
    most = min(_MOST_LINKS, batcher.dialect.row_cap // 4 or _MOST_LINKS)
    parts: list[QueryPart] = [
        *labelled(vocabulary),
        *things,
        *(homonyms(compiler, part, most) for part in things),
    ]
    tables = batcher.select([*parts, *along], deadline)
    tables, others = tables[: len(parts)], tables[len(parts) :]
    rows = [row for table in tables for row in table.rows]
    best = _best(rows, "other", "otherLabel") | _best(rows, "e", "label")
    labels = Labels(
        {iri: label.value for iri, label in best.items()},
        _links(rows),
        {iri: label.language for iri, label in best.items()},
        all(table.complete for table in tables),
    )
    return labels, others


def _best(rows: Collection[Row], node: str, label: str) -> dict[Iri, Literal]:
    best: dict[Iri, Literal] = {}
    for row in rows:
        iri, text = row.get(node), row.get(label)
        if isinstance(iri, Iri) and isinstance(text, Literal) and text.value.strip():
            known = best.get(iri)
            if known is None or label_rank(text) < label_rank(known):
                best[iri] = text
    return best


def _links(rows: Collection[Row]) -> dict[Iri, set[Neighbor]]:
    links: dict[Iri, set[Neighbor]] = defaultdict(set)
    for row in rows:
        if isinstance(twin := row.get("twin"), Iri):
            property: Term | None = row.get("out") or row.get("in")
            if isinstance(property, Iri) and isinstance(other := row.get("other"), Iri):
                links[twin].add(Neighbor(property, "in" in row, other))
    return links
