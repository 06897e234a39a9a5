"""Likely missing facts: a part of an entity's page, its JSON twin, and the download."""

from flask import Blueprint, Response, request

from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.completion.predictor import Asked, Showing
from acn.errors import InputError, Message, NavigatorError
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


def _top() -> int:
    return requested.integer("top", 10, _MOST_TOP) or _MOST_TOP


def _predictions(entity: Entity, directions: tuple[bool, ...], reasons: int) -> Predictions:
    predictor, method = requested.predictor(), Method.named(request.args.get("method") or "default")
    reasons = requested.integer("reasons", reasons, _MOST_REASONS)
    showing = Showing(_top(), reasons, requested.language())
    if text := request.args.get("property"):
        property = find_property(requested.explorer(), text)
        return predictor.values(Asked(entity, property, requested.flag("inverse")), method, showing)
    return predictor.missing(entity, directions, method, showing)


def _asked() -> tuple[str, Iri | None]:
    """What the box shows of the property that was asked for, and its IRI if that was given."""
    text, context = request.args.get("property", ""), requested.context()
    if (iri := context.prefixes.expand(text)) and iri in context.backend.profile.used:
        return context.lexicon([iri], []).words(iri, is_class=False), iri
    return text, None


@blueprint.get("/missing")
def page() -> str:
    entity = requested.entity()
    try:
        shown: dict[str, object] = {"missing": _predictions(entity, (False, True), 4)}
    except NavigatorError as error:
        if request.headers.get("HX-Target") != "missing":
            raise
        shown = {"error": error}
    return requested.render(
        "missing/page.html",
        entity=entity,
        name=requested.context().lexicon([], [entity]).call(entity, {}),
        asked=_asked(),
        can_accept=isinstance(entity, Iri),
        next_top=min(3 * _top(), _MOST_TOP) if _top() < _MOST_TOP else None,
        fits_in_link=fits_in_link,
        longest_address=LONGEST_ADDRESS,
        **shown,
    )


@blueprint.get("/api/missing")
def as_json() -> dict[str, object]:
    directions = (requested.flag("inverse"),) if request.args.get("inverse") else (False, True)
    return predictions_json(_predictions(requested.entity(), directions, 3))


@blueprint.get("/missing/download")
def file() -> Response:
    extension = requested.choice("format", "ttl", "ru")
    triples = [_triple(text) for text in dict.fromkeys(request.args.getlist("fact"))]
    if not triples:
        raise InputError(Message("Tick at least one fact to accept it."))
    prefixes = requested.explorer().context().prefixes
    write = as_update if extension == "ru" else as_turtle
    return as_download(write(prefixes, triples), ["accepted"], extension)


def _triple(text: str) -> tuple[Term, ...]:
    terms = tuple(map(parse_term, text.split(" ", 2)))
    if len(terms) == 3 and all(map(can_be_named, terms)):
        if all(isinstance(term, Iri) for term in terms[:2]):
            return terms
    raise InputError(
        Message(
            "{text} is no fact. Write two IRIs and a value, as in N-Triples.", text=repr(text[:200])
        )
    )
