"""A pattern as a flat list of items over the ids of nouns, before it is hung as a tree.

Items mean what the parts of a tree mean: one in a nested block sees the certain nouns around it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar, cast

from acn.query.expressions import Expression, Fixed, Refer
from acn.query.routes import Route, Step
from acn.query.tree import (
    Computed,
    Derived,
    Description,
    Holds,
    Noun,
    Part,
    Same,
    Summary,
    Top,
    children,
    walk,
    with_children,
)
from acn.rdf.terms import Constant, Literal
from acn.rdf.values import BOOLEAN

End: TypeAlias = int | Constant
P = TypeVar("P", bound=Part)

TRUE, FALSE = Fixed(Literal("true", BOOLEAN)), Fixed(Literal("false", BOOLEAN))


@dataclass(frozen=True, slots=True)
class Link:
    subject: End
    verb: int | Route
    object: End
    graph: End | None = None
    tag: int | None = None
    """Stands for the way that is taken along the verb, if it has several."""

    @property
    def ends(self) -> list[int]:
        """The nouns that it can hang from."""
        return [end for end in (self.subject, self.object, self.verb) if isinstance(end, int)]

    @property
    def sides(self) -> tuple[End, End]:
        return self.subject, self.object

    @property
    def is_one_step(self) -> bool:
        """Whether its subject is that of a triple."""
        return isinstance(self.verb, int) or (isinstance(self.verb, Step) and not self.verb.inverse)


@dataclass(frozen=True, slots=True)
class Listed:
    """The noun is one of these terms, whether or not the data has them. With none, any term."""

    noun: int
    terms: tuple[Constant, ...]


@dataclass(frozen=True, slots=True)
class Tested:
    noun: int
    description: Description
    expression: Expression | None
    """The same test, for where the noun cannot be described. A certain noun needs none."""


@dataclass(frozen=True, slots=True)
class Table:
    derived: Derived
    joined: tuple[tuple[int, int], ...]
    """Each certain noun that it gives: its id outside, and its id in the source."""


@dataclass(frozen=True, slots=True)
class Choice:
    blocks: tuple["Block", ...]
    tag: int | None = None
    """Stands for the block that is taken, where no noun does."""


@dataclass(frozen=True, slots=True)
class Maybe:
    block: "Block"


@dataclass(frozen=True, slots=True)
class Absent:
    block: "Block"


Nested: TypeAlias = Choice | Maybe | Absent
Item: TypeAlias = Link | Listed | Tested | Holds | Computed | Table | Nested
Block: TypeAlias = tuple[Item, ...]


def with_blocks(item: Item, new: Callable[[Block], Block]) -> Item:
    if isinstance(item, Choice):
        return Choice(tuple(map(new, item.blocks)), item.tag)
    return type(item)(new(item.block)) if isinstance(item, Maybe | Absent) else item


def blocks_in(item: Item) -> tuple[Block, ...]:
    if isinstance(item, Choice):
        return item.blocks
    return (item.block,) if isinstance(item, Maybe | Absent) else ()


def flattened(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        yield item
        for block in blocks_in(item):
            yield from flattened(block)


def bound_by(item: Item) -> list[int]:
    """The nouns that the item makes certain."""
    match item:
        case Link(graph=graph):
            return item.ends + ([graph] if isinstance(graph, int) else [])
        case Listed(noun):
            return [noun]
        case Table(joined=joined):
            return [outer for outer, _ in joined]
        case Choice(blocks):
            first, *others = ([n for part in block for n in bound_by(part)] for block in blocks)
            return [noun for noun in first if all(noun in other for other in others)]
    return []


def made_by(items: Iterable[Item]) -> Iterator[int]:
    """The computed values and measures that a block gives, but for those of nested blocks."""
    for item in items:
        if isinstance(item, Computed):
            yield item.value.id
        elif isinstance(item, Table) and isinstance(item.derived, Summary):
            yield from (measure.value.id for measure in item.derived.measures)


def mentions(items: Iterable[Item]) -> list[int]:
    """The nouns that items speak of, once for each time."""
    found: list[int] = []
    for item in flattened(items):
        if isinstance(item, Link | Listed | Table):
            found += bound_by(item)
        elif isinstance(item, Tested):
            found += [item.noun, *_references(item.description)]
        elif isinstance(item, Holds | Computed):
            found += _references(item)
    return found


def _references(part: Part) -> list[int]:
    found = (inner for _, inner in walk(part) if isinstance(inner, Same | Refer))
    return [inner.target if isinstance(inner, Same) else inner.noun for inner in found]


def with_ids(item: Item, ids: Mapping[int, int]) -> Item:
    def new(noun: int) -> int:
        return ids.get(noun, noun)

    def end(term: End) -> End:
        return new(term) if isinstance(term, int) else term

    def block(items: Block) -> Block:
        return tuple(with_ids(inner, ids) for inner in items)

    match item:
        case Link(subject, verb, value, graph):
            verb = new(verb) if isinstance(verb, int) else verb
            graph = None if graph is None else end(graph)
            return Link(end(subject), verb, end(value), graph, item.tag)
        case Listed(noun, terms):
            return Listed(new(noun), terms)
        case Tested(noun, description, expression):
            expression = expression and renumbered(expression, new)
            return Tested(new(noun), renumbered(description, new), expression)
        case Holds() | Computed():
            return renumbered(item, new)
        case Table(derived, joined):
            return Table(derived, tuple((new(outer), inner) for outer, inner in joined))
        case Choice() | Maybe() | Absent():
            return with_blocks(item, block)


def renumbered(part: P, new: Callable[[int], int]) -> P:
    def each(ids: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(map(new, ids))

    found = with_children(part, [renumbered(child, new) for child in children(part)])
    match found:
        case Noun():
            found = replace(found, id=new(found.id))
        case Same(target):
            found = Same(new(target))
        case Refer(noun):
            found = Refer(new(noun))
        case Summary(source, keys, measures):
            measures = tuple(
                replace(m, of=None if m.of is None else new(m.of), over=each(m.over))
                for m in measures
            )
            found = Summary(source, each(keys), measures)
        case Top(order=order, per=per, over=over):
            order = tuple(replace(sort, noun=new(sort.noun)) for sort in order)
            found = replace(found, order=order, per=each(per), over=each(over))
    return cast(P, found)
