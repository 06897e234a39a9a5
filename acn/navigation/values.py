"""The values that the focus can take, and how many things each one hangs from."""

from dataclasses import dataclass, field, replace

from acn.navigation.blanks import BlankFacts, read_facts, with_facts
from acn.navigation.hierarchy import climbed
from acn.navigation.inquiry import Inquiry, sample_of
from acn.query.focus import Focus
from acn.query.scope import is_empty, may_be_literal, occurring
from acn.query.tree import (
    Description,
    Is,
    Noun,
    Position,
    all_of,
    replaced,
    walk,
)
from acn.rdf.folding import fold
from acn.rdf.terms import Term
from acn.rdf.values import DOUBLE
from acn.sources.batching import number_in
from acn.sources.source import Table
from acn.sparql.select import tie_breakers
from acn.sparql.writer import surely_bound


@dataclass(frozen=True, slots=True)
class Values:
    counts: dict[Term, int] = field(default_factory=dict)
    """In the order to show them."""
    more: bool = False
    blanks: BlankFacts = field(default_factory=dict)
    total: int = 0
    """The number of distinct values, if it was asked for."""
    links: frozenset[tuple[Term, Term]] = frozenset()
    """Where each value leads by the property of a hierarchy."""


@dataclass(frozen=True, slots=True)
class ValueQuery:
    pattern: str
    order: str


def narrowed(focus: Focus, condition: Description) -> Noun:
    """The required tree, with `condition` in place of the value in focus."""
    root = focus.required(without_value=True)
    if isinstance(condition, Is) and is_empty(root.description):
        # Nothing else binds the root, and a typed IRI may not be in the data.
        return Noun(root.id, all_of([condition, occurring(Position, root.id + 1)]))
    path, noun = next(
        (path, part)
        for path, part in walk(root)
        if isinstance(part, Noun) and part.id == focus.noun.id
    )
    return replaced(root, (*path, 0), all_of([noun.description, condition]))


def value_query(
    inquiry: Inquiry,
    focus: Focus,
    root: Noun,
    *,
    typed: str,
    by_name: bool,
    limit: int,
    sample: int | None,
    total: bool = False,
) -> ValueQuery:
    """The best `limit` values of the focus in `root`, and one more to show that there are more.

    With `total`, a first row counts them all. That spares a search its second scan of the graph.
    """
    compiler = replace(inquiry.compiler, thorough=True)
    node = compiler.variable(focus.noun.id)
    keep = [focus.noun.id, *([focus.owner.id] if focus.owner else [])]
    lines = [sample_of(compiler, root, keep, sample)]
    owner = compiler.variable(focus.owner.id) if focus.owner else "1"
    if focus.is_made:
        owner = f"COALESCE({owner}, 1)"  # A group may lack its key.
    group = node
    literals = may_be_literal(focus.query.root, focus.noun)
    if literals:
        # 12 and 12.0 are one value. Larger numbers would lose digits as doubles.
        group = "?_same"
        small = f"isNumeric({node}) && ABS({node}) < 1e15"
        lines.append(f"BIND(IF({small}, <{DOUBLE}>({node}), {node}) AS {group})")
    everything = "?_all" if total else ""
    if total:
        lines.append(f"VALUES ?_all {{ 0 1 }} BIND(IF(?_all = 1, 0, {group}) AS ?_group)")
        group, owner = "?_group", f"IF(?_all = 1, {node}, {owner})"
    body = "\n".join(lines)
    counted = (
        f"SELECT {everything} (MIN({node}) AS ?value) (COUNT(DISTINCT {owner}) AS ?n) "
        f"WHERE {{ {body} }} GROUP BY {everything} {group}"
    )
    ties = tie_breakers({"?value": literals})
    order = f"DESC(?n) {ties}"
    if typed or by_name:
        keying = inquiry.labelling.sort_key(compiler.writer, "?_known", "?_key")
        key = "\n".join([surely_bound("?value", "?_known"), *keying])
        counted = (
            f"SELECT {everything} ?value ?n (MIN(?_key) AS ?name) "
            f"WHERE {{ {{ {counted} }}\n{key} }} GROUP BY {everything} ?value ?n"
        )
        order = f"{'' if by_name else 'DESC(?n) '}DESC(isNumeric(?name)) ?name {ties}"
    if typed and not by_name:
        name, text = 'COALESCE(STR(?name), "")', compiler.writer.string(fold(typed))
        order = f"DESC({name} = {text}) DESC(STRSTARTS({name}, {text})) {order}"
    order = f"DESC(?_all) {order}" if total else order
    bound = f"{{ {counted} }} FILTER(BOUND(?value))"
    page = f"SELECT * WHERE {{ {bound} }} ORDER BY {order} LIMIT {limit + 1 + total}"
    pattern = with_facts(page, ["?value"])
    if step := climbed(focus):
        pattern += f"\nOPTIONAL {{ ?value {compiler.writer.term(step.property)} ?_next }}"
    return ValueQuery(pattern, order)


def read_values(table: Table, limit: int) -> Values:
    rows = [row for row in table.rows if "value" in row and not number_in(row, "_all")]
    total = max((number_in(row) for row in table.rows if number_in(row, "_all")), default=0)
    counts = {row["value"]: number_in(row) for row in rows}
    kept = dict(list(counts.items())[:limit])
    links = frozenset((row["value"], row["_next"]) for row in rows if "_next" in row)
    return Values(kept, len(counts) > limit, read_facts(rows), total, links)
