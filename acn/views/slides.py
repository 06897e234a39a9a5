"""The images of the rows: those in their columns, or else those of their entities."""

import re
from dataclasses import dataclass

from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace
from acn.rdf.terms import Iri, Term
from acn.views.facts import fetch_facts, focus_properties
from acn.views.fields import Field, Selection, fields_of, focus_first, name_of, subject_of

_PROPERTY = (
    "[/#:](has_?)?(image|img|depiction|thumbnail|photo|picture|logo)(url)?$|/prop/direct/P18$"
)
_FILE = re.compile(r"\.(jpe?g|png|gif|svg|webp|avif)($|[?#])", re.IGNORECASE)
# Strict, since the host that the user agrees to must be the one that a browser would contact.
_ADDRESS = re.compile(r"https?://([A-Za-z0-9.-]+(?::[0-9]+)?)/[^\x00-\x20\\]*")


@dataclass(frozen=True, slots=True)
class Slide:
    address: str
    host: str
    name: str
    choice: Selection


@dataclass(frozen=True, slots=True)
class Slideshow:
    slides: list[Slide]
    rows: int
    """How many rows have a slide."""
    complete: bool = True


def has_images(place: NavigationPlace) -> bool:
    """Whether the columns or the focus's properties show images. It makes no request."""
    return any(map(_depicts, focus_properties(place))) or bool(_in_columns(place, fields_of(place)))


def slideshow_of(context: QueryContext, place: NavigationPlace) -> Slideshow | None:
    fields = fields_of(place)
    if direct := _in_columns(place, fields):
        return direct
    facts = fetch_facts(context, place, (t for field in fields for t in field.values), _PROPERTY)
    for field in focus_first(place, fields):
        rows = [
            [
                slide
                for holder in facts.holders.get(term, ())
                for property, value in holder
                if _depicts(property)
                and (slide := _slide(place, value, Selection(field.column, term)))
            ]
            for term in field.values
            if term is not None
        ]
        if slides := list(dict.fromkeys(slide for row in rows for slide in row)):
            return Slideshow(slides, sum(map(bool, rows)), facts.exact)
    return None


def _in_columns(place: NavigationPlace, fields: list[Field]) -> Slideshow | None:
    for field in focus_first(place, fields):
        slides = [
            slide
            for row, term in enumerate(field.values)
            if term is not None and (_depicts(field.property) or _FILE.search(term.value))
            if (choice := subject_of(field, fields, row)) and (slide := _slide(place, term, choice))
        ]
        if slides:
            return Slideshow(list(dict.fromkeys(slides)), len(slides))
    return None


def _slide(place: NavigationPlace, image: Term, choice: Selection) -> Slide | None:
    match = _ADDRESS.fullmatch(image.value)
    return Slide(image.value, match[1], name_of(place, choice.term), choice) if match else None


def _depicts(property: Iri | None) -> bool:
    return property is not None and re.search(_PROPERTY, property.value, re.IGNORECASE) is not None
