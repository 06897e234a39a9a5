"""A row whose cells are also reached by the names of their columns."""

from collections.abc import Iterable
from functools import lru_cache
from operator import itemgetter
from typing import Any, ClassVar

from acn.rdf.terms import Term


class Row(tuple[Term | None, ...]):
    """A tuple of terms, with None where unbound. `row[0]`, `row["city"]` and `row.city` agree."""

    __slots__ = ()
    _fields: ClassVar[tuple[str, ...]] = ()
    """Named as in a `namedtuple`, so that `pandas.DataFrame(rows)` finds the columns."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self._fields:
                raise KeyError(self._lacking(key))
            key = self._fields.index(key)
        return super().__getitem__(key)

    def __getattr__(self, name: str) -> Term | None:
        raise AttributeError(self._lacking(name))

    def __reduce__(self) -> tuple[Any, ...]:
        return _row, (self._fields, tuple(self))

    def asdict(self) -> dict[str, Term | None]:
        return dict(zip(self._fields, self, strict=True))

    def _lacking(self, name: str) -> str:
        return f"The row has no column “{name}”. It has: {', '.join(self._fields)}."


@lru_cache(256)
def row_type(names: tuple[str, ...]) -> type[Row]:
    """The class of the rows with these columns. A column `count` hides the tuple's method."""
    cells = {
        name: property(itemgetter(position))
        for position, name in enumerate(names)
        if not name.startswith("_") and name != "asdict"
    }
    return type("Row", (Row,), {**cells, "__slots__": (), "_fields": names})


def _row(names: tuple[str, ...], cells: Iterable[Term | None]) -> Row:
    return row_type(names)(cells)
