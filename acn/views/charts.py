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
from acn.views.fields import (
    Field,
    Scale,
    Selection,
    fields_of,
    focus_first,
    measure,
    name_of,
    subject_of,
)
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
    amount = next(iter(_amounts(place, fields)), None)
    if amount is None:
        return _counts(place, messages or Messages())
    others = [field for field in fields if field is not amount and len(set(field.values)) > 1]
    naming = _telling_apart(
        [f for f in others if f.scale != Scale.NUMBER or f.is_key or _is_year(f)]
    )
    marks = [
        Mark(
            value,
            row,
            " · ".join(name_of(place, field.values[row]) for field in naming),
            name_of(place, amount.values[row]),
            _choice(naming[0], row),
        )
        for row, value in enumerate(map(measure, amount.values))
        if value is not None and naming
    ]
    if len(marks) < 2:
        return None
    names = Axis(" · ".join(field.column.heading for field in naming), "name")
    return Chart(Axis(amount.column.heading), names, marks, len(marks))


def in_order_of_bars(place: NavigationPlace) -> Query:
    """The query, sorted so that its first rows get the longest bars, unless sorted already."""
    amounts = _amounts(place, fields_of(place))
    if place.query.order or not amounts:
        return place.query
    return replace(place.query, order=(Sort(amounts[0].column.variable, descending=True),))


def line_chart(place: NavigationPlace) -> Chart | None:
    """A number over time, with a line for each combination of the names that recur."""
    fields = fields_of(place)
    amount = next(iter(_amounts(place, fields)), None)
    timed = ((field, _times(place, field)) for field in focus_first(place, fields))
    time, timing = next((pair for pair in timed if pair[1]), (None, None))
    if amount is None or time is None or timing is None:
        return None
    axis, times = timing
    series = [
        field
        for field in fields
        if field.scale == Scale.NAME and field is not time
        if 1 < len(set(field.values)) < 0.9 * len(field.values)
    ]
    marks = [
        Mark(
            x,
            y,
            " · ".join(name_of(place, field.values[row]) for field in series),
            f"{name_of(place, time.values[row])}: {name_of(place, amount.values[row])}",
            _choice(series[0] if series else time, row),
        )
        for row, (x, y) in enumerate(zip(times, map(measure, amount.values), strict=True))
        if x is not None and y is not None
    ]
    points = {(mark.name, mark.x) for mark in marks}
    longest = max(Counter(name for name, _ in points).values(), default=0)
    # With several values at most times, a line would only zigzag between them.
    if longest < 2 or len(points) < 0.8 * len(marks):
        return None
    return Chart(axis, Axis(amount.column.heading), marks, len(marks))


def scatter_chart(place: NavigationPlace) -> Chart | None:
    """The number in focus against another, or else against a time."""
    fields = fields_of(place)
    amounts = _amounts(place, fields)
    others = amounts[1:] + [f for f in fields if f.scale == Scale.TIME or _is_year(f)]
    if not amounts or not others:
        return None
    up, across = amounts[0], others[0]
    x_axis, xs = (len(amounts) == 1 and _times(place, across)) or _numbers(across)
    y_axis, ys = _numbers(up)
    marks = [
        Mark(
            x,
            y,
            name_of(place, choice.term),
            ", ".join(f"{f.column.heading} {name_of(place, f.values[row])}" for f in (across, up)),
            choice,
        )
        for row, (x, y) in enumerate(zip(xs, ys, strict=True))
        if x is not None and y is not None and (choice := subject_of(up, fields, row))
    ]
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
    marks = [
        Mark(
            link.count,
            rank,
            f"{link.text} ({link.hint})" if link.hint else link.text,
            place.counted(link.count)
            if link.exact
            else messages.gettext("at least {amount}", amount=place.counted(link.count)),
            Selection(place.focus, link.term),
        )
        for rank, link in enumerate(terms[:MOST_BARS])
        if link.count and link.term is not None and not isinstance(link.term, Blank)
    ]
    if len(marks) < 2 or all(mark.x == 1 for mark in marks):
        return None
    things = place.speech.plural(place.owner or place.speech.text("thing"))
    amount = Axis(messages.gettext("number of {things}", things=things))
    is_cut = "term" in place.more or len(terms) > len(marks)
    return Chart(amount, Axis(place.focus.heading, "name"), marks, None, is_cut)


def _amounts(place: NavigationPlace, fields: list[Field]) -> list[Field]:
    """The numeric columns to plot: the one in focus, then the latest added, and group keys last."""
    numbers = [f for f in fields[::-1] if f.scale == Scale.NUMBER and not _is_year(f)]
    return sorted(focus_first(place, numbers), key=lambda field: field.is_key)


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


def _times(place: NavigationPlace, field: Field) -> tuple[Axis, list[float | None]] | None:
    title = field.column.heading
    if field.scale == Scale.NUMBER:
        return (Axis(title, "year"), list(map(measure, field.values))) if _is_year(field) else None
    moments = [(moment(t) or period(place.labels[t])) if t else None for t in field.values]
    known = list(filter(None, moments))
    if 2 * len(known) <= sum(term is not None for term in field.values):
        return None
    if all(when.is_year for when in known):
        return Axis(title, "year"), [when.year if when else None for when in moments]
    return Axis(title, "time"), [when.milliseconds if when else None for when in moments]


def _choice(field: Field, row: int) -> Selection | None:
    term = field.values[row]
    return None if term is None else Selection(field.column, term)
