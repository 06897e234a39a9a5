"""The mentions of the things and values that were found by their names."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from acn.asking.class_graph import Attribute, Step, united
from acn.asking.lookup import HOMONYMS, Found, Span
from acn.asking.mentions import Mention, Name, Noun
from acn.asking.survey import Survey
from acn.asking.words import Word, lemma
from acn.backends.requests import EdgePattern
from acn.navigation.context import QueryContext
from acn.query.expressions import type_of_term
from acn.query.relinking import link_by
from acn.query.tree import Description, Has, Is, Variable, any_of
from acn.rdf.terms import Iri, can_be_named

_LOCAL_THINGS, _REMOTE_THINGS, _LOCAL_GROUPS, _REMOTE_GROUPS = 400, 80, 40, 12
_EDGES, _LISTED = 100, 5
_CLASSIFYING = "type", "category", "class", "assigned", "genre"


@dataclass(slots=True)
class Homonyms:
    """The things of one set of classes that some words name equally well, or one value."""

    span: Span
    cost: float
    classes: tuple[Iri, ...]
    found: list[Found] = field(default_factory=list)
    edges: Counter[tuple[Iri, bool]] = field(default_factory=Counter)
    """A sample, by property and by whether it leaves the thing."""

    @property
    def test(self) -> Description:
        first = self.found[0]
        if not first.thing and first.text:
            return Is(first.text)
        # There may be more than were found, and a sentence should not list them.
        tests: list[Description] = [
            Has(property, Variable(0, Is(text), True))
            if property and text and len(self.found) > _LISTED
            else Is(thing)
            for _, _, thing, property, text in self.found
            if thing
        ]
        return any_of([*dict.fromkeys(tests)][:HOMONYMS])


def described(context: QueryContext, found: Sequence[Found]) -> list[Homonyms]:
    """What was found, grouped by class, with some edges of each group. It takes two requests."""
    backend, is_local = context.backend, context.backend.capabilities.has_graph
    things = [*dict.fromkeys(f.thing for f in found if f.thing and can_be_named(f.thing))]
    things = things[: _LOCAL_THINGS if is_local else _REMOTE_THINGS]
    classes: dict[object, list[Iri]] = {thing: [] for thing in things}
    if things:
        typed = EdgePattern(things, [context.traits.schema.type], None, 20 * len(things))
        for thing, _, kind in backend.edges([typed], context.budget)[0].triples:
            classes[thing] += [kind] if isinstance(kind, Iri) else []
    groups: dict[object, Homonyms] = {}
    for each in (each for each in found if not each.thing or each.thing in classes):
        own = tuple(sorted(classes.get(each.thing, ()), key=str))
        key = each.span, round(each.cost, 2), own if each.thing else each[3:]
        groups.setdefault(key, Homonyms(each.span, each.cost, own)).found.append(each)
    asked = [group for group in groups.values() if group.found[0].thing]
    asked = asked[: _LOCAL_GROUPS if is_local else _REMOTE_GROUPS]
    patterns = [
        replace(EdgePattern.at(some, inverse, None, _EDGES), is_sample=True)
        for some in ([f.thing for f in group.found[:_LISTED] if f.thing] for group in asked)
        for inverse in (True, False)
    ]
    for at, reply in enumerate(backend.edges(patterns, context.budget) if patterns else ()):
        asked[at // 2].edges.update((triple[1], bool(at % 2)) for triple in reply.triples)
    return list(groups.values())


def name_mentions(
    survey: Survey, said: Sequence[Word], groups: Sequence[Homonyms]
) -> Iterator[Mention]:
    graph = survey.graph
    for group in groups:
        _, _, thing, property, text = group.found[0]
        if thing:
            kinds = united(map(graph.kind, group.classes or [None]))
        else:
            kinds = graph.kind(Attribute(property, type_of_term(text))) if property and text else 0
        uses = defaultdict[Step, int](int)
        for (by, is_leaving), count in group.edges.items():
            if (step := graph.step(by, is_leaving)) is not None:
                uses[step] += count
            if (other := graph.schema.conventions.inverses.get(by)) and graph.step(
                other
            ) is not None:
                uses[graph.step(other, not is_leaving) or 0] += count
        shares = tuple(sorted(uses.items(), key=lambda use: (-use[1], use[0])))
        degree = group.edges.total() / min(len(group.found), _LISTED) if thing else 10
        cost = group.cost + 0.4 - 0.1 * math.log(1 + degree)
        cost += 0.6 * (not kinds & ~(graph.unnamed & ~1)) + 0.8 * (not kinds & ~graph.minor)
        if thing and graph.schema.type in (by for by, is_leaving in group.edges if not is_leaving):
            if test := survey.classes.get(thing) and survey.instance_of(thing):
                yield Mention(*group.span, Noun(survey.classes[thing], test), group.cost + 0.3)
        if kinds:
            yield (mention := Mention(*group.span, Name(kinds, group.test, shares), cost))
            yield from _categories(survey, mention, said[mention.end - 1], group)


def _categories(survey: Survey, mention: Mention, word: Word, group: Homonyms) -> Iterator[Mention]:
    """A name as a common noun: "paintings" are the things whose type is called so."""
    graph, name, is_plural = survey.graph, mention.meaning, lemma(word.text) != word.text
    assert isinstance(name, Name)
    incoming = (by for (by, is_leaving), _ in group.edges.most_common() if not is_leaving)
    steps = [step for by in incoming if (step := graph.step(by, True)) is not None][:2]
    classifying = survey.vocabulary.having(_CLASSIFYING)
    for step in steps if group.edges else graph.steps_from(name.kinds):
        is_type = graph.properties[step >> 1] in classifying
        if not (is_type or (is_plural and not (word.is_capital and word.start))):
            continue
        test = link_by(graph.path(step ^ 1), Variable(0, name.test, True))
        kinds, cost = graph.follow(name.kinds, step), mention.cost + (0.1 if is_type else 0.6)
        if kinds & ~graph.unnamed:
            yield replace(mention, meaning=Noun(kinds, test, is_plural), cost=cost)
            continue
        for onward in graph.steps_from(kinds):
            if onward & 1 and (owners := graph.follow(kinds, onward) & ~graph.unnamed):
                whole = link_by(graph.path(onward ^ 1), Variable(0, test, True))
                yield replace(mention, meaning=Noun(owners, whole, is_plural), cost=cost)
