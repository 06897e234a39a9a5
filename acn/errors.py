"""The errors that users can cause or meet. Each message is complete and fit to show."""


class NavigatorError(Exception):
    """Base of every expected failure."""


class InputError(NavigatorError):
    """A file, link or typed text that cannot be used."""


class TooLargeError(InputError):
    """Input that passes a stated limit."""


class SourceError(NavigatorError):
    """A source that gave no usable answer."""


class QueryFailedError(SourceError):
    """The source is there but failed on this query, so a lighter one may succeed."""


class WorkLimitError(QueryFailedError):
    """A query needs more rows or memory than it may have."""


class TimeLimitError(QueryFailedError):
    """No answer came before the deadline."""
