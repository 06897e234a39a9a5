"""The home page, where sources are opened."""

from urllib.parse import urlencode

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.demo.graph import CREDIT
from acn.errors import InputError, Message, NavigatorError
from acn.query.tree import Query
from acn.sources.presets import PRESETS
from acn.sources.urls import redacted
from navigator.uploads import store_upload
from navigator.web.addresses import Addresses
from navigator.web.failures import asking_to_connect, status_of
from navigator.web.requested import catalog, messages

blueprint = Blueprint("home", __name__)


@blueprint.get("/healthz")
def health() -> dict[str, str]:
    return {"status": "ready"}


@blueprint.get("/")
def home(**errors: str) -> str:
    names = catalog().names()
    return render_template(
        "home.html",
        sources=[(Addresses(name), catalog().summary(name, messages())) for name in names],
        examples=[(Addresses(name), catalog().examples(name, messages())) for name in names],
        presets=[preset for preset in PRESETS.values() if preset.url not in names],
        credit=CREDIT,
        errors=errors,
        typed_url=_typed_url(),
    )


def _typed_url() -> str:
    """What to show again of an endpoint's address: all but its login and its keys."""
    return redacted(request.form.get("url", ""))


@blueprint.post("/sources/endpoint")
def open_endpoint() -> ResponseReturnValue:
    try:
        explorer = catalog().connect(request.form.get("url", ""))
    except NavigatorError as error:
        if following := Addresses.following():
            return asking_to_connect(_typed_url(), following, error), status_of(error)
        return home(endpoint=str(error)), status_of(error)
    return _opened(explorer.source.name, "source")


def _opened(name: str, parameter: str) -> ResponseReturnValue:
    """Go back to the page that asked for a source, with it as `parameter`, or else explore it."""
    if following := Addresses.following():
        return redirect(f"{following}&{urlencode({parameter: name})}", 303)
    return redirect(Addresses(name).place(Query()), 303)


@blueprint.post("/sources/file")
def open_file() -> ResponseReturnValue:
    files = [(f.filename, f.stream) for f in request.files.getlist("file") if f.filename]
    groups = [[file] for file in files] if "sides" in request.form else [files]
    try:
        if not files:
            raise InputError(Message("Choose a file first."))
        if len(groups) > 2:
            raise InputError(Message("Choose one file for each of the two graphs."))
        sources = (store_upload(group, lenient="lenient" in request.form) for group in groups)
        names = [catalog().add(source).source.name for source in sources]
    except NavigatorError as error:
        return home(file=str(error)), status_of(error)
    except OSError as error:
        unstored = Message("The file could not be stored: {cause}.", cause=error.strerror)
        return home(file=unstored), 507
    if len(names) == 2:
        return redirect(Addresses("").to("/link", left=names[0], right=names[1]), 303)
    return _opened(names[0], "opened")


@blueprint.post("/sources/remove")
def remove() -> ResponseReturnValue:
    catalog().remove_upload(request.form.get("source", ""))
    return redirect(Addresses.bare("/"), 303)
