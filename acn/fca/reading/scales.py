"""Conceptual scaling: from a column of values to attributes."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from acn.errors import InputError
from acn.fca.context import bits, grouped
from acn.fca.reading.cells import are_marks, mark, readings

SCALES = ("nominal", "ordinal", "interordinal")

_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_MOST_THRESHOLDS = 4


def nominal_scale(name: str, holders: Mapping[str, int]) -> tuple[dict[str, int], str]:
    """An attribute for each value, and a note. `holders` has the objects of each value."""
    columns = {f"{name}={value}": objects for value, objects in holders.items()}
    return (
        columns,
        f"“{name}” has a nominal scale: an attribute for each of {len(columns):,} values.",
    )


def scaled_column(name: str, cells: Sequence[str], scale: str | None) -> tuple[dict[str, int], str]:
    """The objects that have each attribute, and a note on the scale unless cells are crosses.

    Numbers must be in plain notation, with a decimal point and no thousands marks.
    """
    if scale is None and are_marks(cells):
        return {name: bits(at for at, cell in enumerate(cells) if mark(cell))}, ""
    holders = grouped((cell, at) for at, cell in enumerate(cells) if cell)
    others = [cell for cell in holders if not _NUMBER.fullmatch(cell)]
    words = [cell for cell in others if not readings(cell)]
    odd = next(iter(words or others), None)
    if scale == "nominal" or (scale is None and odd is not None):
        columns, note = nominal_scale(name, holders)
        if odd and scale is None and 2 * len(words) < len(holders):
            note += f" It has no thresholds, as {odd[:40]!r} is no plain number."
        return columns, note
    if odd is not None:
        raise InputError(f"“{name}” cannot have an {scale} scale, as {odd[:40]!r} is no number.")
    numbers = {cell: Decimal(cell) for cell in holders}
    texts = {number: cell for cell, number in numbers.items()}
    cuts = sorted(texts)
    if is_coarse := scale is None and len(cuts) > _MOST_THRESHOLDS:
        every = sorted(numbers[cell] for cell in cells if cell)
        cuts = sorted(
            {every[len(every) * at // _MOST_THRESHOLDS] for at in range(_MOST_THRESHOLDS)}
        )
    columns = {}
    for sign, holds in (("≥", Decimal.__ge__), ("≤", Decimal.__le__))[: 1 + (scale == SCALES[2])]:
        for cut in cuts:
            objects = sum(holders[cell] for cell, number in numbers.items() if holds(number, cut))
            columns[f"{name}{sign}{texts[cut]}"] = objects
    where = "its least value and its quartiles" if is_coarse else "each of its values"
    return columns, f"“{name}” has an {scale or 'ordinal'} scale, with a threshold at {where}."
