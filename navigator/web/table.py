"""The cells of the result table, with their links."""

from typing import NamedTuple
from urllib.parse import quote

from acn.navigation.place import Column, NavigationPlace
from acn.query.permalink import encode
from acn.rdf.terms import LONGEST_TEXT, Blank, Iri, Literal, Term, fits_in_link
from acn.rdf.values import STRING, number
from navigator.web.addresses import Addresses


class Cell(NamedTuple):
    classes: str
    text: str = ""
    hint: str = ""
    choose: str | None = None
    page: str | None = None
    similar: str | None = None


def kind_of(term: Term | None) -> str:
    if isinstance(term, Literal):
        if term.language or term.datatype == STRING:
            return "text"
        return "typed" if number(term) is None else "number"
    return "entity" if isinstance(term, Iri) else "blank" if isinstance(term, Blank) else "empty"


def cells(
    place: NavigationPlace, links: Addresses, *, blanks_have_pages: bool, refines: bool = True
) -> list[list[Cell]]:
    """The table's cells. `refines` is false for a query run as text, which no click can narrow."""
    # A redirect makes the new permalink when a cell is chosen, which spares one for every cell.
    choose = links.to("/explore/choose", q=encode(place.query))
    in_pane = links.here(similar=None, find=None, seconds=None) + "&similar="
    similar = in_pane if refines else links.to("/similar") + "&term="

    def cell(column: Column, term: Term | None, full: str | None) -> Cell:
        classes = kind_of(term) + (" in-focus" if column is place.focus else "")
        if term is None:
            return Cell(classes)
        text, hint = full or place.labels[term].strip() or "“”", place.hints.get(term, "")
        quoted = quote(str(term), safe=":/") if len(term.value) <= LONGEST_TEXT else ""
        if isinstance(term, Blank):
            described = place.with_value(column, term) if refines else None
            chosen = links.place(described) if described else None
            has_page = blanks_have_pages and (refines or term in place.result.blanks)
        else:
            is_named = fits_in_link(term) and not column.is_list
            address = f"{choose}&column={column.variable}&term={quoted}"
            chosen = address if is_named and refines else None
            has_page = is_named and isinstance(term, Iri)
        if not has_page:
            return Cell(classes, text, hint, chosen)
        return Cell(classes, text, hint, chosen, links.entity(term), similar + quoted)

    return [
        [
            cell(column, row[at], place.cell_texts.get((top, at)))
            for at, column in enumerate(place.columns)
        ]
        for top, row in enumerate(place.result.rows)
    ]
