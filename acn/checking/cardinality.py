"""Things that lack a value, or have a second one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from acn.checking.extents import DESCRIBED, Extents, Group, Usage, having
from acn.checking.finding import (
    LEAST_CASES,
    Finding,
    OfSubject,
    ProblemKind,
    Several,
    doubted,
    is_rare,
    rarity,
)
from acn.query.tree import Description, Not, all_of
from acn.rdf.coded.arrays import Codes, Mask, changes, paired, tally
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import SKOS

PREFERRED_LABEL = Iri(SKOS + "prefLabel")

_WEIGHT, _TWO_LABELS = 0.85, 0.97
_MOST_EXCUSES = 2


def missing_values(extents: Extents, group: Group) -> Iterator[Finding]:
    graph, members = extents.graph, group.members
    holders = graph.holders(members)
    if not (group.kind or group.via):
        group = replace(group, description=all_of([DESCRIBED, group.description]))
    outgoing = {label: count for label, count in holders.items() if not label & 1}
    # Where many properties are optional, one more that is nearly always there says less.
    shares = [count / len(members) for count in outgoing.values()]
    usual, optional = sum(s >= 0.95 for s in shares), sum(0.5 < s < 0.95 for s in shares)
    tidiness = 0.7 + 0.3 * (usual + 1) / (usual + optional + 1)
    for label, count in outgoing.items():
        if not (0.85 * len(members) <= count < len(members) and extents.is_named(label >> 1)):
            continue
        property = graph.iri(label >> 1)
        lacking = members[~_have(graph, members, label)]
        lacking, excuses = _unexcused(extents, group, property, lacking, holders)
        if is_rare(len(lacking), count + len(lacking)):
            score = _WEIGHT * tidiness * rarity(len(lacking), count + len(lacking))
            test = OfSubject(all_of(map(Not, [having(property), *excuses])))
            yield Finding(ProblemKind.MISSING, property, (group,), test, score, lacking)


def _have(graph: CodedGraph, nodes: Codes, label: int) -> Mask:
    return np.isin(nodes, graph.links(label, nodes)[0], kind="table")


def _unexcused(
    extents: Extents, group: Group, property: Iri, lacking: Codes, holders: dict[int, int]
) -> tuple[Codes, list[Description]]:
    """Those that lack a value for no reason that shows, and the reasons of the others.

    A reason is the inverse property, or a class or a property that seldom goes with this one: a top
    concept has nothing broader.
    """
    graph, excuses = extents.graph, list[Description]()
    if inverse := extents.schema.conventions.inverses.get(property):
        label = graph.label(inverse, inverse=True)
        if label is not None and (is_stated := _have(graph, lacking, label)).any():
            lacking = lacking[~is_stated]
            excuses.append(having(inverse, inverse=True))
    while len(lacking) > 1 and len(excuses) < _MOST_EXCUSES:
        reasons = [
            (count, False, label)
            for label, count in graph.holders(lacking).items()
            if count > max(1, holders[label] / 2) and (extents.is_whole or not label & 1)
            if extents.is_named(label >> 1)
        ]
        classes, counts = tally(np.sort(extents.classes.of(lacking)[1]))
        reasons += [
            (count, True, kind)
            for kind, count in zip(classes.tolist(), counts.tolist(), strict=True)
            if count > max(1, len(extents.instances[kind]) / 2)
        ]
        if not reasons:
            break
        _, is_class, code = max(reasons)
        if is_class:
            lacking = lacking[~np.isin(lacking, extents.instances[code])]
            excuses.append(extents.schema.instance_of(graph.iri(code)))
        else:
            lacking = lacking[~_have(graph, lacking, code)]
            excuses.append(having(graph.iri(code >> 1), inverse=bool(code & 1)))
    return lacking, excuses


def repeated(graph: CodedGraph, usage: Usage, test: Several) -> tuple[Mask, Codes]:
    """Which facts share a subject, and maybe a language, with another, and each set's size."""
    keys = usage.subjects
    if test.per_language:
        is_tagged = graph.of_kind(usage.values, lambda kind: kind[:1] == "@")
        others = usage.values >= graph.entities
        keys = paired(keys, np.where(is_tagged, graph.kinds[usage.values] + 2, others))
    order = np.argsort(keys, kind="stable")
    sizes = tally(keys[order])[1]
    is_repeated = np.empty(len(keys), bool)
    is_repeated[order] = np.repeat(sizes > 1, sizes)
    return is_repeated, sizes


def second_values(graph: CodedGraph, usage: Usage) -> Iterator[Finding]:
    """A text in a further language is no second value."""
    if changes(usage.subjects).all():
        return
    test = Several(bool(graph.of_kind(usage.values, lambda kind: kind[:1] == "@").any()))
    is_repeated, sizes = repeated(graph, usage, test)
    exceptions = int(np.count_nonzero(changes(usage.subjects[is_repeated])))
    cases = int(np.count_nonzero(changes(usage.subjects)))
    if cases >= LEAST_CASES and is_rare(exceptions, cases):
        # A third value suggests that the property is meant to have several.
        score = _WEIGHT * rarity(exceptions, cases) * (0.7 if sizes.max() > 2 else 1)
        yield doubted(ProblemKind.SECOND_VALUE, usage, is_repeated, test, score)


def two_labels(graph: CodedGraph, usage: Usage) -> Iterator[Finding]:
    """SKOS allows a thing one preferred label in each language."""
    if usage.property == PREFERRED_LABEL:
        is_repeated, _ = repeated(graph, usage, test := Several(per_language=True))
        if is_repeated.any():
            yield doubted(ProblemKind.TWO_LABELS, usage, is_repeated, test, _TWO_LABELS)
