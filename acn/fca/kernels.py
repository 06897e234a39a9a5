"""Close-by-One over bitsets, as a search that stops when its output is full and goes on later.

Each level of the search keeps only the words of its extent that are not zero, and only the
attributes that can still give a frequent child, as In-Close does.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acn.jobs.compiling import inner, kernel
from acn.rdf.graph import Ints

Words: TypeAlias = NDArray[np.uint64]

WIDTH, LIVE, NEXT = 0, 1, 2
_ONE, _TWO, _FOUR, _TOP = (np.uint64(n) for n in (1, 2, 4, 56))
_FIVES, _THREES, _NIBBLES, _BYTES = (np.uint64(0x0101010101010101 * n) for n in (85, 51, 15, 1))


class EnumerationState(NamedTuple):
    """Every array but the first two has a row for each level."""

    columns: Words
    names: Ints
    """The bit of each column in an intent."""
    words: Words
    places: Ints
    """Where in a column each word of the extent belongs."""
    live: Ints
    """Attributes outside the intent, ascending, that some of the extent may have."""
    intents: Words
    levels: Ints
    """The number of words and of live attributes, and the position of the next one to try."""


@inner
def _count(word: np.uint64) -> int:
    """LLVM turns this into one instruction."""
    word -= word >> _ONE & _FIVES
    word = (word & _THREES) + (word >> _TWO & _THREES)
    return np.int64((word + (word >> _FOUR) & _NIBBLES) * _BYTES >> _TOP)  # type: ignore[return-value]


@inner
def _descend(search: EnumerationState, depth: int, position: int, least: int) -> bool:
    """Fill in the next level with one more attribute. False if an earlier one gives it too."""
    words, places, live, columns = search.words, search.places, search.live, search.columns
    below, width, size, attribute = depth + 1, 0, 0, live[depth, position]
    for at in range(search.levels[depth, WIDTH]):
        word = words[depth, at] & columns[attribute, places[depth, at]]
        words[below, width], places[below, width] = word, places[depth, at]
        width += word != 0
        size += _count(word)
    for earlier in range(position - 1, -1, -1):
        at, other = 0, live[depth, earlier]
        while at < width and words[below, at] & ~columns[other, places[below, at]] == 0:
            at += 1
        if at == width:
            return False
    for at in range(search.intents.shape[1]):
        search.intents[below, at] = search.intents[depth, at]
    kept = 0
    for index in range(search.levels[depth, LIVE]):
        other, shared = live[depth, index], 0
        for at in range(width):
            shared += _count(words[below, at] & columns[other, places[below, at]])
            if index < position and shared >= least:
                break
        if index == position:
            search.levels[below, NEXT] = kept
        if shared == size and index >= position:
            name = search.names[other]
            search.intents[below, name >> 6] |= _ONE << np.uint64(name & 63)
        elif shared >= least:
            live[below, kept] = other
            kept += 1
    search.levels[below, WIDTH], search.levels[below, LIVE] = width, kept
    return True


@kernel
def advance(
    search: EnumerationState, depth: int, least: int, most: int, extents: Words, intents: Words
) -> tuple[int, int]:
    """Find up to `most` concepts of at least `least` objects, and write them if there is room.

    `extents` must be zeros. Gives how many, and the depth to go on from, or -1 at the end.
    """
    found = 0
    while depth >= 0 and found < most:
        position = search.levels[depth, NEXT]
        if position == search.levels[depth, LIVE]:
            depth -= 1
            continue
        search.levels[depth, NEXT] += 1
        if _descend(search, depth, position, least):
            depth += 1
            if len(extents):
                for at in range(search.levels[depth, WIDTH]):
                    extents[found, search.places[depth, at]] = search.words[depth, at]
                for at in range(intents.shape[1]):
                    intents[found, at] = search.intents[depth, at]
            found += 1
    return found, depth
