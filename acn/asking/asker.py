"""Reading a question in words: the likeliest trees, of which the data picks the best."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from acn.asking.candidates import Candidate, Question
from acn.asking.reading import Reading, Readings
from acn.asking.trees import built
from acn.asking.words import words_of
from acn.backends.replies import Result
from acn.errors import InputError, Message, QueryFailedError
from acn.jobs.deadline import time_limit
from acn.language.grammars import grammar_of
from acn.language.sentence import plain
from acn.navigation.context import QueryContext, variable_names_of
from acn.navigation.explorer import Explorer
from acn.query.permalink import encode
from acn.query.scope import columns, fresh_id, iris
from acn.query.tree import Query, TopK, Variable, replaced, trail, variable_paths
from acn.rdf.ordering import key_of
from acn.rdf.terms import Literal, can_be_named
from acn.sparql.showing import ask_of

MOST_WORDS, MOST_CHARACTERS = 60, 2_000
_EMPTY, _DENIED, _MARGIN = 1.5, 0.4, 2.0
_LOCAL_BATCH, _REMOTE_BATCH, _ROWS, _TIES = 4, 12, 200, 200


def ask(
    explorer: Explorer, text: str, at: Query | None = None, language: str = "en", most: int = 3
) -> Readings:
    """Up to `most` readings of a question. Typed `at` a place, it may refine that place."""
    if len(text) > MOST_CHARACTERS or len(said := words_of(text)) > MOST_WORDS:
        raise InputError(Message("A question may have up to {most} words.", most=MOST_WORDS))
    if not said or not can_be_named(Literal(text)):
        return Readings([], [])
    with time_limit(explorer.timeout):
        context = explorer.context(language)
        question = Question(context, explorer.cache, text)
        candidates, is_complete = _pruned(context, question.candidates(at), most)
        answered = _answered(context, question, candidates, most)
        return Readings(_worded(context, question, answered), question.unknown, is_complete)


def _pruned(
    context: QueryContext, candidates: Sequence[Candidate], most: int
) -> tuple[list[tuple[Candidate, bool]], bool]:
    """The best candidates, with whether each has a solution, and whether all could be tried.

    One without a solution costs more, but stays: that there is none may be the answer.
    """
    is_local = context.backend.capabilities.has_graph
    size, tried = _LOCAL_BATCH if is_local else _REMOTE_BATCH, list[tuple[Candidate, bool]]()
    budget, is_complete = context.budget.share(0.5), True
    for first in range(0, len(candidates) if is_local else min(len(candidates), 2 * size), size):
        batch, solved = candidates[first : first + size], [c for c, has in tried if has]
        if solved and (
            len(solved) > most or batch[0].cost > solved[0].cost + _MARGIN or not is_local
        ):
            break
        try:
            trees = [Query(candidate.tree.pattern) for candidate in batch]
            counts = context.backend.count(trees, 1, budget.share(0.25 if is_local else 1))
        except QueryFailedError:
            # What takes that long is seldom what was meant.
            tried, is_complete = (
                [*tried, *((c._replace(cost=c.cost + 1), True) for c in batch)],
                False,
            )
            break
        tried += ((c, bool(count.value)) for c, count in zip(batch, counts, strict=True))
    priced = [
        (c._replace(cost=c.cost + (0 if has else _DENIED if c.plan.is_yes_or_no else _EMPTY)), has)
        for c, has in tried
    ]
    return sorted(priced, key=lambda pair: pair[0].cost), is_complete


def _answered(
    context: QueryContext, question: Question, tried: Sequence[tuple[Candidate, bool]], most: int
) -> list[tuple[Candidate, Result | None]]:
    """The best candidates with their first rows, without those that repeat a better one's."""
    answered, seen = list[tuple[Candidate, Result | None]](), set[object]()
    is_local = context.backend.capabilities.has_graph
    for candidate, has_solution in tried[: 4 * most if is_local else most + 1]:
        if len(answered) == most or candidate.cost > tried[0][0].cost + _MARGIN:
            break
        is_loose = not (candidate.plan.sketch.is_literal or candidate.plan.is_yes_or_no)
        if not has_solution and (is_loose or (answered and not candidate.plan.is_yes_or_no)):
            continue
        result, budget = None, context.budget.share(0.1 if answered else 0.6)
        with suppress(QueryFailedError):
            candidate = _with_ties(replace(context, budget=budget), question, candidate)
            result = context.backend.rows(candidate.tree.query, 0, _ROWS, budget)
            shown = [column.id for column in columns(candidate.tree.query.root)]
            places = [shown.index(id) for id in candidate.tree.answers if id in shown] or [0]
            rows = frozenset(tuple(row[at] for at in places) for row in result.rows)
            if (key := (rows, result.total > _ROWS and result.total)) in seen:
                continue
            seen.add(key)
        answered.append((candidate, result))
    return answered


def _with_ties(context: QueryContext, question: Question, candidate: Candidate) -> Candidate:
    """The candidate in which each superlative keeps all that share the best value."""
    ties: dict[int, int] = {}
    for at in range(0 if context.traits.is_large else len(candidate.tree.tops)):
        top = candidate.tree.tops[at]
        query, position = _leaders(top, fresh_id(candidate.tree.query.root))
        [reply] = context.backend.solutions([query], None, context.budget.share(0.3))
        values = [key_of(value)[:2] for row in reply.rows if (value := row[position])]
        values.sort(reverse=top.order[0].descending)
        if values and (tied := values.count(values[0])) > 1:
            ties[at] = tied
            tree = built(candidate.plan, question.survey.graph, candidate.given, ties)
            candidate = candidate._replace(tree=tree or candidate.tree)
    return candidate


def _leaders(top: TopK, spare_id: int) -> tuple[Query, int]:
    """The query for the first rows of a top, and the position of the column that they sort by."""
    root = Variable(spare_id, replace(top, limit=_TIES), hidden=True)
    for id in (top.order[0].variable, *top.over):
        path = variable_paths(root)[id]
        variable = trail(root, path)[-1]
        assert isinstance(variable, Variable)
        root = replaced(root, path, replace(variable, hidden=False))
    return Query(root), [column.id for column in columns(root)].index(top.order[0].variable)


def _worded(
    context: QueryContext, question: Question, answered: Sequence[tuple[Candidate, Result | None]]
) -> list[Reading]:
    if not answered:
        return []
    used = [iris(candidate.tree.query.root) for candidate, _ in answered]
    lone = [result for _, result in answered if result and result.total == 1]
    terms = [*(e for _, some in used for e in some), *(t for r in lone for t in r.rows[0])]
    blanks = (result.blanks for result in lone)
    lexicon = context.lexicon([word for words, _ in used for word in words], terms, *blanks)
    readings = []
    for (cost, plan, given, tree), result in answered:
        grammar = grammar_of(tree.query, lexicon)
        names, shown = variable_names_of(tree.query, grammar), columns(tree.query.root)
        answers = [column.id for column in shown if column.id in tree.answers] or [shown[0].id]
        answers.sort(key=[*tree.answers, shown[0].id].index)
        row = (
            dict(zip((c.id for c in shown), result.rows[0], strict=True))
            if result in lone and result
            else {}
        )
        cells = [cell for id in answers if (cell := row.get(id))]
        reading = Reading(
            tree.query,
            plain(grammar.sentence()),
            context.sparql(tree.query, grammar, guards=not result or result.ill_typed != {}),
            encode(tree.query),
            [names[id] for id in answers],
            round(math.exp(-max(0, cost) / 10), 3),
            question.words_at(plan.sketch.skipped),
            result.total if result else None,
            result.exact if result else False,
            ", ".join(lexicon.call(cell, result.blanks) for cell in cells) or None
            if result
            else None,
            refines=given is not None,
        )
        if plan.is_yes_or_no:
            sparql = ask_of(tree.pattern, names, context.prefixes, context.labelling)
            verdict = cells[0].value in ("true", "1") if cells else None
            reading = replace(reading, sparql=sparql, answers=[], value=None, verdict=verdict)
        readings.append(reading)
    return list({reading.sentence: reading for reading in reversed(readings)}.values())[::-1]
