"""Notices say what a result lacks. They have no language until a page or a command words them.

>>> notice = lazy_ngettext("{count} row is cut.", "{count} rows are cut.", 1500)
>>> in_words([notice], "en")
['1,500 rows are cut.']
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from acn.language.messages import Messages


class Notice(Protocol):
    def worded(self, messages: Messages) -> str: ...


@dataclass(frozen=True, slots=True)
class LazyText:
    """A notice that is one entry of the catalogs."""

    msgid: str
    values: Mapping[str, str | int] = field(hash=False)
    plural: tuple[str, int] | None = None

    def worded(self, messages: Messages) -> str:
        if self.plural:
            return messages.ngettext(self.msgid, *self.plural, **self.values)
        return messages.gettext(self.msgid, **self.values)


def lazy_gettext(text: str, /, **values: str | int) -> Notice:
    return LazyText(text, values)


def lazy_ngettext(one: str, several: str, count: int, /, **values: str | int) -> Notice:
    return LazyText(one, values, (several, count))


def in_words(notices: Iterable[Notice], language: str = "en") -> list[str]:
    return [notice.worded(Messages(language)) for notice in notices]
