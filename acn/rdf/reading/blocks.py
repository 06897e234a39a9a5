"""A stream of text, cut again so that no line or tag is split."""

from collections.abc import Iterable, Iterator


def blocks_of(chunks: Iterable[str], last: str = "\n") -> Iterator[str]:
    """The same text, in blocks that end with the character `last`."""
    pending: list[str] = []
    for chunk in chunks:
        if end := chunk.rfind(last) + 1:
            yield "".join([*pending, chunk[:end]])
            pending.clear()
        pending.append(chunk[end:])
    if rest := "".join(pending):
        yield rest
