"""From bytes in the file's encoding to text with plain line feeds."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from acn.errors import InputError
from acn.rdf.reading.problems import Problems, Remedy, TextPosition, shown

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_UNMARKED = (
    (re.compile(rb"(?:[\t-~]\0\0\0){2}"), "utf-32-le"),
    (re.compile(rb"(?:\0\0\0[\t-~]){2}"), "utf-32-be"),
    (re.compile(rb"[\t\n\r #<@\[{]\0|(?:[\t-~]\0){3}"), "utf-16-le"),
    (re.compile(rb"\0[\t\n\r #<@\[{]|(?:\0[\t-~]){3}"), "utf-16-be"),
)
_DECLARATION = re.compile(
    rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)"""
    rb"""|(?:#.*\n)?#[ \t]*(?:-\*-.*?)?(?:en)?coding[:=][ \t]*([\w.-]+)"""
)
_PLAIN_FEED = re.compile(r"(?<!\r)\n")


def wide_or_marked(head: bytes) -> str | None:
    """The encoding, where the first bytes give it away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    return next((encoding for start, encoding in _UNMARKED if start.match(head)), None)


def preview(head: bytes) -> str:
    """The start of the text, good enough to tell what it is even if its encoding is wrong."""
    text = head.decode(wide_or_marked(head) or "utf-8", "replace")
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))


def as_text(content: bytes, name: str) -> str:
    """All of a small file that has no lenient reading, as whichever editor saved it."""
    encoding = wide_or_marked(content) or "utf-8"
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
    encoding = wide_or_marked(head) or _declared(head, problems)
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


def _declared(head: bytes, problems: Problems) -> str:
    if not (match := _DECLARATION.match(head)):
        return "utf-8"
    name = (match[1] or match[2]).decode()
    try:
        reads_as_ascii = b"<?xml #\\u0041".decode(name, "replace") == "<?xml #\\u0041"
    except (LookupError, UnicodeError):
        if match[2]:
            return "utf-8"
        reason = f"the declared encoding {shown(name)} is unknown"
        raise problems.refusal(reason, "Save the file as UTF-8.", TextPosition()) from None
    # We have just read the declaration as ASCII, so one that says UTF-16 is out of date.
    encoding = codecs.lookup(name).name
    return encoding if reads_as_ascii and encoding not in ("ascii", "utf-8-sig") else "utf-8"


def _pieces(chunks: Iterable[bytes], encoding: str) -> Iterator[str | bytes]:
    """Decoded text, and between it the bytes that do not decode."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for chunk in chain(filter(None, chunks), [b""]):
        final = not chunk
        while True:
            try:
                yield decoder.decode(chunk, final)
                break
            except UnicodeDecodeError as error:
                decoder.reset()
                yield error.object[: error.start].decode(encoding)
                yield error.object[error.start : error.end]
                chunk = error.object[error.end :]


def _replacement(bad: bytes, encoding: str, where: TextPosition, problems: Problems) -> str:
    text = bad.decode("cp1252", "replace") if encoding == "utf-8" else "\ufffd"
    reason = f"byte 0x{bad[0]:02X} is not valid {encoding.upper()}"
    problems.report(where, reason, Remedy.DECODE, f"Read it as '{shown(text)}'.")
    return text
