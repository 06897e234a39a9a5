"""The view of the rows that a page asks for, as its template and its script need it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from urllib.parse import quote

from flask import current_app

from acn.errors import QueryFailedError
from acn.language.lexicon import literal_text
from acn.navigation.place import Place, View
from acn.query.permalink import encode
from acn.query.tree import Query
from acn.rdf.terms import Blank, Literal, can_be_named
from acn.rdf.values import YEAR
from acn.views.charts import (
    MOST_BARS,
    Chart,
    bar_chart,
    in_order_of_bars,
    line_chart,
    scatter_chart,
)
from acn.views.fields import Choice
from acn.views.fitting import VIEWS, fitting
from acn.views.histogram import histogram_of
from acn.views.maps import map_of
from acn.views.nested import row_spans
from acn.views.slides import slideshow_of
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.libraries import files_for

MOST_ROWS = 10_000
MOST_SLIDES = 500


@dataclass(frozen=True, slots=True)
class Figure:
    title: str
    notes: list[str]
    """What the figure leaves out."""
    data: dict[str, object]


@dataclass(frozen=True, slots=True)
class Shown:
    name: str
    offered: list[str]
    figure: Figure | None = None
    spans: list[list[int]] = field(default_factory=list)
    problem: str = ""


def shown_view(place: Place, view: View, links: Addresses) -> Shown:
    """The table stands in for a view that does not fit, which returns at a place where it does."""
    name, offered = requested.choice("view", *VIEWS), fitting(place)
    if name == "nested" and name in offered:
        return Shown(name, offered, spans=row_spans(place))
    # Whether entities outside the focus have coordinates or images, only a request can tell.
    may_fit = name in offered or (name in ("map", "slides") and place.result.total)
    if name not in _FIGURES or not may_fit:
        return Shown("table", offered)
    try:
        figure = _FIGURES[name](_Request(name, place, view, links))
    except QueryFailedError as error:
        return Shown("table", offered, problem=f"This view could not be drawn. {error}")
    if figure is None:
        problem = "These answers have nothing to show in that view." if name in offered else ""
        return Shown("table", offered, problem=problem)
    shared = {"view": name, "files": files_for(name), "choose": _choosing(place, links)}
    listed = [other for other in VIEWS if other in (*offered, "table", name)]
    return Shown(name, listed, replace(figure, data=figure.data | shared))


@dataclass(frozen=True, slots=True)
class _Request:
    name: str
    place: Place
    view: View
    links: Addresses

    def with_rows(self, most: int, query: Query | None = None) -> Place:
        query, result = query or self.place.query, self.place.result
        if query == self.place.query and result.exact and len(result.rows) == result.total:
            return self.place
        view = replace(self.view, find="", offset=0, rows=most)
        return requested.explorer().visit(query, view, requested.language())

    def link(self, place: Place, choice: Choice | None) -> str | None:
        """An address, or from `&` on the end of `_choosing`'s, which thousands of marks share."""
        if choice and isinstance(choice.term, Blank):
            # In the order of the page's own query, which `with_rows` may have changed.
            described = replace(place, query=self.place.query).with_value(
                choice.column, choice.term
            )
            return self.links.place(described) if described else None
        if choice and can_be_named(choice.term):
            return f"&column={choice.column.noun}&term={quote(str(choice.term), safe=':/')}"
        return None


def _choosing(place: Place, links: Addresses) -> str:
    return links.to("/explore/choose", q=encode(place.query))


def _map(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_ROWS)
    if not (found := map_of(requested.explorer().inquiry(), place)):
        return None
    marks = [
        {
            "name": s.name,
            "kind": s.shape.kind,
            "parts": s.shape.parts,
            "href": asked.link(place, s.choice),
        }
        for s in found.sites
    ]
    title = f"{found.sites[0].choice.column.heading}: {_counted(len(marks), 'place')}"
    notes = _left_out(place, found.rows, "coordinates", complete=found.complete)
    return Figure(title, notes, {"marks": marks, "tiles": current_app.config["TILE_HOST"]})


def _slides(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_SLIDES)
    if not (found := slideshow_of(requested.explorer().inquiry(), place)):
        return None
    marks = [
        {"name": s.name, "address": s.address, "host": s.host, "href": asked.link(place, s.choice)}
        for s in found.slides
    ]
    title = f"{found.slides[0].choice.column.heading}: {_counted(len(marks), 'image')}"
    return Figure(
        title, _left_out(place, found.rows, "image", complete=found.complete), {"marks": marks}
    )


def _bars(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_BARS, in_order_of_bars(asked.place))
    if not (chart := bar_chart(place)):
        return None
    is_sorted = asked.view.by_name if chart.rows is None else asked.place.query.order
    which = "first" if is_sorted else "largest"
    if chart.rows is not None:
        notes = _left_out(place, chart.rows, "value to draw", which=which)
    else:
        notes = [f"Only the {which} {len(chart.marks)} have a bar."] if chart.is_cut else []
    return Figure(f"{chart.x.title} by {chart.y.title}", notes, _plotted(asked, place, chart))


def _points(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_ROWS)
    if not (chart := (line_chart if asked.name == "line" else scatter_chart)(place)):
        return None
    notes = _left_out(place, len(chart.marks), "value to draw")
    return Figure(f"{chart.y.title} by {chart.x.title}", notes, _plotted(asked, place, chart))


def _plotted(asked: _Request, place: Place, chart: Chart) -> dict[str, object]:
    marks = [
        {
            "x": m.x,
            "y": m.y,
            "name": m.name,
            "detail": m.detail,
            "href": asked.link(place, m.choice),
        }
        for m in chart.marks
    ]
    return {"marks": marks, "x": asdict(chart.x), "y": asdict(chart.y)}


def _histogram(asked: _Request) -> Figure | None:
    place = asked.place
    if not (found := histogram_of(requested.explorer().inquiry(), place)) or not place.focus:
        return None
    marks = [
        {
            "low": str(bin.low),
            "high": str(bin.high),
            "from": _edge(bin.low),
            "below": _edge(bin.high),
            "count": bin.count,
            "name": f"{_edge(bin.low)} to below {_edge(bin.high)}",
            "detail": _counted(bin.count, "answer"),
        }
        for bin in found.bins
    ]
    drawn = sum(bin.count for bin in found.bins)
    if not found.exact:
        notes = [f"Drawn from {drawn:,} of the answers only."]
    else:
        notes = _lacking(place.result.total - drawn, "value to draw")
    title = f"answers by {place.focus.heading}" + (
        ", in growing steps" if found.is_logarithmic else ""
    )
    return Figure(title, notes, {"marks": marks, "x": {"title": place.focus.heading}})


_FIGURES: dict[str, Callable[[_Request], Figure | None]] = {
    "map": _map,
    "bar": _bars,
    "line": _points,
    "scatter": _points,
    "slides": _slides,
    "histogram": _histogram,
}


def _left_out(
    place: Place, drawn: int, what: str, *, complete: bool = True, which: str = "first"
) -> list[str]:
    result, notes = place.result, []
    if len(result.rows) < result.total or not result.exact:
        total = f"{'' if result.exact else 'at least '}{result.total:,}"
        notes.append(f"Drawn from the {which} {len(result.rows):,} of {total} answers.")
    if not complete:
        return [*notes, "The source cut its reply short, so some are missing."]
    return notes + _lacking(len(result.rows) - drawn, what)


def _lacking(rows: int, what: str) -> list[str]:
    return (
        [f"{_counted(rows, 'answer')} {'has' if rows == 1 else 'have'} no {what}."] if rows else []
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _edge(bound: Literal) -> str:
    return str(int(bound.value)) if bound.datatype == YEAR else literal_text(bound)
