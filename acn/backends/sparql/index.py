"""The index of a place: everything that can be said of the focus, with counts, in one request.

Ferré's index lists the focus values of a sample of rows and asks about those. We repeat the
pattern as a subquery, so that the source counts over all of them, blank nodes included.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from acn.backends.budget import Budget
from acn.backends.replies import Index, Operands, ValueCounts
from acn.backends.requests import Facets
from acn.backends.sparql.batching import count, number_in
from acn.backends.sparql.client import Client
from acn.backends.sparql.subqueries import counting, sample_of, solutions
from acn.backends.sparql.values import read_values, value_query
from acn.backends.sparql.vocabulary import ILL_TYPED, most_listed, vocabulary_parts
from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.query.expressions import Type, type_of_datatype, type_of_term
from acn.query.focus import Focus
from acn.query.narrowing import (
    co_references,
    counted_variables,
    filtered_rows,
    may_be_denied,
    narrowed,
    value_tree,
)
from acn.query.scope import columns, is_determined, may_be_literal, variables_seen
from acn.query.tree import Matches, Or, Query, Same, ValueFilter, Variable
from acn.rdf.terms import Iri, can_be_named
from acn.sources.source import Table
from acn.sparql.conditions import same
from acn.sparql.pattern import Compiler

_TYPES = {"blank": Type.ENTITY, "iri": Type.ENTITY, "number": Type.NUMBER, "text": Type.TEXT}


def trial_parts(compiler: Compiler, trees: Iterable[Variable]) -> dict[Hashable, str]:
    compiler = replace(compiler, for_trial=True)
    return {
        root: solutions(compiler, root, [[*columns(root), *variables_seen(root)[::-1]][0].id], 1)
        for root in trees
    }


def tables_of(
    client: Client, parts: Mapping[Hashable, str], deadline: Deadline, order: str = ""
) -> dict[Hashable, Table]:
    try:
        tables = client.batcher.select(list(parts.values()), deadline, order)
    except QueryFailedError as error:
        needed = {key: part for key, part in parts.items() if not isinstance(key, Variable)}
        is_refused = client.batcher.dialect.shallow and not isinstance(error, TimeLimitError)
        if not is_refused or len(needed) == len(parts):
            raise
        # Virtuoso cannot compile some trials. Their links are then merely not marked as safe.
        return tables_of(client, needed, deadline, order)
    return dict(zip(parts, tables, strict=True))


def answers_in(tables: Mapping[Hashable, Table]) -> dict[Variable, bool]:
    complete = all(table.complete for table in tables.values())
    return {k: bool(t.rows) for k, t in tables.items() if isinstance(k, Variable) and complete}


def fetch_index(client: Client, request: Facets, budget: Budget) -> Index:
    focus, search, limit = request.focus, request.search, request.limit
    only = search.filters[0] if len(search.readings) == len(search.filters) == 1 else None
    lone = only if only and _is_counted_with_values(focus, only) else None
    filters = [] if lone else search.filters
    words = search.text if isinstance(only, Matches) else ""

    def fetch(sampled: bool, deadline: Deadline) -> Index:
        sample = budget.limits.sample if sampled else None
        parts = vocabulary_parts(client, focus, sample) | _counts(
            client, focus, filters, sample, words
        )
        parts |= {} if sampled else trial_parts(client.compiler, request.trials)
        order, searched = "", {"values": focus}
        if search.text and may_be_denied(focus) and not focus.is_computed:
            searched["elsewhere"] = Focus.of(Query())
        for key, where in searched.items():
            if (root := value_tree(where, search)) is None:
                continue
            values = value_query(
                client,
                where,
                root,
                typed=search.text,
                by_name=request.by_name,
                limit=limit,
                sample=sample,
                total=lone is not None,
                indexed=words,
            )
            parts[key], order = values.pattern, values.order
            parts |= {(key, at): aside for at, aside in enumerate(values.asides)}
        if client.batcher.dialect.shallow and "vocabulary" in parts:
            # Last, so that a row cap takes only its rarest entries.
            parts["vocabulary"] = parts.pop("vocabulary")
        index = _read(tables_of(client, parts, deadline, order), limit, sampled, client)
        return replace(index, filters={lone: index.values.total}) if lone else index

    return client.sampler.exact_or_sampled(
        ("index", focus.required(), focus.variable.id), fetch, budget
    )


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
) -> dict[Hashable, str]:
    """Query parts that count each co-reference's focus values and each typed filter's rows."""
    compiler, focused = client.compiler, focus.variable.id
    literals = may_be_literal(focus.query.root, focus.variable)
    is_outermost = not (focus.is_computed or focus.is_enclosed)
    hits = client.hits(focused, words, literals=literals) if is_outermost else None
    patterns: dict[Hashable, str] = {
        reading: sample_of(compiler, *filtered_rows(focus, reading), sample, hits)
        for reading in filters
    }
    for variable, joined in co_references(focus):
        if sample:
            # Test only the sample: a source must read everything to find that a cycle is absent.
            pairs = sample_of(compiler, focus.required(), [focused, variable.id], sample)
            test = same(compiler.writer, compiler.variable(focused), compiler.variable(variable.id))
            pattern = f"{pairs} FILTER({test})"
        else:
            pattern = solutions(compiler, Focus.of(joined).required(), [variable.id], None)
        patterns[Same(variable.id)] = pattern
    return {key: counting(pattern, compiler.writer) for key, pattern in patterns.items()}


def _read(tables: Mapping[Hashable, Table], limit: int, sampled: bool, client: Client) -> Index:
    def values(key: str) -> ValueCounts:
        asides = (t for k, t in tables.items() if isinstance(k, tuple) and k[0] == key)
        return read_values(tables[key], limit, asides) if key in tables else ValueCounts()

    hidden, most = client.hidden, most_listed(client)
    vocabulary: dict[str, dict[Iri, int]] = {
        k: {} for k in ("class", "property", "inverse", "qualifier")
    }
    names = ("vocabulary", "classes", "properties", "inverses", "qualifiers")
    listed = [tables[name] for name in names if name in tables]
    for row in (row for table in listed for row in table.rows):
        for kind, counts in vocabulary.items():
            if isinstance(iri := row.get(kind), Iri) and can_be_named(iri) and iri not in hidden:
                counts[iri] = number_in(row)
    kinds = tables["kinds"].rows if "kinds" in tables else []
    uses = tables["used"].rows if "used" in tables else kinds
    kind_names = {row["kind"].value for row in kinds if "kind" in row}
    complete = all(table.complete for table in tables.values())
    return Index(
        classes=vocabulary["class"],
        properties=vocabulary["property"],
        inverses=vocabulary["inverse"],
        qualifiers=vocabulary["qualifier"],
        values=values("values"),
        elsewhere=values("elsewhere"),
        variables={k.target: count(table) for k, table in tables.items() if isinstance(k, Same)},
        filters={k: count(table) for k, table in tables.items() if isinstance(k, ValueFilter | Or)},
        size=sum(map(number_in, kinds)),
        types=frozenset(map(type_of_kind, kind_names - {ILL_TYPED})),
        has_blanks="blank" in kind_names,
        are_blank=kind_names == {"blank"},
        has_property="kinds" not in tables or any(number_in(row, "used") for row in uses),
        answered=answers_in(tables),
        schema=client.traits.schema,
        exact=complete and not sampled and all(len(t.rows) < most for t in listed),
    )


def fetch_operands(
    client: Client,
    root: Variable,
    variables: Sequence[int],
    trials: Sequence[Variable],
    budget: Budget,
) -> Index:
    compiler, sample = client.compiler, budget.limits.sample
    most = min(sample, compiler.writer.dialect.row_cap // 2 or sample)

    def fetch(sampled: bool, deadline: Deadline) -> Index:
        parts = {} if sampled else trial_parts(compiler, trials)
        if variables:
            parts["rows"] = sample_of(compiler, root, variables, most)
        tables = tables_of(client, parts, deadline)
        rows = tables["rows"].rows if variables else []
        names = {id: compiler.variable(id)[1:] for id in variables}
        values = {id: {row[n] for row in rows if n in row} for id, n in names.items()}
        operands = Operands(
            {id: frozenset(map(type_of_term, terms)) for id, terms in values.items()},
            {id: len(terms) for id, terms in values.items()},
        )
        return Index(operands=operands, answered=answers_in(tables))

    return client.sampler.exact_or_sampled(("operands", root), fetch, budget)
