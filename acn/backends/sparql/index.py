"""The index of a place: everything that can be said of the focus, with counts, in one request.

Ferré's index lists the focus values of a sample of rows and asks about those. We repeat the
pattern as a subquery, so that the source counts over all of them, blank nodes included.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from acn.backends.budget import Budget
from acn.backends.replies import Index, Operands
from acn.backends.requests import Facets
from acn.backends.sparql.batching import count, number_in
from acn.backends.sparql.client import Client
from acn.backends.sparql.values import read_values, values_of
from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.query.expressions import Type, type_of_datatype, type_of_term
from acn.query.focus import Focus
from acn.query.ill_typed import may_be_ill_typed
from acn.query.narrowing import (
    co_references,
    counted_variables,
    filtered_rows,
    may_be_denied,
    narrowed,
    value_tree,
)
from acn.query.scope import is_determined, is_empty, may_be_literal
from acn.query.tree import Matches, Or, Query, Same, ValueFilter, Variable
from acn.rdf.terms import Iri, can_be_named
from acn.sparql.algebra import Constraint, Element, OrderCondition, Var, call
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries.subqueries import QueryPart, counting, sample_of, solutions, trial
from acn.sparql.queries.vocabulary import (
    ILL_TYPED,
    VocabularyRequest,
    kinds,
    qualifiers,
    vocabulary,
)
from acn.sparql.results import Table

_TYPES = {"blank": Type.ENTITY, "iri": Type.ENTITY, "number": Type.NUMBER, "text": Type.TEXT}
_MOST_VOCABULARY = 30_000

_Parts = dict[Hashable, QueryPart]


def trial_parts(compiler: Compiler, trees: Iterable[Variable]) -> _Parts:
    return {root: trial(compiler, root) for root in trees}


def tables_of(
    client: Client, parts: _Parts, deadline: Deadline, order: Sequence[OrderCondition] = ()
) -> dict[Hashable, Table]:
    try:
        tables = client.batcher.select(list(parts.values()), deadline, order)
    except QueryFailedError as error:
        needed = {key: part for key, part in parts.items() if not isinstance(key, Variable)}
        if isinstance(error, TimeLimitError) or len(needed) == len(parts):
            raise
        # The engine may refuse only a trial. The links are then merely not marked as safe.
        return tables_of(client, needed, deadline, order)
    return dict(zip(parts, tables, strict=True))


def answers_in(tables: Mapping[Hashable, Table]) -> dict[Variable, bool]:
    complete = all(table.complete for table in tables.values())
    return {k: bool(t.rows) for k, t in tables.items() if isinstance(k, Variable) and complete}


def fetch_index(client: Client, request: Facets, budget: Budget) -> Index:
    focus, search = request.focus, request.search
    only = search.filters[0] if len(search.readings) == len(search.filters) == 1 else None
    lone = only if only and _is_counted_with_values(focus, only) else None
    filters = [] if lone else search.filters
    words = search.text if isinstance(only, Matches) else ""

    def fetch(sampled: bool, deadline: Deadline) -> Index:
        sample = budget.limits.sample if sampled else None
        parts = _counts(client, focus, filters, sample, words)
        parts |= {} if sampled else trial_parts(client.compiler, request.trials)
        order: Sequence[OrderCondition] = ()
        searched = {"values": focus}
        if search.text and may_be_denied(focus) and not focus.is_computed:
            searched["elsewhere"] = Focus.of(Query())
        for key, where in searched.items():
            if root := value_tree(where, search):
                values = values_of(
                    client, replace(request, focus=where), root, sample, words, bool(lone)
                )
                parts |= _numbered(key, values.parts)
                order = values.order
        # Last, so that a row cap takes only the rarest properties.
        parts |= _vocabulary_parts(client, focus, request.fact, sample)
        index = _read(tables_of(client, parts, deadline, order), request.limit, sampled, client)
        return replace(index, filters={lone: index.values.total}) if lone else index

    return client.sampler.exact_or_sampled(
        ("index", focus.required(), focus.variable.id), fetch, budget
    )


def _numbered(name: str, parts: Sequence[QueryPart]) -> _Parts:
    return {(name, at): part for at, part in enumerate(parts)}


def _most_listed(client: Client) -> int:
    """The most rows to ask for in one part. A part with that many may be incomplete."""
    return min(_MOST_VOCABULARY, client.batcher.dialect.most_sorted or _MOST_VOCABULARY)


def _vocabulary_parts(
    client: Client, focus: Focus, fact: tuple[Variable, int] | None, sample: int | None
) -> _Parts:
    compiler, whole, root, id = (
        client.compiler,
        focus.query.root,
        focus.required(),
        focus.variable.id,
    )
    request = VocabularyRequest(
        Var("x"), None, client.traits.schema.type, _most_listed(client), bool(sample)
    )
    if is_empty(root.description):
        return _numbered("vocabulary", vocabulary(compiler, request))
    node, values = compiler.variable(id), sample_of(compiler, root, [id], sample)
    checking = replace(compiler, guards=may_be_ill_typed(whole, id))
    parts, lists = _numbered("kinds", kinds(checking, node, values, focus.is_computed)), []
    if not focus.is_computed:
        if fact:
            facts, var = sample_of(compiler, fact[0], [fact[1]], sample), compiler.variable(fact[1])
            lists.append(qualifiers(replace(request, node=var, values=facts)))
        literals = may_be_literal(whole, focus.variable)
        request = replace(request, node=node, values=values, may_be_literal=literals)
        lists += vocabulary(compiler, request)
    return parts | _numbered("vocabulary", lists)


def _is_counted_with_values(focus: Focus, reading: ValueFilter | Or) -> bool:
    """Whether the rows of a filter are those that the counts of its values are taken over."""
    root, variables = filtered_rows(focus, reading)
    counted = set(counted_variables(focus, root))
    counted -= {focus.owner.id} if focus.owner and is_determined(focus.owner) else set()
    return root == narrowed(focus, reading) and set(variables) == counted


def type_of_kind(kind: str) -> Type:
    return _TYPES.get(kind) or type_of_datatype(kind)


def _counts(
    client: Client,
    focus: Focus,
    filters: Sequence[ValueFilter | Or],
    sample: int | None,
    words: str,
) -> _Parts:
    """Query parts that count each co-reference's focus values and each typed filter's rows."""
    compiler, focused = client.compiler, focus.variable.id
    literals = may_be_literal(focus.query.root, focus.variable)
    is_outermost = not (focus.is_computed or focus.is_enclosed)
    hits = client.hits(focused, words, literals=literals) if is_outermost else None
    patterns: dict[Hashable, list[Element]] = {
        reading: [sample_of(compiler, *filtered_rows(focus, reading), sample, hits)]
        for reading in filters
    }
    for variable, joined in co_references(focus):
        cycle = None if sample else Focus.of(joined).required()
        if cycle and client.trusts(cycle):
            patterns[Same(variable.id)] = [solutions(compiler, cycle, [variable.id])]
        else:
            # Test only these pairs: a source must read everything to find that a cycle is absent.
            pairs = sample_of(compiler, focus.required(), [focused, variable.id], sample)
            test = call("sameTerm", compiler.variable(focused), compiler.variable(variable.id))
            patterns[Same(variable.id)] = [pairs, Constraint(test)]
    return {key: counting(where) for key, where in patterns.items()}


def _read(tables: Mapping[Hashable, Table], limit: int, sampled: bool, client: Client) -> Index:
    def named(name: str) -> list[Table]:
        return [table for key, table in tables.items() if isinstance(key, tuple) and key[0] == name]

    counts: dict[str, dict[Iri, int]] = {
        k: {} for k in ("class", "property", "inverse", "qualifier")
    }
    for row in (row for table in named("vocabulary") for row in table.rows):
        for kind, by_iri in counts.items():
            if (
                isinstance(iri := row.get(kind), Iri)
                and can_be_named(iri)
                and iri not in client.hidden
            ):
                by_iri[iri] = by_iri.get(iri, 0) + number_in(row)
    by_kind = [row for table in named("kinds") for row in table.rows]
    kind_names = {row["kind"].value for row in by_kind if "kind" in row}
    is_whole = all(len(table.rows) < _most_listed(client) for table in named("vocabulary"))
    return Index(
        classes=counts["class"],
        properties=counts["property"],
        inverses=counts["inverse"],
        qualifiers=counts["qualifier"],
        values=read_values(named("values"), limit),
        elsewhere=read_values(named("elsewhere"), limit),
        variables={k.target: count(table) for k, table in tables.items() if isinstance(k, Same)},
        filters={k: count(table) for k, table in tables.items() if isinstance(k, ValueFilter | Or)},
        size=sum(map(number_in, by_kind)),
        types=frozenset(map(type_of_kind, kind_names - {ILL_TYPED})),
        has_blanks="blank" in kind_names,
        are_blank=kind_names == {"blank"},
        has_property=not named("kinds") or any(number_in(row, "used") for row in by_kind),
        answered=answers_in(tables),
        schema=client.traits.schema,
        exact=is_whole and not sampled and all(table.complete for table in tables.values()),
    )


def fetch_operands(
    client: Client,
    root: Variable,
    variables: Sequence[int],
    trials: Sequence[Variable],
    budget: Budget,
) -> Index:
    compiler, sample = client.compiler, budget.limits.sample
    most = min(sample, compiler.dialect.row_cap // 2 or sample)

    def fetch(sampled: bool, deadline: Deadline) -> Index:
        parts = {} if sampled else trial_parts(compiler, trials)
        if variables:
            parts["rows"] = sample_of(compiler, root, variables, most)
        tables = tables_of(client, parts, deadline)
        rows = tables["rows"].rows if variables else []
        names = {id: compiler.variable(id) for id in variables}
        values = {id: {row[n] for row in rows if n in row} for id, n in names.items()}
        operands = Operands(
            {id: frozenset(map(type_of_term, terms)) for id, terms in values.items()},
            {id: len(terms) for id, terms in values.items()},
        )
        return Index(operands=operands, answered=answers_in(tables))

    return client.sampler.exact_or_sampled(("operands", root), fetch, budget)
