"""Set operations on arrays of codes."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Codes: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]

NOTHING: Codes = np.empty(0, np.int32)
UNBOUND = -1


def spans(firsts: Codes, sizes: Codes) -> Codes:
    """The concatenation of `range(first, first + size)` for each of `firsts` and `sizes`."""
    positions: Codes = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)
    positions += np.arange(len(positions))
    return positions


def changes(*columns: NDArray[Any]) -> Mask:
    """Which rows differ from the one before."""
    differs = np.zeros(len(columns[0]), bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def distinct(codes: Codes) -> Codes:
    """The codes, sorted and without repeats. Several times faster than `np.unique`."""
    codes = np.sort(codes)
    return codes[changes(codes)]


def tally(codes: Codes) -> tuple[Codes, Codes]:
    """The distinct values of sorted codes, and how often each occurs."""
    firsts = np.flatnonzero(changes(codes))
    return codes[firsts], np.diff(firsts, append=len(codes))


def united(sets: Iterable[Codes]) -> Codes:
    return distinct(np.concatenate([NOTHING, *sets]))


def among(codes: Codes, members: Codes) -> Mask:
    table = np.zeros(max(codes.max(initial=0), members.max(initial=0)) + 1, bool)
    table[members] = True
    return table[codes]


def paired(high: Codes, low: Codes) -> Codes:
    """Two codes as one number, which sorts by the first and then by the second."""
    return high.astype(np.int64) << 32 | low


def unpaired(pairs: Codes) -> tuple[Codes, Codes]:
    return (pairs >> 32).astype(np.int32), pairs.astype(np.int32)
