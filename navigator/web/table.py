"""The cells of the result table, with their links."""

from typing import NamedTuple
from urllib.parse import quote

from acn.navigation.place import Column, Place
from acn.query.permalink import encode
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named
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


def cells(place: Place, links: Addresses, *, blanks_have_pages: bool) -> list[list[Cell]]:
    # A redirect makes the new permalink when a cell is chosen, which spares one for every cell.
    choose = links.to("/explore/choose", q=encode(place.query))
    similar = links.here(similar=None, find=None, seconds=None)

    def cell(column: Column, term: Term | None) -> Cell:
        classes = kind_of(term) + (" in-focus" if column is place.focus else "")
        if term is None:
            return Cell(classes)
        text, hint, quoted = (
            place.labels[term].strip() or "“”",
            place.hints.get(term, ""),
            quote(str(term), safe=":/"),
        )
        if isinstance(term, Blank):
            described = place.with_value(column, term)
            chosen, has_page = links.place(described) if described else None, blanks_have_pages
        else:
            is_named = can_be_named(term)
            chosen = f"{choose}&column={column.noun}&term={quoted}" if is_named else None
            has_page = is_named and isinstance(term, Iri)
        if not has_page:
            return Cell(classes, text, hint, chosen)
        return Cell(classes, text, hint, chosen, links.entity(term), f"{similar}&similar={quoted}")

    return [
        [cell(*pair) for pair in zip(place.columns, row, strict=True)] for row in place.result.rows
    ]
