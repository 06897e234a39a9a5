"""Pasted SPARQL: opened as a sentence where a tree can hold it, and else run as text."""

import json
from dataclasses import replace

from flask import Blueprint, Response, redirect, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from acn.backends.replies import Answers
from acn.errors import InputError, Message, NavigatorError, TooLargeError
from acn.language.notices import in_words
from acn.navigation.place import NavigationPlace, View
from acn.navigation.text import text_place
from acn.navigation.vocabulary import vocabulary_of
from acn.query.permalink import encode
from acn.query.tree import Query, TreePath
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri
from acn.sparql.text import QueryForm
from acn.sparql.text.guard import MAX_CHARACTERS
from acn.views.formats import as_turtle
from navigator.views.libraries import YASQE
from navigator.web import requested
from navigator.web.download import as_download, table_download
from navigator.web.explore import PAGE, rows_json
from navigator.web.failures import status_of
from navigator.web.packing import parameters_for
from navigator.web.table import cells, kind_of
from navigator.web.views import hosted, shown_view

blueprint = Blueprint("pasting", __name__)

_FORMATS = {
    QueryForm.SELECT: ("csv", "xlsx", "tsv", "json", "rq"),
    QueryForm.ASK: ("json", "rq"),
    QueryForm.CONSTRUCT: ("ttl", "rq"),
    QueryForm.DESCRIBE: ("ttl", "rq"),
}
# A form spends up to twelve bytes on a character.
LARGEST_FORM = 13 * MAX_CHARACTERS
_MOST_LINKED_COLUMNS = 100


@blueprint.before_request
def _read_form() -> None:
    request.max_content_length = request.max_form_memory_size = LARGEST_FORM
    try:
        request.form  # noqa: B018
    except RequestEntityTooLarge:
        raise TooLargeError(
            Message("The query is longer than {most} characters.", most=MAX_CHARACTERS)
        ) from None


@blueprint.post("/sparql")
def submit() -> ResponseReturnValue:
    """Redirect a form to an address, into which its text is packed if it is long."""
    text, action = requested.sparql() or "", request.form.get("action")
    try:
        carried = parameters_for(text)
    except InputError as error:
        return _page(text, error=error), status_of(error)
    route = "/relax" if action == "relax" else "/sparql"
    return redirect(requested.links().to(route, **carried, run=1 if action == "run" else None), 303)


@blueprint.get("/sparql")
def page() -> ResponseReturnValue:
    text = requested.sparql() or ""
    if not text.strip():
        return _page("")
    try:
        if requested.flag("run"):
            return _page(text, **_shown())
        if isinstance(read := _read(), Query):
            return redirect(requested.links("view").place(read), 303)
    except NavigatorError as error:
        # Beside the text, so that it can be corrected.
        return _page(text, error=error), status_of(error)
    return _page(text, refusal=read)


def _page(text: str, **shown: object) -> str:
    return requested.render("sparql.html", text=text, editor=hosted(YASQE), **shown)


def _read() -> Query | InputError:
    """The query's tree, or why it has none although it may be run as text."""
    if requested.sparql() is None:
        raise InputError(Message("Give the query as the parameter sparql."))
    try:
        return requested.query()
    except InputError as refusal:
        requested.read_only()
        return refusal


def _run(rows: int) -> tuple[Answers, NavigationPlace, View]:
    view = View(offset=requested.integer("offset", 0, most=10**9), rows=rows)
    context = requested.context()
    answers = context.backend.run(requested.read_only(), context.budget)
    return answers, text_place(context, answers, view, request.args.get("focus", "")), view


def _shown() -> dict[str, object]:
    links, (answers, place, view) = requested.links(), _run(PAGE)
    query, names = answers.query, {column.path: column.name for column in place.columns}
    download = links.to("/sparql/download", **parameters_for(query.text))

    def move(path: TreePath) -> str:
        # Each link holds the whole text.
        return links.here(focus=names[path]) if len(names) <= _MOST_LINKED_COLUMNS else "#results"

    return {
        "form": query.form,
        # The order of its outline is for the charts, and is not that of the rows.
        "place": replace(place, query=replace(place.query, order=())),
        "view": view,
        "shown": shown_view(place, view, links, answers),
        "cells": cells(place, links, blanks_have_pages=True, refines=False),
        "kind_of": kind_of,
        "move": move,
        "downloads": {name: f"{download}&format={name}" for name in _FORMATS[query.form]},
    }


@blueprint.route("/api/sparql", methods=["GET", "POST"])
def as_json() -> dict[str, object]:
    links = requested.links("limit")
    if requested.flag("run"):
        answers, place, _ = _run(requested.integer("limit", PAGE))
        form = answers.query.form
        result = {"boolean": bool(answers.rows)} if form is QueryForm.ASK else rows_json(place)
        notices = in_words(place.notices, requested.messages().language)
        return {"form": form, "sparql": place.sparql, **result, "notices": notices}
    if isinstance(read := _read(), Query):
        return {"q": encode(read), "refusal": None, "href": links.place(read, "/api/place")}
    href = links.to("/api/sparql", **parameters_for(requested.sparql() or ""), run=1)
    return {"q": None, "refusal": str(read), "href": href}


@blueprint.get("/api/sparql/vocabulary")
def vocabulary() -> dict[str, object]:
    """What the editor completes."""

    def listed(words: dict[Iri, str]) -> list[dict[str, str]]:
        return [{"iri": iri.value, "label": label} for iri, label in words.items()]

    classes, properties = vocabulary_of(context := requested.context())
    return {
        "prefixes": context.prefixes.namespaces,
        "type": context.traits.schema.type.value,
        "classes": listed(classes),
        "properties": listed(properties),
    }


@blueprint.get("/sparql/download")
def file() -> Response:
    query = requested.read_only()
    extension = requested.choice("format", *_FORMATS[query.form])
    if extension == "rq":
        return as_download([query.sparql, "\n"], ["query"], extension)
    context = requested.context()
    answers = context.backend.run(query, context.budget, whole=True)
    if query.form is QueryForm.ASK:
        document = json.dumps({"head": {}, "boolean": bool(answers.rows)})
        return as_download([document, "\n"], ["answer"], extension)
    if query.form.gives_triples:
        # The query's own prefixes come first, and win.
        prefixes = Prefixes({**query.prefixes, **context.prefixes.namespaces, **query.prefixes})
        return as_download(as_turtle(prefixes, answers.rows), ["triples"], extension)
    return table_download(context, answers.names, answers.rows, extension)
