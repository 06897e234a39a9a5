"""Rows of terms, kept column by column."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import polars as pl

from acn.errors import Message, WorkLimitError
from acn.rdf.coded.columns import strings
from acn.rdf.terms import Blank, Cells, Iri, Literal, Term

_BATCH = 20_000


@dataclass(frozen=True, slots=True, eq=False)
class TermTable:
    columns: Sequence[pl.DataFrame]
    """For each column, the `kind` and `text` of its terms as `parsed` gives them, or nulls."""
    height: int

    @classmethod
    def of(cls, rows: Iterable[Cells], width: int, most_cells: int | None = None) -> "TermTable":
        parts, height, rest = [[_column(())] for _ in range(width)], 0, iter(rows)
        while batch := list(islice(rest, _BATCH)):
            height += len(batch)
            check_size(height, width, most_cells)
            for part, terms in zip(parts, zip(*batch, strict=True), strict=True):
                part.append(_column(terms))
        return cls([pl.concat(part) for part in parts], height)

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[Cells]:
        stop = self.height if stop is None else min(stop, self.height)
        for at in range(start, stop, _BATCH):
            end = min(at + _BATCH, stop)
            terms = [map(_term, *(part.to_list() for part in c[at:end])) for c in self.columns]
            yield from zip(*terms, strict=True) if terms else [()] * (end - at)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, TermTable)
            and (self.height, len(self.columns)) == (other.height, len(other.columns))
            and all(map(pl.DataFrame.equals, self.columns, other.columns))
        )


def check_size(height: int, width: int, most_cells: int | None) -> None:
    if most_cells is not None and height * width > most_cells:
        raise WorkLimitError(
            Message(
                "The answer has over {most} cells. Narrow the question, or take it in parts.",
                most=most_cells,
            )
        )


def _column(terms: Sequence[Term | None]) -> pl.DataFrame:
    texts = strings(None if term is None else term.value for term in terms)
    return pl.DataFrame({"kind": strings(map(_kind, terms)), "text": texts})


def _kind(term: Term | None) -> str | None:
    if isinstance(term, Literal):
        return f"@{term.language}" if term.language else term.datatype
    return None if term is None else "iri" if isinstance(term, Iri) else "blank"


def _term(kind: str | None, text: str) -> Term | None:
    if kind is None:
        return None
    if kind == "iri":
        return Iri(text)
    if kind == "blank":
        return Blank(text)
    return Literal.tagged(text, kind[1:]) if kind.startswith("@") else Literal(text, kind)
