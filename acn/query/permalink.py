"""A query as short, self-contained text for a URL.

A link is its version, a dot, and then URL-safe Base64, without padding, of a raw DEFLATE stream.
That holds the JSON array `[root, focus, order]`, which docs/formats.md describes. Versions 2 and 3
only add forms, so a query is written in the first version that has all of its own.
"""

import base64
import json
import zlib

from acn.errors import InputError, Message, TooLargeError
from acn.query.focus import settled
from acn.query.notation import (
    SINCE_VERSION_2,
    SINCE_VERSION_3,
    damaged,
    read_order,
    read_variable,
    written,
    written_order,
)
from acn.query.reach import stray_references
from acn.query.scope import columns, visible_ids
from acn.query.tree import Query, Variable, all_variables

VERSIONS = ("1", "2", "3")
MAX_BYTES = 500_000
MAX_VARIABLES = 300

_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False)


def encode(query: Query) -> str:
    text = _JSON.encode([written(query.root), query.focus, written_order(query.order)])
    # A small window and table: a page has hundreds of links, and setting up is most of the cost.
    packer = zlib.compressobj(level=6, wbits=-11, memLevel=3)
    packed = packer.compress(text.encode()) + packer.flush()
    is_2, is_3 = (any(f in text for f in forms) for forms in (SINCE_VERSION_2, SINCE_VERSION_3))
    version = VERSIONS[2 if is_3 else is_2]
    return f"{version}.{base64.urlsafe_b64encode(packed).rstrip(b'=').decode()}"


def decode(text: str) -> Query:
    version, dot, payload = text.partition(".")
    if not dot or not version.isdecimal():
        raise damaged(Message("it does not start with a version"))
    if version not in VERSIONS:
        raise InputError(
            Message(
                "This link is in format {version}, and this Navigator reads up to format "
                "{versions}. Upgrade Navigator to open it.",
                version=version[:9],
                versions=VERSIONS[-1],
            )
        )
    match _unpacked(payload):
        case [root, list(focus), list(order)]:
            return _query(read_variable(root), focus, order)
    raise damaged(Message("it holds no query"))


def _unpacked(payload: str) -> object:
    unpacker = zlib.decompressobj(wbits=-15)
    try:
        packed = base64.b64decode(payload + "=" * (-len(payload) % 4), b"-_", validate=True)
        raw = unpacker.decompress(packed, MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise TooLargeError(
                Message("The query in this link is over {most} bytes long.", most=MAX_BYTES)
            )
        if not unpacker.eof or unpacker.unused_data:
            raise damaged(Message("it is cut short or has text after its end"))
        return json.loads(raw)
    except (zlib.error, ValueError, RecursionError):
        raise damaged(Message("it cannot be unpacked")) from None


def _query(root: Variable, focus: list[object], order: list[object]) -> Query:
    variables = all_variables(root)
    ids, names = [v.id for v in variables], [v.name for v in variables if v.name]
    if len(ids) > MAX_VARIABLES:
        raise TooLargeError(
            Message(
                "The query speaks of {count} things; the limit is {most}.",
                count=len(ids),
                most=MAX_VARIABLES,
            )
        )
    if len({*ids, *names}) != len(ids + names) or stray_references(root):
        raise damaged(Message("it refers to something that it does not name once"))
    if not columns(root):
        raise damaged(Message("it has no column"))
    path = tuple(step for step in focus if isinstance(step, int) and step >= 0)
    try:
        if len(path) != len(focus):
            raise IndexError
        path = settled(root, path)
    except IndexError:
        raise damaged(Message("its focus is on no part")) from None
    sorts = read_order(order)
    if len(visible_ids(root) & {sort.variable for sort in sorts}) != len(sorts):
        raise damaged(Message("it sorts by something that is no column"))
    return Query(root, path, sorts)
