"""What a tree binds: its columns, the nouns that can be seen, and the parts that count."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar, cast

from acn.query.expressions import Fixed, completed, has_gap, referred
from acn.query.routes import properties_in
from acn.query.tree import (
    Aggregate,
    Along,
    And,
    Anything,
    Aside,
    Computed,
    Derived,
    Description,
    Has,
    Holds,
    InGraph,
    Is,
    IsA,
    IsEntity,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Position,
    Same,
    Summary,
    Top,
    Triple,
    any_of,
    children,
    conjuncts,
    noun_paths,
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
    return isinstance(part, Anything) or (isinstance(part, Holds) and has_gap(part.expression))


def pruned(part: P) -> P:
    """The same meaning without the parts that are still empty."""
    if is_empty(part):
        return cast(P, Anything())
    if isinstance(part, Computed):
        return Computed(completed(part.expression), pruned(part.value))
    below = children(part)
    if isinstance(part, And | Or):
        below = [child for child in below if not is_empty(child)]
    kept = with_children(part, [pruned(cast(Description, child)) for child in below])
    if isinstance(part, Top):
        return cast(P, _exporting(cast(Top, kept), exported(part)))
    return cast(P, kept)


def _exporting(top: Top, wanted: Iterable[Noun]) -> Top:
    """Without its empty branch, “Peru or …” is a constant, and yet its column is shown."""
    lost = {noun.id for noun in visible_nouns(top.source)} - {noun.id for noun in exported(top)}
    return replace(top, over=(*top.over, *(noun.id for noun in wanted if noun.id in lost)))


def is_determined(noun: Noun) -> bool:
    """Whether the noun only stands for a constant or for another noun."""
    return any(isinstance(part, Is | Same) for part in conjuncts(noun.description))


def is_frame(root: Noun) -> bool:
    """Whether a root stands for nothing, and only holds parts that say nothing of it."""

    def is_silent(part: Part) -> bool:
        if isinstance(part, And | Or | Not | Optionally):
            return all(map(is_silent, children(part)))
        return isinstance(part, Aside | Anything)

    def has_noun(part: Part) -> bool:
        return isinstance(part, Noun) or any(map(has_noun, children(part)))

    return root.hidden and is_silent(root.description) and has_noun(root.description)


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
        if isinstance(edge, InGraph) and edge.graph is noun:
            return False
    return True


def columns(root: Noun) -> list[Noun]:
    """The nouns whose values make the rows, named ones by id, then in reading order."""

    def below(part: Part, optional: bool) -> Iterator[Noun]:
        if isinstance(part, Derived):
            own = columns(part.source) if isinstance(part, Top) else exported(part)
            yield from (noun for noun in own if not noun.hidden)
            return
        for child in children(part):
            if isinstance(child, Noun) and not child.hidden:
                # An optional constant still tells which rows have it.
                if optional or child.name or isinstance(part, Computed) or not is_determined(child):
                    yield child
            if not isinstance(child, Not):
                yield from below(child, optional or isinstance(child, Optionally))

    found = list(below(root, False))
    if not root.hidden or not (found or is_frame(root)):
        found.insert(0, root)
    return sorted((noun for noun in found if noun.name), key=lambda noun: noun.id) + [
        noun for noun in found if not noun.name
    ]


def exported(derived: Derived) -> list[Noun]:
    """The nouns of a summary or a top that are seen outside it."""
    seen = {noun.id: noun for noun in visible_nouns(derived.source)}
    if isinstance(derived, Summary):
        wanted, values = list(derived.keys), [measure.value for measure in derived.measures]
    else:
        shown = (noun.id for noun in columns(derived.source))
        wanted, values = [*shown, *(s.noun for s in derived.order), *derived.per], []
        wanted += [*derived.over, *(noun.id for noun in seen.values() if noun.repeats)]
    return [seen[id] for id in dict.fromkeys(wanted) if id in seen] + values


def visible_nouns(root: Noun) -> list[Noun]:
    """The nouns that a solution of a tree may give a value to, hidden or not."""
    return nouns_seen(root)[is_frame(root) :]


def nouns_seen(part: Part) -> list[Noun]:
    if isinstance(part, Not | Derived):
        return [] if isinstance(part, Not) else exported(part)
    found = [noun for child in children(part) for noun in nouns_seen(child)]
    return [part, *found] if isinstance(part, Noun) else found


def certain_nouns(part: Part) -> list[Noun]:
    """The nouns that are bound whenever `part` holds, but for computed values and measures."""
    if isinstance(part, Or | Not | Optionally | Computed | Holds):
        return []
    if isinstance(part, Derived):
        certain = {noun.id for noun in certain_nouns(part.source)}
        return [noun for noun in exported(part) if noun.id in certain]
    found = [noun for child in children(part) for noun in certain_nouns(child)]
    return [part, *found] if isinstance(part, Noun) else found


def always_bound(root: Noun) -> set[int]:
    """The ids of the nouns that no solution leaves unbound."""
    found = {noun.id for noun in certain_nouns(root)}
    pending: list[Part] = [root]
    for part in pending:
        if isinstance(part, Summary):
            total = (Aggregate.COUNT, Aggregate.EXISTS)
            found |= {m.value.id for m in part.measures if m.function in total}
        if not isinstance(part, Or | Not | Optionally):
            pending += children(part)
    return found


def made_nouns(part: Part) -> set[int]:
    """The ids of the computed values and measures."""
    return {
        noun.id
        for _, found in walk(part)
        if isinstance(found, Computed | Summary)
        for noun in cast("list[Noun]", children(found)[1:])
    }


def owners(root: Noun, noun: int) -> tuple[int, ...]:
    """The nouns for which a value counts once: a length once per river, whatever else is asked."""
    *above, own = trail(root, noun_paths(root)[noun])
    edge = above[-1] if above else None
    holder = next((part.id for part in reversed(above) if isinstance(part, Noun)), noun)
    found: list[int] = []
    match edge:
        case Computed(expression):
            found = [id for used in referred(expression) for id in (*owners(root, used), used)]
        case Summary(source, keys) if own is not source:
            found = list(keys)
        case Has(inverse=False) | Along() | InGraph():
            found = [holder]
        case Triple(position, first, second) if own is second and position != Position.OBJECT:
            found = [holder, first.id]
        case _:
            clauses = conjuncts(cast(Noun, own).description)
            found = [part.value.id for part in clauses if isinstance(part, Has) and part.inverse]
            found = found[:1] if may_be_literal(root, cast(Noun, own)) else []
    seen = {other.id for other in visible_nouns(root)}
    return tuple(id for id in dict.fromkeys(found) if id in seen and id != noun)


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
        elif isinstance(found, Along):
            vocabulary += properties_in(found.route)
        elif isinstance(found, Is | Fixed) and isinstance(found.term, Iri):
            entities.append(found.term)
    return vocabulary, entities
