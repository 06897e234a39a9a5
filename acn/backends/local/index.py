"""The index at a focus, counted from a coded graph."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from acn.backends.blanks import blank_facts
from acn.backends.local import numbers
from acn.backends.local.engine import Engine
from acn.backends.local.result import count_rows
from acn.backends.local.solving import is_plain
from acn.backends.local.sorting import first, names_of, ordered
from acn.backends.replies import Count, Index, Operands, ValueCounts
from acn.backends.requests import Facets, Lookalikes, Probes
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline, within
from acn.query.expressions import Type, type_of_datatype
from acn.query.focus import Focus
from acn.query.narrowing import (
    climbed,
    co_references,
    counted_variables,
    filtered_rows,
    may_be_denied,
    value_tree,
)
from acn.query.scope import is_empty
from acn.query.tree import Description, Query, Variable
from acn.rdf.coded.arrays import UNBOUND, Codes, among, changes, distinct, paired, tally, unpaired
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Iri, Term, can_be_named
from acn.schema.schema import Schema

_TYPES = {"blank": Type.ENTITY, "iri": Type.ENTITY, "number": Type.NUMBER}
_MOST_PROBED = 100_000


@dataclass(frozen=True, slots=True)
class LookAhead:
    """The bounds on what is worked out ahead of a click."""

    rows: int
    """The rows that each co-reference or trial may join."""
    seconds: float
    """For all the trials together."""


def fetch_index(
    engine: Engine, request: Facets, schema: Schema, hidden: frozenset[Iri], ahead: LookAhead
) -> Index:
    focus, search, root = request.focus, request.search, request.focus.required()
    values, exact = _values(engine, request)
    if is_empty(root.description):
        index = _vocabulary(engine.graph, None, schema, hidden)
    else:
        things, is_whole = engine.values(root, focus.variable.id)
        known, kinds = things[things < engine.pool.size].astype(np.int32), _kinds(engine, things)
        known, exact = known[: 0 if focus.is_computed else None], exact and is_whole
        index = replace(
            _vocabulary(engine.graph, known, schema, hidden),
            size=len(things),
            types=_types(kinds),
            has_blanks="blank" in kinds,
            are_blank=kinds == {"blank"},
            has_property=bool(among(engine.graph.properties, known).any()),
        )
    if request.fact:
        facts, is_whole = engine.values(*request.fact)
        qualifiers = _vocabulary(engine.graph, facts, schema, hidden).properties
        index, exact = replace(index, qualifiers=qualifiers), exact and is_whole
    if search.text and may_be_denied(focus) and not focus.is_computed:
        anywhere, _ = _values(engine, replace(request, focus=Focus.of(Query())))
        index = replace(index, elsewhere=anywhere)
    filters = {test: count_rows(engine, *filtered_rows(focus, test)) for test in search.filters}
    shared = {
        variable.id: _shared(engine, focus, variable, joined, ahead)
        for variable, joined in co_references(focus)
    }
    return replace(
        index,
        values=values,
        filters={test: count for test, (count, _) in filters.items()},
        variables={id: count for id, (count, _) in shared.items()},
        answered=_answers(engine, request.trials, ahead),
        exact=exact and all(is_whole for _, is_whole in (*filters.values(), *shared.values())),
    )


def fetch_operands(
    engine: Engine,
    root: Variable,
    variables: Sequence[int],
    trials: Sequence[Variable],
    ahead: LookAhead,
) -> Index:
    columns = {id: engine.required(root, id) for id in variables}
    if is_whole := all(columns.values()):
        values = {id: required[0].values for id, required in columns.items() if required}
    else:
        table = engine.table(root, variables, engine.limits.sample)
        rows, is_whole = table.rows, table.is_whole
        values = {id: distinct(rows[str(id)].to_numpy()) for id in variables}
    bound = {id: codes[codes != UNBOUND] for id, codes in values.items()}
    operands = Operands(
        {id: _types(_kinds(engine, codes)) for id, codes in bound.items()},
        {id: len(codes) for id, codes in bound.items()},
        is_whole,
    )
    return Index(operands=operands, answered=_answers(engine, trials, ahead))


def _kinds(engine: Engine, codes: Codes) -> set[str]:
    """The kinds of the terms that are not ill-typed."""
    pool = engine.pool
    kinds, computed = engine.conditions.kinds(codes[codes < pool.size]), codes[codes >= pool.size]
    if pool.are_numbers(computed):
        return kinds | {"number"} if len(computed) else kinds
    is_number = pool.numbers(computed).select(numbers.IS_NUMBER)[:, 0].to_numpy()
    others = pool.texts(computed[~is_number])["kind"].unique()
    return {*kinds, *others, *["number"] * bool(is_number.any())}


def _types(kinds: set[str]) -> frozenset[Type]:
    return frozenset(
        Type.TEXT if k[0] == "@" else _TYPES.get(k) or type_of_datatype(k) for k in kinds
    )


def _vocabulary(
    graph: CodedGraph, things: Codes | None, schema: Schema, hidden: frozenset[Iri]
) -> Index:
    def named(counts: dict[int, int]) -> dict[Iri, int]:
        terms = ((graph.terms[code], count) for code, count in counts.items())
        iris = ((term, count) for term, count in terms if isinstance(term, Iri))
        return {iri: count for iri, count in iris if can_be_named(iri) and iri not in hidden}

    holders = graph.holders(things)
    if things is None:
        kinds = graph.links(graph.label(schema.type, True))[0]
    else:
        kinds = np.sort(graph.links(graph.label(schema.type), things)[1])
    codes, counts = tally(kinds)
    return Index(
        classes=named(dict(zip(codes.tolist(), counts.tolist(), strict=True))),
        properties=named({edge >> 1: n for edge, n in holders.items() if not edge & 1}),
        inverses=named({edge >> 1: n for edge, n in holders.items() if edge & 1}),
        schema=schema,
    )


def _pairs(engine: Engine, root: Variable, variables: Sequence[int]) -> tuple[Codes, Codes, bool]:
    """The distinct pairs of a value and of what it is counted by, and whether those are all."""
    if required := engine.required(root, variables[0]):
        node, links = required
        if len(variables) == 1:
            return node.values, np.zeros(len(node.values), np.int32), True
        owners, asked = [root.id, *(link.end.variable for link in links)][:-1], [*variables[1:]]
        if asked == owners[-1:]:
            return links[-1].targets, links[-1].sources, True
        if asked == owners[-2:-1] and links[-2].end.is_triple:
            return *unpaired(distinct(paired(links[-1].targets, links[-2].sources))), True
    table = engine.table(root, variables)
    values, *others = (column.to_numpy() for column in table.rows)
    is_bound = values != UNBOUND
    if len(others) == 1 and others[0].dtype == np.int32 and values.dtype == np.int32:
        holders = others[0]
    else:
        holders = np.arange(len(values)) if others else np.zeros(len(values), np.int32)
    return values[is_bound], holders[is_bound], table.is_whole


def _values(engine: Engine, request: Facets) -> tuple[ValueCounts, bool]:
    focus, search, by_name, limit = request.focus, request.search, request.by_name, request.limit
    if (root := value_tree(focus, search)) is None:
        return ValueCounts(), True
    engine = engine.thorough() if search.text else engine
    pool, graph = engine.pool, engine.graph
    values, holders, is_whole = _pairs(engine, root, counted_variables(focus, root))
    codes, counts = tally(np.sort(values))
    column = ordered(pool, codes)
    ranks = column.ranks
    if len(codes) and codes[-1] >= graph.entities and len(distinct(column.order)) < len(codes):
        # 12.0 and 12 are one value, which the last spelling stands for.
        same = column.order[codes.searchsorted(values)]
        counts = tally(unpaired(distinct(paired(same, holders + 1)))[0])[1]
        spellings = np.argsort(column.order, kind="stable")
        last = spellings[np.roll(changes(column.order[spellings]), -1)]
        in_order = np.argsort(last)
        codes, ranks, counts = codes[last][in_order], ranks[last][in_order], counts[in_order]
    keys = [] if by_name else [-counts]
    if search.text or (by_name and not pool.are_numbers(codes)):
        own, terms, names = names_of(pool, engine.conditions, codes)
        keys.append(own.alphabetical(terms, names))
        if not by_name:
            keys.insert(0, own.closeness(names, search.text))
    elif len(codes) > limit > 0 and codes[-1] < graph.entities:
        # The list is shown by name within a count, so the last count must be cut by name too.
        is_last = counts == -np.partition(-counts, limit - 1)[limit - 1]
        own, terms, names = names_of(pool, engine.conditions, codes[is_last])
        keys.append(np.zeros(len(codes), np.int64))
        keys[-1][is_last] = own.alphabetical(terms, names)
    best = first([*keys, ranks], limit)
    shown: list[Term] = [term for term in pool.terms(codes[best]) if term]
    onward: list[Codes] = []
    if step := climbed(focus):
        onward += engine.conditions.links(step.property, False, np.sort(codes[best]))
        onward = [ends[among(onward[1], codes[best])] for ends in onward]
    pairs = frozenset((graph.terms[a], graph.terms[b]) for a, b in zip(*onward, strict=True))
    counted = dict(zip(shown, counts[best].tolist(), strict=True))
    return ValueCounts(
        counted, len(codes) > limit, blank_facts(graph, shown), links=pairs, is_cut_by_name=True
    ), is_whole


def count_lookalikes(engine: Engine, request: Lookalikes) -> dict[Description, Count]:
    values, holders, is_whole = _pairs(engine, request.root, request.variables)
    holders, things = values if len(request.variables) == 1 else holders, distinct(values)
    things = things[things < engine.pool.size].astype(np.int32)
    counts = {}
    for description in request.descriptions:
        fits = np.isin(values, engine.solver.fitting(description, things))
        counts[description] = Count(len(distinct(holders[fits])), is_whole)
    return counts


def probed(engine: Engine, request: Probes) -> dict[Description, Count]:
    things, is_whole = None, True
    if not is_empty(request.root.description):
        values, is_whole = engine.values(request.root, request.variable)
        things = values[values < engine.pool.size].astype(np.int32)
        stride = -(-len(things) // _MOST_PROBED) or 1
        things, is_whole = things[::stride], is_whole and stride == 1
    fitting = ((each, engine.solver.fitting(each, things)) for each in request.descriptions)
    return {each: Count(len(codes), is_whole) for each, codes in fitting}


def _shared(
    engine: Engine, focus: Focus, other: Variable, joined: Query, ahead: LookAhead
) -> tuple[int, bool]:
    """How many values another variable can share with the focus, and whether that is exact."""
    root = focus.required(without_value=True)
    one, two = (engine.required(root, variable.id) for variable in (focus.variable, other))
    if one and two and not among(one[0].values, two[0].values).any():
        return 0, True
    if root == focus.required() and (rows := engine.known(root, [focus.variable.id, other.id])):
        own, theirs = (engine.pool.resolved(column) for column in rows)
        return len(distinct(own[(own == theirs) & (own != UNBOUND)])), True
    values, is_whole = engine.values(Focus.of(joined).required(), other.id, ahead.rows)
    return len(values), is_whole


def _answers(engine: Engine, trials: Sequence[Variable], ahead: LookAhead) -> dict[Variable, bool]:
    """Whether each trial has a row. One that stays open keeps its link from being marked safe."""
    answered = {}
    deadline = Deadline.after(ahead.seconds)
    for trial in sorted(trials, key=lambda trial: not is_plain(trial)):
        # Semi-joins take no longer than the step's own.
        with suppress(QueryFailedError), nullcontext() if is_plain(trial) else within(deadline):
            answered[trial] = engine.has_row(trial, ahead.rows)
    return answered
