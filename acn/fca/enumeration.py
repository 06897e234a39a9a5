"""The concepts of a context, as a stream."""

from collections.abc import Iterator, Sequence

import numpy as np

from acn.errors import Message, TooLargeError
from acn.fca.context import FormalConcept, FormalContext, members
from acn.fca.kernels import EnumerationState, Words, advance
from acn.jobs.deadline import check_deadline

_COUNTED_AT_ONCE = 20_000


class ExplosionError(TooLargeError):
    """A job exceeds its limit. The caller adds the options that would narrow it."""


def concepts(
    context: FormalContext, min_support: int = 0, *, block_bytes: int = 1 << 20
) -> Iterator[FormalConcept]:
    """The concepts with at least `min_support` objects, depth first from the top."""
    ends = _ends(context, min_support)
    yield from ends[:1]
    width, height = 8 * _words(len(context.objects)), 8 * _words(len(context.attributes))
    rows, read = 1 + block_bytes // (width + height), int.from_bytes
    extents, intents = (np.zeros((rows, size // 8), np.uint64) for size in (width, height))
    for filled in _blocks(context, min_support, rows, extents, intents):
        first, second = (block[:filled].astype("<u8").tobytes() for block in (extents, intents))
        extents[:filled] = 0
        for at in range(filled):
            yield FormalConcept(
                read(first[at * width : (at + 1) * width], "little"),
                read(second[at * height : (at + 1) * height], "little"),
            )
    yield from ends[1:]


def count(context: FormalContext, min_support: int = 0, limit: int | None = None) -> int:
    """The number of concepts, counted in memory that does not grow with it."""
    total, nowhere = len(_ends(context, min_support)), np.zeros((0, 0), np.uint64)
    most = min(_COUNTED_AT_ONCE, (limit or _COUNTED_AT_ONCE) + 1)
    for size in _blocks(context, min_support, most, nowhere, nowhere):
        total += size
        if limit is not None and total > limit:
            raise ExplosionError(Message("There are over {limit} concepts.", limit=limit))
    return total


def _ends(context: FormalContext, min_support: int) -> list[FormalConcept]:
    """The top concept, and the bottom one if its extent is empty. The search gives neither."""
    every, top = (1 << len(context.attributes)) - 1, context.everything
    ends = [FormalConcept(top, context.intent(top))] * (len(context.objects) >= min_support)
    has_empty_bottom = bool(top) and not min_support and not context.extent(every)
    return ends + [FormalConcept(0, every)] * has_empty_bottom


def _blocks(
    context: FormalContext, min_support: int, most: int, extents: Words, intents: Words
) -> Iterator[int]:
    least, size = max(1, min_support), len(context.objects)
    supports = [column.bit_count() for column in context.columns]
    # With the rarest first, a test for an earlier attribute seldom fails.
    order = [attribute for attribute, support in enumerate(supports) if least <= support < size]
    order.sort(key=supports.__getitem__)
    if not order:
        return
    width, height = _words(size), _words(len(supports))
    holders = np.zeros(size, np.int64)
    for attribute in order:
        check_deadline()
        holders[list(members(context.columns[attribute]))] += 1
    levels = min(int(holders.max()), supports[order[-1]]) + 2
    search = EnumerationState(
        _packed([context.columns[a] for a in order], width),
        np.array(order),
        np.zeros((levels, width + 1), np.uint64),
        np.zeros((levels, width + 1), np.int64),
        np.zeros((levels, len(order)), np.int64),
        np.zeros((levels, height), np.uint64),
        np.zeros((levels, 3), np.int64),
    )
    search.words[0, :width] = _packed([context.everything], width)
    search.intents[0] = _packed([context.intent(context.everything)], height)
    search.places[0, :width], search.live[0] = range(width), range(len(order))
    search.levels[0], depth = (width, len(order), 0), 0
    while depth >= 0:
        check_deadline()
        filled, depth = advance(search, depth, least, most, extents, intents)
        yield filled


def _words(size: int) -> int:
    return max(1, (size + 63) // 64)


def _packed(bitsets: Sequence[int], width: int) -> Words:
    packed = b"".join(bitset.to_bytes(8 * width, "little") for bitset in bitsets)
    return np.frombuffer(packed, "<u8").astype(np.uint64).reshape(-1, width)
