"""Running every detector over a graph, and merging and ranking what they find."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np

from acn.checking.axioms import Axioms
from acn.checking.cardinality import missing_values, second_values, two_labels
from acn.checking.cycles import cycles
from acn.checking.extents import Extents, Group, Grouping
from acn.checking.finding import LEAST_CASES, Finding, OfSubject, OfValue, ProblemKind
from acn.checking.links import dangling, odd_classes, untyped_values
from acn.checking.literals import Datatypes, ill_typed, odd_datatypes
from acn.checking.outliers import outliers
from acn.jobs.deadline import Deadline, check_deadline
from acn.rdf.coded.arrays import NOTHING, Codes, distinct, united, unpaired
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE
from acn.schema.owl import is_meta

_LEAST_SCORE, _POOLED = 0.1, 0.7
_REPEATING = (
    ProblemKind.MISSING,
    ProblemKind.SECOND_VALUE,
    ProblemKind.DANGLING,
    ProblemKind.UNTYPED,
)
_REPEAT = 0.5
"""What is left of the score of a problem whose things all have a likelier one of its kind."""


@dataclass(frozen=True, slots=True, eq=False)
class Findings:
    extents: Extents
    findings: list[Finding]
    """The likeliest errors first."""
    is_finished: bool
    """False if the time ran out."""


def detect(extents: Extents, hidden: frozenset[Iri], deadline: Deadline) -> Findings:
    findings, is_finished = list[Finding](), True
    for batch in _batches(extents, hidden):
        findings += (f for f in batch if f.score >= _LEAST_SCORE and f.property not in hidden)
        check_deadline()
        if deadline.passed:
            is_finished = False
            break
    return Findings(extents, _ranked(_merged(extents, findings)), is_finished)


def _batches(extents: Extents, hidden: frozenset[Iri]) -> Iterator[Iterable[Finding]]:
    graph, datatypes = extents.graph, Datatypes(extents.graph)
    axioms, grouping = Axioms(extents, datatypes), Grouping(extents, _groups(extents))
    yield axioms.disjoint_classes()
    large = [group for group in grouping.groups if len(group.members) >= LEAST_CASES]
    # Where some things without a class are addresses, the others need not have a street.
    are_mixed = any(group.via for group in large)
    for group in (group for group in large if group.kind or group.via or not are_mixed):
        yield missing_values(extents, group)
    for property in (p for p in extents.properties if p not in hidden):
        whole = extents.usage(property)
        yield [*ill_typed(datatypes, whole), *two_labels(graph, whole), *axioms.clashes(whole)]
        yield [*cycles(extents, whole), *dangling(extents, whole), *untyped_values(extents, whole)]
        # A thing may well have a further class, unless that is declared disjoint.
        if property not in (extents.schema.type, TYPE):
            # A small class has no rule of its own, and a few of its facts may break the property's.
            odd = [*odd_datatypes(datatypes, whole), *odd_classes(extents, whole)]
            yield [replace(f, score=f.score * _POOLED) for f in odd if len(f.subjects) <= 2]
            for usage in grouping.usages(property, LEAST_CASES):
                yield [*odd_datatypes(datatypes, usage), *outliers(graph, usage)]
                yield [*odd_classes(extents, usage), *second_values(graph, usage)]


def _groups(extents: Extents) -> list[Group]:
    """Of the groups with the same things, only the most telling is kept."""
    classes = starmap(extents.group, extents.instances.items())
    ranked = sorted([*classes, *extents.untyped_groups()], key=lambda g: _vagueness(extents, g))
    return list({group.members.tobytes(): group for group in reversed(ranked)}.values())


def _vagueness(extents: Extents, group: Group) -> tuple[bool, int, bool]:
    kind, is_bookkeeping = group.kind, extents.schema.conventions.is_bookkeeping
    is_vague = kind is not None and (is_meta(kind) or is_bookkeeping(kind))
    return is_vague, -len(group.members), group.via is None


def _merged(extents: Extents, findings: list[Finding]) -> list[Finding]:
    """One finding for each condition on a property, without those that add no fact."""
    kept: dict[tuple[ProblemKind, Iri, object], Finding] = {}
    covered: dict[object, Codes] = defaultdict(lambda: NOTHING)

    def precedence(finding: Finding) -> tuple[float, object]:
        return -finding.score, [_vagueness(extents, group) for group in finding.groups]

    for finding in sorted(findings, key=precedence):
        # A value that is out of range is odd too, but says nothing of a cycle that it is on.
        is_of_subject = isinstance(finding.condition, OfSubject)
        about = finding.property, finding.kind if is_of_subject else type(finding.condition)
        if np.isin(finding.facts(), covered[about]).all():
            continue
        covered[about] = united([covered[about], finding.facts()])
        key = finding.kind, finding.property, finding.condition
        if first := kept.get(key):
            subjects, values = unpaired(united([first.facts(), finding.facts()]))
            finding = replace(
                first,
                groups=first.groups + finding.groups,
                subjects=subjects,
                values=None if first.values is None else values,
            )
        kept[key] = finding
    return list(kept.values())


def _ranked(findings: list[Finding]) -> list[Finding]:
    """A thing that lacks ten values is one doubt, and should not fill the first page."""
    named: dict[ProblemKind, Codes] = defaultdict(lambda: NOTHING)
    ranked = []
    # A thing with a wrong class lacks all that the class has.
    clashes = (finding for finding in findings if finding.kind == ProblemKind.DISJOINT)
    named[ProblemKind.MISSING] = united(finding.subjects for finding in clashes)
    for finding in findings:
        if finding.kind in _REPEATING:
            is_of_values = finding.values is not None and isinstance(finding.condition, OfValue)
            things = distinct(unpaired(finding.facts())[is_of_values])
            repeats = float(np.isin(things, named[finding.kind]).mean())
            named[finding.kind] = united([named[finding.kind], things])
            finding = replace(finding, score=finding.score * (1 - (1 - _REPEAT) * repeats))
        ranked.append(finding)
    return sorted(ranked, key=lambda finding: -finding.score)
