"""The mentions of things and values by their names."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from acn.asking.class_graph import Attribute, Kinds, Step, united
from acn.asking.english import FOREIGN, FUNCTION_WORDS
from acn.asking.mentions import Mention, Name, Noun
from acn.asking.survey import Survey
from acn.asking.thesaurus import countries, synonyms
from acn.asking.words import Word, lemma, stem, texts_of
from acn.backends.requests import EdgePattern
from acn.errors import QueryFailedError
from acn.language.english.nouns import plural
from acn.navigation.context import QueryContext
from acn.navigation.matching import Closeness, closeness
from acn.navigation.search import found_otherwise
from acn.query.expressions import type_of_term
from acn.query.relinking import link_by
from acn.query.tree import Description, Is, Variable, any_of
from acn.rdf.terms import Iri, Literal, can_be_named, split_iri

_Span = tuple[int, int]
_LONGEST, _HOMONYMS, _SEARCHED, _EDGES = 12, 30, 40, 60
_LOCAL_SEARCHES, _REMOTE_SEARCHES, _MOST_THINGS = 8, 2, 80
_IDENTIFYING = re.compile(r"name|label|title|abbrev|acronym|code|id$|identifier", re.IGNORECASE)


class Found(NamedTuple):
    span: _Span
    term: Iri | Literal
    property: Iri | None
    """For a literal, the property that has it."""
    cost: float


@dataclass(frozen=True, slots=True)
class Thing:
    """What a few of an entity's edges tell of it."""

    classes: list[Iri]
    outgoing: Counter[Iri]
    incoming: Counter[Iri]


class Linker:
    """Finds the names in a question. `known` are the positions of words with another meaning."""

    def __init__(
        self, context: QueryContext, text: str, said: Sequence[Word], known: Collection[int]
    ) -> None:
        self._context, self._text, self._said, self._known = context, text, said, known
        self._words = [word.text for word in said]
        self._is_cased = any(word.is_capital for word in said[1:])
        found = list(self._spelt())
        found += self._searched(found)
        best: dict[tuple[_Span, Iri | Literal, Iri | None], Found] = {}
        for each in sorted(found, key=lambda each: (each.cost, each.span[0] - each.span[1])):
            best.setdefault(each[:3], each)
        self.found = list(best.values())
        self.things = self._described([f.term for f in self.found if isinstance(f.term, Iri)])

    def mentions(self, survey: Survey) -> Iterator[Mention]:
        graph = survey.graph
        groups = defaultdict[tuple[_Span, Kinds, float], list[Iri | Literal]](list)
        for span, term, property, cost in self.found:
            if property:
                kinds = graph.kind(Attribute(property, type_of_term(term)))
            elif isinstance(term, Iri) and (thing := self.things.get(term)):
                kinds = united(map(graph.kind, thing.classes or [None]))
            else:
                continue
            if kinds:
                groups[span, kinds, round(cost, 1)].append(term)
        for (span, kinds, cost), terms in groups.items():
            things = [self.things[term] for term in terms if isinstance(term, Iri)]
            edges = max((t.incoming.total() + t.outgoing.total() for t in things), default=10)
            cost += 0.35 - 0.07 * math.log(1 + edges)
            test = any_of(map(Is, terms[:_HOMONYMS]))
            yield Mention(*span, Name(kinds, test), cost)
            if not any(word.is_capital for word in self._said[max(1, span[0]) : span[1]]):
                yield from self._categories(survey, Mention(*span, Name(kinds, test), cost), things)

    def _categories(
        self, survey: Survey, mention: Mention, things: Sequence[Thing]
    ) -> Iterator[Mention]:
        """A name as a common noun: "paintings" are the things whose type is called so."""
        graph, name, last = survey.graph, mention.meaning, self._words[mention.end - 1]
        assert isinstance(name, Name)
        uses = sum((thing.incoming for thing in things), Counter[Iri]())
        steps: list[Step | None] = [graph.step(p, True) for p, n in uses.most_common(2) if n > 1]
        is_plural = lemma(last) != last
        is_typed = survey.vocabulary.having(["type", "category", "class", "assigned", "genre"])
        for step in steps if things else graph.steps_from(name.kinds):
            if step is None or not (is_plural or graph.properties[step >> 1] in is_typed):
                continue
            test: Description = link_by(graph.path(step ^ 1), Variable(0, name.test, True))
            kinds = graph.follow(name.kinds, step)
            cost = mention.cost + (0.1 if graph.properties[step >> 1] in is_typed else 0.6)
            if kinds & ~graph.unnamed:
                yield Mention(mention.start, mention.end, Noun(kinds, test, is_plural), cost)
                continue
            for onward in graph.steps_from(kinds):
                if onward & 1 and (owners := graph.follow(kinds, onward) & ~graph.unnamed):
                    whole = link_by(graph.path(onward ^ 1), Variable(0, test, True))
                    yield Mention(mention.start, mention.end, Noun(owners, whole, is_plural), cost)

    def _spans(self) -> Iterator[_Span]:
        is_local = self._context.backend.capabilities.has_graph
        for start, first in enumerate(self._said):
            for end in range(start + 1, min(len(self._said), start + _LONGEST) + 1):
                words = self._words[start:end]
                if "," in (words[0], words[-1]) or self._cost((start, end)) > 2:
                    continue
                is_trimmed = all(
                    w == "the" or w not in FUNCTION_WORDS for w in words[:: len(words) - 1 or 1]
                )
                if (
                    is_local
                    or first.is_capital
                    or first.is_quoted
                    or (is_trimmed and len(words) < 6)
                ):
                    yield start, end

    def _cost(self, span: _Span) -> float:
        """How unlikely it is that these words are a name, before it is known of what."""
        said = self._said[slice(*span)]
        if all(word.is_quoted for word in said):
            return -0.3
        is_marked = any(word.is_capital for word in self._said[max(1, span[0]) : span[1]])
        if is_marked and (said[0].is_capital or len(said) > 1):
            return -0.1 if self._is_cased else 0
        content = [at for at in range(*span) if self._words[at] not in FUNCTION_WORDS]
        if not content:
            return (
                0.8
                if len(said) > 2 and not self._is_cased
                else 0.2
                if said[0].text == "us" and span[0] and self._words[span[0] - 1] in ("the", "in")
                else 9
            )
        if all(word.text[0].isdigit() for word in said):
            return 0.5
        return 0.5 if all(at in self._known for at in content) else 0

    def _spelt(self) -> Iterator[Found]:
        """The terms that are called just what some words say, or a usual variant of it."""
        sought = defaultdict[tuple[str, ...], list[tuple[_Span, float]]](list)
        texts: dict[str, None] = {}
        for span in self._spans():
            for text, cost in self._spellings(span):
                if can_be_named(Literal(text)):
                    texts[text] = None
                    sought[texts_of(text)].append((span, self._cost(span) + cost))
        if not texts:
            return
        context = self._context
        spelt = context.backend.spelt_as(list(texts), _HOMONYMS, context.budget)
        named = {*context.labelling.properties, *context.traits.schema.conventions.synonyms}

        def spans_of(text: str) -> list[tuple[_Span, float]]:
            plain = re.sub(r"\s*\(.*", "", text)
            remarked = [(s, cost + 0.1) for s, cost in sought.get(texts_of(plain), ())]
            return sought.get(texts_of(text), []) + remarked

        holders = Counter(triple[1:] for triple in spelt.triples)
        for thing, property, value in spelt.triples:
            if not isinstance(value, Literal) or property in context.hidden:
                continue
            is_name = property in named and isinstance(thing, Iri)
            is_code = holders[property, value] == 1 and _IDENTIFYING.search(property.value)
            for span, cost in spans_of(value.value):
                if isinstance(thing, Iri) and (is_name or is_code):
                    is_label = property in context.labelling.properties
                    yield Found(span, thing, None, cost + 0.15 * (not is_label))
                if not is_name and type_of_term(value) == "t":
                    yield Found(span, value, property, cost + 0.1)
        labelled = context.backend.labels((), spelt.entities, context.budget).texts
        for entity in spelt.entities:
            for span, cost in spans_of(split_iri(entity.value)[1]):
                yield Found(span, entity, None, cost + 0.5 * (entity in labelled))

    def _spellings(self, span: _Span) -> Iterator[tuple[str, float]]:
        words = self._words[slice(*span)]
        text = " ".join(self._text[self._said[span[0]].start : self._said[span[1] - 1].end].split())
        yield text, 0
        if words[0] in FUNCTION_WORDS and len(words) > 1:
            return
        yield from ((name, 0.2) for name in countries().get(tuple(words), ()))
        if len(words) > 3 or not words[-1].isalpha():
            return
        yield f"The {text}", 0.1
        before = text[: len(text) - len(words[-1])]
        for form in {lemma(words[-1]), plural(words[-1])} - {words[-1]}:
            yield before + form, 0.15
        if len(words) == 1 and words[0] not in FUNCTION_WORDS:
            for other in (s for s in synonyms().get((stem(words[0]),), ()) if len(s) == 1):
                yield from ((form, 0.6) for form in (other[0], other[0] + "e"))

    def _searched(self, found: Sequence[Found]) -> Iterator[Found]:
        """The things of whose names a part was typed, or that were typed with a slip."""
        context, words = self._context, self._words
        covered = {at for each in found if each.cost < 0.45 for at in range(*each.span)}
        loose = [
            at
            for at, word in enumerate(words)
            if at not in covered and word not in FOREIGN
            if (word not in FUNCTION_WORDS and at not in self._known)
            or (at and self._said[at].is_capital and word != "i")
        ]
        runs: list[_Span] = []
        for at in loose:
            is_joined = runs and runs[-1][1] == at
            runs[-1:] = [(runs[-1][0], at + 1)] if is_joined else [*runs[-1:], (at, at + 1)]
        wider = [
            (start - before, end + after)
            for start, end in runs
            for before, after in ((1, 0), (0, 1))
            if start - before >= 0 and end + after <= len(words)
            if words[start - before] not in FUNCTION_WORDS
            if words[end + after - 1] not in FUNCTION_WORDS
        ]
        single = [(at, at + 1) for at in loose]
        runs.sort(key=lambda run: (not self._said[run[0]].is_capital, -run[0]))
        is_local = context.backend.capabilities.has_graph
        spans = list(dict.fromkeys(runs + wider + single))
        with suppress(QueryFailedError):
            for span in spans[: _LOCAL_SEARCHES if is_local else _REMOTE_SEARCHES]:
                typed = " ".join(lemma(word) for word in words[slice(*span)])
                things = context.backend.search(typed, _SEARCHED, context.budget.share(0.3))
                is_last = span[1] == len(words) or self._said[span[0]].is_capital
                if not things and span in runs and is_last and is_local:
                    things = list(found_otherwise(context, typed, thorough=True))
                things = list(filter(can_be_named, things))
                lexicon = context.lexicon((), things) if things else context.unlabelled
                partial = [f for t in things for f in self._within(t, lexicon.name(t), span)]
                yield from sorted(partial, key=lambda each: each.cost)[:_HOMONYMS]

    def _within(self, thing: Iri, name: str, span: _Span) -> Iterator[Found]:
        """The longest run of words around `span` that are all in a name."""
        own = [lemma(word) for word in texts_of(re.sub(r"\s*\(.*", "", name)) if word != ","]
        start, end = span
        if not all(lemma(word) in own for word in self._words[start:end]):
            typed = " ".join(self._words[start:end])
            if closeness(name, typed, slips=True) == Closeness.SLIP and len(own) == end - start:
                yield Found(span, thing, None, 0.8)
            return
        while start and lemma(self._words[start - 1]) in own:
            start -= 1
        while end < len(self._words) and lemma(self._words[end]) in own:
            end += 1
        for each in {span, (start, end)}:
            said = {lemma(word) for word in self._words[slice(*each)]}
            missing = sum(word not in said and word not in FUNCTION_WORDS for word in own)
            is_marked = any(w.is_capital or not w.text.isalpha() for w in self._said[slice(*each)])
            cost = 0.3 + 0.2 * missing + (0 if is_marked else 1.2 if self._is_cased else 0.6)
            if missing <= 3:
                yield Found(each, thing, None, cost if missing else 0.05)

    def _described(self, entities: Sequence[Iri]) -> Mapping[Iri, Thing]:
        context, type = self._context, self._context.traits.schema.type
        entities = [each for each in dict.fromkeys(entities) if can_be_named(each)][:_MOST_THINGS]
        if not context.backend.capabilities.has_graph:
            entities = entities[: _MOST_THINGS // 4]
        if not entities:
            return {}
        patterns = [EdgePattern(entities, [type], None, 20 * len(entities))]
        patterns += [
            EdgePattern.at([e], way, None, _EDGES) for e in entities for way in (False, True)
        ]
        typed, *around = context.backend.edges(patterns, context.budget)
        return {
            entity: Thing(
                [kind for s, _, kind in typed.triples if s == entity and isinstance(kind, Iri)],
                *(Counter(triple[1] for triple in edges.triples) for edges in around[2 * at :][:2]),
            )
            for at, entity in enumerate(entities)
        }
