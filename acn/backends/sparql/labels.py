"""The labels of a page's terms, with what tells homonyms apart, in one request."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from acn.backends.replies import Labels, Neighbor
from acn.backends.sparql.batching import Batcher
from acn.jobs.deadline import Deadline
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Literal, Term, can_be_named
from acn.schema.labelling import Labelling
from acn.sources.source import Row, Table
from acn.sparql.labelling import label_lookup, label_path
from acn.sparql.writer import Writer, surely_bound

# Virtuoso takes at most 4,094 terms in one VALUES.
_MOST_VALUES = 4_000
_MOST_LINKS = 5_000


def fetch_labels(
    batcher: Batcher,
    labelling: Labelling,
    vocabulary: Iterable[Iri],
    entities: Iterable[Iri],
    deadline: Deadline,
    along: Sequence[str] = (),
) -> tuple[Labels, list[Table]]:
    """The labels, and the tables of the query parts `along`, which go in the same request."""
    if not labelling.choices:
        return Labels(), batcher.select(along, deadline)
    writer = Writer(None, batcher.dialect)

    def labelled(iris: Iterable[Iri], proxies: bool) -> list[str]:
        names = iter(sorted({iri for iri in iris if can_be_named(iri)}, key=lambda iri: iri.value))
        lookup = " ".join(label_lookup(labelling, writer, "?e", "?label", proxies=proxies))
        patterns = []
        while chunk := list(islice(names, _MOST_VALUES)):
            patterns.append(f"{writer.values('?e', chunk)} {lookup} FILTER(BOUND(?label))")
        return patterns

    things = labelled(entities, proxies=True)
    parts = [*labelled(vocabulary, proxies=True), *things]
    # Hints for homonyms must not push the labels past a row cap.
    most = min(_MOST_LINKS, batcher.dialect.row_cap // 4 or _MOST_LINKS)
    twins = [_homonyms(writer, labelling, pattern, most) for pattern in things]
    tables = batcher.select([*parts, *twins, *along], deadline)
    tables, others = tables[: len(parts + twins)], tables[len(parts + twins) :]
    rows = [row for table in tables for row in table.rows]
    best = _best(rows, "other", "otherLabel") | _best(rows, "e", "label")
    labels = Labels(
        {iri: label.value for iri, label in best.items()},
        _links(rows),
        {iri: label.language for iri, label in best.items()},
        all(table.complete for table in tables),
    )
    return labels, others


def _homonyms(writer: Writer, labelling: Labelling, labelled: str, most: int) -> str:
    """A query for the edges of the entities whose label occurs twice or more in `labelled`."""
    if writer.dialect.shallow:
        return _homonyms_by_joins(writer, labelling, labelled, most)
    return f"""
        SELECT DISTINCT ?twin ?out ?in ?other ?otherLabel WHERE {{
          {{ SELECT ?twin ?out ?in ?other WHERE {{
            {{ SELECT ?label WHERE {{ {labelled} }}
               GROUP BY ?label HAVING(COUNT(DISTINCT ?e) > 1) }}
            {surely_bound("?label", "?shared")}
            OPTIONAL {{ ?holder {label_path(labelling, writer)} ?shared }}
            {surely_bound("IF(isIRI(?holder), ?holder, ?unbound)", "?twin")}
            OPTIONAL {{ {{ ?twin ?out ?other }} UNION {{ ?other ?in ?twin }} }}
            FILTER(isIRI(?other))
          }} LIMIT {most} }}
          {surely_bound("?other", "?linked")}
          {" ".join(label_lookup(labelling, writer, "?linked", "?otherLabel"))}
        }}"""


def _homonyms_by_joins(writer: Writer, labelling: Labelling, labelled: str, most: int) -> str:
    twins = f"""{{ SELECT DISTINCT (?e AS ?twin) WHERE {{
        {{ SELECT (STR(?label) AS ?text) WHERE {{ {labelled} }}
           GROUP BY (STR(?label)) HAVING(COUNT(DISTINCT ?e) > 1){writer.fence} }}
        {{ SELECT ?e (STR(?label) AS ?text) WHERE {{ {labelled} }}{writer.fence} }}
      }}{writer.fence} }}"""
    return f"""
        SELECT DISTINCT ?twin ?out ?in ?other ?otherLabel WHERE {{
          {{ SELECT ?twin ?out ?in ?other WHERE {{
            {twins} {{ ?twin ?out ?other }} UNION {{ ?other ?in ?twin }} FILTER(isIRI(?other))
          }} LIMIT {most} }}
          {" ".join(label_lookup(labelling, writer, "?other", "?otherLabel"))}
        }}"""


def _best(rows: Collection[Row], node: str, label: str) -> dict[Iri, Literal]:
    best: dict[Iri, Literal] = {}
    for row in rows:
        iri, text = row.get(node), row.get(label)
        if isinstance(iri, Iri) and isinstance(text, Literal) and text.value.strip():
            known = best.get(iri)
            if known is None or _rank(text) < _rank(known):
                best[iri] = text
    return best


def _rank(label: Literal) -> tuple[str, str, str]:
    """A key that picks the alphabetically first label, as when rows are sorted by label."""
    return fold(label.value), label.value, label.language


def _links(rows: Collection[Row]) -> dict[Iri, set[Neighbor]]:
    links: dict[Iri, set[Neighbor]] = defaultdict(set)
    for row in rows:
        if isinstance(twin := row.get("twin"), Iri):
            property: Term | None = row.get("out") or row.get("in")
            if isinstance(property, Iri) and isinstance(other := row.get("other"), Iri):
                links[twin].add(Neighbor(property, "in" in row, other))
    return links
