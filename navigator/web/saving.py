"""Saved questions: their page, its JSON twin, and their file."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flask import Blueprint, Response, redirect, request, send_file
from flask.typing import ResponseReturnValue

from acn.errors import InputError, Message
from acn.query.permalink import decode
from acn.query.tree import Aspect, Matches, Query, StringFilter, walk
from navigator.questions import SETTINGS, Collection, Question, as_file, read_file
from navigator.saved import NameTakenError, Saved
from navigator.web import requested
from navigator.web.failures import status_of

blueprint = Blueprint("saving", __name__)


def _saved() -> Saved:
    """The saved questions of the source, which all the versions of an archive share."""
    return Saved.of(requested.catalog().explorer(request.args.get("source")).source)


def _questions() -> list[Question]:
    """The questions that the owner saved. A public server shows none."""
    return _saved().questions() if requested.catalog().personal else []


def _examples() -> Sequence[Question]:
    return requested.catalog().examples(requested.explorer().source.name, requested.messages())


@blueprint.app_template_global()
def saved_questions() -> list[Question] | None:
    """The saved questions, or None if none can be saved. Only `/saved` reports a damaged file."""
    try:
        return _questions() if requested.catalog().personal else None
    except InputError:
        return []


@blueprint.app_template_global()
def settings_for(q: str) -> dict[str, str]:
    """The settings of this request that a question is saved with."""
    carried = requested.links().carried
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
        questions = _questions()
        left_behind = _saved().left_behind() if requested.catalog().personal else {}
    except InputError as error:
        questions, left_behind, shown = [], {}, {"error": error}
    shown |= {"questions": questions, "left_behind": left_behind, "examples": _examples()}
    return requested.render("saved/page.html", setting_names=SETTINGS, **shown)


@blueprint.get("/api/saved")
def as_json() -> dict[str, object]:
    links = requested.links()

    def described(question: Question) -> dict[str, str]:
        replay = links.question(replace(question, view="table"), "/api/replay")
        return question.as_dict() | {"page": links.question(question), "replay": replay}

    return {
        "saved": list(map(described, _questions())),
        "examples": list(map(described, _examples())),
    }


@blueprint.get("/saved/export")
def export() -> Response:
    questions = _examples() if requested.flag("examples") else _questions()
    content = as_file(Collection(requested.explorer().source.name, questions))
    return send_file(io.BytesIO(content), "application/json", True, "questions.json")


def _refused(error: InputError, **typed: object) -> ResponseReturnValue:
    """Show why a change failed, beside what was typed."""
    is_taken = isinstance(error, NameTakenError)
    return page(error=error, is_taken=is_taken, **typed), 409 if is_taken else status_of(error)


@blueprint.post("/saved/add")
def add() -> ResponseReturnValue:
    form, links = request.form, requested.links()
    name, q, view = form.get("name", ""), form.get("q", ""), form.get("view") or "table"
    given = {key: form[key] for key in SETTINGS if key in form}
    question = Question(name, q, view, **settings_for(q) | given)
    try:
        _saved().save(question, overwrite="overwrite" in form)
    except InputError as error:
        return _refused(error, unsaved=question)
    return redirect(links.to("/saved") if "undo" in form else links.question(question), 303)


@blueprint.post("/saved/rename")
def rename() -> ResponseReturnValue:
    links, name, new = requested.links(), request.form.get("name", ""), request.form.get("new", "")
    try:
        _saved().rename(name, new)
    except InputError as error:
        return _refused(error, renamed={name: new})
    return redirect(links.to("/saved"), 303)


@blueprint.post("/saved/delete")
def delete() -> ResponseReturnValue:
    links = requested.links()
    try:
        gone = _saved().delete(request.form.get("name", ""))
    except InputError as error:
        return _refused(error)
    # The address holds all that it takes to undo this.
    kept = {f"deleted_{key}": value for key, value in gone.as_dict().items() if key != "name"}
    return redirect(links.to("/saved", deleted=gone.name, **kept), 303)


@blueprint.post("/saved/import")
def merge() -> ResponseReturnValue:
    links = requested.links()
    try:
        if file := request.files.get("file"):
            imported = read_file(file.stream, (file.filename or "")[-100:])
        elif (stem := request.form.get("left_behind", "")) in (others := _saved().left_behind()):
            imported = others[stem]
        else:
            raise InputError(Message("Choose a file first."))
        return redirect(links.to("/saved", added=_saved().merge(imported.questions)), 303)
    except InputError as error:
        return _refused(error)
