"""How a result shows in a notebook and at the prompt.

A result inherits `Displayed` and says in `_display` what to show. A dataclass also needs
`repr=False`, or its generated `__repr__` hides the short one:

    @dataclass(frozen=True, slots=True, repr=False)
    class Hits(Displayed):
        hits: list[Hit]

        def _display(self) -> Display:
            rows = ((hit.term, hit.score) for hit in self.hits)
            return Display(counted(len(self.hits), "hit"), ("thing", "score"), rows, len(self.hits))

Every text is escaped here, so `_display` never writes HTML. It must not query the source.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import islice

from acn.rdf.printing import printable
from acn.rdf.terms import Blank, Iri, Literal, Term

ROWS = 10
_COLUMNS, _LISTED, _CELL, _SUMMARY, _PROSE = 20, 5, 200, 160, 1_000
_LEFT = ' style="text-align:left"'


@dataclass(frozen=True, slots=True)
class Display:
    summary: str
    """One line, which is also the `repr`."""
    headings: Sequence[str] = ()
    rows: Iterable[Sequence[object]] = ()
    """Only the first `ROWS` are read. A cell is a term, a number, a text, None or a list."""
    total: int = 0
    """How many rows there are."""
    notices: Sequence[str] = ()
    labels: Mapping[Term, str] = field(default_factory=dict)


class Displayed:
    __slots__ = ()

    def _display(self) -> Display:
        raise NotImplementedError

    def __repr__(self) -> str:
        summary = " ".join(_shortened(self._display().summary, _SUMMARY).split())
        return f"<{type(self).__name__}: {printable(summary)}>"

    def _repr_html_(self) -> str:
        return _html(self._display())


def counted(count: int, noun: str, *, exact: bool = True) -> str:
    """A count with its noun.

    >>> counted(1, "row"), counted(1200, "row", exact=False)
    ('1 row', 'at least 1,200 rows')
    """
    return f"{'' if exact else 'at least '}{count:,} {noun}{'s' * (count != 1)}"


def bounded(count: int | None, *, exact: bool) -> int | str | None:
    """The cell for a count that may be only a lower bound."""
    return count if exact or count is None else f"≥ {count:,}"


def _html(display: Display) -> str:
    rows, headings = list(islice(display.rows, ROWS)), display.headings[:_COLUMNS]
    width = len(headings)
    parts, notices = [f"<p><strong>{_text(display.summary, _PROSE)}</strong></p>"], []
    if rows and headings:
        head = "".join(f"<th{_LEFT}>{_text(heading)}</th>" for heading in headings)
        body = (
            "".join(f"<td{_LEFT}>{_cell(cell, display.labels)}</td>" for cell in row[:width])
            for row in rows
        )
        lines = "".join(f"<tr>{line}</tr>" for line in body)
        table = '<table style="margin-left:0">'
        parts.append(f"{table}<thead><tr>{head}</tr></thead><tbody>{lines}</tbody></table>")
        if display.total > len(rows):
            notices.append(f"Showing {len(rows)} of {display.total:,}.")
        if len(display.headings) > _COLUMNS:
            notices.append(f"Showing {_COLUMNS} of {len(display.headings):,} columns.")
    parts += (f"<p><small>{_text(n, _PROSE)}</small></p>" for n in (*notices, *display.notices))
    # Without these classes, MathJax reads what stands between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _cell(cell: object, labels: Mapping[Term, str]) -> str:
    match cell:
        case None:
            return ""
        case Iri() | Blank() | Literal():
            name = cell.value if isinstance(cell, Literal) else labels.get(cell) or cell.to_python()
            return f'<span title="{_text(str(cell))}">{_text(name)}</span>'
        case list() | tuple():
            listed = [_cell(item, labels) for item in cell[:_LISTED]]
            return ", ".join(listed + ["…"] * (len(cell) > _LISTED))
        case bool():
            return "yes" if cell else "no"
        case int():
            return f"{cell:,}"
        case float():
            return f"{cell:.3g}"
    return _text(str(cell), _PROSE)


def _text(text: str, most: int = _CELL) -> str:
    return escape(_shortened(text, most))


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
