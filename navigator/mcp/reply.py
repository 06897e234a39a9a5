"""A reply as lines of text, cut to a size. No text from the data can start a line of its own."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

_SLACK = 200
_QUOTED = r'"(?:[^"\\]|\\.)*"|<[^<>\s]*>'
_PREFIXED = re.compile(rf"{_QUOTED}|(?<![\w:-])([A-Za-z][\w-]*|):\w")


def one_line(text: str) -> str:
    """The text with SPARQL's escapes for line breaks, and for all else that a reader cannot see."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else escape(c) for c in text)


def escape(character: str) -> str:
    return f"\\U{ord(character):08X}"


@dataclass(frozen=True, slots=True)
class Listing:
    """A list under a heading, of which a reply shows as many items as fit."""

    name: str
    """What the argument `page` calls it."""
    heading: str
    items: Sequence[str]
    start: int = 0
    """The position of the first item in the whole list."""
    total: int | None = None
    """The length of the whole list, or `None` if it goes on for an unknown length."""
    weight: int = 1
    """Its share of the room, beside other lists."""

    def lines(self, count: int) -> Iterator[str]:
        end = self.start + count
        yield f"{self.heading}{f', from {self.start + 1}' if self.start else ''}:"
        yield from (f"  {item}" for item in self.items[:count])
        if self.items and not count:
            yield f'  ... cut: repeat with page="{self.name}:{end}", or a larger max_chars'
        elif self.total is None or end < self.total:
            left = "" if self.total is None else f"{self.total - end:,} "
            yield f'  ... {left}more: repeat with page="{self.name}:{end}"'


@dataclass(frozen=True, slots=True)
class Block:
    """Text that is of use only as a whole, such as a query."""

    heading: str
    text: str

    def lines(self, room: int) -> Iterator[str]:
        if len(self.text) > room:
            yield f"{self.heading}: cut, as it has {len(self.text):,} characters. Raise max_chars."
        elif "\n" in self.text:
            yield f"{self.heading}:"
            yield from (f"  {line}" for line in self.text.split("\n") if line)
        else:
            yield f"{self.heading}: {self.text}"


@dataclass(slots=True)
class Reply:
    parts: list[str | Listing | Block] = field(default_factory=list)
    namespaces: Mapping[str, str] = field(default_factory=dict)
    """The prefixes, of which the reply declares those that it uses."""
    prefixes: Sequence[str] = ()
    """Those to declare in any case."""
    link: str = ""
    is_error: bool = False

    @classmethod
    def error(cls, message: str) -> "Reply":
        return cls([f"error: {message}"], is_error=True)

    def add(self, *parts: str | Listing | Block) -> None:
        self.parts += parts

    def text(self, most: int) -> str:
        """The reply in up to `most` characters. Short lists stay whole, and long ones share."""
        sizes = {
            id(part): list(accumulate(len(one_line(item)) + 3 for item in part.items))
            for part in self.parts
            if isinstance(part, Listing)
        }

        def within(share: int, room: int) -> str:
            lines: list[str] = []
            for part in self.parts:
                if isinstance(part, Listing):
                    count = bisect_right(sizes[id(part)], share * part.weight)
                    lines += part.lines(count) if part.items else ()
                elif isinstance(part, Block):
                    lines += part.lines(room)
                else:
                    lines.append(_cut(part, max(room, _SLACK)))
            lines += self._declarations(lines)
            lines += Block("link", self.link).lines(max(room, _SLACK)) if self.link else ()
            return "\n".join(map(one_line, lines))

        for room in (most // 2, most // 4, most // 10):
            if len(within(0, room)) <= most * 0.8:
                break
        share = bisect_right(range(most), most, key=lambda share: len(within(share, room)))
        text = within(max(0, share - 1), room)
        if len(text) > most:
            end = "\n... cut: raise max_chars"
            end += f"\nlink: {one_line(self.link)}" if 0 < len(self.link) < most // 3 else ""
            text = text[: most - len(end)].rpartition("\n")[0] + end
        return text

    def _declarations(self, lines: Sequence[str]) -> list[str]:
        used = {match[1] for line in lines for match in _PREFIXED.finditer(line)}
        used.update(self.prefixes)
        said = {line.strip() for line in lines}
        wanted = (f"PREFIX {p}: <{iri}>" for p, iri in self.namespaces.items() if p in used)
        return sorted(line for line in wanted if line not in said)


def _cut(line: str, room: int) -> str:
    if len(line := one_line(line)) <= room:
        return line
    return f"{line[:room]}... (cut: raise max_chars)"
