"""From bytes in the file's encoding to text with plain line feeds.

An encoding is never guessed from statistics. `json.detect_encoding` tells the UTFs apart, and a
file may declare another. Of 120 short, generated Windows-1252 files, chardet 7.8 misreads 49 and
charset-normalizer 3.5 misreads 79.
"""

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
    """The text of a small file in UTF-8, 16 or 32, with its line ends as line feeds."""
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
    texts: Iterator[str] = codecs.iterdecode(chain([head], rest), encoding, __name__)
    if not (has_literals and _PLAIN_FEED.search(head.decode(encoding, "replace"))):
        # In a file with line feeds, a lone carriage return can only be part of a literal.
        texts = _with_line_feeds(texts, lone_cr="\r" if b"\n" in head else "\n")
    where = TextPosition()
    for at, piece in (piece for text in texts for piece in enumerate(text.split(_MARK))):
        if at % 2:
            piece = _replacement(piece.encode("latin-1", "replace"), encoding, where, problems)
        if piece := piece.lstrip("\ufeff") if where == (1, 1) else piece:
            where = where.after(piece)
            yield piece


def _with_line_feeds(texts: Iterator[str], lone_cr: str) -> Iterator[str]:
    held = ""
    for text in chain(texts, [""]):
        text, held = (held + text[:-1], "\r") if text.endswith("\r") else (held + text, "")
        yield text.replace("\r\n", "\n").replace("\r", lone_cr)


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


def _marked(error: UnicodeError) -> tuple[str, int]:
    error = cast(UnicodeDecodeError, error)
    return _MARK + error.object[error.start : error.end].decode("latin-1") + _MARK, error.end


codecs.register_error(__name__, _marked)


def _replacement(bad: bytes, encoding: str, where: TextPosition, problems: Problems) -> str:
    text = bad.decode("cp1252", "replace") if encoding == "utf-8" else "\ufffd"
    reason = f"byte 0x{bad[:1].hex().upper()} is not valid {encoding.upper()}"
    problems.report(where, reason, Remedy.DECODE, f"Read it as '{shown(text)}'.")
    return text
