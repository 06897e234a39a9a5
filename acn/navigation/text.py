"""A query run as text: its rows as the source gave them, and a place from which to view them."""

import re
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

from cachetools import TTLCache

from acn.errors import InputError, QueryFailedError, TimeLimitError, TooLargeError
from acn.jobs.deadline import Deadline
from acn.navigation.entity import blank_facts
from acn.navigation.inquiry import Inquiry
from acn.navigation.place import Column, Place, View
from acn.navigation.result import Result
from acn.navigation.suggestion import Suggestion
from acn.query.tree import Has, Noun, Query, Sort, all_of, noun_paths
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named
from acn.rdf.values import number
from acn.sources.source import Source, Table
from acn.sparql.text import TRIPLE, Form, ReadOnly
from acn.sparql.text.guard import misspelt
from acn.sparql.writer import Writer

Cells: TypeAlias = tuple[Term | None, ...]

MOST_LOCAL = 100_000
MOST_REMOTE = 10_000
MOST_DOWNLOADED = 500_000
_MOST_CELLS = 20_000_000
_KEPT_CELLS = 2_000_000
_KEPT_SECONDS = 600
_PROBED = 20


@dataclass(frozen=True, slots=True)
class Answers:
    query: ReadOnly
    names: Sequence[str]
    rows: list[Cells]
    """With their duplicates, in the source's order. The yes of an ASK is one empty row."""
    is_cut_by_us: bool
    is_cut_by_source: bool
    is_unverified: bool = False
    """Whether the cut by the source is only one that could not be ruled out."""

    @property
    def complete(self) -> bool:
        return not (self.is_cut_by_us or self.is_cut_by_source)


class Runner:
    """Keeps recent answers, as the pages of one must come from one run to fit together."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._lock = threading.Lock()
        self._kept: TTLCache[str, Answers] = TTLCache(_KEPT_CELLS, _KEPT_SECONDS, getsizeof=_size)

    def answers(self, query: ReadOnly, deadline: Deadline) -> Answers:
        """The first of them, if there are more than anyone would page through."""
        with self._lock:
            found = self._kept.get(query.text)
        if found is None:
            most = MOST_LOCAL if self._source.is_local else MOST_REMOTE
            found = _run(self._source, query, most, deadline)
            if _size(found) <= _KEPT_CELLS:
                with self._lock:
                    self._kept[query.text] = found
        return found

    def all_answers(self, query: ReadOnly, deadline: Deadline) -> Answers:
        """Raises unless they are all, since a file cannot say that it is short."""
        with self._lock:
            found = self._kept.get(query.text)
        if found is None or not found.complete:
            found = _run(self._source, query, MOST_DOWNLOADED, deadline)
        advice = "so the download would be short. Take it in parts, with LIMIT and OFFSET."
        if found.is_cut_by_us:
            raise TooLargeError(f"The answer goes on after {len(found.rows):,} rows, {advice}")
        if found.is_cut_by_source:
            verb = "may have cut" if found.is_unverified else "cut"
            cut = f"{self._source.name} {verb} its answer after {len(found.rows):,} rows"
            raise QueryFailedError(f"{cut}, {advice}")
        return found

    def forget(self) -> None:
        with self._lock:
            self._kept.clear()


def _size(answers: Answers) -> int:
    """In cells, of which a long text counts as several."""
    text = sum(len(term.value) for row in answers.rows for term in row if term)
    cells = len(answers.rows) * len(answers.names) + 3 * len(answers.query.tokens)
    return 100 + cells + (text + len(answers.query.text)) // 100


def _run(source: Source, query: ReadOnly, most: int, deadline: Deadline) -> Answers:
    most = min(most, _MOST_CELLS // max(1, len(query.variables)))
    # A LIMIT spares the source, but Virtuoso refuses a large one on sorted rows.
    is_limited = query.form is Form.SELECT and not query.is_sorted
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
    # They become a download's header, and an endpoint may send anything.
    return [name for name in dict.fromkeys([*first, *given]) if name in query.variables] + [
        name for name in given if name not in query.variables and re.fullmatch(r"\w[\w-]*", name)
    ]


def text_place(
    inquiry: Inquiry, answers: Answers, view: View, focus: str = "", order: Sequence[Sort] = ()
) -> Place:
    """A page of the rows, with the column named `focus` in focus.

    Its query says only how the columns hang together, for the views. It must never be compiled.
    `order` may sort by one column's numbers, downwards, where the text leaves the order open.
    """
    if focus and focus not in answers.names:
        raise InputError(f"The query has no column ?{focus[:80]}.")
    rows, subject = answers.rows, _subject(answers)
    if order and not answers.query.is_sorted:
        rows = sorted(rows, key=lambda row: _amount(row[order[0].noun]), reverse=True)
    rows = rows[view.offset : view.offset + view.rows]
    root = _outline(answers, subject)
    paths = noun_paths(root)
    columns = [Column(name, name, index, paths[index]) for index, name in enumerate(answers.names)]
    in_focus = next((c for c in columns if c.name == (focus or answers.names[subject])), None)
    order = (Sort(0),) if answers.query.is_sorted else tuple(order)
    outline = Query(root, in_focus.path if in_focus else (), order)

    cells = dict.fromkeys(term for row in rows for term in row if term is not None)
    blanks, notices = _blanks(inquiry.batcher.source, list(cells)), list(_notices(inquiry, answers))
    lexicon, properties = inquiry.unlabelled, list[Iri]()
    try:
        lexicon = inquiry.lexicon((), cells, blanks)
        properties = _properties(inquiry, [row[in_focus.noun] for row in rows if in_focus])
    except QueryFailedError as error:
        notices.append(inquiry.messages.gettext("Labels may be missing. {error}", error=error))
    hints: dict[Term, str] = {t: str(t) for t in cells if isinstance(t, Blank) and t not in blanks}
    for column in zip(*rows, strict=True):
        hints |= lexicon.hints(filter(None, column))
    return Place(
        query=outline,
        spans=[],
        sparql=answers.query.sparql,
        columns=columns,
        focus=in_focus,
        result=Result(rows, len(answers.rows), answers.complete, blanks),
        suggestions=[
            Suggestion("property", str(p), "", outline, False, term=p) for p in properties
        ],
        more=frozenset(),
        counts_exact=True,
        labels={term: lexicon.call(term, blanks) for term in cells},
        hints=hints,
        subject="",
        owner=None,
        readings=[],
        speech=lexicon.speech,
        notices=notices,
    )


def _amount(term: Term | None) -> tuple[bool, float]:
    value = number(term) if term else None
    return value is not None, float(value or 0)


def _subject(answers: Answers) -> int:
    """The column that the rows are about: the first with the most entities, or else most texts."""

    def variety(index: int) -> tuple[int, int]:
        terms = {row[index] for row in answers.rows[:1_000]}
        texts = [t for t in terms if isinstance(t, Literal) and number(t) is None]
        return sum(isinstance(term, Iri) for term in terms), min(len(texts), 1)

    is_table = answers.query.form is Form.SELECT
    return max(range(len(answers.names)), key=variety, default=0) if is_table else 0


def _outline(answers: Answers, subject: int) -> Noun:
    """The columns after the subject hang from it, and the others from the first column."""
    properties = answers.query.properties if answers.query.form is Form.SELECT else {}

    def noun(index: int) -> Noun:
        if index == subject:
            below = range(index + 1, len(answers.names))
        else:
            below = range(1, subject + 1) if index == 0 else range(0)
        return Noun(index, all_of(Has(link(other), noun(other)) for other in below))

    def link(index: int) -> Iri:
        """Views know a latitude or an image by its property, for which a name may stand in."""
        name = answers.names[index]
        return properties.get(name) or Iri(f"variable:{name}")

    return noun(0)


def _blanks(source: Source, terms: Sequence[Term]) -> dict[Blank, Sequence[tuple[Iri, Term]]]:
    """A query can also make blank nodes, which the graph does not have."""
    blanks = [term for term in terms if isinstance(term, Blank)]
    graph = source.graph() if blanks else None
    return blank_facts(graph, (b for b in blanks if graph and graph.is_node(b)))


def _properties(inquiry: Inquiry, terms: Sequence[Term | None]) -> list[Iri]:
    """Those of the first few entities, which tell whether a map or images are worth offering."""
    iris = [term for term in dict.fromkeys(terms) if isinstance(term, Iri) and can_be_named(term)]
    if not iris:
        return []
    values = Writer().values("?e", iris[:_PROBED])
    part = f"SELECT DISTINCT ?p WHERE {{ {values} OPTIONAL {{ ?e ?p ?o }} }}"
    [table] = inquiry.batcher.select([part], inquiry.deadline)
    return [found for row in table.rows if isinstance(found := row.get("p"), Iri)]


def _notices(inquiry: Inquiry, answers: Answers) -> Iterator[str]:
    _, rows = inquiry.messages.gettext, len(answers.rows)
    if answers.is_cut_by_us:
        yield _("The answer is too large to show, and is cut after row {rows}.", rows=rows)
    if answers.is_unverified:
        yield _("The source may have cut its answer short, after row {rows}.", rows=rows)
    elif answers.is_cut_by_source:
        yield _("The source cut its answer short, after row {rows}.", rows=rows)
