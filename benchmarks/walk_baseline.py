"""What a person who knows the data would send for a step: plain queries, one after the other.

They give the page of rows, its total, the exact counts of classes, properties and values, and the
names of what is shown. They skip the rest of Navigator's work: describing blank nodes, telling
homonyms apart, counting co-references, trying operators ahead, the sentence and the links.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain

import pyoxigraph
import requests

from benchmarks.walk_steps import BASE, META, Step

PAGE = 50
Rows = list[tuple[str | None, ...]]
"""Terms as N-Triples text."""
Select = Callable[[str], Rows]

_PROLOGUE = f"BASE <{BASE}> PREFIX : <{META}> "


@dataclass(slots=True)
class Answer:
    rows: Rows = field(default_factory=list)
    total: int = 0
    counts: dict[str, dict[str, int]] = field(default_factory=dict)
    """By kind of suggestion, then by term."""
    names: dict[str, str] = field(default_factory=dict)


def in_memory(store: pyoxigraph.Store) -> Select:
    def select(query: str) -> Rows:
        solutions = store.query(_PROLOGUE + query)
        assert isinstance(solutions, pyoxigraph.QuerySolutions)
        return _rows(solutions)

    return select


def over_http(session: requests.Session, url: str) -> Select:
    def select(query: str) -> Rows:
        json = pyoxigraph.QueryResultsFormat.JSON
        reply = session.post(url, {"query": _PROLOGUE + query}, headers={"Accept": json.media_type})
        reply.raise_for_status()
        solutions = pyoxigraph.parse_query_results(reply.content, json)
        assert isinstance(solutions, pyoxigraph.QuerySolutions)
        return _rows(solutions)

    return select


def _rows(solutions: pyoxigraph.QuerySolutions) -> Rows:
    return [tuple(None if term is None else str(term) for term in row) for row in solutions]


def answer(select: Select, step: Step, offset: int) -> Answer:
    found, node = Answer(), step.focus
    if step.where:
        rows = f"SELECT DISTINCT {step.columns} WHERE {{ {step.where} }}"
        page = f"{rows} ORDER BY {step.order} {step.columns}"
        if step.by_label:
            key = 'REPLACE(LCASE(?name), "ä", "a")'
            page = f"SELECT {node} {{ {{ {rows} }} {node} :name ?name }} ORDER BY {key}"
        found.rows = select(f"{page} LIMIT {PAGE} OFFSET {offset}")
        found.total = _number(select(f"SELECT (COUNT(*) AS ?n) {{ {rows} }}")[0][0])

    index = step.index or step.where or "*"
    among = "" if index == "*" else f"{{ SELECT DISTINCT {node} {{ {index} }} }}"
    edges = {"class": f"{node} a ?k", "property": f"{node} ?k ?o", "inverse": f"?s ?k {node}"}
    for kind, edge in edges.items():
        query = f"SELECT ?k (COUNT(DISTINCT {node}) AS ?n) {{ {among} {edge} }} GROUP BY ?k"
        found.counts[kind] = _counts(select(query))

    if (values := step.values or index) != "*":
        count = f"COUNT(DISTINCT {step.owner or node})"
        query = f"SELECT {node} ({count} AS ?n) {{ {values} }} GROUP BY {node}"
        found.counts["term"] = _counts(select(f"{query} ORDER BY DESC(?n) {node} LIMIT {PAGE}"))

    shown = {*chain(*found.rows), *found.counts.get("term", ())}
    if iris := " ".join(term for term in shown if term and term.startswith("<")):
        names = select(f"SELECT ?e ?name {{ VALUES ?e {{ {iris} }} ?e :name ?name }}")
        found.names = {str(entity): str(name) for entity, name in names}
    return found


def _counts(rows: Rows) -> dict[str, int]:
    return {str(term): _number(count) for term, count in rows}


def _number(literal: str | None) -> int:
    return int(str(literal).split('"')[1])
