"""From a block of items to the tree that a person would have clicked."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from acn.query.expressions import Call, Refer
from acn.query.reach import is_plain_test
from acn.query.routes import Step, backwards
from acn.query.scope import is_frame
from acn.query.tree import (
    Along,
    Alongside,
    Clause,
    Computed,
    Derived,
    Description,
    Has,
    Holds,
    InGraph,
    Is,
    IsA,
    Not,
    Noun,
    Optionally,
    Position,
    Same,
    Summary,
    Triple,
    all_of,
    any_of,
    nouns,
)
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE
from acn.sparql.importing.blocks import (
    FALSE,
    TRUE,
    Absent,
    Block,
    Choice,
    End,
    Item,
    Link,
    Listed,
    Maybe,
    Nested,
    Table,
    Tested,
    blocks_in,
    bound_by,
    flattened,
    made_by,
    mentions,
    renumbered,
    with_ids,
)


def hung(
    items: Block, needed: Sequence[int], fresh: Iterator[int], repeating: set[int], *, framed: bool
) -> Noun:
    """A tree of hidden nouns, in which those `needed` are seen. The first that can be is its root.

    A tree without a column shows its root. If `framed`, that is never a noun that is not needed.
    Where alternatives get nouns of their own for one in `repeating`, those are added to it.
    """
    counts = Counter([*needed, *mentions(items)])
    around = _Around(frozenset(), frozenset(), counts, fresh, repeating)
    scope = _Scope(items, around)
    subject = next((noun for noun in (*needed, *scope.starts) if noun in scope.starts), None)
    description = scope.description(subject, needed)
    if subject is not None:
        root = Noun(subject, description, hidden=True)
        if not is_frame(root) and (subject in needed or not framed):
            return root
        description = Alongside(root)
    if not is_frame(Noun(0, description, hidden=True)):
        description = all_of([Computed(TRUE, Noun(next(fresh), hidden=True)), description])
    return Noun(next(fresh), description, hidden=True)


@dataclass(frozen=True, slots=True)
class _Around:
    certain: frozenset[int]
    links: frozenset[Link]
    mentions: Counter[int]
    """In the whole tree."""
    fresh: Iterator[int]
    repeating: set[int]


class _Scope:
    def __init__(self, items: Block, around: _Around) -> None:
        self._fresh = around.fresh
        kept = [item for item in items if not (isinstance(item, Link) and item in around.links)]
        self._items = [self._apart(item, around) for item in dict.fromkeys(kept)]
        self._links = [item for item in self._items if isinstance(item, Link)]

        def bound(*kinds: type) -> list[int]:
            found = (n for item in self._items if isinstance(item, kinds) for n in bound_by(item))
            return [noun for noun in dict.fromkeys(found) if noun not in around.certain]

        direct = bound(Link, Listed)
        self._from_tables = {noun for noun in bound(Table) if noun not in direct}
        self._own = [noun for noun in bound(Link, Listed, Choice) if noun not in self._from_tables]
        graphs = {link.graph for link in self._links} - {n for k in self._links for n in k.ends}
        self.starts = [noun for noun in self._own if noun not in graphs]
        certain = around.certain.union(self._own, self._from_tables)
        self._around = replace(around, certain=certain, links=around.links.union(self._links))
        self._said: dict[int, list[Item]] = {}
        """What hangs from each noun that has a place here."""
        self._below: dict[Link, set[int]] = {}
        self._asides: list[End | Link] = []

    def _apart(self, item: Item, around: _Around) -> Item:
        """Alternatives share no noun that nothing else speaks of."""
        if not isinstance(item, Choice):
            return item
        counts = Counter(mentions([item]))
        own = {n for n in bound_by(item) if counts[n] == around.mentions[n]} - around.certain
        blocks = []
        for block in item.blocks:
            ids = {noun: next(self._fresh) for noun in sorted(own)}
            blocks.append(tuple(with_ids(part, ids) for part in block))
            around.mentions.update(noun for noun in mentions(blocks[-1]) if noun in ids.values())
            around.repeating.update([new for old, new in ids.items() if old in around.repeating])
        # Nouns that repeat rows then tell the alternatives apart.
        return Choice(tuple(blocks), item.tag if own.isdisjoint(around.repeating) else None)

    def description(self, subject: int | None, preferred: Sequence[int] = ()) -> Description:
        if subject is not None:
            self._spread(subject)
        for noun in (*preferred, *self.starts):
            if noun in self.starts:
                self._place(noun)
        for link in self._links:
            if link.ends and link not in self._below:
                self._place(link.ends[0])
        last: list[Item] = []
        for link in self._links:
            if link not in self._below:
                self._hang(link)
                self._asides.append(link)
        for item in self._items:
            if isinstance(item, Listed) or (isinstance(item, Tested) and not item.expression):
                if item.noun in self._around.certain:
                    self._place(item.noun)
        for item in self._items:
            if not isinstance(item, Link):
                host = self._host(item)
                (last if host is None else self._said[host]).append(item)
        parts = [] if subject is None else self._parts(subject)
        parts += map(self._aside, self._asides)
        return all_of([*parts, *self._last(last, subject)])

    def _place(self, noun: int) -> None:
        if noun not in self._said:
            self._asides.append(noun)
            self._spread(noun)

    def _spread(self, start: int) -> None:
        """Hang links breadth first. One that closes a cycle refers back."""
        self._said[start] = []
        for noun in (queue := [start]):
            for link in self._links:
                if noun in link.ends and link not in self._below:
                    self._said[noun].append(link)
                    queue += self._hang(link)

    def _hang(self, link: Link) -> list[int]:
        new = [n for n in dict.fromkeys(bound_by(link)) if n in self._own and n not in self._said]
        self._said.update({noun: [] for noun in new})
        self._below[link] = set(new)
        return new

    def _host(self, item: Item) -> int | None:
        """The noun that an item hangs from, or none if it comes after them all."""
        if isinstance(item, Computed | Table):
            return None
        spoken = mentions([item])
        if isinstance(item, Listed | Tested):
            is_plain = self._around.certain.issuperset(spoken)
            return item.noun if is_plain and item.noun in self._said else None
        if isinstance(item, Holds):
            return spoken[0] if len(set(spoken)) == 1 and spoken[0] in self._said else None
        if isinstance(item, Maybe) and set(spoken) - self._around.certain - _introduced(item):
            return None
        blocks = [set(mentions(block)) for block in blocks_in(item)]
        placed = (noun for noun in spoken if noun in self._said)
        return max(placed, key=lambda noun: sum(noun in block for block in blocks), default=None)

    def _parts(self, noun: int) -> list[Description]:
        parts: list[Description] = []
        for item in sorted(self._said[noun], key=self._items.index):
            match item:
                case Link():
                    parts.append(self._clause(item, noun))
                case Listed(terms=terms):
                    parts.append(any_of(map(Is, terms)))
                case Tested(description=description) | (Holds() as description):
                    parts.append(description)
                case Choice() | Maybe() | Absent():
                    parts += self._nested(item, noun)
        return sorted(parts, key=lambda part: not isinstance(part, IsA))

    def _noun(self, noun: int) -> Noun:
        if noun in self._own:
            return Noun(noun, all_of(self._parts(noun)), hidden=True)
        return self._new(Same(noun), *self._parts(noun))

    def _new(self, *parts: Description) -> Noun:
        return Noun(next(self._fresh), all_of(parts), hidden=True)

    def _aside(self, aside: End | Link) -> Alongside:
        if isinstance(aside, int):
            return Alongside(self._noun(aside))
        assert isinstance(aside, Link) and not isinstance(aside.subject, int)
        return Alongside(self._new(Is(aside.subject), self._clause(aside, aside.subject)))

    def _clause(self, link: Link, start: End) -> Description:
        def noun(end: End) -> Noun:
            if end not in self._below[link]:
                return self._new(Same(end) if isinstance(end, int) else Is(end))
            assert isinstance(end, int)
            self._below[link].remove(end)
            return self._noun(end)

        clause: Clause
        if isinstance(link.verb, int):
            places = [link.subject, link.verb, link.object]
            position = Position(places.index(start))
            del places[position]
            clause = Triple(position, *map(noun, places))
        else:
            is_forward = start == link.subject
            route = link.verb if is_forward else backwards(link.verb)
            value = link.object if is_forward else link.subject
            if route == Step(TYPE) and isinstance(value, Iri):
                clause = IsA(value)
            elif isinstance(route, Step):
                clause = Has(route.property, noun(value), route.inverse)
            else:
                clause = Along(route, noun(value), link.tag is not None)
        return clause if link.graph is None else InGraph(clause, noun(link.graph))

    def _nested(self, item: Nested, subject: int | None) -> list[Description]:
        found = [_Scope(block, self._around).description(subject) for block in blocks_in(item)]
        # An empty part would be taken for one that is still to be filled.
        if isinstance(item, Choice):
            branches = (Holds(TRUE) if part == all_of([]) else part for part in found)
            return [any_of(branches, repeats=item.tag is not None)]
        if found[0] == all_of([]):
            return [Holds(FALSE)] * isinstance(item, Absent)
        return [Not(found[0]) if isinstance(item, Absent) else Optionally(found[0])]

    def _last(self, items: list[Item], subject: int | None) -> Iterator[Description]:
        """What hangs from no noun, in the order in which each may need another's value."""
        made = set(made_by(items))
        tests = [
            item
            for item in items
            if isinstance(item, Tested) and item.noun in made and is_plain_test(item.description)
        ]

        def described(value: Noun) -> Noun:
            said = all_of(test.description for test in tests if test.noun == value.id)
            return replace(value, description=said)

        for item in items:
            match item:
                case Computed(expression, value):
                    yield Computed(expression, described(value))
                case Table(Summary(source, keys, measures)):
                    measures = tuple(replace(m, value=described(m.value)) for m in measures)
                    yield from self._joined(item, Summary(source, keys, measures))
                case Table(derived):
                    yield from self._joined(item, derived)
                case Tested(expression=expression) if expression and item not in tests:
                    yield Holds(expression)
                case Holds():
                    yield item
                case Choice() | Maybe() | Absent():
                    yield from self._nested(item, subject)

    def _joined(self, table: Table, derived: Derived) -> Iterator[Description]:
        ids = {inner: outer for outer, inner in table.joined if outer in self._from_tables}
        self._from_tables -= set(ids.values())
        yield renumbered(derived, lambda noun: ids.get(noun, noun))
        for outer, inner in table.joined:
            if inner not in ids:
                yield Holds(Call("sameTerm", (Refer(outer), Refer(inner))))


def _introduced(item: Item) -> set[int]:
    found = set[int]()
    for inner in flattened([item]):
        found.update(bound_by(inner))
        if isinstance(inner, Computed | Table):
            found.update(n.id for n in nouns(inner.derived if isinstance(inner, Table) else inner))
    return found
