"""The texts of the interface, in each language that it speaks.

A text is written in English where it is used, as a literal, with its variable parts in braces:

>>> Messages("en").ngettext("{count} row of {name}", "{count} rows of {name}", 1500, name="A")
'1,500 rows of A'
"""

import functools
import io
from dataclasses import dataclass
from decimal import Decimal
from gettext import GNUTranslations, NullTranslations
from pathlib import Path
from typing import Literal

from babel.lists import format_list
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import format_compact_decimal, format_decimal

from acn.errors import Message, NavigatorError

LANGUAGES = ("en", "fr", "es", "nl")
CATALOGS = Path(__file__).with_name("catalogs")


def spoken(wanted: str) -> str:
    """The first of some language codes, as in `de,fr`, that the interface has. Else English."""
    return next((code for code in wanted.split(",") if code in LANGUAGES), "en")


def translatable(text: str) -> str:
    """Mark a constant for the catalogs. `Messages.gettext` translates it where it is shown."""
    return text


@dataclass(frozen=True, slots=True)
class Messages:
    """Translates texts. An `int` gets the language's digit grouping, so pass a year as text."""

    language: str = "en"

    def gettext(self, text: str, /, **values: object) -> str:
        return self.fill(self.translations.gettext(text), values)

    def pgettext(self, context: str, text: str, /, **values: object) -> str:
        """Translate an English text that has several meanings, of which `context` picks one."""
        return self.fill(self.translations.pgettext(context, text), values)

    def ngettext(self, one: str, several: str, count: int, /, **values: object) -> str:
        """The form that agrees with `count`, which fills `{count}`."""
        text = self.translations.ngettext(one, several, count)
        return self.fill(text, {"count": count, **values})

    def number(self, value: float | Decimal, *, grouped: bool = True) -> str:
        return format_decimal(
            value, locale=spoken(self.language), decimal_quantization=False, group_separator=grouped
        )

    def roughly(self, count: int) -> str:
        """An estimate, to two digits: "4,300" or "1.4 million"."""
        rounded = int(float(f"{count:.2g}"))
        if rounded < 1_000_000:
            return self.number(rounded)
        return format_compact_decimal(
            rounded, format_type="long", locale=spoken(self.language), fraction_digits=1
        )

    def listed(self, texts: list[str], style: Literal["standard", "or"] = "standard") -> str:
        """As in "a, b and c", or "a, b or c"."""
        return format_list(texts, style, locale=spoken(self.language))

    def fill(self, text: str, values: dict[str, object]) -> str:
        return text.format(**{k: self._shown(v) for k, v in values.items() if k in text})

    def worded(self, error: NavigatorError | str) -> str:
        """An error's message, translated if it is a `Message`."""
        text = str(error)
        return self.gettext(text.msgid, **text.values) if isinstance(text, Message) else text

    def _shown(self, value: object) -> object:
        if isinstance(value, Message | NavigatorError):
            return self.worded(value)
        return self.number(value) if type(value) is int else value

    @property
    def translations(self) -> NullTranslations:
        return _compiled(spoken(self.language))


@functools.cache
def _compiled(language: str) -> NullTranslations:
    """A language's catalogs, compiled in memory so that no compiled file can be out of date."""
    translations = NullTranslations()
    for path in sorted(CATALOGS.glob(f"{language}/*.po")):
        compiled = io.BytesIO()
        with path.open("rb") as file:
            write_mo(compiled, read_po(file))
        compiled.seek(0)
        translations.add_fallback(GNUTranslations(compiled))
    return translations
