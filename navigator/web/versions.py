"""An archive's pages: a question across versions, and an entity's history. With JSON twins."""

from dataclasses import dataclass
from itertools import islice

from flask import Blueprint, request
from markupsafe import Markup

from acn.archive.archive import Part
from acn.archive.changes import Diff, History
from acn.archive.documents import history_json, rewritten_json, versions_json
from acn.archive.exploring import Difference, VersionedExplorer, differences, rewritten_cells
from acn.archive.source import Revision
from acn.archive.timeline import Timeline, changed_things
from acn.errors import InputError, Message, TooLargeError
from acn.fca.context import chosen
from acn.fca.writing.drawing import Label, abridged, as_svg
from acn.listed import row_json
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace, View
from acn.query.permalink import encode
from acn.rdf.terms import Entity
from navigator.web import requested
from navigator.web.addresses import Addresses

blueprint = Blueprint("versions", __name__)

_ROWS, _FACTS, _MOST_ATTRIBUTES, _MOST_DRAWN = 100, 500, 6, 150
_MOST_CHANGES = 200_000
"""The most changed triples to list. More are only counted, and left to the explorer."""


@dataclass(frozen=True, slots=True)
class _Across:
    place: NavigationPlace
    counts: list[int | None]
    old: str
    new: str
    added: Difference
    removed: Difference
    triples: dict[str, int]
    """How many triples were `added` and `removed`."""
    diff: Diff | None
    """The changed triples, unless there is a question, no change, or too many."""


def _versioned_explorer() -> VersionedExplorer:
    if (versioned := requested.versioned_explorer()) is None:
        raise InputError(
            Message(
                "{name} has no versions. Make an archive of its releases with “navigator archive "
                "create”.",
                name=requested.explorer().source.name,
            )
        )
    return versioned


def _across() -> _Across:
    versioned, query, language = _versioned_explorer(), requested.query(), requested.language()
    archive, change = versioned.archive, requested.compared_versions(versioned)
    old, new = change.since or change.version, change.version
    before, after = (requested.tuned(versioned.explorer(Revision(name))) for name in (old, new))
    place = after.visit(query, View(rows=0, suggestions=0), language)
    changed = differences(before, after, query, language, requested.integer("limit", _ROWS))
    counts = versioned.counts(after, query, language)
    ends = archive.position(old), archive.position(new)
    added, removed = archive.count(Part.added(*ends)), archive.count(Part.removed(*ends))
    is_listed = place.is_initial and 0 < added + removed <= _MOST_CHANGES
    diff = Diff.between(archive, old, new) if is_listed else None
    return _Across(place, counts, old, new, *changed, {"added": added, "removed": removed}, diff)


@blueprint.get("/versions")
def page() -> str:
    across, most = _across(), requested.integer("limit", _ROWS)
    return requested.render(
        "versions/page.html",
        across=across,
        changed=across.diff and changed_things(across.diff, _on_all_versions(), most),
        q=None if across.place.is_initial else encode(across.place.query),
        highest=max(count or 0 for count in across.counts),
    )


@blueprint.get("/api/versions")
def as_json() -> dict[str, object]:
    across, most = _across(), requested.integer("limit", _ROWS)
    versions = versions_json(_versioned_explorer().archive)

    def rows(difference: Difference) -> dict[str, object]:
        return {"total": difference.total, "rows": list(map(row_json, difference.rows))}

    sides = across.removed, across.added
    positions = {row: at for side in sides for at, row in enumerate(side.rows)}
    rewritten = [
        {"removed": positions[old], "added": positions[new], "column": column, "words": runs}
        for (old, column), (new, _), runs in rewritten_cells(*sides)
    ]
    labels = across.removed.labels | across.added.labels
    return {
        "versions": [one | {"count": n} for one, n in zip(versions, across.counts, strict=True)],
        "exact": None not in across.counts,
        "sentence": across.place.sentence,
        "sparql": across.place.sparql,
        "columns": [column.name for column in across.place.columns],
        "version": across.new,
        "since": across.old,
        "added": rows(across.added),
        "removed": rows(across.removed),
        "rewritten": rewritten,
        "rewritten_triples": across.diff and list(islice(rewritten_json(across.diff), most)),
        "labels": {str(term): text for term, text in labels.items()},
    }


def timeline_of(entity: Entity) -> Timeline | None:
    """An entity's timeline, or None unless the source is an archive."""
    if (versioned_explorer := requested.versioned_explorer()) is None:
        return None
    return Timeline(History.of(versioned_explorer.archive, str(entity)), _on_all_versions())


def _on_all_versions() -> QueryContext:
    return requested.tuned(_versioned_explorer().explorer(None)).context(requested.language())


def _timeline() -> Timeline:
    versioned = _versioned_explorer()
    entity = versioned.find(request.args.get("term", ""), requested.language())
    return Timeline(History.of(versioned.archive, str(entity)), _on_all_versions())


@blueprint.get("/history")
def history() -> str:
    timeline, links = _timeline(), requested.links()
    return requested.render(
        "versions/history.html",
        timeline=timeline,
        most=requested.integer("limit", _FACTS),
        present=chosen(timeline.history.names, timeline.history.versions),
        lattice=_lattice(timeline, links),
    )


@blueprint.get("/api/history")
def history_twin() -> dict[str, object]:
    return history_json(_timeline())


def _lattice(timeline: Timeline, links: Addresses) -> Markup | None:
    """The lattice of an entity's versions, or None if it is too large to draw."""
    try:
        diagram, history = timeline.lattice(), timeline.history
    except TooLargeError:
        return None
    if len(diagram.concepts) > _MOST_DRAWN:
        return None
    labels = []
    for at, concept in enumerate(diagram.concepts):
        attributes = chosen(diagram.attributes, diagram.own_attributes(at))
        names = chosen(history.names, diagram.own_objects(at))
        lines = [("attribute", text) for text in abridged(attributes, _MOST_ATTRIBUTES)]
        lines += [("object", n) for n in (names if len(names) < 4 else [names[0], "…", names[-1]])]
        lines = lines or [("count", requested.messages().number(concept.support))]
        held = chosen(history.names, concept.extent & history.versions)
        page = {"version": held[-1], "since": None, "change": None} if held else None
        href = page and links.to("/entity", term=history.entity, **page)
        labels.append(Label(lines, ", ".join(diagram.names(concept.extent)), href or None))
    return Markup(as_svg(diagram.lower, labels, requested.messages().gettext("Lattice")))
