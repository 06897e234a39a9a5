"""Saved questions: their page, its JSON twin, and their file."""

import io
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from flask import Blueprint, Response, redirect, render_template, request, send_file
from flask.typing import ResponseReturnValue

from acn.errors import InputError
from acn.query.permalink import decode
from acn.query.tree import Aspect, Matches, Query, StringFilter, walk
from navigator.questions import SETTINGS, Collection, Question, as_file, read_file
from navigator.saved import NameTakenError, Saved
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.failures import status_of

blueprint = Blueprint("saving", __name__)


def _saved() -> Saved:
    """All the versions of an archive have the same questions."""
    return Saved.of(requested.catalog().explorer(request.args.get("source")).source)


def _own() -> list[Question]:
    """What the owner saved is not for a server's visitors."""
    return _saved().questions() if requested.catalog().personal else []


def _examples() -> Sequence[Question]:
    return requested.catalog().examples(requested.explorer().source.name, requested.messages())


@blueprint.app_template_global()
def saved_questions() -> list[Question] | None:
    """None where nothing can be saved. A damaged file is reported on its own page alone."""
    try:
        return _own() if requested.catalog().personal else None
    except InputError:
        return []


@blueprint.app_template_global()
def settings_for(q: str) -> dict[str, str]:
    """Those of this request that a question is saved with."""
    carried = Addresses(requested.explorer().source.name).carried
    settings = {key: carried[key] for key in SETTINGS if key in carried and key != "lang"}
    # The language is the reader's, unless it decides the answers.
    with suppress(InputError):
        if _matches_labels(decode(q.strip())):
            settings["lang"] = requested.label_language()
    return settings


def _matches_labels(query: Query) -> bool:
    return any(
        isinstance(part, Matches)
        or (isinstance(part, StringFilter) and part.aspect is Aspect.LABEL)
        for _, part in walk(query.root)
    )


@blueprint.get("/saved")
def page(**shown: object) -> str:
    try:
        questions = _own()
        left_behind = _saved().left_behind() if requested.catalog().personal else {}
    except InputError as error:
        questions, left_behind, shown = [], {}, {"error": error}
    return render_template(
        "saved/page.html",
        questions=questions,
        left_behind=left_behind,
        setting_names=SETTINGS,
        examples=_examples(),
        personal=requested.catalog().personal,
        **shown,
        **requested.frame(),
    )


@blueprint.get("/api/saved")
def as_json() -> dict[str, object]:
    links = Addresses(requested.explorer().source.name)

    def described(question: Question) -> dict[str, str]:
        replay = links.question(replace(question, view="table"), "/api/replay")
        return question.as_dict() | {"page": links.question(question), "replay": replay}

    return {"saved": list(map(described, _own())), "examples": list(map(described, _examples()))}


@blueprint.get("/saved/export")
def export() -> Response:
    questions = _examples() if requested.flag("examples") else _own()
    content = as_file(Collection(requested.explorer().source.name, questions))
    return send_file(io.BytesIO(content), "application/json", True, "questions.json")


def _after(change: Callable[[Addresses], str], **kept: object) -> ResponseReturnValue:
    """Go where a change says, or show why it failed beside what was typed."""
    links = Addresses(requested.explorer().source.name)
    try:
        return redirect(change(links), 303)
    except InputError as error:
        is_taken = isinstance(error, NameTakenError)
        return page(error=error, is_taken=is_taken, **kept), 409 if is_taken else status_of(error)


@blueprint.post("/saved/add")
def add() -> ResponseReturnValue:
    form = request.form
    name, q, view = form.get("name", ""), form.get("q", ""), form.get("view") or "table"
    given = {key: form[key] for key in SETTINGS if key in form}
    question = Question(name, q, view, **settings_for(q) | given)

    def change(links: Addresses) -> str:
        _saved().save(question, overwrite="overwrite" in form)
        return links.to("/saved") if "undo" in form else links.question(question)

    return _after(change, unsaved=question)


@blueprint.post("/saved/rename")
def rename() -> ResponseReturnValue:
    name, new = request.form.get("name", ""), request.form.get("new", "")

    def change(links: Addresses) -> str:
        _saved().rename(name, new)
        return links.to("/saved")

    return _after(change, renamed={name: new})


@blueprint.post("/saved/delete")
def delete() -> ResponseReturnValue:
    def change(links: Addresses) -> str:
        gone = _saved().delete(request.form.get("name", ""))
        # The address holds all that it takes to undo this.
        kept = {f"deleted_{key}": value for key, value in gone.as_dict().items() if key != "name"}
        return links.to("/saved", deleted=gone.name, **kept)

    return _after(change)


@blueprint.post("/saved/import")
def merge() -> ResponseReturnValue:
    def change(links: Addresses) -> str:
        if file := request.files.get("file"):
            found = read_file(file.stream, (file.filename or "")[-100:])
        elif (stem := request.form.get("left_behind", "")) in (others := _saved().left_behind()):
            found = others[stem]
        else:
            raise InputError("Choose a file first.")
        return links.to("/saved", added=_saved().merge(found.questions))

    return _after(change)
