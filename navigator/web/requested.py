"""Reading a request's parameters."""

import re
from typing import cast

from flask import current_app, request

from acn.errors import InputError, TooLargeError
from acn.navigation.explorer import Explorer
from acn.query.permalink import decode
from acn.query.tree import Query
from navigator.catalog import Catalog

MOST_ROWS = 10_000
_LONGEST_FIND = 2_000


def catalog() -> Catalog:
    return cast(Catalog, current_app.extensions["catalog"])


def explorer() -> Explorer:
    return catalog().explorer(request.args.get("source"))


def query() -> Query:
    if "sparql" in request.args:
        raise InputError("This Navigator cannot import SPARQL. Give a permalink as q.")
    text = request.args.get("q", "").strip()
    return decode(text) if text else Query()


def language() -> str:
    if chosen := request.args.get("lang"):
        return chosen.lower().partition("-")[0]
    preferred = (request.accept_languages.best or "").lower().partition("-")[0]
    return preferred if re.fullmatch(r"[a-z]{2,3}", preferred) else "en"


def find() -> str:
    text = request.args.get("find", "")
    if len(text) > _LONGEST_FIND:
        raise TooLargeError(f"The search text is longer than {_LONGEST_FIND:,} characters.")
    return text


def integer(name: str, default: int, most: int = MOST_ROWS) -> int:
    text = request.args.get(name, "").strip() or str(default)
    if not re.fullmatch(r"[0-9]{1,12}", text) or int(text) > most:
        raise InputError(f"{name} must be a whole number from 0 to {most:,}, not {text[:30]!r}.")
    return int(text)


def wants_json() -> bool:
    return request.path.startswith("/api/")
