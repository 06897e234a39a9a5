"""The JSON about versions."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from acn.archive.archive import Archive, Part
from acn.archive.changes import Diff
from acn.archive.names import graph_iri
from acn.archive.statements import Statement
from acn.fca.context import chosen

if TYPE_CHECKING:
    from acn.archive.timeline import Timeline


def versions_json(archive: Archive) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "triples": archive.count(Part.version(at)),
            "added": archive.count(Part.added(at - 1, at) if at else Part.version(at)),
            "removed": archive.count(Part.removed(at - 1, at)) if at else 0,
            "graph": f"<{graph_iri(name)}>",
        }
        for at, name in enumerate(archive.names)
    ]


def diff_json(diff: Diff) -> dict[str, object]:
    rewritten = list(rewritten_json(diff))
    return {"added": _terms(diff.added), "removed": _terms(diff.removed), "rewritten": rewritten}


def rewritten_json(diff: Diff) -> Iterator[dict[str, object]]:
    for old, new, runs in diff.rewritten():
        yield {"removed": _terms([old])[0], "added": _terms([new])[0], "words": runs}


def history_json(timeline: "Timeline") -> dict[str, object]:
    history = timeline.history
    return {
        "term": history.entity,
        "label": timeline.name,
        "versions": chosen(history.names, history.versions),
        "facts": [
            {"triple": _terms([statement])[0], "versions": chosen(history.names, versions)}
            for statement, versions in (*history.facts, *history.details)
        ],
        "changes": [{"version": history.names[at], **diff_json(d)} for at, d in history.steps()],
    }


def _terms(statements: Iterable[Statement]) -> list[list[str]]:
    return [list(filter(None, statement)) for statement in statements]
