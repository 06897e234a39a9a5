"""An endpoint's URL, and the parts of it that may be secret.

Any parameter may be a key, whatever it is called. So a name shows only the protocol's own.
"""

import itertools
import re
from collections.abc import Mapping
from urllib.parse import parse_qsl, quote_plus, urlsplit

from acn.errors import InputError, Message
from acn.sparql.dataset import DATASET_PARAMETERS

HIDDEN = "…"
"""The mark in a name for what was left out."""

_PARTS = re.compile(r"([^/?#]*//)?(?:[^/?#]*@)?([^/?#]*)([^?#]*)\??([^#]*)")
_WORD = r"(?:[A-Za-z][a-z]{0,15}(?:[A-Z][a-z]{2,15})*[0-9]{0,4}|[A-Z]{2,8}|[0-9]{1,8})"
_PLAIN_STEP = re.compile(rf"(?=.{{0,30}}$)(?:~?{_WORD}(?:[-._]{_WORD})*)?")
"""A step of a path that reads as words. Any other may be a key."""
_SHORTEST_KEY = 6


def without_login(url: str) -> str:
    """The URL to which requests go. Raises `InputError` if there is none."""
    try:
        parts = urlsplit(url.strip())
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or not url.strip().isprintable() or " " in url.strip():
        raise InputError(
            Message("An endpoint's address must be a URL such as https://example.org/sparql.")
        )
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], fragment="").geturl()


def redacted(url: str) -> str:
    """The text without a login or anything that may be a key. It need not be a valid URL.

    >>> redacted("https://ann:pw@example.org/sparql?key=123&default-graph-uri=urn:g")
    'https://example.org/sparql?default-graph-uri=urn:g&…'
    """
    scheme, host, path, query = _split(url)
    path = "/".join(step if _PLAIN_STEP.fullmatch(step) else HIDDEN for step in path.split("/"))
    shown = [pair for pair in query if pair.partition("=")[0] in DATASET_PARAMETERS]
    parameters = "&".join(shown if shown == query else [*shown, HIDDEN])
    return f"{scheme}{host}{path}{'?' if parameters else ''}{parameters}"


def keys_in(url: str) -> list[str]:
    """What `redacted` leaves out of the path and the query, as a server might repeat it."""
    _, _, path, query = _split(url)
    keys = [step for step in path.split("/") if not _PLAIN_STEP.fullmatch(step)]
    keys = [key for key in keys if len(key) >= _SHORTEST_KEY]
    for pair in query:
        [(name, value)] = parse_qsl(pair, keep_blank_values=True)
        if name not in DATASET_PARAMETERS:
            spellings = (pair.partition("=")[2], value, quote_plus(value))
            # A short value alone would match all over a message.
            keys += spellings if len(value) >= _SHORTEST_KEY else [pair]
    return keys


def endpoint_name(url: str, taken: Mapping[str, str] | None = None) -> str:
    """What links and pages call an endpoint.

    `taken` has the URLs of other endpoints by name. One that differs only in secrets gets a number.
    """
    url, taken = without_login(url), taken or {}
    numbered = (f"{redacted(url)}#{number}" for number in itertools.count(2))
    names = itertools.chain([redacted(url)], numbered)
    return next(name for name in names if taken.get(name, url) == url)


def _split(url: str) -> tuple[str, str, str, list[str]]:
    parts = _PARTS.match(url.strip())
    assert parts, "every part is optional"
    scheme, host, path, query = parts.groups("")
    return scheme, host, path, [pair for pair in query.split("&") if pair]
