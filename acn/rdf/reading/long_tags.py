"""Language tags with a subtag of over eight characters, such as Wikipedia's `zh-classical`.

Turtle's grammar allows them and BCP 47 does not. Oxigraph accepts them only with all its checks
off, those of IRIs too. So a valid tag of the same length masks each while the text is parsed.
"""

import re
from collections.abc import Iterable, Iterator

from pyoxigraph import BaseDirection, Literal, Quad, RdfFormat, parse

from acn.rdf.reading.blocks import blocks_of

_LONG = r"(?:[A-Za-z]{2,3}|[Xx])(?=(?:-[A-Za-z0-9]{1,8})*-[A-Za-z0-9]{9})(?>-[A-Za-z0-9]++)++"
_IN_TURTLE = re.compile(rf"""(@)(?<=["']@)({_LONG})(?!_)""")
_IN_XML = re.compile(rf"""(xml:lang\s*+=\s*+["'])({_LONG})(?=["'])""")
_MARK = "x-z"
_MASK = re.compile(rf"{_MARK}[0-9a-f]{{6}}(?:-00?)+")


class TagMasks:
    """The masks of one file. What only looks like a tag, inside a literal, is restored as well."""

    def __init__(self) -> None:
        self._masks: dict[str, str] = {}
        self.tags: dict[str, str] = {}
        """The tag behind each mask."""

    def in_turtle(self, text: str) -> str:
        return _IN_TURTLE.sub(self._masked, text)

    def in_lines(self, chunks: Iterable[str]) -> Iterator[str]:
        return map(self.in_turtle, blocks_of(chunks))

    def in_xml(self, chunks: Iterable[str]) -> Iterator[str]:
        return (_IN_XML.sub(self._masked, block) for block in blocks_of(chunks, ">"))

    def restored(self, quad: Quad) -> Quad:
        if _MARK not in (line := str(quad)):
            return quad
        return _unchecked(self.unmasked(line))

    def unmasked(self, text: str) -> str:
        return _MASK.sub(lambda mask: self.tags.get(mask[0], mask[0]), text)

    def mask(self, tag: str) -> str:
        """A tag that Oxigraph accepts in place of a long one."""
        if tag not in self._masks:
            mask = f"{_MARK}{len(self._masks):06x}"
            pairs, odd = divmod(len(tag) - len(mask), 2)
            self._masks[tag] = mask = mask + "-0" * pairs + "0" * odd
            self.tags[mask] = tag
        return self._masks[tag]

    def _masked(self, match: re.Match[str]) -> str:
        return match[1] + self.mask(match[2])


def is_long(tag: str) -> bool:
    return re.fullmatch(_LONG, tag) is not None


def tagged(text: str, language: str, direction: BaseDirection | None = None) -> Literal:
    """A literal whose tag may have a long subtag. Raises `ValueError` for any other fault in it."""
    if not is_long(language):
        return Literal(text, language=language, direction=direction)
    ending = f"--{direction}" if direction else ""
    value = _unchecked(f"_:s <urn:p> {Literal(text)}@{language}{ending}").object
    assert isinstance(value, Literal)
    return value


def _unchecked(line: str) -> Quad:
    quad: Quad = next(parse(f"{line} .", RdfFormat.N_QUADS, lenient=True))
    return quad
