"""The terminals of SPARQL 1.1 (section 19.8 of the standard), with their escapes undone."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from acn.errors import InputError, Message, TooLargeError

MAX_NESTING = 200

_LETTER = (
    r"A-Za-zÀ-ÖØ-öø-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    r"\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufefe\uff00-\ufffd\U00010000-\U000effff"
)
_IN_VARIABLE = _LETTER + r"_0-9·\u0300-\u036f\u203f\u2040"
_IN_NAME = rf"[{_IN_VARIABLE}-]"
_REST_OF_NAME = rf"(?>\.*+{_IN_NAME})*+"
_ODD_IN_LOCAL = r":|%[0-9A-Fa-f]{2}|\\[_~.!$&'()*+,;=/?#@%-]"
_LOCAL = rf"(?:[{_LETTER}_0-9]|{_ODD_IN_LOCAL})(?>\.*+(?:{_IN_NAME}|{_ODD_IN_LOCAL}))*+"
_CODE_POINT = r"\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}"
_STRINGS = [
    *(rf"{q * 3}(?>{q}{{0,2}}+(?:[^{q}\\]|\\[\s\S]))*+{q * 3}" for q in "\"'"),
    *(rf"{q}(?!{q * 2})(?>[^{q}\\\r\n]|\\.)*+{q}" for q in "\"'"),
]
STRING = "|".join(_STRINGS)
IRI = rf'<(?>[^<>"{{}}|^`\\\x00-\x20]|{_CODE_POINT})*+>'
_EXPONENT = r"[eE][+-]?[0-9]++"
_MARK = r"\^\^|&&|\|\||[<>!]=|<<|[-{}()\[\].,;*+?/|^!=<>]"
_TOKEN = (
    r"(?>[\s\ufeff]|#[^\r\n]*+)++"
    rf"|(?P<STRING>{STRING})"
    rf"|(?P<IRI>{IRI})"
    rf"|(?P<VARIABLE>[?$][{_LETTER}_0-9][{_IN_VARIABLE}]*+)"
    rf"|(?P<SUBQUERY>%[{_IN_VARIABLE}]++)"
    rf"|(?P<BLANK>_:[{_LETTER}_0-9]{_REST_OF_NAME})"
    rf"|(?P<NAME>(?:[{_LETTER}](?:\.*+{_IN_NAME}){{0,200}}+)?:(?:{_LOCAL})?)"
    r"|(?P<LANGUAGE>@[A-Za-z]++(?>-[A-Za-z0-9]++)*+(?:--ltr|--rtl)?)"
    rf"|(?P<NUMBER>[+-]?(?:[0-9]++\.{_EXPONENT}|(?:[0-9]*+\.)?[0-9]++(?:{_EXPONENT})?))"
    r"|(?P<WORD>[A-Za-z][A-Za-z0-9_]*+)"
    rf"|(?P<MARK>{_MARK})"
)
_LESS = re.compile(r"(?P<MARK><=?)")
_ESCAPE = re.compile(rf"{_CODE_POINT}|\\[\s\S]")
_ESCAPED = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))
_CLOSING = {"{": "}", "(": ")", "[": "]"}


class TokenKind(Enum):
    STRING = auto()
    IRI = auto()
    VARIABLE = auto()
    SUBQUERY = auto()
    """The name of a subquery, in Blazegraph's `WITH { … } AS %name`."""
    BLANK = auto()
    NAME = auto()
    LANGUAGE = auto()
    NUMBER = auto()
    WORD = auto()
    MARK = auto()


@dataclass(frozen=True, slots=True)
class Token:
    kind: TokenKind
    value: str
    """The token's text without quotes, angle brackets, escapes or a variable's sign."""
    offset: int
    depth: int
    """How many pairs of brackets enclose the token. A bracket is outside its own pair."""

    def is_word(self, *words: str) -> bool:
        return self.kind is TokenKind.WORD and self.value.upper() in words

    def is_mark(self, mark: str) -> bool:
        return self.kind is TokenKind.MARK and self.value == mark


def place_in(text: str, offset: int) -> str:
    lines = re.split(r"\r\n?|\n", text[:offset])
    return Message(
        "line {line}, column {column}", line=str(len(lines)), column=str(len(lines[-1]) + 1)
    )


def invalid(text: str, offset: int, cause: str) -> InputError:
    return InputError(
        Message(
            "The query is not valid SPARQL at {place}: {cause}.",
            place=place_in(text, offset),
            cause=cause,
        )
    )


def tokens(text: str) -> Iterator[Token]:
    """The tokens of a query, without spaces and comments.

    Raises at text that is no token, and at a bracket with no match.
    """
    # Compiled on first use, as its ranges of letters would slow every start.
    pattern, offset, opened = re.compile(_TOKEN), 0, list[int]()
    while offset < len(text):
        match = pattern.match(text, offset)
        if match and match.lastgroup == "IRI" and opened and text[opened[-1]] == "(":
            # `?a<1&&?b>2` is two comparisons to whoever wrote it.
            if re.match(r"<=?(?:[?$(]|[^:]*&&)", match[0]):
                match = _LESS.match(text, offset)
        if not match:
            raise invalid(text, offset, _unexpected(text[offset]))
        if match.lastgroup:
            if match[0] in _CLOSING.values():
                if not opened or _CLOSING[text[opened.pop()]] != match[0]:
                    raise invalid(
                        text, offset, Message("this {match} closes nothing", match=match[0])
                    )
            kind = TokenKind[match.lastgroup]
            yield Token(kind, _value(kind, match), offset, len(opened))
            if match[0] in _CLOSING:
                opened.append(offset)
            if len(opened) > MAX_NESTING:
                raise TooLargeError(
                    Message("The query is nested more than {most} levels deep.", most=MAX_NESTING)
                )
        offset = match.end()
    if opened:
        raise invalid(
            text, opened[-1], Message("this {text} is never closed", text=text[opened[-1]])
        )


def _unexpected(character: str) -> str:
    if character == "\\":
        return Message(
            "an escape is read only inside a string or an IRI, so write the character itself"
        )
    return (
        Message("this string is never closed")
        if character in "\"'"
        else Message("{character} is unexpected", character=ascii(character))
    )


def _value(kind: TokenKind, token: re.Match[str]) -> str:
    def unescaped(escape: re.Match[str]) -> str:
        code = int(escape[0][2:], 16) if len(escape[0]) > 2 else None
        if code is None and escape[0][1] in _ESCAPED:
            return _ESCAPED[escape[0][1]]
        if code is None or code > 0x10FFFF or 0xD800 <= code < 0xE000:
            cause = Message(
                "{text} is no escape; a backslash is written \\\\", text=escape[0].strip()
            )
            raise invalid(token.string, token.start(), cause)
        return chr(code)

    spelled = token[0]
    if kind in (TokenKind.STRING, TokenKind.IRI):
        quotes = 3 if spelled.startswith(('"""', "'''")) else 1
        return _ESCAPE.sub(unescaped, spelled[quotes:-quotes])
    return spelled[1:] if kind is TokenKind.VARIABLE else spelled.replace("\\", "")
