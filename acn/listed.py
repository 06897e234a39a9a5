"""What the results that list things have in common."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from acn.display import Displayed
from acn.errors import MissingExtraError
from acn.rdf.terms import Literal, Term

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")


class Listed(Displayed, Generic[T]):
    """A result that is iterated, indexed and measured as its main list."""

    __slots__ = ()

    _COLUMNS: ClassVar[tuple[str, ...]]

    def _items(self) -> Sequence[T]:
        raise NotImplementedError

    def _rows(self) -> Iterator[tuple[object, ...]]:
        """The rows of its data frame."""
        raise NotImplementedError

    def __len__(self) -> int:
        return len(self._items())

    def __iter__(self) -> Iterator[T]:
        return iter(self._items())

    def __getitem__(self, position: int) -> T:
        if isinstance(position, str):
            raise TypeError("Its items go by number. For a table to select from, use to_pandas().")
        return self._items()[position]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each item, with each term's `to_python()`."""
        try:
            import pandas
        except ImportError:
            raise MissingExtraError(
                "This needs pandas. Install Navigator's extra “frames”, or run: pip install pandas."
            ) from None

        def series(cells: Sequence[object]) -> "pandas.Series":
            # Left to itself, pandas would round integers that stand among floats.
            kind = object if any(isinstance(cell, Literal) for cell in cells) else None
            values = [cell.to_python() if isinstance(cell, Term) else cell for cell in cells]
            return pandas.Series(values, dtype=kind)

        columns = list(zip(*self._rows(), strict=True)) or [()] * len(self._COLUMNS)
        return pandas.DataFrame(dict(zip(self._COLUMNS, map(series, columns), strict=True)))


def row_json(row: Iterable[Term | None]) -> list[str | None]:
    return [None if term is None else str(term) for term in row]


def labels_json(labels: Mapping[Term, str]) -> dict[str, str]:
    return {str(term): text for term, text in labels.items() if not isinstance(term, Literal)}
