"""The query for the values that the focus can take, each with the number of things that have it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from acn.backends.replies import ValueCounts
from acn.backends.sparql.batching import number_in
from acn.backends.sparql.blanks import described, may_be_blank, read_facts, with_facts
from acn.backends.sparql.client import Client
from acn.backends.sparql.subqueries import sample_of
from acn.query.focus import Focus
from acn.query.narrowing import climbed, counted_variables
from acn.query.scope import may_be_literal
from acn.query.tree import (
    Variable,
)
from acn.rdf.folding import fold
from acn.rdf.terms import Iri
from acn.rdf.values import DECIMAL, DOUBLE, FLOAT, INTEGER
from acn.sources.source import Table
from acn.sparql.labelling import Words, label_sort_key, label_test
from acn.sparql.paging import paged
from acn.sparql.select import tie_breakers
from acn.sparql.writer import Writer, surely_bound


@dataclass(frozen=True, slots=True)
class ValueQuery:
    pattern: str
    order: str
    asides: Sequence[str] = ()
    """Further query parts, for an engine that cannot give all in one. See `read_values`."""


def value_query(
    client: Client,
    focus: Focus,
    root: Variable,
    *,
    typed: str,
    by_name: bool,
    limit: int,
    sample: int | None,
    total: bool = False,
    indexed: str = "",
) -> ValueQuery:
    """The best `limit` values of the focus in `root`, and one more to show that there are more.

    With `total`, a first row counts the combinations of the `counted_variables`. That spares a
    search its second scan of the graph. `indexed` is the words that are sought: a sample is drawn
    from what the source's text index, if it has one, finds for them.
    """
    compiler = replace(client.compiler, thorough=True)
    node = compiler.variable(focus.variable.id)
    keep = counted_variables(focus, root)
    literals = may_be_literal(focus.query.root, focus.variable)
    hits = None if focus.is_computed else client.hits(focus.variable.id, indexed, literals=literals)
    lines = [sample_of(compiler, root, keep, sample, hits)]
    owner = compiler.variable(focus.owner.id) if focus.owner else "1"
    # Count rows for a computed value: a group's key may be unbound, and each row has one value.
    count = "COUNT(*)" if focus.is_computed else f"COUNT(DISTINCT {owner})"
    passes = _as_clicked(client, node, indexed) if total else None
    if compiler.writer.dialect.shallow:
        return _in_parts(client, focus, lines[0], node, count, typed, by_name, limit, passes)
    group = node
    if literals:
        # 12 and 12.0 are one value. Larger numbers would lose digits as doubles.
        group = "?_same"
        small = f"isNumeric({node}) && ABS({node}) < 1e15"
        lines.append(f"BIND(IF({small}, <{DOUBLE}>({node}), {node}) AS {group})")
    everything = "?_all" if total else ""
    if total:
        lines.append(f"VALUES ?_all {{ 0 1 }} BIND(IF(?_all = 1, 0, {group}) AS ?_group)")
        lines.append(f"FILTER(IF(?_all = 1, {passes}, true))")
        group, count = "?_group", f"IF(?_all = 1, COUNT(*), {count})"
    body = "\n".join(lines)
    counted = (
        f"SELECT {everything} (MIN({node}) AS ?value) ({count} AS ?n) "
        f"WHERE {{ {body} }} GROUP BY {everything} {group}"
    )
    ties = tie_breakers(compiler.writer, {"?value": literals})
    order = f"DESC(?n) {ties}"
    if typed or by_name:
        keying = label_sort_key(client.labelling, compiler.writer, "?_known", "?_key")
        key = "\n".join([surely_bound("?value", "?_known"), *keying])
        counted = (
            f"SELECT {everything} ?value ?n (MIN(?_key) AS ?name) "
            f"WHERE {{ {{ {counted} }}\n{key} }} GROUP BY {everything} ?value ?n"
        )
        order = _by_name(compiler.writer, typed, by_name, ties)
    order = f"DESC(?_all) {order}" if total else order
    bound = f"{{ {counted} }} FILTER(BOUND(?value))"
    page = f"SELECT * WHERE {{ {bound} }} ORDER BY {order} LIMIT {limit + 1 + total}"
    pattern = with_facts(page, ["?value"])
    if step := climbed(focus):
        pattern += f"\nOPTIONAL {{ ?value {compiler.writer.term(step.property)} ?_next }}"
    return ValueQuery(pattern, order)


def _as_clicked(client: Client, node: str, words: str) -> str:
    """A test for the values that a filter on `words` keeps. A search also finds rare spellings."""
    writer = client.compiler.writer
    test = partial(Words(words).test, writer)
    return (
        "\n".join(label_test(client.labelling, writer, node, "?_said", test)) if words else "true"
    )


def _in_parts(
    client: Client,
    focus: Focus,
    rows: str,
    node: str,
    count: str,
    typed: str,
    by_name: bool,
    limit: int,
    passes: str | None,
) -> ValueQuery:
    writer = client.compiler.writer
    rows = f"{rows} FILTER(BOUND({node}))"
    literals, value = may_be_literal(focus.query.root, focus.variable), node
    if literals:
        # 12 and 12.0 are one value.
        kinds = ", ".join(writer.term(Iri(kind)) for kind in (DECIMAL, DOUBLE, FLOAT))
        is_whole = f"ABS({node}) < 1e15 && {node} = FLOOR({node})"
        whole = f"IF({is_whole}, {writer.term(Iri(INTEGER))}({node}), {node})"
        # ABS of an ill-typed number would end the whole query.
        value = f"IF(isNumeric({node}), IF(DATATYPE({node}) IN ({kinds}), {whole}, {node}), {node})"
    counted = (
        f"SELECT ?value ({count} AS ?n) "
        f"WHERE {{ {rows} BIND({value} AS ?value) }} GROUP BY ?value{writer.fence}"
    )
    ties = tie_breakers(writer, {"?value": literals})
    order = f"DESC(?n) {ties}"
    if typed or by_name:
        key = "\n".join(label_sort_key(client.labelling, writer, "?value", "?_key"))
        counted = (
            "SELECT ?value ?n (MIN(?_key) AS ?name) "
            f"WHERE {{ {{ {counted} }}\n{key} }} GROUP BY ?value ?n{writer.fence}"
        )
        order = _by_name(writer, typed, by_name, ties)
    named = [] if may_be_blank(focus.query.root, focus.variable) else ["?value"]
    page = paged(writer, f"SELECT * WHERE {{ {{ {counted} }} }} ORDER BY {order}", limit + 1)
    pattern, *asides = described(writer, page, ["?value"], named)
    if passes:
        tested = f"{rows} FILTER({passes})"
        asides.append(f"SELECT (1 AS ?_all) (COUNT({node}) AS ?n) WHERE {{ {tested} }}")
    if step := climbed(focus):
        link = f"?value {writer.term(step.property)} ?_next"
        asides.append(f"SELECT ?value ?_next WHERE {{ {{ {page} }} {link} }}")
    return ValueQuery(pattern, order, asides)


def _by_name(writer: Writer, typed: str, by_name: bool, ties: str) -> str:
    numbers_first = "" if writer.dialect.sql_values else "DESC(isNumeric(?name)) "
    order = f"{'' if by_name else 'DESC(?n) '}{numbers_first}?name {ties}"
    if by_name:
        return order
    name, text = 'COALESCE(STR(?name), "")', writer.string(fold(typed))
    return f"DESC({name} = {text}) DESC(STRSTARTS({name}, {text})) {order}"


def read_values(table: Table, limit: int, asides: Iterable[Table] = ()) -> ValueCounts:
    every = [row for reply in (table, *asides) for row in reply.rows]
    rows = [row for row in every if not number_in(row, "_all")]
    total = max((number_in(row) for row in every if number_in(row, "_all")), default=0)
    counts = {row["value"]: number_in(row) for row in rows if "value" in row and "n" in row}
    kept = dict(list(counts.items())[:limit])
    links = frozenset((row["value"], row["_next"]) for row in rows if "_next" in row)
    return ValueCounts(kept, len(counts) > limit, read_facts(rows), total, links)
