"""The views that a script draws: their titles, their notes and the data for the script."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

from acn.language.literals import literal_text
from acn.language.messages import Messages, translatable
from acn.navigation.place import NavigationPlace
from acn.rdf.terms import Literal
from acn.rdf.values import YEAR, number
from acn.views import charts
from acn.views.charts import MOST_BARS, Chart, bar_chart, in_order_of_bars
from acn.views.fields import Selection
from acn.views.geometry import Shape
from acn.views.histogram import Bin, histogram_of
from acn.views.labels import label_of
from acn.views.maps import map_of
from acn.views.slides import slideshow_of
from navigator.views.request import ViewRequest

MOST_SLIDES = 500


@dataclass(frozen=True, slots=True)
class Figure:
    title: str
    notes: list[str]
    """What the figure leaves out."""
    data: dict[str, object]


def map_figure(asked: ViewRequest) -> Figure | None:
    place, messages = asked.with_rows(asked.context().budget.limits.drawn), asked.messages
    if not (drawn := map_of(asked.context(), place)):
        return None
    marks = [_drawn(site.shape) | _named(asked, place, site.choice) for site in drawn.sites]
    count, name = len(marks), drawn.column.heading
    title = messages.ngettext("{name}: {count} place", "{name}: {count} places", count, name=name)
    located = drawn.rows + drawn.unpaired
    notes = _left_out(asked, place, located, _no_coordinates, complete=drawn.complete)
    if drawn.unpaired:
        notes.append(
            messages.ngettext(
                "{count} answer is not drawn: the data does not say which of its latitudes goes "
                "with which of its longitudes.",
                "{count} answers are not drawn: the data does not say which of their latitudes "
                "goes with which of their longitudes.",
                drawn.unpaired,
            )
        )
    return Figure(title, notes, {"marks": marks})


def _drawn(shape: Shape) -> dict[str, object]:
    if shape.members:
        return {"kind": shape.kind, "members": list(map(_drawn, shape.members))}
    return {"kind": shape.kind, "parts": shape.parts}


def slides_figure(asked: ViewRequest) -> Figure | None:
    place, messages = asked.with_rows(MOST_SLIDES), asked.messages
    if not (show := slideshow_of(asked.context(), place)):
        return None
    marks = [
        {"address": slide.address, "host": slide.host, **_named(asked, place, slide.choice)}
        for slide in show.slides
    ]
    count, name = len(marks), show.slides[0].choice.column.heading
    title = messages.ngettext("{name}: {count} image", "{name}: {count} images", count, name=name)
    notes = _left_out(asked, place, show.rows, _no_image, complete=show.complete)
    return Figure(title, notes, {"marks": marks})


def _named(asked: ViewRequest, place: NavigationPlace, choice: Selection) -> dict[str, object]:
    return {"name": label_of(place, choice.term), "href": asked.link(place, choice)}


def bar_figure(asked: ViewRequest) -> Figure | None:
    place = asked.with_rows(MOST_BARS, in_order_of_bars(asked.first_page))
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


def _point_figure(
    chart_of: Callable[[NavigationPlace], Chart | None], asked: ViewRequest
) -> Figure | None:
    place = asked.with_rows(asked.context().budget.limits.drawn)
    if not (chart := chart_of(place)):
        return None
    title = asked.messages.gettext("{amount} by {key}", amount=chart.y.title, key=chart.x.title)
    return Figure(title, _left_out(asked, place, len(chart.marks)), _plotted(asked, place, chart))


line_figure = partial(_point_figure, charts.line_chart)
scatter_figure = partial(_point_figure, charts.scatter_chart)


def _plotted(asked: ViewRequest, place: NavigationPlace, chart: Chart) -> dict[str, object]:
    link = partial(asked.link, place)
    marks = [
        {"x": m.x, "y": m.y, "name": m.name, "detail": m.detail, "href": link(m.choice)}
        for m in chart.marks
    ]
    return {"marks": marks, "x": asdict(chart.x), "y": asdict(chart.y)}


def histogram_figure(asked: ViewRequest) -> Figure | None:
    place, messages = asked.first_page, asked.messages
    histogram = histogram_of(asked.context(), place, asked.text.rows if asked.text else None)
    if not histogram or not place.focus:
        return None
    marks = [_bin_mark(bin, messages) for bin in histogram.bins]
    drawn = sum(bin.count for bin in histogram.bins)
    if not histogram.exact:
        notes = [messages.gettext("Drawn from {count} of the answers only.", count=drawn)]
    else:
        undrawn = place.result.total - drawn
        notes = [_no_value(messages, undrawn)] if undrawn else []
    key = place.focus.heading
    if histogram.is_logarithmic:
        title = messages.gettext("answers by {key}, in growing steps", key=key)
    else:
        title = messages.gettext("answers by {key}", key=key)
    edges = map(number, [histogram.bins[0].low, *(bin.high for bin in histogram.bins)])
    amounts = [float(edge) for edge in edges if edge is not None] or None
    return Figure(title, notes, {"marks": marks, "x": {"title": key}, "amounts": amounts})


def _bin_mark(bin: Bin, messages: Messages) -> dict[str, object]:
    low, high = _edge(bin.low, messages), _edge(bin.high, messages)
    return {
        "low": str(bin.low),
        "high": str(bin.high),
        "from": low,
        "below": high,
        "count": bin.count,
        "name": messages.gettext("{low} to below {high}", low=low, high=high),
        "detail": messages.ngettext("{count} answer", "{count} answers", bin.count),
    }


def _no_value(messages: Messages, rows: int) -> str:
    return messages.ngettext(
        "{count} answer has no value to draw.", "{count} answers have no value to draw.", rows
    )


def _left_out(
    asked: ViewRequest,
    place: NavigationPlace,
    drawn: int,
    lacking: Callable[[Messages, int], str] = _no_value,
    *,
    complete: bool = True,
    are_largest: bool = False,
) -> list[str]:
    messages, result, notes = asked.messages, place.result, []
    if len(result.rows) < result.total or not result.exact:
        total = messages.number(result.total)
        total = total if result.exact else messages.gettext("at least {amount}", amount=total)
        text = translatable("Drawn from the first {count} of {total} answers.")
        if are_largest:
            text = translatable("Drawn from the largest {count} of {total} answers.")
        notes.append(messages.gettext(text, count=len(result.rows), total=total))
    if not complete:
        return [*notes, messages.gettext("The source cut its reply short, so some are missing.")]
    undrawn = len(result.rows) - drawn
    return [*notes, lacking(messages, undrawn)] if undrawn else notes


def _no_coordinates(messages: Messages, rows: int) -> str:
    return messages.ngettext(
        "{count} answer has no coordinates.", "{count} answers have no coordinates.", rows
    )


def _no_image(messages: Messages, rows: int) -> str:
    return messages.ngettext("{count} answer has no image.", "{count} answers have no image.", rows)


def _edge(bound: Literal, messages: Messages) -> str:
    if bound.datatype == YEAR:
        return str(int(bound.value))
    return literal_text(bound, messages.language)
