"""The view of the rows that a page asks for, as its template and its script need it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from urllib.parse import quote

from flask import current_app

from acn.backends.replies import Answers
from acn.errors import QueryFailedError
from acn.language.literals import literal_text
from acn.language.messages import Messages, translatable
from acn.navigation.place import NavigationPlace, View
from acn.navigation.text import text_place
from acn.query.permalink import encode
from acn.query.tree import Query
from acn.rdf.terms import Blank, Literal, fits_in_link
from acn.rdf.values import YEAR, number
from acn.views.charts import (
    MOST_BARS,
    Chart,
    bar_chart,
    in_order_of_bars,
    line_chart,
    scatter_chart,
)
from acn.views.fields import Selection
from acn.views.fitting import VIEWS, fitting
from acn.views.histogram import histogram_of
from acn.views.maps import map_of
from acn.views.nested import row_spans
from acn.views.slides import slideshow_of
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.lattice import LatticeView, lattice_view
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
    lattice: LatticeView | None = None


def shown_view(
    place: NavigationPlace, view: View, links: Addresses, text: Answers | None = None
) -> Shown:
    """The table stands in for a view that does not fit, which returns at a place where it does.

    Given the answers of a `text`, the rows come from them, and marks lead nowhere.
    """
    name, offered = requested.choice("view", *VIEWS), fitting(place)
    if text and "lattice" in offered:
        offered.remove("lattice")  # Its nodes are questions.
    if name == "nested" and name in offered:
        return Shown(name, offered, spans=row_spans(place))
    # Whether entities outside the focus have coordinates or images, only a request can tell.
    may_fit = name in offered or (name in ("map", "slides") and place.result.total)
    if name not in (*_FIGURES, "lattice") or not may_fit:
        return Shown("table", offered)
    messages = requested.messages()
    try:
        if name == "lattice":
            return Shown(name, offered, lattice=lattice_view(place, links.source))
        figure = _FIGURES[name](_Request(name, place, view, links, messages, text))
    except QueryFailedError as error:
        problem = messages.gettext("This view could not be drawn. {error}", error=error)
        return Shown("table", offered, problem=problem)
    if figure is None:
        problem = messages.gettext("These answers have nothing to show in that view.")
        return Shown("table", offered, problem=problem if name in offered else "")
    shared = {"view": name, "files": files_for(name), "choose": _choosing(place, links)}
    listed = [other for other in VIEWS if other in (*offered, "table", name)]
    return Shown(name, listed, replace(figure, data=figure.data | shared))


@dataclass(frozen=True, slots=True)
class _Request:
    name: str
    place: NavigationPlace
    view: View
    links: Addresses
    messages: Messages
    text: Answers | None

    def with_rows(self, most: int, query: Query | None = None) -> NavigationPlace:
        query, result = query or self.place.query, self.place.result
        if query == self.place.query and result.exact and len(result.rows) == result.total:
            return self.place
        view = replace(self.view, find="", offset=0, rows=most)
        if self.text:
            context = requested.explorer().context(requested.language())
            focus = self.place.focus.name if self.place.focus else ""
            return text_place(context, self.text, view, focus, query.order)
        return requested.explorer().visit(query, view, requested.language())

    def link(self, place: NavigationPlace, choice: Selection | None) -> str | None:
        """An address, or from `&` on the end of `_choosing`'s, which thousands of marks share."""
        if self.text:
            return None
        if choice and isinstance(choice.term, Blank):
            # In the order of the page's own query, which `with_rows` may have changed.
            described = replace(place, query=self.place.query).with_value(
                choice.column, choice.term
            )
            return self.links.place(described) if described else None
        if choice and fits_in_link(choice.term):
            return f"&column={choice.column.variable}&term={quote(str(choice.term), safe=':/')}"
        return None


def _choosing(place: NavigationPlace, links: Addresses) -> str:
    return links.to("/explore/choose", q=encode(place.query))


def _map(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_ROWS)
    if not (found := map_of(requested.explorer().context(requested.language()), place)):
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
    title = asked.messages.ngettext(
        "{name}: {count} place",
        "{name}: {count} places",
        len(marks),
        name=found.column.heading,
    )
    notes = _left_out(asked, place, found.rows + found.unpaired, complete=found.complete)
    if found.unpaired:
        notes.append(
            asked.messages.ngettext(
                "{count} answer is not drawn: the data does not say which of its latitudes goes "
                "with which of its longitudes.",
                "{count} answers are not drawn: the data does not say which of their latitudes "
                "goes with which of their longitudes.",
                found.unpaired,
            )
        )
    return Figure(title, notes, {"marks": marks, "tiles": current_app.config["TILE_HOST"]})


def _slides(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_SLIDES)
    if not (found := slideshow_of(requested.explorer().context(requested.language()), place)):
        return None
    marks = [
        {"name": s.name, "address": s.address, "host": s.host, "href": asked.link(place, s.choice)}
        for s in found.slides
    ]
    title = asked.messages.ngettext(
        "{name}: {count} image",
        "{name}: {count} images",
        len(marks),
        name=found.slides[0].choice.column.heading,
    )
    notes = _left_out(asked, place, found.rows, complete=found.complete)
    return Figure(title, notes, {"marks": marks})


def _bars(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_BARS, in_order_of_bars(asked.place))
    if not (chart := bar_chart(place, asked.messages)):
        return None
    is_sorted = asked.view.by_name if chart.rows is None else asked.place.query.order
    messages, bars = asked.messages, len(chart.marks)
    if chart.rows is not None:
        notes = _left_out(asked, place, chart.rows, are_largest=not is_sorted)
    elif not chart.is_cut:
        notes = []
    elif is_sorted:
        notes = [messages.gettext("Only the first {count} have a bar.", count=bars)]
    else:
        notes = [messages.gettext("Only the largest {count} have a bar.", count=bars)]
    title = messages.gettext("{amount} by {key}", amount=chart.x.title, key=chart.y.title)
    return Figure(title, notes, _plotted(asked, place, chart))


def _points(asked: _Request) -> Figure | None:
    place = asked.with_rows(MOST_ROWS)
    if not (chart := (line_chart if asked.name == "line" else scatter_chart)(place)):
        return None
    title = asked.messages.gettext("{amount} by {key}", amount=chart.y.title, key=chart.x.title)
    return Figure(title, _left_out(asked, place, len(chart.marks)), _plotted(asked, place, chart))


def _plotted(asked: _Request, place: NavigationPlace, chart: Chart) -> dict[str, object]:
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
    place, messages = asked.place, asked.messages
    context = requested.explorer().context(requested.language())
    found = histogram_of(context, place, asked.text.rows if asked.text else None)
    if not found or not place.focus:
        return None
    marks = [
        {
            "low": str(bin.low),
            "high": str(bin.high),
            "from": _edge(bin.low, messages),
            "below": _edge(bin.high, messages),
            "count": bin.count,
            "name": messages.gettext(
                "{low} to below {high}",
                low=_edge(bin.low, messages),
                high=_edge(bin.high, messages),
            ),
            "detail": messages.ngettext("{count} answer", "{count} answers", bin.count),
        }
        for bin in found.bins
    ]
    drawn = sum(bin.count for bin in found.bins)
    if not found.exact:
        notes = [messages.gettext("Drawn from {count} of the answers only.", count=drawn)]
    else:
        notes = _lacking(asked, place.result.total - drawn)
    key = place.focus.heading
    if found.is_logarithmic:
        title = messages.gettext("answers by {key}, in growing steps", key=key)
    else:
        title = messages.gettext("answers by {key}", key=key)
    edges = [number(edge) for edge in (found.bins[0].low, *(bin.high for bin in found.bins))]
    amounts = [float(edge) for edge in edges if edge is not None] or None
    return Figure(title, notes, {"marks": marks, "x": {"title": key}, "amounts": amounts})


_FIGURES: dict[str, Callable[[_Request], Figure | None]] = {
    "map": _map,
    "bar": _bars,
    "line": _points,
    "scatter": _points,
    "slides": _slides,
    "histogram": _histogram,
}


def _left_out(
    asked: _Request,
    place: NavigationPlace,
    drawn: int,
    *,
    complete: bool = True,
    are_largest: bool = False,
) -> list[str]:
    messages, result, notes = asked.messages, place.result, []
    if len(result.rows) < result.total or not result.exact:
        total = messages.number(result.total)
        total = total if result.exact else messages.gettext("at least {amount}", amount=total)
        text = (
            translatable("Drawn from the largest {count} of {total} answers.")
            if are_largest
            else translatable("Drawn from the first {count} of {total} answers.")
        )
        notes.append(messages.gettext(text, count=len(result.rows), total=total))
    if not complete:
        return [*notes, messages.gettext("The source cut its reply short, so some are missing.")]
    return notes + _lacking(asked, len(result.rows) - drawn)


def _lacking(asked: _Request, rows: int) -> list[str]:
    if not rows:
        return []
    ngettext = asked.messages.ngettext
    if asked.name == "map":
        note = ngettext(
            "{count} answer has no coordinates.", "{count} answers have no coordinates.", rows
        )
    elif asked.name == "slides":
        note = ngettext("{count} answer has no image.", "{count} answers have no image.", rows)
    else:
        note = ngettext(
            "{count} answer has no value to draw.", "{count} answers have no value to draw.", rows
        )
    return [note]


def _edge(bound: Literal, messages: Messages) -> str:
    if bound.datatype == YEAR:
        return str(int(bound.value))
    return literal_text(bound, messages.language)
