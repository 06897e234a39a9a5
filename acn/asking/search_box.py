"""Telling a question from the names and filters that the same search box takes."""

from acn.navigation.matching import Closeness
from acn.navigation.place import NavigationPlace
from acn.navigation.suggestion import NavigationLink
from acn.query.tree import Matches
from acn.query.typed import Misreading, misreading, read_filters
from acn.rdf.terms import Literal


def may_be_question(text: str, language: str = "en") -> bool:
    """Whether a text has several words, and is not meant as a filter.

    >>> [may_be_question(text) for text in ("lakes", "over 3 million", "lakes in Peru")]
    [False, False, True]
    """
    if len(text.split()) < 2:
        return False
    if fault := misreading(text, language):
        return fault[0] == Misreading.TOO_LONG
    return all(isinstance(part, Matches) for part in read_filters(text, language=language))


def has_found_name(place: NavigationPlace) -> bool:
    """Whether the search of a place found something that is called as typed."""
    return any(map(_is_named, place.suggestions))


def _is_named(link: NavigationLink) -> bool:
    if isinstance(link.term, Literal):  # A long text holds the words of many a question.
        return link.rank <= Closeness.START
    return link.kind != "filter" and link.rank != Closeness.WITHIN
