"""The names in the menu of label languages."""

import functools

from babel import Locale, UnknownLocaleError


@functools.lru_cache(maxsize=512)
def language_name(code: str) -> str:
    """What a language's speakers call it, or failing that its code."""
    try:
        return Locale(code).language_name or code
    except (UnknownLocaleError, ValueError):
        return code
