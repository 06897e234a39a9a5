"""Fetching the triples around some terms in SPARQL."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from acn.backends.blanks import BlankFacts
from acn.backends.budget import Budget
from acn.backends.replies import Edges, NamedFacts
from acn.backends.requests import EdgePattern
from acn.backends.sparql.batching import number_in
from acn.backends.sparql.blanks import described, read_facts
from acn.backends.sparql.client import Client
from acn.rdf.terms import Blank, GroundTerm, Iri, Term, can_be_named
from acn.sources.source import Row
from acn.sparql.paging import with_digits
from acn.sparql.writer import Writer

_MOST_VALUES = 1_000
_POSITIONS = ("s", "p", "o")


def fetch_edges(client: Client, patterns: Sequence[EdgePattern], budget: Budget) -> list[Edges]:
    writer = client.compiler.writer
    parts = [_query(writer, pattern, "*") for pattern in patterns]
    tables = client.batcher.select(parts, budget.deadline)
    # A blank node's label holds within one reply, and the parts may come from several.
    scopes = (f"r{abs(hash(part)):x}x" for part in parts)
    return [
        _read(writer, pattern, table.rows, table.complete, scope)
        for pattern, table, scope in zip(patterns, tables, scopes, strict=True)
    ]


def fetch_described_edges(
    client: Client, patterns: Sequence[EdgePattern], budget: Budget
) -> tuple[list[Edges], BlankFacts]:
    """The triples of each pattern, and the facts of their blank nodes.

    All go in one query part, since a blank node keeps its label only within one reply.
    """
    if not patterns:
        return [], {}
    writer = client.compiler.writer
    branches = []
    for key, pattern in enumerate(patterns):
        end = "?s" if pattern.subjects is None else "?o"
        head = (
            f"DISTINCT ({key} AS ?key) {'' if _only(writer, pattern.properties) else '?p'} ?value"
        )
        branches.append(f"{{ {_query(writer, pattern, head, {end: '?value'})} }}")
    listed = f"SELECT * WHERE {{ {' UNION '.join(branches)} }}"
    table, *facts = client.batcher.select(described(writer, listed, ["?value"]), budget.deadline)
    rows: dict[int, list[Row]] = defaultdict(list)
    for row in (row for row in table.rows if "value" in row):
        rows[number_in(row, "key")].append({**row, "s": row["value"], "o": row["value"]})
    edges = [
        _read(writer, wanted, rows[key], table.complete) for key, wanted in enumerate(patterns)
    ]
    return edges, read_facts(row for reply in (table, *facts) for row in reply.rows)


def _only(writer: Writer, terms: Sequence[GroundTerm] | None) -> GroundTerm | None:
    """The one listed term, if it can be written in the triple pattern instead of a VALUES."""
    return terms[0] if terms and len(terms) == len(writer.spellings(terms[0])) == 1 else None


def _query(
    writer: Writer, pattern: EdgePattern, head: str, renamed: Mapping[str, str] | None = None
) -> str:
    before, triple, after = [], [], []
    listed = (pattern.subjects, pattern.properties, pattern.objects)
    for name, terms in zip(_POSITIONS, listed, strict=True):
        node = (renamed or {}).get(f"?{name}", f"?{name}")
        if only := _only(writer, terms):
            node = writer.term(only)
        elif terms is not None and name == "p":
            after.append(f"FILTER({node} IN ({', '.join(map(writer.term, terms))}))")
        elif terms is not None:
            before.append(writer.values(node, terms))
        elif name != "p" and pattern.to_iris:
            after.append(f"FILTER(isIRI({node}))")
        elif name != "p" and pattern.through_blanks:
            after.append(f"FILTER(isBlank({node})) {node} ?p2 ?o2")
        elif name != "p" and pattern.classes_by:
            after.append(f"OPTIONAL {{ {node} {writer.term(pattern.classes_by)} ?o2 }}")
        triple.append(node)
    if not any(node.startswith("?") for node in triple):
        after.append("BIND(1 AS ?holds)")
    limit = f" LIMIT {pattern.most}" if pattern.most else ""
    return f"SELECT {head} WHERE {{ {' '.join([*before, *triple, *after])} }}{limit}"


def _read(
    writer: Writer, pattern: EdgePattern, rows: Sequence[Row], complete: bool, scope: str = ""
) -> Edges:
    listed = (pattern.subjects, pattern.properties, pattern.objects)
    fixed = {
        name: only
        for name, choices in zip(_POSITIONS, listed, strict=True)
        if (only := _only(writer, choices))
    }
    fixed |= {"p2": pattern.classes_by} if pattern.classes_by else {}
    open_end = "s" if pattern.subjects is None else "o"
    triples: dict[tuple[Term, Iri, Term], None] = {}
    for row in rows:
        terms = {n: Blank(scope + t.value) if isinstance(t, Blank) else t for n, t in row.items()}
        terms |= fixed
        for names in (_POSITIONS, (open_end, "p2", "o2")):
            subject, property, value = map(terms.get, names)
            if subject and isinstance(property, Iri) and value:
                triples[subject, property, value] = None
    size = len(rows) if scope else len(triples)
    return Edges(list(triples), complete and not (pattern.most and size >= pattern.most))


def count_edges(
    client: Client, entity: Iri, budget: Budget
) -> tuple[dict[tuple[Iri, bool], int], bool]:
    """An entity's edge counts by property and direction, and whether those are complete."""
    node = client.compiler.writer.term(entity)
    parts = [
        f"SELECT ?p (COUNT(DISTINCT ?value) AS ?n) WHERE {{ {edge} }} GROUP BY ?p"
        for edge in (f"{node} ?p ?value", f"?value ?p {node}")
    ]
    tables = client.batcher.select(parts, budget.deadline)
    counts = {
        (property, inverse): number_in(row)
        for inverse, table in zip((False, True), tables, strict=True)
        for row in table.rows
        if isinstance(property := row.get("p"), Iri) and can_be_named(property)
    }
    return counts, all(table.complete for table in tables)


def fetch_named_facts(
    client: Client, entities: Sequence[Iri], properties: str, links: Sequence[Iri], budget: Budget
) -> NamedFacts:
    writer = client.compiler.writer
    test = f'FILTER(REGEX(STR(?p), {writer.string(properties)}, "i"))'
    parts = []
    for start in range(0, len(entities), _MOST_VALUES):
        values = writer.values("?e", entities[start : start + _MOST_VALUES])
        # As an OPTIONAL, each is looked up. As a join, Oxigraph may scan the graph.
        parts.append(f"{values} OPTIONAL {{ ?e ?p ?o }} {test}")
        if links:
            path = "|".join(map(writer.term, links))
            parts.append(f"{values} OPTIONAL {{ ?e {path} ?via . ?via ?p ?o }} {test}")
    if writer.dialect.shallow:
        parts = [with_digits(writer, f"SELECT * WHERE {{ {part} }}", ["?o"]) for part in parts]
    tables = client.batcher.select(parts, budget.deadline)
    grouped: dict[tuple[Term, str], list[tuple[Iri, Term]]] = defaultdict(list)
    for row in (row for table in tables for row in table.rows):
        if isinstance(property := row.get("p"), Iri) and "e" in row and "o" in row:
            grouped[row["e"], str(row.get("via", ""))].append((property, row["o"]))
    holders: dict[Term, list[list[tuple[Iri, Term]]]] = {}
    for key in sorted(grouped, key=lambda key: key[1]):
        holders.setdefault(key[0], []).append(sorted(grouped[key], key=str))
    return NamedFacts(holders, all(table.complete for table in tables))
