"""Each local source as a read-only SPARQL 1.1 endpoint."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from tempfile import SpooledTemporaryFile
from typing import cast
from urllib.parse import quote

from flask import Blueprint, Response, abort, current_app, redirect, request
from flask.blueprints import BlueprintSetupState
from flask.typing import ResponseReturnValue
from werkzeug.routing import PathConverter
from werkzeug.wsgi import wrap_file

from acn.archive.source import Revision
from acn.errors import InputError, Message
from acn.jobs.deadline import off_the_clock, time_limit
from acn.navigation.explorer import Explorer
from acn.protocol.answering import Solutions, Triples, answer
from acn.protocol.description import service_description
from acn.protocol.formats import GRAPH_FORMATS, RESULT_FORMATS, Format, UnwritableError, write
from acn.sources.local import LocalSource
from acn.sparql.dataset import DATASET_PARAMETERS
from acn.sparql.results import ENGINE_HEADER
from acn.sparql.text import QueryForm, read_only
from navigator.config import EndpointSettings
from navigator.web import protocol_request, requested
from navigator.web.addresses import Addresses
from navigator.web.download import IN_MEMORY_BYTES
from navigator.web.guards import is_from_another_site
from navigator.web.packing import parameters_for

blueprint = Blueprint("endpoint", __name__)


class _Name(PathConverter):
    """Any text, also one that starts with a slash."""

    regex, part_isolating = r"[\s\S]+", False


@blueprint.record_once
def _add_converter(state: BlueprintSetupState) -> None:
    state.app.url_map.converters["name"] = _Name


def _settings() -> EndpointSettings:
    return cast(EndpointSettings, current_app.extensions["endpoint"])


def _step(name: str) -> str:
    """A name as it stands in a path, before it is escaped. Clients resolve `.` and `..`."""
    return f"~{name}" if name in (".", "..") else name.encode(errors="replace").decode()


def path_of(name: str, version: str = "") -> str:
    """A version is in the path, since some clients cannot add to an address with a `?`."""
    steps = (quote(_step(step), safe="") for step in (name, version) if step)
    return requested.ENDPOINT + "/".join(steps)


@blueprint.app_template_global()
def endpoint_address(source: object, version: str = "") -> str | None:
    if not (_settings().enabled and isinstance(source, LocalSource)):
        return None
    root = request.host_url.rstrip("/") + quote(request.script_root)
    return root + path_of(source.name, version)


@blueprint.route(f"{requested.ENDPOINT}<name:name>", methods=["GET", "POST"], merge_slashes=False)
def query(name: str) -> ResponseReturnValue:
    if not _settings().enabled:
        abort(404, Message("This server's SPARQL endpoints are turned off."))
    _refuse_other_origins()
    given = protocol_request.parameters()
    explorer, version = _opened(name, given.get("version", ""))
    source, named = explorer.source, protocol_request.named_formats(given)
    assert isinstance(source, LocalSource)
    address, links = endpoint_address(source, version) or "", Addresses(source.name)
    if "query" not in given:
        if requested.is_browsing() and not named:
            return redirect(links.to("/sparql", version=version) + "#endpoint", 303)
        description = service_description(source, address, requested.catalog().title(source.name))
        return _reply(description, protocol_request.accepted(GRAPH_FORMATS, named))

    # The gate gives no time limit to a path that ends in /download, as a source's name may.
    with time_limit(explorer.timeout):
        context, text = explorer.context(), given["query"]
        asked = read_only(text, context.prefixes.namespaces, base=address)
        default, graphs = (list(filter(None, given.getlist(key))) for key in DATASET_PARAMETERS)
        if default or graphs:
            asked = asked.with_dataset(default, graphs)
            text = asked.written()
        offered = GRAPH_FORMATS if asked.form.gives_triples else RESULT_FORMATS
        if requested.is_browsing() and not named:
            return redirect(
                links.to("/sparql", **parameters_for(text), version=version, run=1), 303
            )
        formats = protocol_request.accepted(offered, named)
        extension = formats[0].names[0]
        if (
            requested.is_browsing()
            and asked.form is QueryForm.SELECT
            and extension in ("csv", "tsv")
        ):
            # It is bound for a spreadsheet, and a download keeps a text from being a formula.
            download = parameters_for(text) | {"version": version, "format": extension}
            return redirect(links.to("/sparql/download", **download), 303)
        return _reply(answer(source, asked, context.budget), formats)


@off_the_clock()
def _opened(path: str, version: str) -> tuple[Explorer, str]:
    """The explorer of the local source that a path names, and the version if one is named."""
    catalog = requested.catalog()
    names = {_step(name): name for name in catalog.names()}
    head, _, last = path.rpartition("/")
    name, last = (names[path], "") if path in names else (names.get(head), last)
    if name is None:
        shown, listed = path[:100], ", ".join(names)
        abort(
            404,
            Message(
                "No source is called “{shown}”. There is: {listed}.", shown=shown, listed=listed
            ),
        )
    explorer, version = catalog.explorer(name), last or version
    if not isinstance(explorer.source, LocalSource):
        abort(404, Message("{name} is an endpoint itself. Send queries there.", name=name))
    if not version:
        return explorer, ""
    if (versioned := catalog.versioned_explorer(name)) is None:
        abort(404, Message("{name} is no archive, so it has no versions.", name=name))
    version = {_step(known): known for known in versioned.archive.names}.get(version, version)
    try:
        return versioned.explorer(Revision(version)), version
    except InputError as error:
        abort(404, str(error))


def _reply(result: Solutions | Triples, formats: Sequence[Format]) -> Response:
    """The result in the first of the formats that can hold it."""
    for format in formats[:-1]:
        with suppress(UnwritableError):
            return _spooled(result, format)
    try:
        return _spooled(result, formats[-1])
    except UnwritableError as error:
        abort(406, str(error))


def _spooled(result: Solutions | Triples, format: Format) -> Response:
    """Write the whole body, then send it: a later failure could only show as a shorter one."""
    with ExitStack() as on_failure:
        spool = on_failure.enter_context(SpooledTemporaryFile(IN_MEMORY_BYTES))
        write(result, format, spool)
        size = spool.tell()
        spool.seek(0)
        body = wrap_file(request.environ, spool)
        response = Response(body, mimetype=format.media_type, direct_passthrough=True)
        response.content_length = size
        on_failure.pop_all()
    return response


def _allowed_origin() -> str | None:
    """The value of Access-Control-Allow-Origin for this request, if it may have one."""
    origins = _settings().origins if not requested.catalog().personal else ()
    return next((each for each in origins if each in ("*", request.origin)), None)


def _refuse_other_origins() -> None:
    """Another site could not read the reply, but could learn from its status and its time."""
    is_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
    is_foreign = is_from_another_site() or request.headers.get("Sec-Fetch-Site") == "same-site"
    if is_foreign and not is_link and not _allowed_origin():
        abort(
            403,
            Message(
                "This request came from another site. Only a public server answers those, for "
                "the “origins” in its configuration file."
            ),
        )


@blueprint.after_app_request
def _add_headers(response: Response) -> Response:
    """Also to a refusal that came before the route, so that a client in a page can show it."""
    if request.path.startswith(requested.ENDPOINT):
        response.headers[ENGINE_HEADER] = "1.1"
        response.vary.update(("Accept", "Origin"))
        if _settings().enabled and (origin := _allowed_origin()):
            response.access_control_allow_origin = origin
            if request.method == "OPTIONS":
                response.headers["Access-Control-Allow-Methods"] = "GET, POST"
                response.headers["Access-Control-Allow-Headers"] = "Accept, Content-Type"
                response.access_control_max_age = 600
    return response
