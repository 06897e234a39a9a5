"""One way to report an error: as JSON under /api, as text to a SPARQL client, or as a page."""

import errno
from collections.abc import Sequence
from contextlib import suppress

from flask import Blueprint, Response, current_app, make_response, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from acn.errors import (
    AmbiguousNameError,
    InputError,
    Message,
    NavigatorError,
    TimeLimitError,
    TooLargeError,
)
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import translatable
from acn.language.sentence import plain
from acn.sources.urls import HIDDEN, redacted
from navigator.catalog import UnknownEndpointError
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.packing import parameters_for

blueprint = Blueprint("failures", __name__)

BODY_LOST = "X_NAVIGATOR_BODY_LOST"
"""The header by which our own server says that it could not spool a request's body."""
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_TITLES = {
    400: translatable("That cannot be opened"),
    403: translatable("That is not allowed"),
    404: translatable("There is no such page"),
    405: translatable("That is not allowed"),
    413: translatable("That is too large"),
    414: translatable("That is too large"),
    500: translatable("Navigator failed"),
    502: translatable("The source failed"),
    503: translatable("The server is busy"),
    504: translatable("That took too long"),
    507: translatable("The server has no room"),
}
_MESSAGES = {
    404: Message("Nothing is at this address. Was the link copied whole?"),
    405: Message("The method is not allowed for the requested URL."),
    413: Message(
        "This is more than the browser may send. Open large files with “navigator serve FILE”."
    ),
    500: Message("This is a fault in Navigator. The server's log has the details."),
    503: Message("It is working on too many questions at once. Try again in a few seconds."),
    507: Message(
        "A disk that this needs is full, most likely that of the temporary folder. Nothing was "
        "changed. Free some space on the server, or set TMPDIR there to another folder."
    ),
}


def status_of(error: NavigatorError) -> int:
    if isinstance(error, InputError):
        return 413 if isinstance(error, TooLargeError) else 400
    return 504 if isinstance(error, TimeLimitError) else 502


@blueprint.app_errorhandler(NavigatorError)
def report(error: NavigatorError) -> ResponseReturnValue:
    if isinstance(error, UnknownEndpointError) and not requested.wants_json():
        return asking_to_connect(error.url, Addresses.here(source=None))
    return _failure(str(error), status_of(error), choices_of(error))


@blueprint.app_template_global()
def choices_of(error: NavigatorError) -> list[tuple[str, str]]:
    """For a name that several things have, this address with each in its place, and its words."""
    if not isinstance(error, AmbiguousNameError) or request.method != "GET":
        return []
    for parameter in ("term", "similar", "property", "ignore"):
        texts = request.args.getlist(parameter)
        for at in (at for at, text in enumerate(texts) if text.split() == error.name.split()):
            return [
                (
                    Addresses.here(**{parameter: [*texts[:at], iri, *texts[at + 1 :]]}),
                    f"{error.name} ({words})",
                )
                for iri, words in error.choices.items()
            ]
    return []


def asking_to_connect(url: str, following: str, error: NavigatorError | None = None) -> str:
    """The page that asks for consent to an endpoint, and then leads to the address `following`."""
    shown = {"url": url, "name": redacted(url), "is_partial": HIDDEN in url}
    return render_template("connect.html", **shown, next=following, error=error)


@blueprint.app_errorhandler(HTTPException)
def report_http(error: HTTPException) -> ResponseReturnValue:
    status = error.code or 500
    own = error.description if isinstance(error.description, Message) else None
    response = _failure(own or _MESSAGES.get(status) or error.description or error.name, status)
    response.headers.extend(h for h in error.get_headers() if h[0] in ("Allow", "Retry-After"))
    return response


@blueprint.before_app_request
def refuse_lost_body() -> None:
    if f"HTTP_{BODY_LOST}" in request.environ:
        raise OSError(errno.ENOSPC, "The body of the request could not be spooled")


@blueprint.app_errorhandler(OSError)
def report_full_disk(error: OSError) -> ResponseReturnValue:
    # `tempfile` tries each folder with a small file, and then says that it has found none.
    if error.errno not in _NO_ROOM and "No usable temporary directory" not in str(error):
        raise error
    current_app.logger.error("No room for %s: %s", request.path, error)
    return _failure(_MESSAGES[507], 507)


def _failure(message: str, status: int, choices: Sequence[tuple[str, str]] = ()) -> Response:
    if requested.wants_json():
        return make_response({"error": message}, status)
    if request.path.startswith(requested.ENDPOINT) and not requested.is_browsing():
        # The protocol's status for a query that fails. To its client, we are no gateway.
        text = message.encode(errors="replace") + b"\n"
        return Response(text, 500 if status == 502 else status, mimetype="text/plain")
    messages, sentence = requested.messages(), None
    with suppress(NavigatorError):
        if request.args.get("q"):
            lexicon = Lexicon(language=messages.language)
            sentence = plain(grammar_of(requested.query(), lexicon).sentence())
    title = _TITLES.get(status, _TITLES[400 if status < 500 else 500])
    page = render_template(
        "failure.html",
        title=messages.gettext(translatable("Which one do you mean?") if choices else title),
        message=message,
        choices=choices,
        sentence=sentence,
        retry=Addresses.here() if status > 500 and request.method == "GET" else None,
        as_text=_as_text() if status in (400, 413) and request.method == "GET" else None,
        back=Addresses.back(),
    )
    # The whole page is replaced, whichever part of it asked.
    whole = {"HX-Retarget": "#page", "HX-Reselect": "#page", "HX-Reswap": "outerHTML"}
    return make_response(page, status, whole)


def _as_text() -> str | None:
    """Where to run the SPARQL of this request, if no tree can hold it and it only reads."""
    with suppress(NavigatorError):
        if (text := requested.sparql()) and request.blueprint != "pasting":
            try:
                requested.query()
            except InputError:
                requested.read_only()
                return requested.links("view").to("/sparql", **parameters_for(text), run=1)
    return None
