"""Saved questions: their page, its JSON twin, and their file."""

import io
from collections.abc import Callable, Sequence
from dataclasses import asdict

from flask import Blueprint, Response, redirect, render_template, request, send_file
from flask.typing import ResponseReturnValue

from acn.errors import InputError
from navigator.questions import Collection, Question, as_file, read_file
from navigator.saved import NameTakenError, Saved
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.failures import status_of

blueprint = Blueprint("saving", __name__)


def _saved() -> Saved:
    return Saved(requested.explorer().source.name)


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


@blueprint.get("/saved")
def page(**shown: object) -> str:
    try:
        questions = _own()
    except InputError as error:
        questions, shown = [], {"error": error}
    return render_template(
        "saved/page.html",
        questions=questions,
        examples=_examples(),
        personal=requested.catalog().personal,
        **shown,
        **requested.frame(),
    )


@blueprint.get("/api/saved")
def twin() -> dict[str, object]:
    links = Addresses(requested.explorer().source.name)

    def described(question: Question) -> dict[str, str]:
        replay = links.to("/api/replay", q=question.q)
        return asdict(question) | {"page": links.question(question), "replay": replay}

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
    question = Question(form.get("name", ""), form.get("q", ""), form.get("view") or "table")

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
        return links.to("/saved", deleted=gone.name, deleted_q=gone.q, deleted_view=gone.view)

    return _after(change)


@blueprint.post("/saved/import")
def merge() -> ResponseReturnValue:
    def change(links: Addresses) -> str:
        if not (file := request.files.get("file")):
            raise InputError("Choose a file first.")
        found = read_file(file.stream, (file.filename or "")[-100:])
        return links.to("/saved", added=_saved().merge(found.questions))

    return _after(change)
