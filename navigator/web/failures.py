"""One way to report an error: as JSON under /api, and elsewhere as a page that keeps the query."""

from contextlib import suppress

from flask import Blueprint, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from acn.errors import InputError, NavigatorError, TimeLimitError, TooLargeError
from acn.language.english.grammar import English
from acn.language.lexicon import Lexicon
from acn.language.sentence import plain
from navigator.catalog import UnknownEndpointError
from navigator.web import requested
from navigator.web.addresses import Addresses

blueprint = Blueprint("failures", __name__)

_TITLES = {
    400: "That cannot be opened",
    413: "That is too large",
    502: "The source failed",
    504: "That took too long",
}


def status_of(error: NavigatorError) -> int:
    if isinstance(error, InputError):
        return 413 if isinstance(error, TooLargeError) else 400
    return 504 if isinstance(error, TimeLimitError) else 502


@blueprint.app_errorhandler(NavigatorError)
def report(error: NavigatorError) -> ResponseReturnValue:
    status = status_of(error)
    if isinstance(error, UnknownEndpointError) and not requested.wants_json():
        return render_template("connect.html", url=error.url, next=Addresses.here(source=error.url))
    return _failure(_TITLES[status], str(error), status)


@blueprint.app_errorhandler(HTTPException)
def report_http(error: HTTPException) -> ResponseReturnValue:
    return _failure(error.name, error.description or error.name, error.code or 500)


def _failure(title: str, message: str, status: int) -> ResponseReturnValue:
    if requested.wants_json():
        return jsonify(error=message), status
    sentence = None
    with suppress(NavigatorError):
        if request.args.get("q"):
            sentence = plain(English(requested.query(), Lexicon()).sentence())
    page = render_template(
        "failure.html",
        title=title,
        message=message,
        sentence=sentence,
        retry=Addresses.here() if status > 500 and request.method == "GET" else None,
        back=Addresses.back(),
    )
    # The whole page is replaced, whichever part of it asked.
    return page, status, {"HX-Retarget": "#page", "HX-Reselect": "#page", "HX-Reswap": "outerHTML"}
