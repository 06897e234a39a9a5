"""Event and value nodes: things that have no name, and are there to hold other values.

A production holds its artist and its date, a quantity its number and its unit. No vocabulary is
known here: such nodes are told from the shape of the data.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from acn.query.property_paths import PredicatePath
from acn.rdf.terms import Iri, Term, split_iri

_VALUE = re.compile(
    r"(has_?)?(numeric(al)?_?|simple)?value|literalForm|P90_has_value|P190_\w+", re.IGNORECASE
)
_UNIT = re.compile(r"(P91_)?(has_?)?unit(_?(code|text|of_?measure(ment)?))?", re.IGNORECASE)
_NOISE = re.compile(r"[0-9a-fA-F-]{8,}|[\W\d_]+")
_LONGEST_WAY = 3


@dataclass(frozen=True, slots=True)
class UnnamedNodes:
    """The unnamed nodes that one step leads to."""

    properties: tuple[Iri, ...]
    """Those that many of them have, the commonest first."""
    kind: Iri | None = None
    """The class that they all have."""
    has_iris: bool = False
    is_single: bool = False
    """Whether no thing was seen to have two of them."""
    namespaces: frozenset[str] = frozenset()
    """Those of the things that have them."""


def is_value_property(property: Iri) -> bool:
    """Whether a property gives the one value that a node stands for."""
    return _VALUE.fullmatch(split_iri(property.value)[1]) is not None


def is_unit_property(property: Iri) -> bool:
    return _UNIT.fullmatch(split_iri(property.value)[1]) is not None


def stem(iri: Iri) -> str:
    """The letters of an IRI's local name, without those of numbers and hashes."""
    return _NOISE.sub("", split_iri(iri.value)[1]).lower()


def are_nameless(links: Collection[tuple[Term, Iri]], kinds: Collection[Iri]) -> bool:
    """Whether the IRIs of some nodes, each given after its owner, say nothing of which is which.

    So it is if they are their owner's with an ending, are codes, or are all called alike.
    """
    stems, nodes = {stem(node) for _, node in links}, {node for _, node in links}
    if all(node.value.startswith((f"{owner.value}/", f"{owner.value}#")) for owner, node in links):
        return 2 * len(stems) <= len(nodes) or len(nodes) < 4
    are_codes = all(len(each) < 3 or any(each in stem(k) for k in kinds) for each in stems)
    return are_codes or 3 * len(stems) <= len(nodes)


def ways_from(
    step: PredicatePath, nodes: Mapping[PredicatePath, UnnamedNodes], before: Sequence[Iri] = ()
) -> Iterator[tuple[PredicatePath, ...]]:
    """The frequent ways that start with `step`, pass through unnamed nodes, and end at a value."""
    for property in nodes[step].properties:
        onward = PredicatePath(property)
        if step.inverse and property == step.property:
            continue
        # A role repeats the property that leads to it, and then ends at what that is about.
        if onward not in nodes or property == step.property:
            yield step, onward
        elif len(before) + 2 < _LONGEST_WAY and property not in before:
            yield from ((step, *way) for way in ways_from(onward, nodes, [*before, step.property]))
