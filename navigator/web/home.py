"""The home page, where sources are opened."""

from urllib.parse import urlencode

from flask import Blueprint, current_app, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError, NavigatorError
from acn.query.tree import Query
from acn.sources.presets import PRESETS
from acn.sources.urls import redacted
from navigator.demo.graph import CREDIT
from navigator.demo.source import DEMO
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
    return render_template(
        "home.html",
        sources=[
            (
                catalog().title(name),
                Addresses(name).to("/explore"),
                catalog().summary(name, messages()),
            )
            for name in catalog().names()
        ],
        title_of=catalog().title,
        presets=[preset for preset in PRESETS.values() if preset.url not in catalog().names()],
        personal=catalog().personal,
        has_examples=bool(catalog().example_sets.files()),
        examples=[
            (Addresses(name), questions)
            for name in catalog().names()
            if (questions := catalog().examples(name, messages()))
        ],
        demo=DEMO if catalog().has_demo else None,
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
        if following := _following():
            return asking_to_connect(_typed_url(), following, error), status_of(error)
        return home(endpoint=str(error)), status_of(error)
    name = explorer.source.name
    if following := _following():
        return redirect(f"{following}&{urlencode({'source': name})}", 303)
    return redirect(Addresses(name).place(Query()), 303)


def _following() -> str | None:
    """The page that asked for an endpoint. Only our own are followed."""
    address = request.form.get("next", "")
    rules = current_app.url_map.iter_rules()
    pages = (f"{request.script_root}{own.rule}?" for own in rules if "GET" in (own.methods or ()))
    return address if address.startswith(tuple(pages)) and address.isprintable() else None


@blueprint.post("/sources/file")
def open_file() -> ResponseReturnValue:
    files = [
        (file.filename, file.stream) for file in request.files.getlist("file") if file.filename
    ]
    try:
        if not files:
            raise InputError("Choose a file first.")
        source = store_upload(files, lenient="lenient" in request.form)
    except NavigatorError as error:
        return home(file=str(error)), status_of(error)
    except OSError as error:
        return home(file=f"The file could not be stored: {error.strerror}."), 507
    name = catalog().add(source).source.name
    if following := _following():
        return redirect(f"{following}&{urlencode({'opened': name})}", 303)
    return redirect(Addresses(name).place(Query()), 303)
