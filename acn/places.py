"""Navigation for programs: a question, its answers, and the steps that lead on from it."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from acn.errors import InputError, TimeLimitError
from acn.language.notices import in_words
from acn.navigation import place as navigation
from acn.query.tree import Query
from acn.rdf.folding import fold
from acn.rdf.terms import Cells, GroundTerm, Iri, Literal, Term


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


@dataclass(frozen=True, slots=True)
class Place:
    """A question with its rows and suggestions. A place never changes: a step gives another."""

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
    _visit: Callable[[Query, str], "Place"] = field(repr=False, compare=False)
    _is_fully_searched: bool = field(repr=False, compare=False)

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
            step = place._named(choice) if isinstance(choice, str | Iri | Literal) else choice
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

    def _named(self, choice: str | GroundTerm) -> Suggestion:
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


def place_of(place: navigation.NavigationPlace, visit: Callable[[Query, str], Place]) -> Place:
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
        visit,
        place.is_fully_searched,
    )
