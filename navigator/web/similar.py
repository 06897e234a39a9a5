"""Similar entities: the pane that other pages hold, its own page, and the JSON twin."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flask import Blueprint, request

from acn.backends.blanks import blank_facts
from acn.errors import InputError, Message, NavigatorError
from acn.neighbors.concept import Neighbors
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing
from acn.neighbors.naming import find_iri, find_property
from acn.neighbors.neighborhood import STOPPED
from acn.rdf.terms import Entity, Iri
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.nesting import Drawing, drawing_of

blueprint = Blueprint("similar", __name__)

PANE_PARAMETERS = ("similar", "depth", "kin", "ignore", "intervals", "top", "seconds")

_FIRST_SECONDS = 0.15
_GROUPS, _MEMBERS, _WIDER, _FEATURES = 10, 8, 5, 40


@dataclass(frozen=True, slots=True)
class Pane:
    entities: Sequence[Entity]
    name: str = ""
    options: SearchOptions | None = None
    kin: str = "first"
    ignored: Sequence[tuple[Iri, str]] = ()
    neighbors: Neighbors | None = None
    drawing: Drawing | None = None
    refine: str | None = None
    """The address that goes on with the search."""
    error: str = ""
    may_retry: bool = False

    @staticmethod
    def address(**changes: object) -> str:
        return Addresses.here(**{"seconds": None, **changes})


def requested_options() -> SearchOptions:
    explorer, fixed = requested.explorer(), {}
    for text in request.args.getlist("fix"):
        position, _, entity = text.partition("=")
        if position not in map(str, range(1, 100)) or not entity:
            raise InputError(
                Message(
                    "fix must be a place and an entity, as in 2=Italy, not {text}.",
                    text=repr(text[:30]),
                )
            )
        fixed[int(position) - 1] = find_iri(explorer, entity)
    return SearchOptions(
        depth=max(1, requested.integer("depth", 1, most=1_000))
        if request.args.get("depth")
        else None,
        intervals=requested.choice("intervals", "1", "0") == "1",
        rdfs=requested.choice("rdfs", "1", "0") == "1",
        ignore=frozenset(find_property(explorer, p) for p in request.args.getlist("ignore")),
        same_class=request.args.get("kin") == "only",
        fixed=fixed,
    )


def requested_entities(parameter: str) -> list[Entity]:
    texts = request.args.getlist(parameter)
    if not 1 <= len(texts) <= 10:
        raise InputError(
            Message(
                "Give {parameter} from 1 to 10 times: an IRI, a prefixed name or a label.",
                parameter=parameter,
            )
        )
    return [requested.explorer().find(text, requested.language()) for text in texts]


def requested_pane(parameter: str) -> Pane | None:
    """The pane for the entities that a parameter names. A failure shows in the pane alone."""
    if not request.args.get(parameter):
        return None
    try:
        return _pane(requested_entities(parameter))
    except NavigatorError as error:
        return Pane((), error=str(error), may_retry=not isinstance(error, InputError))


def _pane(entities: list[Entity]) -> Pane:
    finder, options = requested.finder(), requested_options()
    explorer, kin = finder.explorer, requested.choice("kin", "first", "only", "any")
    context, messages = explorer.context(requested.language()), requested.messages()
    graph = context.backend.graph() if finder.is_ready else None
    blanks = blank_facts(graph, entities)
    lexicon = context.lexicon(options.ignore, [*entities, *options.fixed.values()], blanks)
    name = messages.listed([lexicon.call(entity, blanks) for entity in entities])
    for position, iri in options.fixed.items():
        if position < len(entities):
            names = {"new": lexicon.name(iri), "old": lexicon.call(entities[position], blanks)}
            name = messages.gettext("{name}, with {new} in place of {old}", name=name, **names)
    ignored = sorted(((p, lexicon.words(p, is_class=False)) for p in options.ignore), key=str)
    pane = functools.partial(Pane, entities, name, options, kin, ignored)
    seconds = requested.seconds(_FIRST_SECONDS)
    if graph is None and "HX-Request" in request.headers and "seconds" not in request.args:
        # The page need not wait for an endpoint, or for the engine's first start.
        return pane(refine=Pane.address(seconds=seconds))
    top = max(1, requested.integer("top", _GROUPS, most=200))
    listing = Listing(top, _MEMBERS, _FEATURES, kin == "any", requested.language(), _WIDER)
    neighbors = finder.similar(entities, options, listing, seconds, resume=True)
    following = min(max(4 * seconds, _FIRST_SECONDS), seconds + 3, explorer.timeout)
    listed = replace(neighbors, concepts=neighbors.concepts[: -neighbors.wider or None])
    drawing = drawing_of(neighbors, messages)
    if neighbors.finished or following <= seconds:
        return pane(listed, drawing)
    listed = replace(listed, _notices=[notice for notice in listed._notices if notice != STOPPED])
    return pane(listed, drawing, Pane.address(seconds=f"{following:g}"))


@blueprint.get("/similar")
def page() -> str:
    return requested.render("similar/page.html", pane=_pane(requested_entities("term")))


def json_listing(*, by_distance: bool, features: int = 0) -> Listing:
    top, members = requested.integer("top", 10), requested.integer("members", 1_000)
    return Listing(top, members, features, by_distance, requested.language())


@blueprint.get("/api/similar")
def as_json() -> dict[str, object]:
    by_distance = requested.choice("kin", "any", "first", "only") != "first"
    listing, seconds = json_listing(by_distance=by_distance, features=10), requested.seconds(5)
    entities, options = requested_entities("term"), requested_options()
    return requested.finder().similar(entities, options, listing, seconds).to_dict()
