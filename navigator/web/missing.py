"""Likely missing facts: a part of an entity's page, its JSON twin, and given facts as a file."""

from contextlib import suppress
from functools import partial

from flask import Blueprint, Response, request

from acn.checking.checker import check_entity
from acn.checking.finding import ProblemKind
from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.completion.predictor import Asked, Showing
from acn.errors import InputError, Message, NavigatorError
from acn.neighbors.naming import find_property
from acn.rdf.terms import Entity, Iri
from navigator.review.decisions import Decisions, parse_fact
from navigator.web import requested
from navigator.web.guards import LONGEST_ADDRESS
from navigator.web.reviewing import facts_download
from navigator.web.visitors import review_list

blueprint = Blueprint("missing", __name__)

_MOST_TOP, _MOST_REASONS = 200, 10


def _top() -> int:
    return requested.integer("top", 10, _MOST_TOP) or _MOST_TOP


def _decisions() -> Decisions:
    return review_list(request.args.get("source", "")).read()


def _reported_gaps(entity: Entity) -> set[Iri | None]:
    """The properties that the entity's page, if it is the one that asks, already says it lacks."""
    explorer = requested.explorer()
    if request.headers.get("HX-Target") == "missing" and explorer.capabilities.has_graph:
        with suppress(NavigatorError):
            problems = check_entity(explorer, entity).problems
            return {each.property for each in problems if each.kind == ProblemKind.MISSING.value}
    return set()


def _predictions(entity: Entity, directions: tuple[bool, ...], reasons: int) -> Predictions:
    predictor, method = requested.predictor(), Method.named(request.args.get("method") or "default")
    reasons = requested.integer("reasons", reasons, _MOST_REASONS)
    rejected = frozenset(fact for fact in _decisions().rejected if entity in fact)
    showing = Showing(
        _top(), reasons, requested.language(), rejected, partial(_reported_gaps, entity)
    )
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
        shown["decisions"] = _decisions()
    except NavigatorError as error:
        if request.headers.get("HX-Target") != "missing":
            raise
        shown = {"error": error}
    return requested.render(
        "missing/page.html",
        entity=entity,
        name=requested.context().lexicon([], [entity]).call(entity, {}),
        asked=_asked(),
        next_top=min(3 * _top(), _MOST_TOP) if _top() < _MOST_TOP else None,
        longest_address=LONGEST_ADDRESS,
        **shown,
    )


@blueprint.get("/api/missing")
def as_json() -> dict[str, object]:
    directions = (requested.flag("inverse"),) if request.args.get("inverse") else (False, True)
    return _predictions(requested.entity(), directions, 3).to_dict()


@blueprint.get("/missing/download")
def file() -> Response:
    facts = [parse_fact(text) for text in dict.fromkeys(request.args.getlist("fact"))]
    if not facts:
        raise InputError(Message("Give at least one fact."))
    return facts_download(requested.explorer().context().prefixes, facts)
