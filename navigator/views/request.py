"""What a view is built from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from urllib.parse import quote

from werkzeug.datastructures import MultiDict

from acn.backends.replies import Answers
from acn.errors import QueryFailedError
from acn.language.messages import Messages
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.navigation.place import NavigationPlace, View
from acn.navigation.text import text_place
from acn.query.tree import Query
from acn.rdf.terms import Blank, fits_in_link
from acn.views.fields import Selection


@dataclass(frozen=True)
class ViewRequest:
    explorer: Explorer
    place: NavigationPlace
    view: View
    text: Answers | None
    """The answers of a query that ran as text. The rows come from them, and marks lead nowhere."""
    language: str
    messages: Messages
    parameters: MultiDict[str, str]
    address: Callable[[Query], str]
    """The link to a query in this view."""
    table_address: Callable[[Query], str]

    def context(self) -> QueryContext:
        return self.explorer.context(self.language)

    @cached_property
    def first_page(self) -> NavigationPlace:
        """The place with the rows of its first page, unsorted, so that no order or page matters."""
        place, size, result = self.place, View().rows, self.place.result
        is_first = not (place.query.order or self.view.offset) and self.view.rows == size
        # Where the rows are a sample, the source is not asked for another.
        if is_first or len(result.rows) == result.total or not result.exact:
            return place
        unsorted, context = replace(place.query, order=()), self.context()
        if self.text:
            return self.with_rows(size, unsorted)
        try:
            result = context.backend.rows(unsorted, 0, size, context.budget)
            terms = list(dict.fromkeys(filter(None, chain(*result.rows))))
            lexicon = context.lexicon([], terms, result.blanks)
        except QueryFailedError:
            return place
        labels = {term: lexicon.call(term, result.blanks) for term in terms}
        return replace(place, result=result, labels=labels)

    def with_rows(self, most: int, query: Query | None = None) -> NavigationPlace:
        query, result = query or self.place.query, self.place.result
        if query == self.place.query and result.exact and len(result.rows) == result.total:
            return self.place
        view = replace(self.view, find="", offset=0, rows=most)
        if self.text:
            focus = self.place.focus.name if self.place.focus else ""
            return text_place(self.context(), self.text, view, focus, query.order)
        return self.explorer.visit(query, view, self.language)

    def link(self, place: NavigationPlace, choice: Selection | None) -> str | None:
        """Where a mark leads: an address, or `&…` to append to that of `/explore/choose`."""
        if self.text:
            return None
        if choice and isinstance(choice.term, Blank):
            # In the order of the page's own query, which `with_rows` may have changed.
            unsorted = replace(place, query=self.place.query)
            described = unsorted.with_value(choice.column, choice.term)
            return self.address(described) if described else None
        if choice and fits_in_link(choice.term):
            return f"&column={choice.column.variable}&term={quote(str(choice.term), safe=':/')}"
        return None
