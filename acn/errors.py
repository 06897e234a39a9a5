"""The errors that users can cause or meet. Each message is complete and fit to show."""

from collections.abc import Mapping
from typing import Self


class Message(str):
    """An error's text in English, which keeps its entry of the catalogs for a page to translate.

    A value may be another message, or an error. An `int` gets digit grouping.

    >>> Message("{name} has over {most} rows.", name="A", most=1500)
    'A has over 1,500 rows.'
    """

    msgid: str
    values: dict[str, str | int]

    def __new__(cls, msgid: str, /, **values: object) -> Self:
        kept = {name: v if type(v) is int else str(v) for name, v in values.items()}
        shown = {name: f"{v:,}" if isinstance(v, int) else v for name, v in kept.items()}
        message = super().__new__(cls, msgid.format(**shown))
        message.msgid, message.values = msgid, kept
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, str | int]]:
        return (self.msgid,), self.values

    def __str__(self) -> str:
        """Itself, so that `str(error)` can still be translated."""
        return self


class NavigatorError(Exception):
    """Base of every expected failure."""


class InputError(NavigatorError):
    """A file, link or typed text that cannot be used."""


class AmbiguousNameError(InputError):
    """A name that several things have. `choices` has what tells each apart, by its IRI."""

    def __init__(self, message: str, name: str = "", choices: Mapping[str, str] | None = None):
        super().__init__(message)
        self.name, self.choices = name, choices or {}


class BadQueryError(InputError):
    """A fault in the text of a query. Whoever read the text can say where it came from."""


class OptionError(InputError):
    """Options that do not go together, or not with the input."""


class TooLargeError(InputError):
    """Input that passes a stated limit."""


class MissingExtraError(NavigatorError, ImportError):
    """A library that the default install leaves out."""


class SourceError(NavigatorError):
    """A source that gave no usable answer."""


class QueryFailedError(SourceError):
    """The source is there but failed on this query, so a lighter one may succeed."""


class CutAnswerError(QueryFailedError):
    """An endpoint gave only the first rows of an answer, or may have."""


class WorkLimitError(QueryFailedError):
    """A query needs more rows or memory than it may have."""


class TimeLimitError(QueryFailedError):
    """No answer came before the deadline."""
