"""The values that the focus can take, and the rows that a typed filter leaves, from a sample."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from acn.backends.bounded.edges import nameable
from acn.backends.bounded.samples import Samples, SolutionSample, distinct
from acn.backends.bounded.searching import Names, found_for, names_of
from acn.backends.budget import Budget
from acn.backends.replies import ValueCounts
from acn.backends.requests import Facets
from acn.backends.sparql.labels import fetch_labels
from acn.query.focus import Focus
from acn.query.narrowing import counted_variables, filtered_rows, narrowed
from acn.query.repeats import with_repeats_shown
from acn.query.scope import columns
from acn.query.tree import Description, Is, Matches, Query, Variable, any_of
from acn.rdf.folding import fold
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.terms import Iri, Term
from acn.rdf.values import number
from acn.sparql.results import Row


@dataclass(frozen=True, slots=True)
class CountedValues:
    values: ValueCounts
    filters: dict[Description, int]
    is_whole: bool
    scale: float | None = None


def sample_at(
    samples: Samples, focus: Focus, root: Variable, budget: Budget, *more: int
) -> SolutionSample:
    return samples.of(*_rows_of(focus, root, *more), budget)


def _rows_of(focus: Focus, root: Variable, *more: int) -> tuple[Variable, list[int]]:
    """The tree and variables that give both the rows of `root` and the counts at the focus."""
    counted, root = counted_variables(focus, root), with_repeats_shown(Query(root)).root
    return root, sorted({*(column.id for column in columns(root)), *counted, *more})


def counted_values(
    samples: Samples, request: Facets, sample: SolutionSample | None, budget: Budget
) -> CountedValues:
    """`sample` is of the tree without its value in focus, or `None` if that tree is empty."""
    focus, search, client = request.focus, request.search, samples.client
    var = client.compiler.variable(focus.variable.id)
    if not search.text:
        if sample is None:
            return CountedValues(ValueCounts(), {}, True)
        rows = sample.rows[: sample.fair] if sample.scale else sample.rows
        # Only the root's share of the graph is known.
        is_by_root = focus.owner is not None and focus.owner.id == focus.required().id
        values = _counted(samples, request, rows, None, budget)
        return CountedValues(values, {}, sample.is_whole, sample.scale if is_by_root else None)
    if not search.readings:
        return CountedValues(ValueCounts(), {}, True)
    is_whole, typed = bool(sample and sample.is_whole), search.readings[0]
    known = sample.rows if sample else [{var: thing} for thing in samples.census(budget).panel]
    more = [] if is_whole or focus.is_computed else _found(samples, request, bool(sample), budget)
    groups = [[row[var] for row in rows if var in row] for rows in (known, more)]
    rows = distinct(
        [*more, *known],
        client.compiler.variables(_rows_of(focus, focus.required(without_value=True))[1]),
    )
    terms = list(dict.fromkeys([*groups[0], *groups[1]]))
    names = Names({}, True) if isinstance(typed, Is) else names_of(client, budget, *groups)
    is_whole = is_whole and names.is_whole and len(nameable(terms)) == len(terms)
    if isinstance(typed, Is):
        fitting: set[Term] = {each.term for each in search.readings if isinstance(each, Is)}
    else:
        fitting = names.fitting(terms, any_of(search.readings), thorough=True)
    filters: dict[Description, int] = {}
    for reading in search.filters:
        root, shown = filtered_rows(focus, reading)
        passed = names.fitting(list(fitting), reading)
        filters[reading] = len(
            distinct(
                (row for row in rows if row.get(var) in passed), client.compiler.variables(shown)
            )
        )
        # Inside a subquery, the rows that a click leaves are not these.
        is_whole &= root == with_repeats_shown(Query(narrowed(focus, reading))).root
    values = _counted(
        samples, request, [row for row in rows if row.get(var) in fitting], names, budget
    )
    return CountedValues(values, filters, is_whole)


def _found(samples: Samples, request: Facets, has_pattern: bool, budget: Budget) -> list[Row]:
    """The solutions beyond the sample whose value in focus an index finds for the search."""
    focus, search, client, most = request.focus, request.search, samples.client, budget.limits.bound
    id, var = focus.variable.id, client.compiler.variable(focus.variable.id)
    root, keep = _rows_of(focus, focus.required(without_value=True))
    if isinstance(search.readings[0], Is):
        return samples.of(*_rows_of(focus, narrowed(focus, any_of(search.readings))), budget).rows
    if not any(isinstance(reading, Matches) for reading in search.readings):
        return []
    groups = found_for(client, samples.census(budget), root, id, search.text, budget)
    if not has_pattern:
        return [{var: term} for group in groups for term in group]
    return samples.among(root, keep, id, groups, most, budget.share(0.6))[0]


def _counted(
    samples: Samples, request: Facets, rows: Sequence[Row], names: Names | None, budget: Budget
) -> ValueCounts:
    focus, client = request.focus, samples.client
    var = client.compiler.variable(focus.variable.id)
    counted = client.compiler.variables(
        counted_variables(focus, focus.required(without_value=True))
    )
    # 12 and 12.0 are one value.
    firsts: dict[Hashable, Term] = {}
    for term in sorted({row[var] for row in rows if var in row}, key=key_of):
        firsts.setdefault(_value_of(term), term)
    merged = ({**row, var: firsts[_value_of(row[var])]} for row in rows if var in row)
    counts, order = Counter(row[var] for row in distinct(merged, counted)), list(firsts.values())
    if request.by_name:
        iris = [term for term in order if isinstance(term, Iri)]
        texts = fetch_labels(client.batcher, client.labelling, iris, [], budget.deadline)[0].texts
        best = Names({iri: [text] for iri, text in texts.items()}, True)
        order.sort(
            key=lambda term: "" if key_of(term)[0] == TermKind.NUMBER else fold(best.of(term)[0])
        )
    elif names:
        ranks = {term: names.rank(term, request.search.text) for term in order}
        order.sort(
            key=lambda t: (*ranks[t][:2], -counts[t], "" if number(t) is not None else ranks[t][2])
        )
    else:
        order.sort(key=lambda term: -counts[term])
    return ValueCounts(
        {term: counts[term] for term in order[: request.limit]}, len(order) > request.limit
    )


def _value_of(term: Term) -> Hashable:
    return term if (amount := number(term)) is None else amount
