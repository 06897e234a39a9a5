"""The mentions of classes and properties, and the words that ask: who, where, when, how long."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from acn.asking.class_graph import Attribute, Kinds, Step, members, united
from acn.asking.english import (
    ADJECTIVES,
    COPULAS,
    DATE,
    DETERMINERS,
    FUNCTION_WORDS,
    OF_ANY_AMOUNT,
    OWN,
    PLACES,
    POSSESSIVES,
    PREPOSITIONS,
)
from acn.asking.mentions import Measures, Mention, Name, Noun, Relation
from acn.asking.survey import Survey
from acn.asking.vocabulary import Fit
from acn.asking.words import degree_of, is_inflected_verb, lemma, stem
from acn.language.speech import NounForm
from acn.query.tree import Is, any_of
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import BOOLEAN

_MOST_A_SPAN, _MARGIN = 7, 0.9
_BEFORE_A_NOUN = (DETERMINERS | POSSESSIVES | PREPOSITIONS) - {"to"}

_AMOUNTS = "value", "amount", "begin", "start"


def term_mentions(survey: Survey, words: Sequence[str], fits: Sequence[Fit]) -> Iterator[Mention]:
    spans = defaultdict[tuple[int, int], list[Fit]](list)
    minor = survey.graph.schema.conventions.terminology
    for fit in fits:
        is_light = all(word in FUNCTION_WORDS for word in words[fit.start : fit.end])
        cost = fit.cost + 0.2 * is_light + 0.7 * (fit.iri in minor)
        spans[fit.start, fit.end].append(fit._replace(cost=cost))
    for (start, end), alike in spans.items():
        is_command = (
            not start
            and words[0] in ("name", "list")
            and words[1:2] not in (["of"], ["and"], [","])
        )
        if not (is_command or (end == start + 1 and degree_of(words[start], "est"))):
            yield from _of_one_span(survey, words, sorted(alike, key=lambda fit: fit.cost))
    yield from _asking_words(survey, words)


def _of_one_span(survey: Survey, words: Sequence[str], fits: Sequence[Fit]) -> Iterator[Mention]:
    """The mentions of some fits of the same words, which are given the best first."""
    (start, end), graph = fits[0][:2], survey.graph
    last = words[end - 1]
    is_plural, is_verb = lemma(last) != last and last.endswith("s"), _is_verb(words, start, end)
    classes = [fit for fit in fits if fit.is_class]
    # Where the words are just the name of a class, other meanings are less likely.
    named = next((f for f in classes if f.is_whole and f.cost == fits[0].cost), None)
    named = None if is_verb else named
    is_relational = "of" in words[end : end + 1] or (start and words[start - 1] in POSSESSIVES)
    for fit in (fit for fit in fits[:_MOST_A_SPAN] if fit.cost <= fits[0].cost + _MARGIN):
        is_looser = named and fit.cost > named.cost + 0.3
        if fit.is_class:
            noun = Noun(survey.classes[fit.iri], survey.instance_of(fit.iri), is_plural)
            yield Mention(start, end, noun, fit.cost + 0.5 * bool(is_verb or is_looser))
            continue
        fit = fit._replace(cost=fit.cost + 0.8 * bool(named and not fit.is_whole))
        for mention in _relations(survey, words, fit, is_plural):
            if named and isinstance(said := mention.meaning, Relation) and said.is_noun:
                is_all = not graph.starts(said.steps[-1] ^ 1) & ~survey.classes[named.iri]
                test = survey.instance_of(named.iri) if is_plural and is_all else None
                cost = mention.cost + (0.5 if is_looser else 0 if is_relational else 0.35)
                mention = Mention(start, end, replace(said, test=test), cost)
            yield mention
    # "Alarms" are all the classes whose names end so, unless one is called just that.
    partial = [fit for fit in classes if fit.cost < fits[0].cost + 0.6]
    if len(partial) > 1 and not any(fit.is_whole for fit in partial):
        kinds = united(survey.classes[fit.iri] for fit in partial)
        test = any_of(survey.instance_of(fit.iri) for fit in partial[:20])
        yield Mention(start, end, Noun(kinds, test, is_plural), partial[0].cost - 0.05)


def _is_verb(words: Sequence[str], start: int, end: int) -> bool:
    before, after = words[start - 1] if start else "", words[end] if end < len(words) else ""
    if is_inflected_verb(words[end - 1]) or words[end - 1] in PREPOSITIONS:
        return True
    return before == "who" or (
        after in ("a", "an", "no", "any") and before in ("and", "that", "or")
    )


def measures_of(survey: Survey, dimensions: Sequence[str], *, or_any: bool = False) -> Measures:
    """The attributes that have the names of some dimensions, the likeliest first."""
    graph, costs = survey.graph, dict[Kinds, float]()
    for rank, dimension in enumerate(dimensions):
        if dimension == DATE:
            costs = {kinds: cost + 0.3 * rank for kinds, cost in _dates(survey).items()} | costs
            continue
        for property, cost in survey.vocabulary.properties_for(dimension).items():
            for steps, more in _to_values(survey, graph.step(property) or 0):
                more += 0.5 * (len(steps) > 1)
                if kinds := graph.starts(steps[-1] ^ 1) & (graph.numbers | graph.dates):
                    total = 0.2 * min(rank, 1) + 0.08 * rank + 0.5 * (cost + more)
                    costs[kinds] = min(costs.get(kinds, total), total)
    if or_any and graph.numbers:
        costs.setdefault(graph.numbers, 1.2)
    return tuple(sorted(costs.items(), key=lambda pair: pair[1])[:8])


def measures_for(survey: Survey, adjective: str) -> Measures:
    dimensions = ADJECTIVES[adjective][1] if adjective in ADJECTIVES else ()
    named = (adjective,) * (adjective not in OF_ANY_AMOUNT and not dimensions)
    return measures_of(survey, (*dimensions, *named), or_any=adjective in OF_ANY_AMOUNT)


def scales_of(survey: Survey, adjective: str) -> list[tuple[bool, Measures]]:
    """What an adjective may measure, and whether it means more of that.

    The oldest has the least date, but the highest age.
    """
    is_more, ages = ADJECTIVES.get(adjective, (True,))[0], adjective in ("old", "young")
    scales = [(is_more, measures_for(survey, adjective) if adjective else ())]
    if ages and (measures := measures_of(survey, ["age"])):
        return [(not is_more, measures), (is_more, tuple((k, c + 0.3) for k, c in scales[0][1]))]
    return scales


def _dates(survey: Survey) -> dict[Kinds, float]:
    """Dates, and numbers that are years. The start of a period stands for the period."""
    graph, words = survey.graph, survey.vocabulary.words
    costs = defaultdict[float, Kinds](int)
    for kind, bit in graph.bits.items():
        if isinstance(kind, Attribute):
            if bit & graph.dates or (bit & graph.numbers and "year" in words[kind.property]):
                costs[0.15 * bool(words[kind.property] & {"end", "last", "modified"})] |= bit
    return {kinds: cost for cost, kinds in costs.items()}


def _to_values(survey: Survey, step: Step) -> Iterator[tuple[tuple[Step, ...], float]]:
    """The step, and its ways on through value nodes to their values."""
    graph = survey.graph
    yield (step,), 0
    ends = graph.starts(step ^ 1) & graph.entities
    amounts = survey.vocabulary.having(_AMOUNTS)
    for onward in graph.steps_from(ends):
        is_amount = graph.properties[onward >> 1] in amounts
        values, is_node = graph.follow(ends, onward), not ends & ~graph.unnamed
        if values & (graph.numbers | graph.dates) and (is_amount or is_node):
            yield (step, onward), 0.1 if is_amount else 0.5
        elif is_node and not onward & 1 and onward != step ^ 1 and values & ~(graph.unnamed | 1):
            yield (step, onward), 0.2 if is_amount else 0.5 if values & graph.entities else 0.9


def _relations(
    survey: Survey, words: Sequence[str], fit: Fit, is_plural: bool
) -> Iterator[Mention]:
    graph, form = survey.graph, survey.forms[fit.iri]
    step, (start, end) = graph.step(fit.iri) or 0, fit[:2]
    before, after = words[start - 1] if start else "", words[end] if end < len(words) else ""
    said = words[start:end]
    if is_flag := bool(graph.starts(step ^ 1) & graph.truths):
        kinds = graph.starts(step ^ 1) & graph.truths
        yield Mention(start, end, Name(kinds, Is(Literal("true", BOOLEAN))), fit.cost)
    is_verb = _is_verb(words, start, end)
    is_asked = before in ("which", "many") or (before == "what" and isinstance(form, NounForm))
    is_asked = is_asked and start < 4
    is_noun = not is_verb and (before in _BEFORE_A_NOUN or after == "of" or not start or is_asked)
    is_superlative = any(
        word.endswith("est") for word in survey.vocabulary.words[fit.iri] & {*said}
    )
    if isinstance(form, NounForm):
        # The value is what the noun says, and does what the verb says: a manager manages.
        to_noun, as_active = step, step ^ 1
        if is_verb and {"report", "reports", "work", "works", "belong", "belongs"} & {*said}:
            as_active = step
    else:
        is_passive = form.affirmative.endswith(" by")
        is_role = form.affirmative.endswith(" of")
        as_active = step ^ is_passive
        is_agent = lemma(said[-1]).endswith(("er", "or", "ss", "ary"))
        to_noun = step ^ 1 if is_role else as_active ^ 1 if is_agent else step
        if "report" in map(stem, survey.vocabulary.words[fit.iri]):
            # Who manages is reported to.
            is_own = "report" in map(stem, said)
            to_noun, as_active = step ^ is_own, step ^ (not is_own)
    if isinstance(form, NounForm) and "report" in map(stem, said):
        to_noun, as_active = step ^ 1, step
    for steps, more in _to_values(survey, to_noun):
        noun = Relation(steps, True, is_plural, is_superlative)
        yield Mention(start, end, noun, fit.cost + more + 0.6 * is_verb + 0.4 * is_flag)
    is_passive = after == "by" or (is_verb and said[-1].endswith("ed") and before in COPULAS)
    as_said = as_active ^ is_passive
    cost = (
        fit.cost
        + (is_flag or said[-1].endswith("ings"))
        + (1.4 if before in OWN else 0.7) * is_noun
        + (2 if is_superlative else 0)
    )
    # Where only one direction fits the kinds, the voice of the verb says little.
    is_reversible = graph.starts(step) & graph.starts(step ^ 1)
    for verb, more in ((as_said, 0), (as_said ^ 1, 1.1 if is_reversible else 0.2)):
        yield Mention(start, end, Relation((verb,), False), cost + more)


def _asking_words(survey: Survey, words: Sequence[str]) -> Iterator[Mention]:
    graph = survey.graph
    named = graph.entities & ~graph.unnamed or graph.entities
    for at, (word, following) in enumerate(pairwise([*words, ""])):
        is_opening = all(each in FUNCTION_WORDS for each in words[:at]) and at < 5
        is_opening = is_opening and not {"those", "ones", "these"} & {*words[:at]}
        if word in ("who", "whom", "whose", "everyone", "anyone", "everybody"):
            if is_opening or word.endswith(("one", "body")):
                yield Mention(at, at + 1, Noun(survey.agents, None), 0)
                yield Mention(at, at + 1, Noun(named, None), 0.6)
        elif word == "where" and is_opening:
            addresses = united(
                bit
                for kind, bit in graph.bits.items()
                if isinstance(kind, Attribute) and survey.vocabulary.words[kind.property] & PLACES
            )
            for kinds, cost in ((survey.places, 0), (addresses & graph.texts, 0.1), (named, 0.5)):
                yield Mention(at, at + 1, Noun(kinds, None, asks_place=True), cost)
        elif word == "when" or lemma(word) in ("date", "year"):
            for kinds, cost in _dates(survey).items():
                yield Mention(
                    at,
                    at + 1,
                    Noun(kinds, None, is_year=lemma(word) == "year"),
                    cost + 0.4 * (word != "when"),
                )
        elif word == "how" and following not in ("many", ""):
            yield from _measured(survey, at, at + 2, following)
        elif word == "size":
            yield from _measured(survey, at, at + 1, "big")


def _measured(survey: Survey, start: int, end: int, adjective: str) -> Iterator[Mention]:
    graph = survey.graph
    scales = scales_of(survey, "expensive" if adjective == "much" else adjective)
    for kinds, cost in (measure for _, measures in scales for measure in measures):
        for kind in members(kinds):
            for step in graph.steps_from(kind):
                yield Mention(start, end, Relation((step ^ 1,), True), cost)


def hinted(survey: Survey, words: Sequence[str], fits: Sequence[Fit]) -> dict[Iri, float]:
    """How much a question hints at each property, wherever its words stand."""
    classes = {at for f in fits if f.is_class and not f.cost for at in range(f.start, f.end)}
    content = [w for at, w in enumerate(words) if w not in FUNCTION_WORDS and at not in classes]
    if {"oldest", "youngest", "older", "younger"} & {*words}:
        content += ("birth", "beginning", "brought")
    hints = dict.fromkeys(survey.vocabulary.having(content), 0.15)
    for fit in (fit for fit in fits if fit.is_whole or fit.start not in classes):
        hints[fit.iri] = max(hints.get(fit.iri, 0), 0.25 - 0.15 * fit.cost)
    return hints
