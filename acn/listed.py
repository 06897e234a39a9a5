"""What the results that list things have in common."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from textwrap import shorten
from typing import ClassVar, Generic, TypeVar

from acn.rdf.printing import printable
from acn.rdf.terms import Literal, Term

T = TypeVar("T")

_NAMED, _LONGEST = 3, 60


class Listed(Generic[T]):
    """A result that is iterated, indexed and measured as its main list, and shown as a table."""

    __slots__ = ()

    _COLUMNS: ClassVar[tuple[str, ...]]

    def _items(self) -> Sequence[T]:
        raise NotImplementedError

    def _rows(self) -> Iterator[tuple[object, ...]]:
        """The table. A row's first cell says in words what it is about."""
        raise NotImplementedError

    def _is_partial(self) -> bool:
        return False

    def __len__(self) -> int:
        return len(self._items())

    def __iter__(self) -> Iterator[T]:
        return iter(self._items())

    def __getitem__(self, position: int) -> T:
        return self._items()[position]

    def __repr__(self) -> str:
        firsts = [
            printable(str(row[0])[: 2 * _LONGEST]) for row in islice(self._rows(), _NAMED + 1)
        ]
        named = [shorten(text, _LONGEST, placeholder="…") for text in firsts[:_NAMED]]
        listed = "; ".join(named + ["…"] * (len(firsts) > _NAMED))
        size = f"{len(self):,}{', partial' * self._is_partial()}"
        return f"<{type(self).__name__} ({size}){f': {listed}' * bool(listed)}>"


def row_json(row: Iterable[Term | None]) -> list[str | None]:
    return [None if term is None else str(term) for term in row]


def labels_json(labels: Mapping[Term, str]) -> dict[str, str]:
    return {str(term): text for term, text in labels.items() if not isinstance(term, Literal)}
