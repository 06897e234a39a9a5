"""Navigation for programs: a question, its answers, and the steps that lead on from it."""

import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.display import Display, counted
from acn.errors import InputError, TimeLimitError
from acn.language.notices import in_words
from acn.navigation import place as navigation
from acn.navigation.context import QueryContext
from acn.query.tree import Query
from acn.rdf.coded.term_table import TermTable, check_size
from acn.rdf.folding import fold
from acn.rdf.terms import Cells, GroundTerm, Iri, Literal, Term
from acn.results.handle import Handle
from acn.results.tabular import Tabular

_SHOWN_KINDS, _SHOWN_STEPS = ("class", "property"), 8
_REOPEN = "graph.place(place) gives the same place on an open graph."


@dataclass(frozen=True, slots=True)
class Suggestion:
    """A step from a place, as in `/api/place`. `safe` promises that `query` has a row."""

    kind: str
    value: str
    text: str
    count: int | None
    exact: bool
    safe: bool
    query: Query = field(repr=False)


@dataclass(frozen=True, slots=True, repr=False)
class Place(Tabular):
    """A question with its rows and suggestions. A place never changes: a step gives another.

    `rows` is one page. Iterating, `len` and the `to_` methods cover every row, and ask the graph
    unless that page is all there is.
    """

    sentence: str
    total: int
    exact: bool
    columns: Sequence[str]
    headings: Sequence[str] = field(repr=False)
    """Each column in words."""
    focus: str | None
    notices: Sequence[str]
    rows: Sequence[Cells] = field(repr=False)
    labels: Mapping[Term, str] = field(repr=False)
    suggestions: Sequence[Suggestion] = field(repr=False)
    sparql: str = field(repr=False)
    query: Query = field(repr=False)
    _moves: Sequence[navigation.Move] = field(repr=False, compare=False)
    _visitor: Handle[Callable[[Query, str], "Place"]] = field(repr=False, compare=False)
    _graph: Handle[Callable[[], QueryContext]] = field(repr=False, compare=False)
    _is_fully_searched: bool = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        """A place without rows is still a place."""
        return True

    def __len__(self) -> int:
        if self.exact:
            return self.total
        context = self._context()
        budget = replace(context.budget, is_exhaustive=True)
        result = context.backend.rows(self.query, 0, 1, budget)
        return result.total if result.exact else sum(1 for _ in self._cells())

    def search(self, text: str) -> "Place":
        """The same question, with the suggestions for what is typed in the search box."""
        return self._visit(self.query, text)

    def choose(self, *choices: str | GroundTerm | Suggestion) -> "Place":
        """Follow suggestions in turn. Name one by its text, its term or its operator's name.

        A class or a property goes before a value or a function of the same name.
        What is not among those listed is searched for, so `"Peru"` and `"> 1000"` work too.
        """
        place = self
        for choice in choices:
            step = place._suggested(choice) if isinstance(choice, str | Iri | Literal) else choice
            if not isinstance(step, Suggestion):
                raise InputError(
                    f"{step!r:.80} is no suggestion. Give each step as an argument of its own."
                )
            place = self._visit(step.query, "")
        return place

    def move(self, part: str) -> "Place":
        """Put the focus on a column, or on a phrase of the sentence."""
        moves = [move for move in self._moves if move.column == part]
        moves = moves or [move for move in self._moves if move.text == part]
        if not moves:
            there = ", ".join(f"“{move.column or move.text}”" for move in self._moves)
            raise InputError(f"The question has no part “{part}”. It has: {there}.")
        return self._visit(moves[0].query, "")

    def _visit(self, query: Query, find: str) -> "Place":
        return self._visitor.get(_REOPEN)(query, find)

    def _context(self) -> QueryContext:
        return self._graph.get(_REOPEN)()

    @property
    def _has_all_rows(self) -> bool:
        return self.exact and len(self.rows) == self.total

    def _cells(self) -> Iterator[Cells]:
        return iter(self.rows) if self._has_all_rows else self._context().all_rows(self.query)

    def _table(self) -> TermTable:
        if self._has_all_rows:
            return TermTable.of(self.rows, len(self.columns))
        context = self._context()
        check_size(self.total, len(self.columns), context.budget.limits.table)
        return context.backend.table(self.query, context.budget)

    def _display(self) -> Display:
        summary = f"{counted(self.total, 'row', exact=self.exact)} for “{self.sentence}”"
        steps = [f"“{s.text}”" for s in self.suggestions if s.kind in _SHOWN_KINDS][:_SHOWN_STEPS]
        notices = [*self.notices, *[f"To choose next: {', '.join(steps)}, …"] * bool(steps)]
        return Display(summary, self.columns, self.rows, self.total, notices, self.labels)

    def _suggested(self, choice: str | GroundTerm) -> Suggestion:
        text = str(choice)

        def fitting(offered: Sequence[Suggestion]) -> list[Suggestion]:
            by_text = [s for s in offered if fold(s.text) == fold(text)]
            by_value = [s for s in offered if s.value in (text, f"<{text}>") and s.kind != "filter"]
            matches = by_text or by_value
            return [s for s in matches if s.kind not in ("inverse", "way")] or matches

        matches, searched = fitting(self.suggestions), self
        if not matches or _gives_way(matches[0]):
            searched = self.search(choice.value if isinstance(choice, Literal) else text)
        offered = searched.suggestions
        matches = fitting(offered) or matches
        nouns, noun = [s for s in offered if s.kind in ("class", "property")], fold(text)
        if all(map(_gives_way, matches)):
            worded = re.compile(rf"(that (has |is )?)?(an? )?{re.escape(noun)}( something)?")
            matches = [s for s in nouns if worded.fullmatch(fold(s.text))] or matches
        matches = matches or [s for s in nouns if fold(s.text).endswith(f" {noun}")]
        matches = matches or [s for s in offered if s.kind == "filter"][:1]
        if len(matches) == 1:
            return matches[0]
        if matches:
            listed = "".join(f"\n  {s.text}  {s.value}" for s in matches[:20])
            raise InputError(f"“{text}” fits {len(matches)} suggestions. Name one:{listed}")
        if not searched._is_fully_searched:
            raise TimeLimitError(
                f"The search for “{text}” could not be finished, so something may fit. "
                "Narrow the question, or allow more time."
            )
        nearest = difflib.get_close_matches(text, [s.text for s in self.suggestions], 5, 0.3)
        advice = f" The nearest are: {', '.join(nearest)}." if nearest else ""
        raise InputError(f"“{text}” is not suggested for “{self.sentence}”.{advice}")


def _gives_way(suggestion: Suggestion) -> bool:
    """Whether a class or a property of the same name goes before this suggestion."""
    return suggestion.kind == "term" or suggestion.value.startswith("function:")


def place_of(
    place: navigation.NavigationPlace,
    visit: Callable[[Query, str], Place],
    new_context: Callable[[], QueryContext],
) -> Place:
    return Place(
        place.sentence,
        place.result.total,
        place.result.exact,
        [column.name for column in place.columns],
        [column.heading for column in place.columns],
        place.focus.name if place.focus else None,
        in_words(place.notices, place.speech.code) + place.readings,
        place.result.rows,
        place.labels,
        [
            Suggestion(s.kind, s.value, s.text, s.count, s.exact, s.safe, s.query)
            for s in place.suggestions
        ],
        place.sparql,
        place.query,
        list(place.moves()),
        Handle(visit),
        Handle(new_context),
        place.is_fully_searched,
    )
