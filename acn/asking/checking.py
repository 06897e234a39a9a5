"""Asking the data about the candidates for a question: which have answers, and what those are."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from acn.asking.candidates import Candidate
from acn.asking.class_graph import ClassGraph
from acn.asking.sketch import BOUNDED
from acn.asking.trees import built
from acn.backends.budget import Budget
from acn.backends.replies import Result
from acn.errors import QueryFailedError
from acn.navigation.context import QueryContext
from acn.query.scope import columns, fresh_id
from acn.query.tree import (
    Derived,
    Not,
    Query,
    TopK,
    Variable,
    all_parts,
    replaced,
    trail,
    variable_paths,
    walk,
)
from acn.rdf.ordering import key_of

_EMPTY, _DENIED, _IDLE, _MARGIN = 1.5, 0.3, 0.8, 2.0
_LOCAL_BATCH, _REMOTE_BATCH, _ROWS, _TIES = 4, 12, 200, 200


class Tried(NamedTuple):
    candidate: Candidate
    has_solution: bool


class Answered(NamedTuple):
    candidate: Candidate
    result: Result | None
    """The first rows, or `None` if they took too long."""


def pruned(
    context: QueryContext, candidates: Sequence[Candidate], most: int
) -> tuple[list[Tried], bool]:
    """The best candidates in their new order, and whether all that mattered could be tried.

    One without a solution costs more, but stays: that there is none may be the answer.
    """
    is_local = context.backend.capabilities.has_graph
    size = _LOCAL_BATCH if is_local or context.traits.is_large else _REMOTE_BATCH
    tried: list[Tried] = []
    budget, is_complete = context.budget.share(0.5), True
    for first in range(0, len(candidates) if is_local else min(len(candidates), 2 * size), size):
        batch = candidates[first : first + size]
        solved = [each.candidate.cost for each in tried if each.has_solution]
        if solved and (not is_local or len(solved) > most or batch[0].cost > solved[0] + _MARGIN):
            break
        try:
            tried += _tried(context, batch, budget.share(0.25 if is_local else 1))
        except QueryFailedError:
            # What takes that long is seldom what was meant.
            tried += (Tried(each._replace(cost=each.cost + 1), True) for each in batch)
            is_complete = False
            break
    return sorted(tried, key=lambda each: each.candidate.cost), is_complete


def _tried(context: QueryContext, batch: Sequence[Candidate], budget: Budget) -> list[Tried]:
    affirmed = [_affirmed(candidate.tree.pattern) for candidate in batch]
    trees = list(dict.fromkeys([*(candidate.tree.pattern for candidate in batch), *affirmed]))
    if context.traits.is_large:
        # No limit bounds the work of a top or a group.
        trees = [t for t in trees if not any(isinstance(part, Derived) for part in all_parts(t))]
    counts = context.backend.count([Query(tree) for tree in trees], 1, budget) if trees else []
    empty = {t for t, count in zip(trees, counts, strict=True) if count.exact and not count.value}
    tried = []
    for candidate, opposite in zip(batch, affirmed, strict=True):
        has_solution = candidate.tree.pattern not in empty
        # A "not" that rules nothing out has answers, but seldom the meaning.
        cost = _IDLE * (opposite in empty) if has_solution else _cost_of_none(candidate)
        tried.append(Tried(candidate._replace(cost=candidate.cost + cost), has_solution))
    return tried


def _affirmed(root: Variable) -> Variable:
    """The tree without its first "not"."""
    denied = ((path, part) for path, part in walk(root) if isinstance(part, Not))
    return next((replaced(root, path, part.part) for path, part in denied), root)


def _cost_of_none(candidate: Candidate) -> float:
    """A "no" speaks a little against a guessed link, and not at all against a comparison."""
    if not candidate.plan.is_yes_or_no:
        return _EMPTY
    return 0 if any(node.marks & BOUNDED for node in candidate.plan.sketch.nodes) else _DENIED


def answered(
    context: QueryContext, graph: ClassGraph, tried: Sequence[Tried], most: int
) -> list[Answered]:
    """The best candidates with their first rows, without those that repeat a better one's."""
    kept, seen = list[Answered](), set[object]()
    highest = tried[0].candidate.cost + _MARGIN if tried else 0
    is_local = context.backend.capabilities.has_graph
    for candidate, has_solution in tried[: 4 * most if is_local else most + 1]:
        if len(kept) == most or candidate.cost > highest:
            break
        if not (has_solution or candidate.plan.is_yes_or_no):
            if kept:
                continue
            if not candidate.plan.sketch.is_literal:
                highest = min(highest, candidate.cost + 0.3)  # A worse guess is no better.
                continue
        result, budget = None, context.budget.share(0.1 if kept else 0.6)
        with suppress(QueryFailedError):
            candidate = _with_ties(replace(context, budget=budget), graph, candidate)
            result = context.backend.rows(candidate.tree.query, 0, _ROWS, budget)
            shown = [column.id for column in columns(candidate.tree.query.root)]
            places = [shown.index(id) for id in candidate.tree.answers if id in shown] or [0]
            rows = frozenset(tuple(row[at] for at in places) for row in result.rows)
            if (key := (rows, result.total > _ROWS and result.total)) in seen:
                continue
            seen.add(key)
        kept.append(Answered(candidate, result))
    return kept


def _with_ties(context: QueryContext, graph: ClassGraph, candidate: Candidate) -> Candidate:
    """The candidate in which each superlative keeps all that share the best value."""
    ties: dict[int, int] = {}
    for at in range(0 if context.traits.is_large else len(candidate.tree.tops)):
        top = candidate.tree.tops[at]
        query, position = _leaders(top, fresh_id(candidate.tree.query.root))
        [reply] = context.backend.solutions([query], None, context.budget.share(0.5))
        values = [key_of(value)[:2] for row in reply.rows if (value := row[position])]
        values.sort(reverse=top.order[0].descending)
        if values and (tied := values.count(values[0])) > 1:
            ties[at] = tied
            tree = built(candidate.plan, graph, candidate.given, ties)
            candidate = candidate._replace(tree=tree or candidate.tree)
    return candidate


def _leaders(top: TopK, spare_id: int) -> tuple[Query, int]:
    """The query for the first rows of a top, and the position of the column that they sort by."""
    root, key = Variable(spare_id, replace(top, limit=_TIES), hidden=True), top.order[0].variable
    path = variable_paths(root)[key]
    variable = trail(root, path)[-1]
    assert isinstance(variable, Variable)
    root = replaced(root, path, replace(variable, hidden=False))
    return Query(root), [column.id for column in columns(root)].index(key)
