"""How a file spells its language tags, which the parsers give in lower case."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from acn.rdf.reading.sniffing import Family

_TAG = r"([A-Za-z]++(?>-[A-Za-z0-9]++)*+)(?=[^-])"
_TAGS = {
    Family.TURTLE: re.compile(rf"@(?<=[\"']@){_TAG}"),
    Family.TABULAR: re.compile(rf'@(?<="@){_TAG}'),
    Family.XML: re.compile(rf"xml:lang\s*=\s*[\"']{_TAG}"),
    Family.JSON: re.compile(rf'"@language"\s*:\s*"{_TAG}'),
}
_OVERLAP = 64


def counting_tags(chunks: Iterable[str], family: Family, counts: Counter[str]) -> Iterator[str]:
    """The same chunks. A tag near the end of one may be counted twice."""
    tail = ""
    for chunk in chunks:
        counts.update(_TAGS[family].findall(tail + chunk))
        tail = chunk[-_OVERLAP:]
        yield chunk


def usual_spellings(counts: Counter[str]) -> list[str]:
    """The commonest spelling of each tag, where that is not in lower case."""
    usual = {tag.lower(): tag for tag, _ in reversed(counts.most_common())}
    return sorted(tag for lower, tag in usual.items() if tag != lower)
