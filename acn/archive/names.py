"""The names of versions: what they may be, their natural order, and their IRIs."""

import re
from collections.abc import Sequence
from itertools import pairwise
from urllib.parse import quote

from acn.errors import InputError
from acn.fca.context import members
from acn.rdf.printing import printable
from acn.rdf.reading.iris import percent_encoded

VERSION = "urn:version:"
_LONGEST = 200
_EARLY = re.compile(r"[-_.~ ]?(?:alpha|beta|rc|pre|dev|snapshot)(?![a-z])")


def check_names(names: Sequence[str], taken: Sequence[str] = ()) -> None:
    seen = set(taken)
    for name in names:
        if not name.strip() or len(name) > _LONGEST or not name.isprintable():
            raise InputError(
                f"“{printable(name[:60])}” cannot name a version. "
                f"Give 1 to {_LONGEST} printable characters."
            )
        if name in taken:
            raise InputError(f"There is a version “{name}” already. Give another with --name.")
        if name in seen:
            raise InputError(f"Two versions would be called “{name}”. Name them with --names.")
        seen.add(name)


def natural(name: str) -> list[tuple[int, int, str]]:
    """A key by which 9.0 comes before 10.0, 1.9 before 1.10, and 2.0-rc1 before 2.0."""
    key: list[tuple[int, int, str]] = []
    for digits, text in re.findall(r"([0-9]+)|([^0-9]+)", name.casefold()):
        if digits:
            # After a dot, a leading zero makes a fraction: 27.01 comes before 27.1.
            is_fraction = digits[0] == "0" and bool(key) and key[-1][2] == "."
            key.append((2, 0, digits) if is_fraction else (2, int(digits), ""))
        else:
            key.append((0 if key and _EARLY.match(text) else 3, 0, text))
    return [*key, (1, 0, name)]


def out_of_order(names: Sequence[str]) -> tuple[str, str] | None:
    """The first neighbours that differ only in their numbers, and whose numbers go down."""
    for first, second in pairwise(names):
        words = {re.sub(r"[0-9][0-9.]*", "0", name) for name in (first, second)}
        if len(words) == 1 and natural(second) < natural(first):
            return first, second
    return None


def graph_iri(name: str, namespace: str = VERSION) -> str:
    """The IRI of a version's graph. Only `%`, `#`, `?` and what no IRI holds are escaped."""
    return percent_encoded(namespace + re.sub("[%#?]", lambda match: quote(match[0]), name))


def runs(versions: int) -> list[tuple[int, int]]:
    """The first and last position of each stretch of consecutive versions."""
    starts, ends = versions & ~(versions << 1), versions & ~(versions >> 1)
    return list(zip(members(starts), members(ends), strict=True))


def spans(names: Sequence[str], versions: int) -> str:
    """A set of versions for a person to read, such as "1.0 – 1.4, 2.0"."""
    return ", ".join(names[a] if a == b else f"{names[a]} – {names[b]}" for a, b in runs(versions))
