"""All the answers of a question, as a file."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO

from flask import Blueprint, Response, send_file

from acn.navigation.context import QueryContext, variable_names_of
from acn.query.scope import columns
from acn.rdf.terms import Cells
from acn.views.formats import as_csv, as_json, as_tsv, as_turtle
from acn.views.labels import with_labels
from acn.views.workbook import write_workbook
from navigator.web import requested

blueprint = Blueprint("download", __name__)

_MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "json": "application/sparql-results+json",
    "ttl": "text/turtle",
    "rq": "application/sparql-query",
    "ru": "application/sparql-update",
    "nt": "application/n-triples",
    "rdf": "application/rdf+xml",
}
_TABLES = {"csv": as_csv, "tsv": as_tsv, "json": as_json}
IN_MEMORY_BYTES, _PIECES = 1_000_000, 100


@blueprint.get("/download")
def file() -> Response:
    extension = requested.choice("format", "csv", "tsv", "json", "ttl", "rq", "xlsx")
    query, context = requested.query(), requested.context()
    grammar = context.grammar(query)
    variables = variable_names_of(query, grammar)
    names = [variables[variable.id] for variable in columns(query.root)]
    if extension == "rq":
        return as_download([context.sparql(query, grammar), "\n"], names, extension)
    if extension == "ttl":
        turtle = as_turtle(context.prefixes, context.backend.matched_triples(query, context.budget))
        return as_download(turtle, names, extension)
    return table_download(context, names, context.all_rows(query), extension)


def table_download(
    context: QueryContext, names: Sequence[str], rows: Iterable[Cells], extension: str
) -> Response:
    """Rows as a file, with labels in place of IRIs if the request asks for them."""
    headings = list(names)
    if requested.flag("labels"):
        rows = with_labels(context, iter(rows))
        for name in names:
            heading = f"{name}_iri"
            while heading in headings:
                heading += "_"
            headings.append(heading)
    if extension == "xlsx":
        return _spooled(lambda file: write_workbook(file, headings, rows), names, extension)
    return as_download(_TABLES[extension](headings, rows), names, extension)


def as_download(
    pieces: Iterable[str], names: Sequence[str], extension: str, media_type: str = ""
) -> Response:
    """Text as a file, which is named after the first three of `names`."""

    def write(file: IO[bytes]) -> None:
        # A few at a time, or the spool would look at its size only after the last.
        remaining = iter(pieces)
        while some := list(islice(remaining, _PIECES)):
            file.write("".join(some).encode())

    return _spooled(write, names, extension, media_type)


def _spooled(
    write: Callable[[IO[bytes]], None], names: Sequence[str], extension: str, media_type: str = ""
) -> Response:
    """Write the whole file, then send it: a later failure could only show as a shorter file."""
    stem = re.sub(r"[^A-Za-z0-9-]", "", "-".join(names[:3]))[:80].strip("-") or "answers"
    media_type = media_type or _MEDIA_TYPES[extension]
    with ExitStack() as on_failure:
        spool = on_failure.enter_context(SpooledTemporaryFile(IN_MEMORY_BYTES))
        write(spool)
        size = spool.tell()
        spool.seek(0)
        name = f"{stem}.{extension}"
        response = send_file(spool, media_type, as_attachment=True, download_name=name)
        response.content_length = size
        on_failure.pop_all()
    return response
