"""How the numbers or dates in focus are spread over all the rows, and keeping a range of them."""

import datetime
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import count, pairwise
from operator import itemgetter

from acn.errors import InputError, Message
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace
from acn.query.focus import Focus
from acn.query.keeping import keeping
from acn.query.tree import Query, Range
from acn.query.typed import bound_value, is_bound
from acn.rdf.terms import Cells, Literal, Term
from acn.rdf.values import DATE, DATE_TIME, number, number_literal, year_literal
from acn.views.fields import Scale, fields_of
from acn.views.moments import moment

_MOST_BINS = 30
_MOST_VALUES = 70_000
_LARGEST = Decimal("1e18")
"""The largest number to bin. Engines hold larger ones as doubles, which cannot bound a range."""


@dataclass(frozen=True, slots=True)
class Bin:
    low: Literal
    high: Literal
    """The next bin's `low`, which this bin excludes."""
    count: int


@dataclass(frozen=True, slots=True)
class Histogram:
    bins: list[Bin]
    is_logarithmic: bool
    exact: bool


def scale_in_focus(place: NavigationPlace) -> Scale | None:
    """`NUMBER` or `TIME`, if the focus has several values of that kind."""
    field = next((field for field in fields_of(place) if field.column == place.focus), None)
    if field is None or field.scale == Scale.NAME:
        return None
    has_more = len(field.values) < place.result.total
    return field.scale if has_more or len(set(field.values) - {None}) > 1 else None


def histogram_of(
    context: QueryContext, place: NavigationPlace, every_row: Sequence[Cells] | None = None
) -> Histogram | None:
    """The histogram of the focus. The source counts the values, unless `every_row` is given."""
    if not (scale := scale_in_focus(place)) or not place.focus:
        return None
    if every_row is None:
        variable = place.focus.variable
        tally = context.backend.tally(place.query, variable, _MOST_VALUES, context.budget)
        counts = {term: rows for term, rows in tally.items() if term}
        exact = place.result.exact and sum(tally.values()) == place.result.total
    else:
        values = map(itemgetter(place.columns.index(place.focus)), every_row)
        counts, exact = Counter(filter(None, values)), place.result.exact
    points, edges, is_logarithmic = (_numbers if scale == Scale.NUMBER else _dates)(counts)
    if not points:
        return None
    keys, totals = list(map(bound_value, edges)), [0] * (len(edges) - 1)
    for key, rows in points:
        totals[bisect_right(keys, key) - 1] += rows
    bins = [Bin(*ends, total) for ends, total in zip(pairwise(edges), totals, strict=True)]
    return Histogram(bins, is_logarithmic, exact)


def within(query: Query, low: Term, high: Term) -> Query:
    """The rows in which the variable in focus is from `low` to below `high`."""
    if not (isinstance(low, Literal) and isinstance(high, Literal)) or not all(
        low.datatype != DATE_TIME and is_bound(end, like=low.datatype) for end in (low, high)
    ):
        raise InputError(Message("A range needs two numbers, two years or two days."))
    if bound_value(low) >= bound_value(high):
        raise InputError(Message("A range must start below its end."))
    return keeping(query, Focus.of(query).variable.id, Range(low, high, high_strict=True)) or query


_Binning = tuple[list[tuple[Decimal, int]], Sequence[Literal], bool]


def _numbers(counts: dict[Term, int]) -> _Binning:
    values = ((number(term), rows) for term, rows in counts.items())
    points = sorted((v, rows) for v, rows in values if v is not None and abs(v) < _LARGEST)
    if not points:
        return [], [], False
    least, median, most = points[0][0], points[len(points) // 2][0], points[-1][0]
    positive = next((value for value, _ in points if value > 0), most)
    if least >= 0 and most > 30 * median > 0 and positive.adjusted() > -12:
        steps = (1, 2, 5) if most.adjusted() - positive.adjusted() < 10 else (1,)
        powers = range(positive.adjusted(), most.adjusted() + 2)
        rounds = [Decimal(0), *(Decimal(step).scaleb(power) for power in powers for step in steps)]
        edges = rounds[bisect_right(rounds, least) - 1 : bisect_right(rounds, most) + 1]
        return points, list(map(number_literal, edges)), True
    is_whole = all(value == value.to_integral_value() for value, _ in points)
    edges = _even(least, most, 0 if is_whole else max(-9, (most - least).adjusted() - 2))
    return points, list(map(number_literal, edges)), False


def _dates(counts: dict[Term, int]) -> _Binning:
    moments = [(when, rows) for term, rows in counts.items() if (when := moment(term))]
    if not moments:
        return [], [], False
    first, last = min(m.year for m, _ in moments), max(m.year for m, _ in moments)
    if last - first > 5 or not (1 < first <= last < 9998 and all(m.has_day for m, _ in moments)):
        years = [year_literal(int(year)) for year in _even(Decimal(first), Decimal(last), 0)]
        return [(Decimal(m.year), rows) for m, rows in moments], years, False
    days = [(datetime.date.fromisoformat(str(m.instant)[:10]), rows) for m, rows in moments]
    edges = [Literal(day.isoformat(), DATE) for day in _calendar(min(days)[0], max(days)[0])]
    return [(Decimal(day.isoformat().replace("-", "")), rows) for day, rows in days], edges, False


def _even(least: Decimal, most: Decimal, power: int) -> list[Decimal]:
    """Round edges around the values, a step of at least ten to the `power` apart."""
    steps = (Decimal(digit).scaleb(exponent) for exponent in count(power) for digit in (1, 2, 5))
    step = next(step for step in steps if (most - least) / step < _MOST_BINS)
    return [step * index for index in range(math.floor(least / step), math.floor(most / step) + 2)]


def _calendar(first: datetime.date, last: datetime.date) -> Iterator[datetime.date]:
    """Days, weeks, months or quarters that cover the dates."""
    span = (last - first).days
    if span < 7 * _MOST_BINS:
        step = 1 if span < _MOST_BINS else 7
        yield from (first + datetime.timedelta(days) for days in range(0, span + step + 1, step))
        return
    step = 1 if span < 30 * _MOST_BINS else 3
    start, end = ((12 * day.year + day.month - 1) // step for day in (first, last))
    for month in range(start * step, (end + 2) * step, step):
        yield datetime.date(month // 12, month % 12 + 1, 1)
