"""From bytes in the file's encoding to text with plain line feeds."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import cast

from acn.errors import InputError
from acn.rdf.reading.problems import Problems, Remedy, TextPosition, shown

_DECLARATION = re.compile(
    rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)"""
    rb"""|(?:#.*\n)?#[ \t]*(?:-\*-.*?)?(?:en)?coding[:=][ \t]*([\w.-]+)"""
)
_PLAIN_FEED = re.compile(r"(?<!\r)\n")
_MARK = "\udc00"
"""Encloses undecodable bytes in decoded text. No valid text holds a lone surrogate."""


def _utf_of(head: bytes) -> str:
    """UTF-8, 16 or 32, by the byte-order mark or the zero bytes of the first character."""
    return json.detect_encoding(head).removesuffix("-sig")


def preview(head: bytes) -> str:
    """The start of the text, good enough to tell what it is even if its encoding is wrong."""
    text = head.decode(_utf_of(head), "replace")
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))


def as_text(content: bytes, name: str) -> str:
    """All of a small file that has no lenient reading, as whichever editor saved it."""
    encoding = _utf_of(content)
    try:
        return re.sub(r"\r\n?", "\n", content.decode(encoding).lstrip("\ufeff"))
    except UnicodeDecodeError as error:
        line = preview(content[: error.start]).count("\n") + 1
        raise InputError(
            f"{name}, line {line}: this is not {encoding.upper()}. Save it as UTF-8."
        ) from None


def decoded(
    head: bytes, rest: Iterable[bytes], problems: Problems, *, has_literals: bool
) -> Iterator[str]:
    """The text in chunks, without a byte-order mark, and with its line ends as line feeds.

    In a file that has plain line feeds, a CRLF may be part of a literal, and is then left.
    """
    encoding = _declared(head, problems) or _utf_of(head)
    # Elsewhere a lone carriage return can only be part of a literal.
    ends_lines_with_cr = b"\n" not in head
    keeps_crlf = has_literals and _PLAIN_FEED.search(head.decode(encoding, "replace"))
    where, held = TextPosition(), ""
    for piece in chain(_pieces(chain([head], rest), encoding), [None]):
        if isinstance(piece, bytes):
            piece = _replacement(piece, encoding, where.after(held and "\n"), problems)
        text, held = held + (piece or ""), ""
        if where == (1, 1):
            text = text.lstrip("\ufeff")
        if "\r" in text and not keeps_crlf:
            if piece is not None and text.endswith("\r"):
                text, held = text[:-1], "\r"
            text = text.replace("\r\n", "\n")
            text = text.replace("\r", "\n") if ends_lines_with_cr else text
        if text:
            where = where.after(text)
            yield text


def _declared(head: bytes, problems: Problems) -> str | None:
    """The encoding that an XML declaration or a `# coding:` comment names."""
    if not (match := _DECLARATION.match(head)):
        return None
    name = (match[1] or match[2]).decode()
    try:
        reads_as_ascii = b"<?xml #\\u0041".decode(name, "replace") == "<?xml #\\u0041"
    except (LookupError, UnicodeError):
        if match[2]:
            return None
        reason = f"the declared encoding {shown(name)} is unknown"
        raise problems.refusal(reason, "Save the file as UTF-8.", TextPosition()) from None
    # We have just read the declaration as ASCII, so one that says UTF-16 is out of date.
    encoding = codecs.lookup(name).name
    return encoding if reads_as_ascii and encoding not in ("ascii", "utf-8-sig") else None


def _pieces(chunks: Iterable[bytes], encoding: str) -> Iterator[str | bytes]:
    """Decoded text, and between it the bytes that do not decode."""
    for text in codecs.iterdecode(chunks, encoding, __name__):
        for at, piece in enumerate(text.split(_MARK)):
            yield piece.encode("latin-1", "replace") if at % 2 else piece


def _marked(error: UnicodeError) -> tuple[str, int]:
    error = cast(UnicodeDecodeError, error)
    return _MARK + error.object[error.start : error.end].decode("latin-1") + _MARK, error.end


codecs.register_error(__name__, _marked)


def _replacement(bad: bytes, encoding: str, where: TextPosition, problems: Problems) -> str:
    text = bad.decode("cp1252", "replace") if encoding == "utf-8" else "\ufffd"
    reason = f"byte 0x{bad[:1].hex().upper()} is not valid {encoding.upper()}"
    problems.report(where, reason, Remedy.DECODE, f"Read it as '{shown(text)}'.")
    return text
