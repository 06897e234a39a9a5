"""Reading a request of the SPARQL 1.1 Protocol: its parameters, and the formats that it accepts."""

from collections.abc import Sequence
from urllib.parse import parse_qsl

from flask import abort, request
from werkzeug.datastructures import MIMEAccept, MultiDict
from werkzeug.exceptions import NotAcceptable, RequestEntityTooLarge
from werkzeug.http import parse_accept_header

from acn.errors import InputError, Message, TooLargeError
from acn.protocol.formats import GRAPH_FORMATS, RESULT_FORMATS, Format
from acn.sparql.text.guard import MAX_CHARACTERS
from navigator.web.pasting import LARGEST_FORM

_FORM, _QUERY = "application/x-www-form-urlencoded", "application/sparql-query"
_UPDATE = "application/sparql-update"
_MOST_PARAMETERS = 20_000
_NO_CHOICE = {"auto", "html", "text/html", "*/*"}


def parameters() -> MultiDict[str, str]:
    """Those of the address and of a form. The body of a direct POST is the parameter `query`."""
    try:
        given = MultiDict(_pairs(request.query_string))
        if request.method == "POST" and request.mimetype != _UPDATE:
            body = _body()
            is_direct = request.mimetype == _QUERY
            given.update([("query", body.decode("utf-8-sig"))] if is_direct else _pairs(body))
    except UnicodeDecodeError:
        raise InputError(Message("The request is not valid UTF-8.")) from None
    if "update" in given or request.mimetype == _UPDATE:
        abort(403, Message("An update is never run: Navigator only reads."))
    if (count := len(given.getlist("query"))) > 1 or (request.method == "POST" and not count):
        raise InputError(Message("Give one query, as the parameter query."))
    return given


def _body() -> bytes:
    charset = request.mimetype_params.get("charset", "utf-8").lower()
    # Java's clients label a form so, although its escapes are UTF-8.
    is_readable = charset in ("utf-8", "utf8", "us-ascii") or request.mimetype == _FORM
    if request.mimetype not in (_FORM, _QUERY) or not is_readable or request.content_encoding:
        abort(
            415,
            Message(
                "Send a query as {one} or as {other}, in UTF-8 and not compressed.",
                one=_FORM,
                other=_QUERY,
            ),
        )
    # One more, as a body with no stated length is cut at this size without an error.
    request.max_content_length = LARGEST_FORM + 1
    try:
        if len(body := request.get_data()) <= LARGEST_FORM:
            return body
    except RequestEntityTooLarge:
        pass
    raise TooLargeError(Message("The query is longer than {most} characters.", most=MAX_CHARACTERS))


def _pairs(encoded: bytes) -> list[tuple[str, str]]:
    if encoded.count(b"&") >= _MOST_PARAMETERS:
        raise TooLargeError(
            Message("The request has over {most} parameters.", most=_MOST_PARAMETERS)
        )
    return parse_qsl(encoded.decode(), keep_blank_values=True, errors="strict")


def named_formats(given: MultiDict[str, str]) -> list[str]:
    """The values of the parameters by which clients choose a format in place of Accept."""
    values = (value for key in ("format", "output", "results") for value in given.getlist(key))
    # A `+` that was not escaped has become a space.
    names = (value.partition(";")[0].strip().lower().replace(" ", "+") for value in values)
    return [name for name in names if name and name not in _NO_CHOICE]


def accepted(offered: Sequence[Format], named: Sequence[str]) -> list[Format]:
    """The formats that the client takes, best first. With none, the status is 406.

    A name that only suits another query form is passed over: SPARQLWrapper sends those.
    """
    if chosen := _called(named, offered):
        return chosen
    if not named or _called(named, (*RESULT_FORMATS, *GRAPH_FORMATS)):
        # Java's default header has `q=.2`, which Werkzeug would drop.
        header = parse_accept_header(request.headers.get("Accept", "").replace("q=.", "q=0."))
        # Without their parameters, such as a charset or JSON-LD's profile.
        ranges = [(kind.partition(";")[0].lower(), q) for kind, q in header]
        weights = MIMEAccept(ranges or [("*/*", 1)])

        def rank(format: Format) -> tuple[float, bool]:
            listed = [q for kind, q in ranges if kind == format.media_type]
            listed = listed or [q for kind, q in ranges if kind in format.media_types]
            return max(listed, default=weights.quality(format.media_type)), bool(listed)

        if chosen := sorted((f for f in offered if rank(f)[0]), key=rank, reverse=True):
            return chosen
    listed = ", ".join(f"{format.media_type} ({format.names[0]})" for format in offered)
    raise NotAcceptable(
        Message("This answer comes in these formats only: {listed}.", listed=listed)
    )


def _called(names: Sequence[str], formats: Sequence[Format]) -> list[Format]:
    return [f for name in names for f in formats if name in (*f.names, *f.media_types)][:1]
