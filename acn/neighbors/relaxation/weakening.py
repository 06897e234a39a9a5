"""The weaker forms of a condition: a wider class or property, wider bounds, any value."""

import datetime
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from acn.neighbors.context import Context
from acn.neighbors.ladders import roundest
from acn.query.atoms import Atom, Condition, Edge
from acn.query.tree import Anything, Description, Has, IsA, Noun, Range
from acn.rdf.terms import Literal
from acn.rdf.values import DATE, DATE_TIME, YEAR, number_literal, year_literal

_FACTORS = [Decimal(factor) for factor in ("1.02", "1.1", "1.33", "2", "10")]
_YEARS = [1, 5, 25, 100]
_DAYS = [1, 7, 31, 366, 3653]


@dataclass(frozen=True, slots=True)
class Form:
    atom: Atom
    implies: frozenset[int]
    """The positions of the weaker forms, all later ones, that hold wherever this one does."""


def forms_of(atom: Atom, context: Context) -> list[Form]:
    """The atom itself, then the weaker ones."""
    variable, options = atom.variable, list[tuple[Atom, frozenset[object]]]()
    match atom:
        case Edge(link=link):
            options = [(replace(atom, link=has), up) for has, up in _links(link, context)]
        case Condition(description=IsA() as kind):
            options = [(Condition(variable, k), up) for k, up in _kinds(kind, context)]
        case Condition(description=Has(value=value) as link):
            values = list(dict.fromkeys([*_values(value.description), Anything()]))
            for (step, wider), (has, up) in itertools.product(
                enumerate(values), _links(link, context)
            ):
                weaker = Condition(variable, replace(has, value=Noun(0, wider)))
                options.append((weaker, frozenset(itertools.product(up, range(step, len(values))))))
        case Condition(description=description):
            values = _values(description)
            options = [
                (Condition(variable, wider), frozenset(range(step, len(values))))
                for step, wider in enumerate(values)
            ]
        case _:
            options = [(atom, frozenset())]
    # Each option comes with all that it entails, so a stronger one has the larger set.
    options.sort(key=lambda option: -len(option[1]))
    return [
        Form(own, frozenset(j for j in range(i + 1, len(options)) if options[j][1] <= entailed))
        for i, (own, entailed) in enumerate(options)
    ]


def _kinds(kind: IsA, context: Context) -> Iterator[tuple[IsA, frozenset[object]]]:
    schema, code = context.schema, context.graph.code(kind.type)
    above = [] if code is None else [code, *schema.superclasses(code)]
    yield kind, frozenset([None, *above])
    for wider in above:
        if schema.kind(wider) != kind:
            yield schema.kind(wider), frozenset([wider, *schema.superclasses(wider)])


def _links(link: Has, context: Context) -> Iterator[tuple[Has, frozenset[object]]]:
    schema, code = context.schema, context.graph.code(link.property)
    above = [] if code is None else [code, *schema.superproperties(code)]
    link = replace(link, value=Noun(0))
    yield link, frozenset([None, *above])
    for wider in above:
        if (has := context.has(context.label(wider, link.inverse), Noun(0))) != link:
            yield has, frozenset([wider, *schema.superproperties(wider)])


def _values(value: Description) -> list[Description]:
    if not isinstance(value, Range):
        return [value]
    lows, highs = _moved(value.low, value.high, -1), _moved(value.high, value.low, 1)
    wider = (Range(low, high) for low, high in zip(lows, highs, strict=False))
    return list(dict.fromkeys([value, *wider]))


def _moved(bound: Literal | None, other: Literal | None, sign: int) -> Iterator[Literal | None]:
    """A bound, further and further out."""
    if bound is None:
        yield from itertools.repeat(None)
    elif bound.datatype == YEAR:
        yield from (year_literal(int(bound.value) + sign * years) for years in _YEARS)
    elif bound.datatype in (DATE, DATE_TIME):
        try:
            day = datetime.date.fromisoformat(bound.value[:10])
            for days in _DAYS:
                moved = day + datetime.timedelta(sign * days)
                yield Literal(moved.isoformat() + bound.value[10:], bound.datatype)
        except (ValueError, OverflowError):
            return
    else:
        value = Decimal(bound.value)
        width = abs(value - Decimal(other.value)) if other else 0
        for factor in _FACTORS:
            move = (width or abs(value) or 1) * (factor - 1)
            if not width and value * sign < 0:
                move /= factor  # Towards zero, a bound is divided instead.
            least = sign * value + move
            play = min(move, abs(least) or move) / 4
            yield number_literal(sign * roundest(least - play, least + play) + 0)
