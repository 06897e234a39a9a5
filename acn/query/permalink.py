"""A query as short, self-contained text for a URL.

Version 1 is `1.` and then URL-safe Base64, without padding, of a raw DEFLATE stream. That holds
the JSON array `[root, focus, order]`, which docs/formats.md describes.
"""

import base64
import binascii
import json
import zlib
from contextlib import suppress
from typing import assert_never

from acn.errors import InputError, TooLargeError
from acn.query.focus import settled
from acn.query.scope import columns, stray_references
from acn.query.spelling import is_sound
from acn.query.tree import (
    Alongside,
    And,
    Anything,
    Aspect,
    Description,
    Fit,
    Has,
    Is,
    IsA,
    IsEntity,
    Matches,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Position,
    Query,
    Range,
    Same,
    Sort,
    Spelt,
    Triple,
    all_of,
    any_of,
    is_variable_name,
    nouns,
)
from acn.query.typed import MAX_TYPED, is_bound
from acn.rdf.terms import Constant, Iri, Literal, can_be_named, parse_term

VERSION = "1"
MAX_BYTES = 500_000
MAX_DEPTH = 100
MAX_NOUNS = 300

_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False)


def encode(query: Query) -> str:
    order = [[sort.noun, int(sort.descending), int(sort.alphabetical)] for sort in query.order]
    text = _JSON.encode([_plain(query.root), query.focus, order])
    # A small window and table: a page has hundreds of links, and setting up is most of the cost.
    packer = zlib.compressobj(level=6, wbits=-11, memLevel=3)
    packed = packer.compress(text.encode()) + packer.flush()
    return f"{VERSION}.{base64.urlsafe_b64encode(packed).rstrip(b'=').decode()}"


def _plain(part: Part) -> object:
    match part:
        case Noun():
            plain = [part.id, _plain(part.description)]
            return [*plain, int(part.hidden), part.name] if part.hidden or part.name else plain
        case Has():
            link = ["of" if part.inverse else "has", part.property.value, _plain(part.value)]
            return link + [iri.value for iri in part.subproperties]
        case IsA():
            inferred = (part.subclasses, part.domains, part.ranges)
            lists = [[iri.value for iri in iris] for iris in inferred] if any(inferred) else []
            return ["a", part.type.value, *lists]
        case Alongside():
            return ["with", _plain(part.value)]
        case Anything():
            return []
        case Is():
            return ["is", str(part.term)]
        case And():
            return ["and", *map(_plain, part.parts)]
        case Or():
            return ["or", *map(_plain, part.parts)]
        case Not():
            return ["not", _plain(part.part)]
        case Optionally():
            return ["optional", _plain(part.part)]
        case Same():
            return ["same", part.target]
        case Range():
            low, high = (str(bound) if bound else None for bound in (part.low, part.high))
            return ["range", low, high, int(part.low_strict), int(part.high_strict)]
        case Matches():
            return ["matches", part.text]
        case Spelt():
            return ["spelt", part.aspect, part.fit, part.text, int(part.any_case)]
        case Triple():
            return ["triple", int(part.position), _plain(part.first), _plain(part.second)]
        case IsEntity():
            return ["entity"]
        case _:
            assert_never(part)


def decode(text: str) -> Query:
    version, dot, payload = text.partition(".")
    if not dot or not version.isdecimal():
        raise _damaged("it does not start with a version")
    if version != VERSION:
        raise InputError(
            f"This link is in format {version[:9]}, and this Navigator reads format {VERSION}. "
            "Upgrade Navigator to open it."
        )
    match _unpacked(payload):
        case [root, list(focus), list(order)]:
            return _query(_noun(root, 0), focus, order)
    raise _damaged("it holds no query")


def _damaged(cause: str) -> InputError:
    return InputError(f"The query in this link is damaged: {cause}. Was the link copied whole?")


def _unpacked(payload: str) -> object:
    unpacker = zlib.decompressobj(wbits=-15)
    try:
        packed = base64.b64decode(payload + "=" * (-len(payload) % 4), b"-_", validate=True)
        raw = unpacker.decompress(packed, MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise TooLargeError(f"The query in this link is over {MAX_BYTES:,} bytes long.")
        if not unpacker.eof or unpacker.unused_data:
            raise _damaged("it is cut short or has text after its end")
        return json.loads(raw)
    except (binascii.Error, zlib.error, ValueError, RecursionError):
        raise _damaged("it cannot be unpacked") from None


def _query(root: Noun, focus: list[object], order: list[object]) -> Query:
    ids = [noun.id for noun in nouns(root)]
    if len(ids) > MAX_NOUNS:
        raise TooLargeError(f"The query speaks of {len(ids):,} things; the limit is {MAX_NOUNS}.")
    names = [noun.name for noun in nouns(root) if noun.name]
    if len({*ids, *names}) != len(ids + names) or stray_references(root):
        raise _damaged("it refers to something that it does not name once")
    path = tuple(step for step in focus if isinstance(step, int) and step >= 0)
    try:
        if len(path) != len(focus):
            raise IndexError
        path = settled(root, path)
    except IndexError:
        raise _damaged("its focus is on no part") from None
    unsorted = {noun.id for noun in columns(root)}
    sorts = []
    for sort in order:
        match sort:
            case [int(noun), int(descending), int(alphabetical)] if noun in unsorted:
                unsorted.remove(noun)
                sorts.append(Sort(int(noun), bool(descending), bool(alphabetical)))
            case _:
                raise _damaged("it sorts by something that is no column")
    return Query(root, path, tuple(sorts))


def _noun(plain: object, depth: int) -> Noun:
    match plain:
        case [id, description]:
            return _noun([id, description, 0, ""], depth)
        case [int(id), description, int(hidden), str(name)] if 0 <= id < 10**9:
            if not name or is_variable_name(name):
                return Noun(int(id), _description(description, depth + 1), bool(hidden), name)
    raise _damaged("a variable is malformed")


def _description(plain: object, depth: int) -> Description:
    if depth > MAX_DEPTH:
        raise TooLargeError(f"The query is nested more than {MAX_DEPTH} levels deep.")
    depth += 1
    match plain:
        case []:
            return Anything()
        case ["a", str(iri)]:
            return IsA(_iri(iri))
        case ["a", str(iri), list(subclasses), list(domains), list(ranges)]:
            return IsA(
                _iri(iri), *(tuple(map(_iri, iris)) for iris in (subclasses, domains, ranges))
            )
        case ["with", value]:
            return Alongside(_noun(value, depth))
        case ["is", str(term)]:
            return Is(_constant(term))
        case ["has" | "of" as direction, str(iri), value, *others]:
            return Has(_iri(iri), _noun(value, depth), direction == "of", tuple(map(_iri, others)))
        case ["and" | "or" as connective, *parts] if len(parts) > 1:
            combine = all_of if connective == "and" else any_of
            return combine([_description(part, depth) for part in parts])
        case ["not", part]:
            return Not(_description(part, depth))
        case ["optional", part]:
            return Optionally(_description(part, depth))
        case ["same", int(target)]:
            return Same(int(target))
        case ["range", str() | None as low, str() | None as high, int(above), int(below)]:
            return _range(low, high, bool(above), bool(below))
        case ["matches", str(text)] if text.strip() and len(text) <= MAX_TYPED:
            return Matches(_constant(str(Literal(text))).value)
        case ["spelt", str(aspect), str(fit), str(text), int(any_case)]:
            with suppress(ValueError):
                if is_sound(spelt := Spelt(Aspect(aspect), Fit(fit), text, bool(any_case))):
                    return spelt
        case ["triple", 0 | 1 | 2 as position, first, second]:
            return Triple(Position(position), _noun(first, depth), _noun(second, depth))
        case ["entity"]:
            return IsEntity()
    raise _damaged("a condition is malformed, or comes from a newer Navigator")


def _range(low: str | None, high: str | None, low_strict: bool, high_strict: bool) -> Range:
    first, last = (None if text is None else _constant(text) for text in (low, high))
    if not isinstance(first, Iri) and not isinstance(last, Iri) and (first or last):
        found = Range(first, last, low_strict, high_strict)
        if all(is_bound(bound, like=found.datatype) for bound in (first, last) if bound):
            return found
    raise _damaged("a filter's bounds are not numbers, years or dates")


def _iri(text: object) -> Iri:
    return Iri(_constant(f"<{text}>").value)


def _constant(text: str) -> Constant:
    term = parse_term(text)
    if not isinstance(term, Iri | Literal) or not can_be_named(term):
        raise _damaged(f"{text[:80]!a} cannot stand in a query")
    return term
