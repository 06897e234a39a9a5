"""All the answers of a question, as a file."""

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from tempfile import TemporaryFile

from flask import Blueprint, Response, send_file

from acn.navigation.inquiry import variables_of
from acn.query.scope import columns
from acn.views.evidence import all_triples
from acn.views.formats import as_csv, as_json, as_tsv, as_turtle
from acn.views.harvest import all_rows, with_labels
from navigator.web import requested

blueprint = Blueprint("download", __name__)

_MEDIA_TYPES = {
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "json": "application/sparql-results+json",
    "ttl": "text/turtle",
    "rq": "application/sparql-query",
}
_OTHERS = {
    "ru": "application/sparql-update",
    "nt": "application/n-triples",
    "rdf": "application/rdf+xml",
}
TABLES = {"csv": as_csv, "tsv": as_tsv, "json": as_json}


@blueprint.get("/download")
def file() -> Response:
    extension, query = requested.choice("format", *_MEDIA_TYPES), requested.query()
    inquiry = requested.explorer().inquiry(requested.language())
    grammar = inquiry.grammar(query)
    variables = variables_of(query, grammar)
    names = [variables[noun.id] for noun in columns(query.root)]
    pieces: Iterable[str]
    if extension == "rq":
        pieces = [inquiry.sparql(query, grammar), "\n"]
    elif extension == "ttl":
        pieces = as_turtle(inquiry.prefixes, all_triples(inquiry, query))
    elif requested.flag("labels"):
        rows = with_labels(inquiry, all_rows(inquiry, query))
        pieces = TABLES[extension]([*names, *(f"{name}_iri" for name in names)], rows)
    else:
        pieces = TABLES[extension](names, all_rows(inquiry, query))
    return as_download(pieces, names, extension)


def as_download(
    pieces: Iterable[str], names: Sequence[str], extension: str, media_type: str = ""
) -> Response:
    """Named after the first of `names`."""
    stem = re.sub(r"[^A-Za-z0-9-]", "", "-".join(names[:3]))[:80].strip("-") or "answers"
    return _whole(pieces, f"{stem}.{extension}", media_type or (_MEDIA_TYPES | _OTHERS)[extension])


def _whole(pieces: Iterable[str], name: str, media_type: str) -> Response:
    """Through a file: once a reply has begun, a failure could only show as a shorter download."""
    with ExitStack() as on_failure:
        spool = on_failure.enter_context(TemporaryFile())
        spool.writelines(piece.encode() for piece in pieces)
        size = spool.tell()
        spool.seek(0)
        response = send_file(spool, media_type, as_attachment=True, download_name=name)
        response.content_length = size
        on_failure.pop_all()
    return response
