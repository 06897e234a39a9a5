"""The problems of a source or of one entity, found with no shapes given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acn.backends.blanks import blank_facts
from acn.backends.cache import Region
from acn.backends.requests import EdgePattern
from acn.checking.cardinality import repeated
from acn.checking.detection import Findings, detect
from acn.checking.extents import Extents, Usage
from acn.checking.finding import Finding, OfValue, ProblemKind, Several
from acn.checking.problem import MOST_ENTITIES, Problem, Problems
from acn.checking.sampling import Reach, largest_classes, sampled, whole_source
from acn.checking.trees import question
from acn.checking.wording import Wording, vocabulary_of
from acn.jobs.deadline import in_time, time_limit
from acn.language.grammars import grammar_of
from acn.language.notices import Notice, in_words, lazy_gettext
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.query.permalink import encode
from acn.query.scope import iris
from acn.rdf.coded.arrays import changes, distinct, united
from acn.rdf.terms import Blank, Entity, Iri, Literal, Term

MOST_LISTED = 200

_EXAMPLES = 5
_CHECKED_FOR_ONE = 2_000_000
"""The most triples that an entity's page has checked. Beyond, it is compared with a sample."""
_REMOTE_SECONDS = 600


@dataclass(frozen=True, slots=True, eq=False)
class _Checked:
    found: Findings
    notices: tuple[Notice, ...]


def check(explorer: Explorer, *, language: str = "en", most: int = MOST_LISTED) -> Problems:
    """Up to `most` problems, the likeliest errors first."""
    with time_limit(explorer.timeout):
        context = explorer.context(language)
        checked = _checked_source(explorer, context)
        return _problems(context, checked, checked.found.findings, most)


def check_entity(explorer: Explorer, entity: Entity, *, language: str = "en") -> Problems:
    """The problems that a thing is among. Their `examples` are its own facts."""
    with time_limit(explorer.timeout):
        context = explorer.context(language)
        is_small = (explorer.capabilities.triples or np.inf) <= _CHECKED_FOR_ONE
        checked = _kept(explorer, context).get(context.hidden)
        if not (checked and checked.found.extents.is_whole):
            if is_small or isinstance(entity, Blank):
                checked = _checked_source(explorer, context)
            else:
                checked = _checked(context, _with_peers(context, entity))
        code = checked.found.extents.graph.code(entity)
        own = [finding for finding in checked.found.findings if code in finding.subjects]
        return _problems(context, checked, own, MOST_LISTED, code)


def reach_of(explorer: Explorer, context: QueryContext, kind: Iri | None = None) -> Reach:
    """All of a source, or else a sample of a class or of the largest classes."""
    region = Region[Reach](explorer.cache, "whole graph", _lifetime(context))
    if not (reach := region.get(None)) and (reach := whole_source(context)):
        region.put(None, reach, 1_000 if explorer.capabilities.has_graph else 500_000)
    return reach or sampled(context, [kind] if kind else largest_classes(context))


def _lifetime(context: QueryContext) -> float:
    return np.inf if context.backend.capabilities.is_immutable else _REMOTE_SECONDS


def _kept(explorer: Explorer, context: QueryContext) -> Region[_Checked]:
    return Region(explorer.cache, "problems", _lifetime(context))


def _checked_source(explorer: Explorer, context: QueryContext) -> _Checked:
    region = _kept(explorer, context)
    if not (checked := region.get(context.hidden)):
        checked = _checked(context, reach_of(explorer, context))
        if checked.found.is_finished:
            region.put(context.hidden, checked, 50_000)
    return checked


def _checked(context: QueryContext, reach: Reach) -> _Checked:
    found = detect(reach.extents, context.hidden, context.budget.deadline.share(0.7))
    late = lazy_gettext("The time ran out before every property was checked.")
    return _Checked(found, reach.notices + (late,) * (not found.is_finished))


def _with_peers(context: QueryContext, entity: Iri) -> Reach:
    pattern = EdgePattern([entity], [context.traits.schema.type], most=3, to_iris=True)
    [types] = context.backend.edges([pattern], context.budget)
    return sampled(context, [Iri(kind.value) for _, _, kind in types.triples], [entity])


def _problems(
    context: QueryContext,
    checked: _Checked,
    findings: Sequence[Finding],
    most: int,
    only: int | None = None,
) -> Problems:
    extents, listed = checked.found.extents, findings[:most]
    terms = extents.graph.terms
    queries = [
        question([group.description for group in f.groups], f.property, f.condition) for f in listed
    ]
    examples = [_examples(extents, finding, only) for finding in listed]
    shown = [term for some in examples for pair in some for term in pair if term]
    vocabulary = [iri for finding in listed for iri in vocabulary_of(finding)]
    named = list[Term](shown)
    for query in queries:
        words, constants = iris(query.root)
        vocabulary += words
        named += constants
    blanks = blank_facts(extents.graph, shown)
    lexicon = context.lexicon(vocabulary, named, blanks)
    wording, problems = Wording(lexicon, context.messages), []
    for finding, query, some in in_time(zip(listed, queries, examples, strict=True)):
        things = distinct(finding.subjects)
        said = len(finding.subjects if isinstance(finding.condition, OfValue) else things)
        problems.append(
            Problem(
                finding.kind.value,
                wording.sentence(finding, said, _cases(extents, finding)),
                _rows(extents, finding, said),
                extents.is_whole,
                round(finding.score, 3),
                finding.property,
                [_entity(terms[code]) for code in things[:MOST_ENTITIES].tolist()],
                some,
                query,
                context.sparql(query, grammar_of(query, lexicon)),
                encode(query),
            )
        )
    labels = {term: lexicon.call(term, blanks) for term in shown}
    is_whole = extents.is_whole and checked.found.is_finished
    notices = in_words(checked.notices, context.language)
    return Problems(problems, len(findings), is_whole, notices, labels)


def _entity(term: Term) -> Entity:
    assert not isinstance(term, Literal)
    return term


def _examples(
    extents: Extents, finding: Finding, only: int | None
) -> list[tuple[Entity, Term | None]]:
    terms, subjects, values = extents.graph.terms, finding.subjects, finding.values
    rows = range(len(subjects)) if only is None else np.flatnonzero(subjects == only).tolist()
    # Several values make sense only side by side.
    size = _EXAMPLES + isinstance(finding.condition, Several)
    return [
        (_entity(terms[int(subjects[at])]), None if values is None else terms[int(values[at])])
        for at in rows[:size]
    ]


def _cases(extents: Extents, finding: Finding) -> int:
    """The facts or the things among which the doubtful ones stand out."""
    members = united(group.members for group in finding.groups) if finding.groups else None
    if finding.kind == ProblemKind.MISSING:
        assert members is not None
        return len(members)
    subjects = extents.graph.links(extents.graph.label(finding.property), members)[0]
    subjects = subjects[extents.known[subjects]]
    is_of_values = isinstance(finding.condition, OfValue)
    return len(subjects) if is_of_values else int(np.count_nonzero(changes(subjects)))


def _rows(extents: Extents, finding: Finding, said: int) -> int:
    """The rows of a finding's question. A thing has one for each language that it repeats."""
    if finding.values is None or finding.condition != Several(per_language=True):
        return said
    usage = Usage(None, finding.property, finding.subjects, finding.values)
    return len(repeated(extents.graph, usage, Several(per_language=True))[1])
