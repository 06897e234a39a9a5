"""What a tree binds: its columns, the reach of co-references, and the parts that count."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TypeVar, cast

from acn.query.tree import (
    And,
    Anything,
    Description,
    Has,
    Is,
    IsA,
    IsEntity,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Path,
    Position,
    Same,
    Triple,
    any_of,
    children,
    conjuncts,
    nouns,
    trail,
    walk,
    with_children,
)
from acn.rdf.terms import Iri

P = TypeVar("P", Noun, Description)


def is_empty(part: Part) -> bool:
    """Whether a description says nothing yet."""
    if isinstance(part, And | Or | Not | Optionally):
        return all(is_empty(child) for child in children(part))
    return isinstance(part, Anything)


def pruned(part: P) -> P:
    """The same meaning without the parts that are still empty."""
    if is_empty(part):
        return cast(P, Anything())
    below = children(part)
    if isinstance(part, And | Or):
        below = [child for child in below if not is_empty(child)]
    return cast(P, with_children(part, [pruned(cast(Description, child)) for child in below]))


def is_determined(noun: Noun) -> bool:
    """Whether the noun only stands for a constant or for another noun."""
    return any(isinstance(part, Is | Same) for part in conjuncts(noun.description))


def may_be_literal(root: Noun, noun: Noun) -> bool:
    """False if the tree makes the noun the subject or the predicate of a triple."""
    for part in conjuncts(noun.description):
        if isinstance(part, IsA | IsEntity) or (isinstance(part, Has) and not part.inverse):
            return False
        if isinstance(part, Triple) and part.position != Position.OBJECT:
            return False
    for _, edge in walk(root):
        if isinstance(edge, Has) and edge.value is noun:
            return not edge.inverse
        if isinstance(edge, Triple) and (edge.first is noun or edge.second is noun):
            return edge.second is noun and edge.position != Position.OBJECT
    return True


def columns(root: Noun) -> list[Noun]:
    """The nouns whose values make the rows, named ones by id, then in reading order."""

    def below(part: Part, optional: bool) -> Iterator[Noun]:
        for child in children(part):
            # An optional constant still tells which rows have it.
            if isinstance(child, Noun) and not child.hidden:
                if optional or child.name or not is_determined(child):
                    yield child
            if not isinstance(child, Not):
                yield from below(child, optional or isinstance(child, Optionally))

    found = [root, *below(root, False)]
    return sorted((noun for noun in found if noun.name), key=lambda noun: noun.id) + [
        noun for noun in found if not noun.name
    ]


def certain_nouns(part: Part) -> list[Noun]:
    """The nouns that are bound whenever `part` holds."""
    if isinstance(part, Or | Not | Optionally):
        return []
    found = [noun for child in children(part) for noun in certain_nouns(child)]
    return [part, *found] if isinstance(part, Noun) else found


def nouns_in_reach(root: Noun, path: Path) -> list[Noun]:
    """The nouns that a co-reference at `path` may name: those certainly bound there."""
    parts = trail(root, path)
    found = certain_nouns(root)
    for parent, part in pairwise(parts):
        if isinstance(parent, Or | Not | Optionally):
            found += certain_nouns(part)
    return found


def stray_references(root: Noun) -> list[Path]:
    """The co-references whose target is absent or out of reach."""
    return [
        path
        for path, part in walk(root)
        if isinstance(part, Same)
        and all(noun.id != part.target for noun in nouns_in_reach(root, path))
    ]


def fresh_id(root: Noun) -> int:
    return max(noun.id for noun in nouns(root)) + 1


def occurring(positions: Iterable[Position], first_id: int) -> Description:
    """The described thing stands at one of `positions` in some triple."""
    return any_of(
        Triple(at, Noun(first_id + 2 * at, hidden=True), Noun(first_id + 2 * at + 1, hidden=True))
        for at in positions
    )


def iris(part: Part) -> tuple[list[Iri], list[Iri]]:
    """The classes and properties that a tree names, then its entities."""
    vocabulary, entities = [], []
    for _, found in walk(part):
        if isinstance(found, IsA):
            vocabulary.append(found.type)
        elif isinstance(found, Has):
            vocabulary.append(found.property)
        elif isinstance(found, Is) and isinstance(found.term, Iri):
            entities.append(found.term)
    return vocabulary, entities
