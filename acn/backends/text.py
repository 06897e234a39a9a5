"""Running a query that the user wrote."""

import re
from itertools import chain

from acn.backends.budget import Budget
from acn.backends.cache import Region
from acn.backends.replies import Answers
from acn.backends.respelling import respelt
from acn.errors import CutAnswerError, Message, QueryFailedError, TimeLimitError, TooLargeError
from acn.jobs.deadline import Deadline
from acn.sources.local import LocalSource
from acn.sources.source import Source
from acn.sparql.results import TRIPLE, Table
from acn.sparql.text import QueryForm, ReadOnly
from acn.sparql.text.guard import misspelt

_MOST_CELLS = 20_000_000


def first_answers(
    source: Source, kept: Region[Answers], query: ReadOnly, budget: Budget
) -> Answers:
    """The first answers to a query. They are cached, since pages of two runs may not fit."""
    if (answers := kept.get(query.text)) is None:
        most = budget.limits.text_local if source.is_local else budget.limits.text_remote
        answers = _run(source, query, most, budget.deadline)
        kept.put(query.text, answers, _size(answers))
    return answers


def all_answers(source: Source, kept: Region[Answers], query: ReadOnly, budget: Budget) -> Answers:
    answers = kept.get(query.text)
    if answers is None or not answers.complete:
        answers = _run(source, query, budget.limits.text_download, budget.deadline)
    advice = Message("so the download would be short. Take it in parts, with LIMIT and OFFSET.")
    if answers.is_cut_by_us:
        raise TooLargeError(
            Message(
                "The answer goes on after {count} rows, {advice}",
                count=len(answers.rows),
                advice=advice,
            )
        )
    if answers.is_cut_by_source:
        if answers.is_unverified:
            raise CutAnswerError(
                Message(
                    "{name} may have cut its answer after {count} rows, {advice}",
                    name=source.name,
                    count=len(answers.rows),
                    advice=advice,
                )
            )
        raise CutAnswerError(
            Message(
                "{name} cut its answer after {count} rows, {advice}",
                name=source.name,
                count=len(answers.rows),
                advice=advice,
            )
        )
    return answers


def _size(answers: Answers) -> int:
    """The size of answers in table cells, where a long text counts as several."""
    text = sum(len(term.value) for row in answers.rows for term in row if term)
    cells = len(answers.rows) * len(answers.names) + 3 * len(answers.query.tokens)
    return 100 + cells + (text + len(answers.query.text)) // 100


def _run(source: Source, query: ReadOnly, most: int, deadline: Deadline) -> Answers:
    most = min(most, _MOST_CELLS // max(1, len(query.variables)))
    # A LIMIT spares the source, but an engine may refuse a large one on sorted rows.
    is_limited = query.form is QueryForm.SELECT and not query.is_sorted
    sent = query.limited(most + 1) if is_limited else query
    try:
        table = source.run(sent, most, deadline)
    except QueryFailedError as error:
        if isinstance(error, TimeLimitError):
            raise
        raise misspelt(sent, str(error)) or error from None
    aliases = TRIPLE if query.form.gives_triples else _selected(query, table)
    names = aliases if query.form.gives_triples else [query.variables.get(a, a) for a in aliases]
    rows = [tuple(map(row.get, aliases)) for row in table.rows[:most]]
    if isinstance(source, LocalSource) and source.spellings():
        rows = respelt(source, query, aliases, rows)
    if query.form.gives_triples:
        ranks = {subject: rank for rank, subject in enumerate(dict.fromkeys(r[0] for r in rows))}
        rows.sort(key=lambda row: ranks[row[0]])
    is_cut_by_us = len(table.rows) > most or (source.is_local and not table.complete)
    is_cut_by_source = not table.complete and not is_cut_by_us
    return Answers(query, names, rows, is_cut_by_us, is_cut_by_source, table.unverified)


def _selected(query: ReadOnly, table: Table) -> list[str]:
    given = dict.fromkeys(chain(table.variables, *table.rows))
    # `*` leaves the order to the engine, and the user expects that of the text.
    first = [alias for alias in query.variables if alias in given] if query.selects_all else []
    # The names become a download's header, and an endpoint may send anything.
    return [name for name in dict.fromkeys([*first, *given]) if name in query.variables] + [
        name for name in given if name not in query.variables and re.fullmatch(r"\w[\w-]*", name)
    ]
