"""The index of a place on a large endpoint, from a bounded set of its solutions."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from acn.backends.bounded.census import Census
from acn.backends.bounded.edges import EdgeCounts, iris_in, nameable, one_by_one, probed, spread
from acn.backends.bounded.samples import Samples, SolutionSample
from acn.backends.bounded.searching import looked_up, vocabulary_found
from acn.backends.bounded.values import counted_values, sample_at
from acn.backends.budget import Budget
from acn.backends.replies import Index
from acn.backends.requests import Facets
from acn.backends.sparql.index import tables_of
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.query.expressions import type_of_term
from acn.query.focus import Focus
from acn.query.narrowing import climbed, co_references, may_be_denied
from acn.query.scope import is_dummy_root, is_empty
from acn.query.tree import Derived, Matches, Query, Variable, all_parts
from acn.rdf.terms import Iri
from acn.rdf.values import is_ill_typed
from acn.sparql.algebra import TriplePattern, Var, one_of, select
from acn.sparql.compiler.pattern import CandidatePattern
from acn.sparql.queries import bounded
from acn.sparql.queries.bounded import TERM, THING
from acn.sparql.queries.subqueries import QueryPart, trial

_KINDS = ("class", "property", "inverse")
_TRIED_ROOTS, _FEW, _MOST_NAMES, _FIRST_HOLDERS = 50, 10, 6, 200
_TRIAL_SECONDS = 1


def bounded_index(samples: Samples, request: Facets, budget: Budget) -> Index | None:
    """`None` if the solutions have blank nodes, which cannot be handed back to the endpoint."""
    focus, root = request.focus, request.focus.required()
    unvalued = focus.required(without_value=True)
    reached = [variable.id for variable, _ in co_references(focus)]
    sample = (
        None if is_empty(root.description) else sample_at(samples, focus, root, budget, *reached)
    )
    choices = sample
    if unvalued != root:
        choices = (
            None if is_empty(unvalued.description) else sample_at(samples, focus, unvalued, budget)
        )
    facts = request.fact and samples.of(request.fact[0], [request.fact[1]], budget)
    if any(each and each.has_blanks for each in (sample, choices, facts)):
        return None
    if sample:
        index = _of_sample(samples, request, sample, reached, budget)
    else:
        index = _of_census(samples.census(budget))
    if not (sample and sample.is_whole) and any(
        isinstance(r, Matches) for r in request.search.readings
    ):
        index = _with_sought_names(samples, request, index, budget)
    counted = counted_values(samples, request, choices, budget)
    values, hidden = counted.values, samples.client.hidden
    if (step := climbed(focus)) and (named := nameable(values.counts)):
        parents = select(
            None,
            [one_of(THING, named), TriplePattern(THING, step.property, TERM)],
            limit=budget.limits.bound,
        )
        [table] = samples.client.batcher.select([parents], budget.deadline)
        values = replace(values, links=frozenset((row[THING], row[TERM]) for row in table.rows))
    if request.search.text and may_be_denied(focus) and not focus.is_computed:
        anywhere = replace(request, focus=Focus.of(Query()))
        index = replace(index, elsewhere=counted_values(samples, anywhere, None, budget).values)
    return replace(
        index,
        classes=_without(index.classes, hidden),
        properties=_without(index.properties, hidden),
        inverses=_without(index.inverses, hidden),
        qualifiers=_without(index.qualifiers, hidden),
        values=values,
        filters=counted.filters,
        scales={**index.scales, "term": counted.scale} if counted.scale else index.scales,
        exact=index.exact and counted.is_whole,
        schema=samples.client.traits.schema,
    )


def _without(counts: Mapping[Iri, int], hidden: frozenset[Iri]) -> dict[Iri, int]:
    return {iri: n for iri, n in counts.items() if iri not in hidden}


def _of_census(census: Census) -> Index:
    scales = {"class": 1.0} if census.sizes.keys() >= census.classes.keys() else {}
    return Index(census.classes, census.properties, census.inverses, exact=False, scales=scales)


def _of_sample(
    samples: Samples,
    request: Facets,
    sample: SolutionSample,
    reached: Sequence[int],
    budget: Budget,
) -> Index:
    focus, client, bound = request.focus, samples.client, budget.limits.bound
    var, root = client.compiler.variable(focus.variable.id), focus.required()
    values = sample.values(var)
    is_root = sample.scale is not None and focus.variable.id == root.id
    fair = nameable(
        row.get(var) for row in (sample.rows[: sample.fair] if is_root else sample.rows)
    )
    # Half the bound ranks the properties nearly as well as all of it.
    asked = fair if sample.is_whole else spread(fair, bound // 2)
    asked = [] if focus.is_computed else asked
    edges = EdgeCounts(client, asked, bound * (10 if sample.is_whole else 2))
    parts = dict(edges.parts)
    if iris := [value for value in asked if isinstance(value, Iri)]:
        parts["used"] = bounded.used_as_property(iris)
    tables = tables_of(client, parts, budget.deadline)
    holders = {kind: edges.read(tables, kind) for kind in _KINDS}
    for kind in ("property", "inverse"):
        counts, is_inverse = holders[kind].counts, kind == "inverse"
        if len(hubs := [value for run in holders[kind].cut for value in run]) > _FEW:
            fairer = one_by_one(client.batcher, hubs, is_inverse, budget.deadline)
            fairer += holders[kind].of_uncut
            holders[kind] = replace(holders[kind], counts=fairer | Counter(counts.keys()))
        elif hubs:
            unseen = (p for p in samples.census(budget).properties if p not in counts)
            counts.update(probed(client.batcher, hubs, unseen, is_inverse, budget.deadline))
    qualifiers, has_all_qualifiers = _qualifiers(samples, request, budget)
    is_read = not any(each.cut for each in holders.values()) and (
        focus.is_computed or len(asked) == len(values)
    )
    scale = sample.scale * len(fair) / len(asked) if sample.scale and is_root and asked else None
    others = {id: client.compiler.variable(id) for id in reached}
    return Index(
        classes=holders["class"].counts,
        properties=holders["property"].counts,
        inverses=holders["inverse"].counts,
        qualifiers=qualifiers,
        variables={
            id: len({row[var] for row in sample.rows if var in row and row.get(other) == row[var]})
            for id, other in others.items()
        },
        size=len(values),
        types=frozenset(type_of_term(value) for value in values if not is_ill_typed(value)),
        has_property="used" in tables and bool(tables["used"].rows),
        answered=_answered(samples, root, request.trials, sample, budget),
        exact=sample.is_whole and is_read and has_all_qualifiers,
        scales={kind: scale for kind in _KINDS if scale and len(holders[kind].cut) <= 1},
    )


def _answered(
    samples: Samples,
    root: Variable,
    trials: Iterable[Variable],
    sample: SolutionSample,
    budget: Budget,
) -> dict[Variable, bool]:
    """The trials that have a row. Each is asked of a few roots only, so the others stay open."""
    compiler = samples.client.compiler
    var = compiler.variable(root.id)
    roots = nameable([*sample.values(var)[: _TRIED_ROOTS // 2], *sample.roots[:_TRIED_ROOTS]])
    start = CandidatePattern(root.id, one_of(var, roots))
    parts = {
        tree: trial(compiler, tree, start)
        for tree in trials
        if roots and tree.id == root.id and not is_dummy_root(tree)
        if not any(isinstance(part, Derived) for part in all_parts(tree))
    }
    brief = Deadline.after(min(_TRIAL_SECONDS, budget.deadline.remaining / 2))
    try:
        tables = samples.client.batcher.select(list(parts.values()), brief)
    except QueryFailedError:
        return {}
    return {tree: True for tree, table in zip(parts, tables, strict=True) if table.rows}


def _qualifiers(samples: Samples, request: Facets, budget: Budget) -> tuple[dict[Iri, int], bool]:
    if not request.fact:
        return {}, True
    client, (root, id) = samples.client, request.fact
    facts = samples.of(root, [id], budget)
    named = nameable(facts.values(client.compiler.variable(id)))
    edges = EdgeCounts(client, named, 3 * budget.limits.bound)
    holders = edges.read(tables_of(client, edges.parts, budget.deadline), "property")
    return holders.counts, facts.is_whole and len(named) == len(facts.rows) and not holders.cut


def _with_sought_names(samples: Samples, request: Facets, index: Index, budget: Budget) -> Index:
    """The index, with the classes and properties beyond the sample whose names fit the search."""
    focus, text, client = request.focus, request.search.text, samples.client
    compiler, census, type = client.compiler, samples.census(budget), client.traits.schema.type
    names = vocabulary_found(client, census, text, budget)
    if found := looked_up(client, text, budget)[:_FIRST_HOLDERS]:
        used = bounded.vocabulary_among(found, type, _MOST_NAMES)
        names += iris_in(client.batcher.select([used], budget.deadline), THING)
    counts = dict(zip(_KINDS, (index.classes, index.properties, index.inverses), strict=True))
    unseen = [
        name for name in dict.fromkeys(names) if not any(name in each for each in counts.values())
    ]
    root, id, var = focus.required(), focus.variable.id, compiler.variable(focus.variable.id)
    firsts: dict[tuple[str, Iri], QueryPart] = {}
    for name in [] if focus.is_computed else unseen[:_MOST_NAMES]:
        edges = (TriplePattern.of(var, name, Var("_holder"), inverse) for inverse in (False, True))
        for kind, edge in zip(_KINDS, (TriplePattern(var, type, name), *edges), strict=True):
            firsts[kind, name] = select([var], [edge], limit=_FIRST_HOLDERS)
    counts = {kind: dict(each) for kind, each in counts.items()}
    # From the rare end: a join of two large sets may be read whole before it gives a row.
    tables = client.batcher.select(list(firsts.values()), budget.deadline)
    for (kind, name), table in zip(firsts, tables, strict=True):
        holders = nameable(row.get(var) for row in table.rows)
        if rows := samples.among(root, [id], id, [holders], _FIRST_HOLDERS, budget)[0]:
            counts[kind][name] = len(rows)
    return replace(
        index,
        classes=counts["class"],
        properties=counts["property"],
        inverses=counts["inverse"],
        scales={},
    )
