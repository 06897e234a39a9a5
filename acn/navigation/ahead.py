"""Looking ahead: the ways from the focus to a class or a property that is a step or two away."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from acn.backends.replies import Count, Index
from acn.backends.requests import Probes
from acn.errors import QueryFailedError
from acn.navigation.context import QueryContext
from acn.navigation.matching import Closeness, closeness
from acn.navigation.shortcuts import Shortcut, path_text, steps_of
from acn.navigation.vocabulary import vocabulary_of
from acn.query.edits import Insert
from acn.query.property_paths import PredicatePath
from acn.query.relinking import link_by
from acn.query.scope import fresh_id
from acn.query.tree import (
    Anything,
    Description,
    Has,
    IsEntity,
    Query,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    all_variables,
    replaced,
    trail,
    variable_paths,
)
from acn.rdf.terms import Iri, can_be_named

SHORTEST_SOUGHT = 3
_MOST_TARGETS, _WAYS_EACH, _MOST_ONWARD = 3, 4, 30
_LOCAL_STEPS, _REMOTE_STEPS = 40, 10


class Target(NamedTuple):
    iri: Iri
    is_class: bool


_Way = tuple[PredicatePath, ...]


def targets_of(context: QueryContext, typed: str) -> list[Target]:
    """The classes and properties of the whole graph whose names fit typed text best."""
    if len(typed) < SHORTEST_SOUGHT:
        return []
    fits: dict[Target, Closeness] = {}
    with suppress(QueryFailedError):
        vocabulary = vocabulary_of(replace(context, budget=context.budget.share(0.3)))
        for is_class, names in ((True, vocabulary.classes), (False, vocabulary.properties)):
            fits |= {Target(iri, is_class): closeness(name, typed) for iri, name in names.items()}
    is_bookkeeping = context.traits.schema.conventions.is_bookkeeping
    fitting = [t for t in fits if fits[t] <= Closeness.WORD_STARTS and not is_bookkeeping(t.iri)]
    whole = [target for target in fitting if fits[target] <= Closeness.SINGULAR]
    return sorted(whole or fitting, key=fits.__getitem__)[:_MOST_TARGETS]


def ways_to(
    context: QueryContext, probes: Probes, index: Index, targets: Sequence[Target]
) -> list[Shortcut]:
    """The ways of one link to each target, and of two to a class that few focus values reach so."""
    context, ways = replace(context, budget=context.budget.share(0.4)), list[Shortcut]()
    schema, is_local = context.traits.schema, context.backend.capabilities.has_graph
    skipped = {schema.type, *context.labelling.properties}
    steps = [
        step
        for step in steps_of(index)
        if step.property not in skipped and not schema.conventions.is_bookkeeping(step.property)
        if not (step.inverse and step.property in schema.conventions.mirrored)
    ][: _LOCAL_STEPS if is_local else _REMOTE_STEPS * 2]
    with suppress(QueryFailedError):
        for target in targets:
            # Back by the same property, a way only finds the things alike.
            first = [(s,) for s in steps if s != PredicatePath(target.iri, True) or target.is_class]
            near = counted(context, probes, [_shortcut(context, way, target) for way in first])
            reach = max((way.count.value for way in near if way.count), default=0)
            if target.is_class and 2 * reach < min(index.size, probes.most or index.size):
                longer = _two_links(
                    context, probes, steps if is_local else steps[:_REMOTE_STEPS], target
                )
                near += counted(
                    context, probes, [_shortcut(context, way, target) for way in longer]
                )
            ways += sorted(near, key=lambda way: -way.count.value if way.count else 0)[:_WAYS_EACH]
    return ways


def counted(context: QueryContext, probes: Probes, shortcuts: Sequence[Shortcut]) -> list[Shortcut]:
    """Those of some shortcuts that keep a focus value, with their counts."""
    if not shortcuts:
        return []
    request = replace(probes, descriptions=[shortcut.probe for shortcut in shortcuts])
    counts = context.backend.labels((), (), context.budget, probes=request).probes
    pairs = ((shortcut, counts.get(shortcut.probe, Count(0, False))) for shortcut in shortcuts)
    return [replace(shortcut, count=count) for shortcut, count in pairs if count.value]


def _reached(context: QueryContext, target: Target) -> Description:
    if target.is_class:
        return context.traits.schema.instance_of(target.iri)
    relation = context.traits.schema.conventions.relation(PredicatePath(target.iri))
    return link_by(relation, Variable(0))


def _shortcut(context: QueryContext, way: _Way, target: Target) -> Shortcut:
    relation, last = context.traits.schema.conventions.relation, _reached(context, target)
    description = last
    for step in reversed(way):
        description = link_by(relation(step), Variable(0, description))
    edits = (*(Insert(link_by(relation(step), Variable(0))) for step in way), Insert(last))
    value = f"{path_text(way)}{' a ' if target.is_class else '/'}{target.iri}"
    return Shortcut("way", value, description, edits)


def _two_links(
    context: QueryContext, probes: Probes, steps: Sequence[PredicatePath], target: Target
) -> Sequence[_Way]:
    """The pairs of steps that lead from a focus value to an instance of the target."""
    # On a large endpoint, what points to a hub is too much to look through.
    directions = (False,) if context.traits.is_large else (False, True)
    pairs, queries = [(step, inverse) for step in steps for inverse in directions], []
    end, first = Variable(0, _reached(context, target)), fresh_id(probes.root)
    for step, inverse in pairs:
        if inverse:
            onward = Triple(TriplePosition.OBJECT, end, Variable(0))
        else:
            onward = Triple(TriplePosition.SUBJECT, Variable(0), end)
        root = probes.tree(
            Has(step.property, Variable(0, all_of([IsEntity(), onward])), step.inverse)
        )
        new = (v for v in all_variables(root) if v.id >= first and v.description == Anything())
        queries.append(Query(_showing_only(root, next(new).id)))
    replies = context.backend.solutions(queries, _MOST_ONWARD, context.budget)
    is_bookkeeping = context.traits.schema.conventions.is_bookkeeping
    return [
        (step, PredicatePath(property, inverse))
        for (step, inverse), reply in zip(pairs, replies, strict=True)
        for *_, property in reply.rows
        if isinstance(property, Iri) and can_be_named(property) and not is_bookkeeping(property)
        if property not in context.hidden
        and (property, inverse) != (step.property, not step.inverse)
    ][:_MOST_ONWARD]


def _showing_only(root: Variable, shown: int) -> Variable:
    for id, path in variable_paths(root).items():
        variable = trail(root, path)[-1]
        assert isinstance(variable, Variable)
        root = replaced(root, path, replace(variable, hidden=id != shown, repeats=False))
    return root
