"""Likely missing facts: a part of an entity's page, its JSON twin, and the download."""

from dataclasses import dataclass

from flask import Blueprint, Response, render_template, request

from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.completion.predictor import Asked, Showing
from acn.errors import InputError, NavigatorError
from acn.neighbors.naming import find_property
from acn.rdf.terms import Entity, Iri, Term, can_be_named, fits_in_link, parse_term
from acn.sparql.showing import as_update
from acn.views.formats import as_turtle
from navigator.documents import predictions_json
from navigator.web import requested
from navigator.web.download import as_download
from navigator.web.guards import LONGEST_ADDRESS

blueprint = Blueprint("missing", __name__)

_MOST_TOP, _MOST_REASONS = 200, 10


@dataclass(frozen=True, slots=True)
class Section:
    found: Predictions | None
    error: str = ""


def _predictions(entity: Entity, directions: tuple[bool, ...], reasons: int) -> Predictions:
    predictor, method = requested.predictor(), Method.named(request.args.get("method") or "default")
    top = requested.integer("top", 10, _MOST_TOP) or _MOST_TOP
    showing = Showing(
        top, requested.integer("reasons", reasons, _MOST_REASONS), requested.language()
    )
    if text := request.args.get("property"):
        property = find_property(requested.explorer(), text)
        return predictor.values(Asked(entity, property, requested.flag("inverse")), method, showing)
    return predictor.missing(entity, directions, method, showing)


def _entity() -> Entity:
    return requested.explorer().find(request.args.get("term", ""), requested.language())


@blueprint.get("/missing")
def page() -> str:
    explorer, entity = requested.explorer(), _entity()
    try:
        section = Section(_predictions(entity, (False, True), 4))
    except NavigatorError as error:
        if request.headers.get("HX-Target") != "missing":
            raise
        section = Section(None, str(error))
    name = explorer.context(requested.language()).lexicon([], [entity]).call(entity, {})
    return render_template(
        "missing/page.html",
        entity=entity,
        name=name,
        section=section,
        can_accept=isinstance(entity, Iri),
        fits_in_link=fits_in_link,
        longest_address=LONGEST_ADDRESS,
        **requested.frame(),
    )


@blueprint.get("/api/missing")
def as_json() -> dict[str, object]:
    is_given = bool(request.args.get("inverse"))
    directions = (requested.flag("inverse"),) if is_given else (False, True)
    return predictions_json(_predictions(_entity(), directions, 3))


@blueprint.get("/missing/download")
def file() -> Response:
    extension = requested.choice("format", "ttl", "ru")
    triples = [_triple(text) for text in dict.fromkeys(request.args.getlist("fact"))]
    if not triples:
        raise InputError(requested.messages().gettext("Tick at least one fact to accept it."))
    prefixes = requested.explorer().context().prefixes
    write = as_update if extension == "ru" else as_turtle
    return as_download(write(prefixes, triples), ["accepted"], extension)


def _triple(text: str) -> tuple[Term, ...]:
    terms = tuple(map(parse_term, text.split(" ", 2)))
    if len(terms) == 3 and all(map(can_be_named, terms)):
        if all(isinstance(term, Iri) for term in terms[:2]):
            return terms
    raise InputError(f"{text[:200]!r} is no fact. Write two IRIs and a value, as in N-Triples.")
