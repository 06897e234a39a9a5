"""The text of a query in a link. docs/formats.md describes how a long one is packed."""

import base64
import zlib
from urllib.parse import quote_plus

from acn.errors import InputError, Message, TooLargeError
from acn.sparql.text.guard import MAX_CHARACTERS

_VERSION = "1"
_LONGEST_PLAIN = 1_500
_LONGEST_PACKED = 200_000
_MAX_BYTES = 4 * MAX_CHARACTERS


def parameters_for(text: str, name: str = "sparql") -> dict[str, str]:
    if len(quote_plus(text)) <= _LONGEST_PLAIN:
        return {name: text}
    stream = zlib.compress(text.encode(), 9, wbits=-15)
    packed = f"{_VERSION}.{base64.urlsafe_b64encode(stream).rstrip(b'=').decode()}"
    if len(text) > MAX_CHARACTERS or len(packed) > _LONGEST_PACKED:
        raise TooLargeError(
            Message(
                "The query is too long for a link, which holds {most} characters if they "
                "compress to {other_most}.",
                most=MAX_CHARACTERS,
                other_most=_LONGEST_PACKED,
            )
        )
    return {"packed": packed}


def unpacked(packed: str) -> str:
    version, _, payload = packed.partition(".")
    if version != _VERSION and version.isdecimal():
        raise InputError(
            Message(
                "This link is in format {version}, which needs a newer Navigator.",
                version=version[:9],
            )
        )
    inflater = zlib.decompressobj(wbits=-15)
    try:
        content = inflater.decompress(base64.b64decode(payload + "==", b"-_"), _MAX_BYTES + 1)
        if len(content) > _MAX_BYTES:
            raise TooLargeError(
                Message("The query is longer than {most} characters.", most=MAX_CHARACTERS)
            )
        if version == _VERSION and inflater.eof and not inflater.unused_data:
            return content.decode()
    except (ValueError, zlib.error):
        pass
    raise InputError(
        Message("The query's text in this link is damaged. Was the link copied whole?")
    )
