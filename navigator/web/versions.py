"""An archive's pages: a question across versions, and an entity's history. With JSON twins."""

from dataclasses import dataclass
from itertools import islice

from flask import Blueprint, render_template, request
from markupsafe import Markup

from acn.archive.archive import Part
from acn.archive.changes import Diff, History
from acn.archive.exploring import Difference, VersionedExplorer, differences, rewritten_cells
from acn.archive.source import Revision
from acn.archive.timeline import Timeline, changed_things
from acn.errors import InputError, TooLargeError
from acn.fca.context import chosen
from acn.fca.writing.drawing import Label, abridged, as_svg
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace, View
from acn.query.permalink import encode
from acn.rdf.terms import Entity
from navigator.version_documents import history_json, rewritten_json, versions_json
from navigator.web import requested
from navigator.web.addresses import Addresses

blueprint = Blueprint("versions", __name__)

_ROWS, _MOST_ATTRIBUTES, _MOST_DRAWN = 100, 6, 150
_MOST_CHANGES = 200_000
"""More are only counted, and left to the explorer."""


@dataclass(frozen=True, slots=True)
class _Across:
    place: NavigationPlace
    counts: list[int | None]
    old: str
    new: str
    added: Difference
    removed: Difference


def _versioned_explorer() -> VersionedExplorer:
    if (found := requested.versioned_explorer()) is None:
        raise InputError(
            f"{requested.explorer().source.name} has no versions. "
            "Make an archive of its releases with “navigator archive create”."
        )
    return found


def _across() -> _Across:
    versioned_explorer, query, language = (
        _versioned_explorer(),
        requested.query(),
        requested.language(),
    )
    names, revision = versioned_explorer.archive.names, requested.revision()
    assert revision
    new = revision.version
    old = revision.since or names[max(versioned_explorer.archive.position(new) - 1, 0)]
    before, after = (
        requested.tuned(versioned_explorer.explorer(Revision(own))) for own in (old, new)
    )
    place = after.visit(query, View(rows=0, suggestions=0), language)
    changed = differences(before, after, query, language, requested.integer("limit", _ROWS))
    return _Across(place, versioned_explorer.counts(after, query, language), old, new, *changed)


def _diff(across: _Across) -> Diff | None:
    """None if there is a question, no change, or too many."""
    archive = _versioned_explorer().archive
    ends = archive.position(across.old), archive.position(across.new)
    size = archive.count(Part.added(*ends)) + archive.count(Part.removed(*ends))
    is_listed = across.place.is_initial and 0 < size <= _MOST_CHANGES
    return Diff.between(archive, across.old, across.new) if is_listed else None


@blueprint.get("/versions")
def page() -> str:
    across, archive = _across(), _versioned_explorer().archive
    ends = archive.position(across.old), archive.position(across.new)
    triples = {
        "added": archive.count(Part.added(*ends)),
        "removed": archive.count(Part.removed(*ends)),
    }
    changed = None
    if diff := _diff(across):
        changed = changed_things(diff, _on_all_versions(), requested.integer("limit", _ROWS))
    return render_template(
        "versions/page.html",
        across=across,
        changed=changed,
        q=None if across.place.is_initial else encode(across.place.query),
        versions=versions_json(archive),
        highest=max(count or 0 for count in across.counts),
        triples=triples,
        **requested.frame(),
    )


@blueprint.get("/api/versions")
def as_json() -> dict[str, object]:
    across = _across()
    versions = versions_json(_versioned_explorer().archive)

    def rows(difference: Difference) -> dict[str, object]:
        cells = [[term and str(term) for term in row] for row in difference.rows]
        return {"total": difference.total, "rows": cells}

    places = {
        row: at for side in (across.removed, across.added) for at, row in enumerate(side.rows)
    }
    rewritten = [
        {"removed": places[old], "added": places[new], "column": column, "words": runs}
        for (old, column), (new, _), runs in rewritten_cells(across.removed, across.added)
    ]
    diff, most = _diff(across), requested.integer("limit", _ROWS)
    labels = across.removed.labels | across.added.labels
    return {
        "versions": [own | {"count": n} for own, n in zip(versions, across.counts, strict=True)],
        "exact": None not in across.counts,
        "sentence": across.place.sentence,
        "sparql": across.place.sparql,
        "columns": [column.name for column in across.place.columns],
        "version": across.new,
        "since": across.old,
        "added": rows(across.added),
        "removed": rows(across.removed),
        "rewritten": rewritten,
        "rewritten_triples": diff and list(islice(rewritten_json(diff), most)),
        "labels": {str(term): text for term, text in labels.items()},
    }


def timeline_of(entity: Entity) -> Timeline | None:
    """None unless the source is an archive."""
    if (versioned_explorer := requested.versioned_explorer()) is None:
        return None
    return Timeline(History.of(versioned_explorer.archive, str(entity)), _on_all_versions())


def _on_all_versions() -> QueryContext:
    return requested.tuned(_versioned_explorer().explorer(None)).context(requested.language())


def _timeline() -> Timeline:
    found = timeline_of(
        _versioned_explorer().find(request.args.get("term", ""), requested.language())
    )
    assert found
    return found


@blueprint.get("/history")
def history() -> str:
    timeline, frame = _timeline(), requested.frame()
    names, revision = timeline.history.names, requested.revision()
    assert revision
    return render_template(
        "versions/history.html",
        timeline=timeline,
        is_present=timeline.history.versions >> names.index(revision.version) & 1,
        lattice=_lattice(timeline, Addresses(requested.explorer().source.name)),
        **frame,
    )


@blueprint.get("/api/history")
def history_twin() -> dict[str, object]:
    return history_json(_timeline())


def _lattice(timeline: Timeline, links: Addresses) -> Markup | None:
    """None if it is too large to draw."""
    try:
        diagram, history = timeline.lattice(), timeline.history
    except TooLargeError:
        return None
    if len(diagram.concepts) > _MOST_DRAWN:
        return None
    labels = []
    for at, concept in enumerate(diagram.concepts):
        attributes = chosen(diagram.attributes, diagram.own_attributes(at))
        own = chosen(history.names, diagram.own_objects(at))
        lines = [("attribute", text) for text in abridged(attributes, _MOST_ATTRIBUTES)]
        lines += [("object", name) for name in (own if len(own) < 4 else [own[0], "…", own[-1]])]
        lines = lines or [("count", requested.messages().number(concept.support))]
        held = chosen(history.names, concept.extent & history.versions)
        page = {"version": held[-1], "since": None, "change": None} if held else None
        href = page and links.to("/entity", term=history.entity, **page)
        labels.append(Label(lines, ", ".join(diagram.names(concept.extent)), href or None))
    return Markup(as_svg(diagram.lower, labels, requested.messages().gettext("Lattice")))
