"""The suggestions that stand for several triples: inverses, restrictions and ways through nodes.

Which of them may apply is read off the index. How many focus values each has is then probed, in the
request for the labels.

A shortcut is a property path, which may test its nodes, and not a subtree. It is one link, so
counts, `not` and `optional` need no case for it.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from acn.backends.replies import Count, Index, Result
from acn.backends.requests import Probes
from acn.language.shapes import fact_of
from acn.navigation.context import QueryContext
from acn.navigation.suggestion import Kind
from acn.query.edits import Edit, Insert, MoveFocus, apply
from acn.query.focus import Focus
from acn.query.property_paths import PredicatePath, PropertyPath, parts_of, sequence
from acn.query.relinking import Qualify, fact_in_focus, link_by
from acn.query.scope import columns, is_empty
from acn.query.tree import (
    Along,
    And,
    Anything,
    Description,
    Has,
    Is,
    IsA,
    Query,
    ValueFilter,
    Variable,
    all_parts,
    any_of,
    conjuncts_at,
    trail,
)
from acn.rdf.terms import Iri, can_be_named
from acn.rdf.vocabulary import SUBCLASS
from acn.schema import owl
from acn.schema.conventions import Conventions
from acn.schema.nodes import ways_from

_MOST_REMOTE, _MOST_LOCAL = 24, 200
"""The shortcuts of one sort that a step counts."""
_SAMPLED = 100
_PLAIN = Variable | Has | Along | And | Is | IsA | Anything | ValueFilter


@dataclass(frozen=True, slots=True)
class Shortcut:
    kind: Kind
    value: str
    description: Description
    """What the suggestion reads as."""
    edits: tuple[Edit, ...]
    """The clicks that it stands for."""
    term: Iri | None = None
    """The class or property, if the suggestion is known by one."""
    condition: Description | None = None
    """What the focus values that it keeps fit, if that is more than `description`."""
    first: PredicatePath | None = None
    """For a way, the step that it starts with."""
    count: Count | None = None
    """What is known without a probe."""

    @property
    def probe(self) -> Description:
        return self.condition or self.description


def applied(focus: Focus, edits: Iterable[Edit]) -> Query | None:
    """The query after some edits in turn, if each is possible."""
    start: Query | Focus | None = focus
    for edit in edits:
        start = start and apply(start, edit)
    return start.query if isinstance(start, Focus) else start


def steps_of(index: Index) -> dict[PredicatePath, int]:
    """The steps that lead from the focus, the commonest first."""
    steps = {PredicatePath(property): count for property, count in index.properties.items()}
    steps |= {PredicatePath(property, True): count for property, count in index.inverses.items()}
    return dict(
        sorted(steps.items(), key=lambda pair: (-pair[1], pair[0].inverse, pair[0].property.value))
    )


def path_text(steps: Iterable[PredicatePath]) -> str:
    return "/".join("^" * step.inverse + str(step.property) for step in steps)


def shortcuts_at(
    context: QueryContext, focus: Focus, index: Index, sought: Collection[Iri], is_searched: bool
) -> list[Shortcut]:
    """`sought` are the properties whose names fit a search, and so must not be left out."""
    if focus.is_computed:
        return []
    conventions, steps = context.traits.schema.conventions, steps_of(index)
    most = _MOST_LOCAL if context.backend.capabilities.has_graph else _MOST_REMOTE
    shortcuts = [*_inverses(conventions, steps, index.exact)]
    restricted = sorted(conventions.restrictions.properties, key=lambda p: p not in sought)
    shortcuts += islice(_restrictions(conventions, index, restricted), most)
    # The first place has the properties of all things, and is long enough.
    if is_searched or not is_empty(focus.required().description):
        shortcuts += islice(_ways(conventions, focus, steps), most)
    return [shortcut for shortcut in shortcuts if shortcut.term not in context.hidden]


def _by(path: PropertyPath, worded_as: PredicatePath) -> Shortcut:
    link = link_by(path, Variable(0))
    property = worded_as.property
    kind: Kind = "inverse" if worded_as.inverse else "property"
    return Shortcut(kind, str(property), link, (Insert(link),), property)


def _inverses(
    conventions: Conventions, steps: dict[PredicatePath, int], is_exact: bool
) -> Iterator[Shortcut]:
    """Each relation that is stated in two ways, under both its names."""
    counts: dict[PredicatePath, list[int]] = {}
    for step, count in steps.items():
        if conventions.relation(step) != step:
            other = PredicatePath(conventions.inverses[step.property], not step.inverse)
            for name in (step, other):
                counts.setdefault(name, []).append(count)
    for step, each in counts.items():
        known = Count(max(each), is_exact and len(each) == 1)
        yield replace(_by(conventions.relation(step), step), count=known)


def _restrictions(
    conventions: Conventions, index: Index, properties: Sequence[Iri]
) -> Iterator[Shortcut]:
    are_classes = SUBCLASS in index.properties or owl.EQUIVALENT in index.properties
    directions = [False] * are_classes + [True] * (owl.SOME in index.inverses)
    for property in properties:
        for inverse in directions:
            path = conventions.restrictions.of(property, inverse).path()
            yield _by(path, PredicatePath(property, inverse))


def _ways(
    conventions: Conventions, focus: Focus, steps: Iterable[PredicatePath]
) -> Iterator[Shortcut]:
    for step in steps:
        for owner in conventions.owners_through(step.property) if step.inverse else ():
            link = Along(sequence(*(back := (step, replace(owner, inverse=True)))), Variable(0))
            yield Shortcut("way", path_text(back), link, (Insert(link),), first=step)
        if step not in conventions.nodes:
            continue
        beside = None if conventions.nodes[step].is_single else _way_taken(focus, step)
        for way in ways_from(step, conventions.nodes):
            link = Along(sequence(*way), Variable(0))
            shortcut = Shortcut("way", path_text(way), link, (Insert(link),), first=step)
            if beside is None:
                yield shortcut
            elif shared := _through_same_node(focus, beside, shortcut, way[1:]):
                yield shared


def _way_taken(focus: Focus, step: PredicatePath) -> tuple[int, ...] | None:
    """The path of the value of a way that the variable in focus already has through `step`."""
    if focus.part is not focus.variable:
        return None
    for path, part in conjuncts_at(focus.variable.description, (*focus.path, 0)):
        if isinstance(part, Along) and parts_of(part.property_path)[0] == step:
            return (*path, 0)
        if (
            isinstance(part, Has)
            and fact_of(part)
            and step == PredicatePath(part.property, part.inverse)
        ):
            return (*conjuncts_at(part.value.description, (*path, 0, 0))[0][0], 0)
    return None


def _through_same_node(
    focus: Focus, beside: tuple[int, ...], way: Shortcut, onward: Sequence[PredicatePath]
) -> Shortcut | None:
    """The way as a qualifier of another. Apart, they would pair one node's value with another's."""
    there = Focus.of(replace(focus.query, focus=beside))
    edit, fact = Qualify(sequence(*onward)), fact_in_focus(there)
    if not (fact and (edited := apply(there, edit))):
        return None
    said = [part for part in all_parts(fact.node) if isinstance(part, Has | Along)]
    link = trail(edited.root, fact.path)[-1]
    if not isinstance(link, Has) or not all(isinstance(part, _PLAIN) for part in all_parts(link)):
        return None
    if any(link_by(edit.property_path, part.value) == part for part in said):
        return None
    return replace(way, edits=(MoveFocus(beside), edit), condition=link)


def probes_at(
    context: QueryContext, focus: Focus, index: Index, page: Result | None = None
) -> Probes | None:
    """A request, still without descriptions, to probe the focus values or else a sample of them."""
    root, bound = focus.required(), context.budget.limits.bound
    is_bounded = context.traits.is_large and not context.budget.is_exhaustive
    if context.backend.capabilities.has_graph or (index.exact and not is_bounded):
        return Probes(root, focus.variable.id, ())
    if is_empty(root.description):
        return Probes(root, focus.variable.id, (), bound)
    shown = [column.id for column in columns(focus.query.root)]
    seen = list(index.values.counts) if focus.value is None else []
    if page and focus.variable.id in shown and not focus.operators:
        seen += filter(None, (row[shown.index(focus.variable.id)] for row in page.rows))
    sample = [term for term in dict.fromkeys(seen) if isinstance(term, Iri) and can_be_named(term)]
    if not sample:
        return None
    most = None if index.exact and len(sample) == index.size <= _SAMPLED else bound
    return Probes(Variable(0, any_of(map(Is, sample[:_SAMPLED]))), 0, (), most)
