"""Similar entities: the pane that other pages hold, its own page, and the JSON twin."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flask import Blueprint, render_template, request

from acn.backends.blanks import blank_facts
from acn.errors import InputError, NavigatorError
from acn.neighbors.concept import Neighbors
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing
from acn.neighbors.naming import find_iri, find_property
from acn.neighbors.neighborhood import STOPPED
from acn.rdf.terms import Entity, Iri
from navigator.documents import neighbors_json
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.nesting import Drawing, drawing_of

blueprint = Blueprint("similar", __name__)

PANE_PARAMETERS = ("similar", "depth", "kin", "ignore", "intervals", "top", "seconds")

_FIRST_SECONDS = 0.15
_GROUPS = 10
_MEMBERS = 8
_WIDER = 5
_FEATURES = 40


@dataclass(frozen=True, slots=True)
class Pane:
    entities: Sequence[Entity]
    name: str = ""
    options: SearchOptions | None = None
    kin: str = "first"
    ignored: Sequence[tuple[Iri, str]] = ()
    found: Neighbors | None = None
    drawing: Drawing | None = None
    refine: str | None = None
    """The address that goes on with the search."""
    error: str = ""
    may_retry: bool = False

    @staticmethod
    def address(**changes: object) -> str:
        return Addresses.here(**{"seconds": None, **changes})


def requested_options() -> SearchOptions:
    explorer = requested.explorer()
    fixed = {}
    for text in request.args.getlist("fix"):
        place, _, entity = text.partition("=")
        if place not in map(str, range(1, 100)) or not entity:
            raise InputError(
                f"fix must be a place and an entity, as in 2=Italy, not {text[:30]!r}."
            )
        fixed[int(place) - 1] = find_iri(explorer, entity)
    return SearchOptions(
        depth=max(1, requested.integer("depth", 1, most=1_000)),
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
            f"Give {parameter} from 1 to 10 times: an IRI, a prefixed name or a label."
        )
    return [requested.explorer().find(text, requested.language()) for text in texts]


def requested_pane(parameter: str) -> Pane | None:
    """The pane for the entities that a parameter names. Its failure leaves its page whole."""
    if not request.args.get(parameter):
        return None
    try:
        return _pane(requested_entities(parameter))
    except NavigatorError as error:
        return Pane((), error=str(error), may_retry=not isinstance(error, InputError))


def _pane(entities: list[Entity]) -> Pane:
    finder, options = requested.finder(), requested_options()
    explorer, kin = finder.explorer, requested.choice("kin", "first", "only", "any")
    graph = explorer.source.graph() if finder.is_ready else None
    blanks = blank_facts(graph, entities)
    lexicon = explorer.context(requested.language()).lexicon(
        options.ignore, [*entities, *options.fixed.values()], blanks
    )
    messages = requested.messages()
    name = messages.listed([lexicon.call(entity, blanks) for entity in entities])
    for place, iri in options.fixed.items():
        if place < len(entities):
            name = messages.gettext(
                "{name}, with {new} in place of {old}",
                name=name,
                new=lexicon.name(iri),
                old=lexicon.call(entities[place], blanks),
            )
    ignored = sorted(((p, lexicon.words(p, is_class=False)) for p in options.ignore), key=str)
    pane = functools.partial(Pane, entities, name, options, kin, ignored)
    seconds = requested.seconds(_FIRST_SECONDS)
    if graph is None and "HX-Request" in request.headers and "seconds" not in request.args:
        # The page need not wait for an endpoint, or for the engine's first start.
        return pane(refine=Pane.address(seconds=seconds))
    top = max(1, requested.integer("top", _GROUPS, most=200))
    listing = Listing(top, _MEMBERS, _FEATURES, kin == "any", requested.language(), _WIDER)
    found = finder.similar(entities, options, listing, seconds, resume=True)
    following = min(max(4 * seconds, _FIRST_SECONDS), seconds + 3, explorer.timeout)
    goes_on = not found.finished and following > seconds
    listed = replace(found, concepts=found.concepts[: len(found.concepts) - found.wider])
    if goes_on:
        listed = replace(
            listed, _notices=[notice for notice in found._notices if notice != STOPPED]
        )
    refine = Pane.address(seconds=f"{following:g}") if goes_on else None
    return pane(listed, drawing_of(found, messages), refine)


@blueprint.get("/similar")
def page() -> str:
    return render_template(
        "similar/page.html", pane=_pane(requested_entities("term")), **requested.frame()
    )


@blueprint.get("/api/similar")
def as_json() -> dict[str, object]:
    listing = Listing(
        top=requested.integer("top", 10),
        members=requested.integer("members", 1_000),
        features=10,
        by_distance=requested.choice("kin", "any", "first", "only") != "first",
        language=requested.language(),
    )
    entities, options = requested_entities("term"), requested_options()
    return neighbors_json(
        requested.finder().similar(entities, options, listing, requested.seconds(5))
    )
