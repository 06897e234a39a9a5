"""Bar, line and scatter charts, whose axes are chosen from the types of the columns.

A mark is one row. Nothing is summed, since a sum over rows would count repeated values twice.
"""

from collections import Counter
from dataclasses import dataclass, replace

from acn.language.messages import Messages
from acn.navigation.place import NavigationPlace
from acn.query.focus import Focus
from acn.query.tree import Query, Sort
from acn.rdf.terms import Blank
from acn.views.fields import Field, Scale, Selection, fields_of, focus_first, measure, subject_of
from acn.views.labels import hinted, label_of
from acn.views.moments import moment, period

MOST_BARS = 60


@dataclass(frozen=True, slots=True)
class Axis:
    title: str
    scale: str = "linear"
    """`linear`, `log`, `year`, `time` (milliseconds since 1970) or `name`."""


@dataclass(frozen=True, slots=True)
class Mark:
    x: float
    y: float
    name: str
    """What the mark stands for: a thing, or in a line chart the line that it is on."""
    detail: str
    choice: Selection | None


@dataclass(frozen=True, slots=True)
class Chart:
    x: Axis
    y: Axis
    marks: list[Mark]
    """The marks. In a bar chart, `x` is the bar's length and `y` its rank."""
    rows: int | None
    """How many rows have the values for a mark, unless the marks are counts."""
    is_cut: bool = False
    """Whether the marks are counts of only some of the values."""


def bar_chart(place: NavigationPlace, messages: Messages | None = None) -> Chart | None:
    """A number for each row, or else how often each value of the focus occurs."""
    fields = fields_of(place)
    amount = next(iter(_amounts(fields)), None)
    if amount is None:
        return _counts(place, messages or Messages())
    others = [field for field in fields if field is not amount and len(set(field.values)) > 1]
    keys = [f for f in others if f.scale != Scale.NUMBER or f.is_key or _is_year(f)]
    naming = _telling_apart(keys)
    marks = [
        Mark(value, row, _labels(naming, row), amount.label(row), naming[0].selection(row))
        for row, value in enumerate(map(measure, amount.values))
        if value is not None and naming
    ]
    if len(marks) < 2:
        return None
    names = Axis(" · ".join(field.column.heading for field in naming), "name")
    return Chart(Axis(amount.column.heading), names, marks, len(marks))


def in_order_of_bars(place: NavigationPlace) -> Query:
    """The query, sorted so that its first rows get the longest bars, unless sorted already."""
    amounts = _amounts(fields_of(place))
    if place.query.order or not amounts:
        return place.query
    return replace(place.query, order=(Sort(amounts[0].column.variable, descending=True),))


def line_chart(place: NavigationPlace) -> Chart | None:
    """A number over time, with a line for each combination of the names that recur."""
    return _lines(place, is_start=False)


def may_have_lines(place: NavigationPlace) -> bool:
    """Whether the whole result may give a line chart, of which the rows may be just the start.

    Its first rows may hold one time only, so that no name recurs and no line has two points.
    """
    return _lines(place, is_start=len(place.result.rows) < place.result.total) is not None


def _lines(place: NavigationPlace, *, is_start: bool) -> Chart | None:
    fields = fields_of(place)
    amount = next(iter(_amounts(fields)), None)
    timed = ((field, _times(field)) for field in focus_first(fields))
    time, timing = next((pair for pair in timed if pair[1]), (None, None))
    if amount is None or time is None or timing is None:
        return None
    axis, times = timing
    names = [field for field in fields if field.scale == Scale.NAME and field is not time]
    if is_start:
        series = [field for field in names if field.column.variable != amount.owner]
    else:
        series = [field for field in names if 1 < len(set(field.values)) < 0.9 * len(field.values)]
    selected, marks = series[0] if series else time, []
    for row, (x, y) in enumerate(zip(times, map(measure, amount.values), strict=True)):
        if x is not None and y is not None:
            detail = f"{time.label(row)}: {amount.label(row)}"
            marks.append(Mark(x, y, _labels(series, row), detail, selected.selection(row)))
    points = {(mark.name, mark.x) for mark in marks}
    longest = max(Counter(name for name, _ in points).values(), default=0)
    # With several values at most times, a line would only zigzag between them.
    if longest < (1 if is_start else 2) or len(points) < 0.8 * len(marks):
        return None
    return Chart(axis, Axis(amount.column.heading), marks, len(marks))


def scatter_chart(place: NavigationPlace) -> Chart | None:
    """The number in focus against another, or else against a time."""
    fields = fields_of(place)
    amounts = _amounts(fields)
    others = amounts[1:] + [f for f in fields if f.scale == Scale.TIME or _is_year(f)]
    if not amounts or not others:
        return None
    up, across = amounts[0], others[0]
    x_axis, xs = (len(amounts) == 1 and _times(across)) or _numbers(across)
    y_axis, ys = _numbers(up)
    marks = []
    for row, (x, y) in enumerate(zip(xs, ys, strict=True)):
        if x is not None and y is not None and (choice := subject_of(up, fields, row)):
            detail = ", ".join(f"{f.column.heading} {f.label(row)}" for f in (across, up))
            marks.append(Mark(x, y, label_of(place, choice.term), detail, choice))
    return Chart(x_axis, y_axis, marks, len(marks)) if len(marks) > 1 else None


def _is_skewed(values: list[float]) -> bool:
    """Whether most of the values would crowd at one end of a linear axis."""
    ranked = sorted(values)
    return bool(ranked) and ranked[0] > 0 and ranked[-1] > 30 * ranked[len(ranked) // 2]


def _counts(place: NavigationPlace, messages: Messages) -> Chart | None:
    focus = Focus.of(place.query)
    # Elsewhere, suggestions count what could be chosen, not what the rows hold.
    if not (place.focus and place.owner) or focus.value or focus.operators:
        return None
    if focus.level[0] or focus.is_computed:
        return None
    terms = [link for link in place.suggestions if link.kind == "term"]
    marks = []
    for rank, link in enumerate(terms[:MOST_BARS]):
        if link.count and link.term is not None and not isinstance(link.term, Blank):
            count, choice = place.counted(link.count), Selection(place.focus, link.term)
            detail = count if link.exact else messages.gettext("at least {amount}", amount=count)
            marks.append(Mark(link.count, rank, hinted(link.text, link.hint), detail, choice))
    if len(marks) < 2 or all(mark.x == 1 for mark in marks):
        return None
    things = place.speech.plural(place.owner or place.speech.text("thing"))
    amount = Axis(messages.gettext("number of {things}", things=things))
    is_cut = "term" in place.more or len(terms) > len(marks)
    return Chart(amount, Axis(place.focus.heading, "name"), marks, None, is_cut)


def _amounts(fields: list[Field]) -> list[Field]:
    """The numeric columns to plot: the one in focus, then the latest added, and group keys last."""
    numbers = [f for f in fields[::-1] if f.scale == Scale.NUMBER and not _is_year(f)]
    return sorted(focus_first(numbers), key=lambda field: field.is_key)


def _is_year(field: Field) -> bool:
    is_called_so = field.column.heading.lower().split()[-1:] == ["year"]
    return field.scale == Scale.NUMBER and (is_called_so or field.function == "YEAR")


def _telling_apart(fields: list[Field]) -> list[Field]:
    """The columns that name a bar.

    A column with a different entity in each row is left out if the others tell the rows apart.
    """
    named = [f for f in fields if not any(isinstance(term, Blank) for term in f.values)] or fields
    rest = [field for field in named if len(set(field.values)) < len(field.values)]
    rows = list(zip(*(field.values for field in rest), strict=True))
    return rest if len(rest) > 1 and len(set(rows)) >= 0.8 * len(rows) else named


def _numbers(field: Field) -> tuple[Axis, list[float | None]]:
    values = list(map(measure, field.values))
    skewed = _is_skewed([value for value in values if value is not None])
    return Axis(field.column.heading, "log" if skewed else "linear"), values


def _times(field: Field) -> tuple[Axis, list[float | None]] | None:
    title = field.column.heading
    if field.scale == Scale.NUMBER:
        return (Axis(title, "year"), list(map(measure, field.values))) if _is_year(field) else None
    moments = [(moment(t) or period(field.place.labels[t])) if t else None for t in field.values]
    known = list(filter(None, moments))
    if 2 * len(known) <= sum(term is not None for term in field.values):
        return None
    if all(when.is_year for when in known):
        return Axis(title, "year"), [when.year if when else None for when in moments]
    return Axis(title, "time"), [when.milliseconds if when else None for when in moments]


def _labels(fields: list[Field], row: int) -> str:
    return " · ".join(field.label(row) for field in fields)
