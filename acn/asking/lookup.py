"""Looking up the things and values that a question names."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from acn.asking.english import FOREIGN, FUNCTION_WORDS, TITLES
from acn.asking.thesaurus import countries, plain_synonyms
from acn.asking.words import Word, lemma, texts_of
from acn.errors import QueryFailedError
from acn.language.english.nouns import plural
from acn.navigation.context import QueryContext
from acn.navigation.matching import Closeness, closeness
from acn.navigation.search import found_otherwise
from acn.query.expressions import Type, type_of_term
from acn.rdf.terms import Iri, Literal, can_be_named, split_iri

Span: TypeAlias = tuple[int, int]

HOMONYMS = 30
_LONGEST, _LONGEST_REMOTE, _SEARCHED = 14, 5, 40
_LOCAL_SEARCHES, _REMOTE_SEARCHES = 8, 2
_NEVER = 9.0
_IDENTIFYING = re.compile(r"name|label|title|abbrev|acronym|code|id$|identifier", re.IGNORECASE)
_REMARK = re.compile(r"\s+\(.*\)$")


class Found(NamedTuple):
    span: Span
    cost: float
    thing: Iri | None
    """`None` for a value."""
    property: Iri | None = None
    text: Literal | None = None
    """With `property`, the value, or the name by which the thing was found."""


class Lookup:
    """`known` are the positions of the words that have another meaning."""

    def __init__(
        self, context: QueryContext, text: str, said: Sequence[Word], known: Collection[int]
    ) -> None:
        self._context, self._text, self._said, self._known = context, text, said, known
        self._words = [word.text for word in said]
        self._is_local = context.backend.capabilities.has_graph
        self._is_cased = any(word.is_capital for word in said[1:])

    def found(self) -> list[Found]:
        """The likeliest first."""
        found = list(self._spelt())
        found += self._searched(found)
        best: dict[object, Found] = {}
        for each in sorted(found, key=lambda each: (each.cost, each.span[0] - each.span[1])):
            best.setdefault((each.span, each.thing or each[3:]), each)
        return list(best.values())

    def _spans(self) -> Iterator[Span]:
        for start, first in enumerate(self._said):
            for end in range(start + 1, min(len(self._said), start + _LONGEST) + 1):
                ends = first.text, self._words[end - 1]
                if "," in ends or self._cost((start, end)) == _NEVER:
                    continue
                is_trimmed = {*ends}.isdisjoint(FUNCTION_WORDS - {"the", "us"}) and ends[1] != "the"
                is_likely = is_trimmed and end - start <= _LONGEST_REMOTE
                if self._is_local or is_likely or first.is_quoted or (start and first.is_capital):
                    yield start, end

    def _cost(self, span: Span) -> float:
        """How unlikely it is that some words are a name, before it is known of what."""
        said = self._said[slice(*span)]
        if all(word.is_quoted for word in said):
            return -0.3
        is_marked = any(word.is_capital for word in self._said[max(1, span[0]) : span[1]])
        if is_marked and (said[0].is_capital or len(said) > 1):
            return -0.1
        content = [at for at in range(*span) if self._words[at] not in FUNCTION_WORDS]
        if self._words[max(0, span[0] - 1) : span[1]] in (["the", "us"], ["in", "us"]):
            return 0.2
        if not content:
            return 0.8 if len(said) > 2 and not self._is_cased else _NEVER
        is_number = all(word.text[0].isdigit() for word in said)
        return 0.5 if is_number or all(at in self._known for at in content) else 0

    def _spellings(self, span: Span) -> Iterator[tuple[str, float]]:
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
        for form in sorted({lemma(words[-1]), plural(words[-1])} - {words[-1]}):
            yield before + form, 0.15
        if len(words) == 1 and words[0] not in FUNCTION_WORDS and span[0] not in self._known:
            yield from ((other, 0.5) for other in plain_synonyms().get(lemma(words[0]), ()))

    def _spelt(self) -> Iterator[Found]:
        """The terms that are called just what some words say, or a usual variant of that."""
        context, texts = self._context, dict[str, None]()
        sought = defaultdict[tuple[str, ...], list[tuple[Span, float]]](list)
        for span in self._spans():
            for text, cost in self._spellings(span):
                if text and can_be_named(Literal(text)):
                    texts[text] = None
                    sought[texts_of(text)].append((span, self._cost(span) + cost))
        if not texts:
            return
        spelt = context.backend.spelt_as(list(texts), HOMONYMS, context.budget)
        labels = context.labelling.properties
        named = {*labels, *context.traits.schema.conventions.synonyms}
        whole = {texts_of(value.value) for _, _, value in spelt.triples}

        def spans_of(text: str) -> list[tuple[Span, float]]:
            # A remark, as in "Queen (album)", marks the less known of two homonyms.
            plain = texts_of(_REMARK.sub("", text))
            if (full := texts_of(text)) == plain or "(" in self._text:
                return sought.get(full, [])
            more = 1.2 if plain in whole else 0.1
            return [
                (span, cost + more) for key in (plain, full) for span, cost in sought.get(key, ())
            ]

        holders = Counter(triple[1:] for triple in spelt.triples)
        parts = defaultdict[Iri, set[Span]](set)
        for thing, property, value in spelt.triples:
            if not (isinstance(value, Literal) and can_be_named(value)):
                continue
            is_name = property in named and isinstance(thing, Iri)
            is_code = holders[property, value] == 1 and _IDENTIFYING.search(property.value)
            for span, cost in spans_of(value.value) if property not in context.hidden else ():
                if isinstance(thing, Iri) and (is_name or is_code):
                    yield Found(
                        span, cost + 0.15 * (property not in labels), thing, property, value
                    )
                if isinstance(thing, Iri) and _IDENTIFYING.search(property.value):
                    parts[thing].add(span)
                if not is_name and type_of_term(value) == Type.TEXT:
                    yield Found(span, cost + 0.1, None, property, value)
        for thing, spans in parts.items():
            # A given name and a family name.
            joined = ((one[0], other[1]) for one in spans for other in spans if one[1] == other[0])
            yield from (Found(span, -0.1, thing) for span in sorted(joined))
        yield from self._by_local_name(spelt.entities, sought)

    def _by_local_name(
        self, entities: Sequence[Iri], sought: dict[tuple[str, ...], list[tuple[Span, float]]]
    ) -> Iterator[Found]:
        if not entities:
            return
        labelled = self._context.backend.labels((), entities, self._context.budget).texts
        names = {entity: texts_of(split_iri(entity.value)[1]) for entity in entities}
        uses = Counter(names.values())
        for entity, name in names.items():
            # What many IRIs end in, such as `/birth`, names none of them.
            is_code = any(map(str.isdigit, "".join(name)))
            if uses[name] <= 3 and (is_code or entity not in labelled):
                for span, cost in sought.get(name, ()):
                    yield Found(span, cost + 0.3 * (entity in labelled), entity)

    def _loose(self, found: Sequence[Found]) -> tuple[list[Span], list[Span]]:
        """The runs of words that have no meaning yet, and other spans around them to search for."""
        words, runs = self._words, list[Span]()
        covered = {at for each in found if each.cost < 0.45 for at in range(*each.span)}
        for at, word in enumerate(words):
            is_plain = word in FUNCTION_WORDS or word in FOREIGN or at in self._known
            if at not in covered and (
                not is_plain
                or (
                    at and self._said[at].is_capital and self._said[at].start and word not in TITLES
                )
            ):
                is_joined = runs and runs[-1][1] == at
                runs.append((runs.pop()[0] if is_joined else at, at + 1))
        wider = [
            (start - before, end + after)
            for start, end in runs
            for before, after in ((1, 0), (0, 1))
            if start - before >= 0 and end + after <= len(words)
            if {words[start - before], words[end + after - 1]}.isdisjoint(FUNCTION_WORDS)
        ]
        runs.sort(key=lambda run: (not self._said[run[0]].is_capital, -run[0]))
        return runs, wider + [(at, at + 1) for run in runs for at in range(*run)]

    def _searched(self, found: Sequence[Found]) -> Iterator[Found]:
        """The things of whose names a part was typed, or that were typed with a slip."""
        context, (runs, others) = self._context, self._loose(found)
        spans = list(dict.fromkeys(runs + others))
        with suppress(QueryFailedError):
            for span in spans[: _LOCAL_SEARCHES if self._is_local else _REMOTE_SEARCHES]:
                typed = " ".join(self._words[slice(*span)])
                things = context.backend.search(typed, _SEARCHED, context.budget.share(0.3))
                is_name = span[1] == len(self._words) or self._said[span[0]].is_capital
                if not things and span in runs and is_name and self._is_local:
                    things = list(found_otherwise(context, typed, thorough=True))
                if things := list(filter(can_be_named, things)):
                    lexicon = context.lexicon((), things)
                    partial = [f for t in things for f in self._within(t, lexicon.name(t), span)]
                    yield from sorted(partial, key=lambda each: each.cost)[:HOMONYMS]

    def _within(self, thing: Iri, name: str, span: Span) -> Iterator[Found]:
        """A span, and the longest run around it, where all their words are in a name."""
        own = [lemma(word) for word in texts_of(_REMARK.sub("", name)) if word != ","]
        start, end = span
        if not all(lemma(word) in own for word in self._words[start:end]):
            typed = " ".join(self._words[start:end])
            if len(own) == end - start and closeness(name, typed, slips=True) == Closeness.SLIP:
                yield Found(span, 0.8, thing)
            return
        while start and lemma(self._words[start - 1]) in own:
            start -= 1
        while end < len(self._words) and lemma(self._words[end]) in own:
            end += 1
        for each in dict.fromkeys([span, (start, end)]):
            said = {lemma(word) for word in self._words[slice(*each)]}
            missing = sum(word not in said and word not in FUNCTION_WORDS for word in own)
            is_marked = any(w.is_capital or not w.text.isalpha() for w in self._said[slice(*each)])
            cost = 0.3 + 0.2 * missing + (0 if is_marked else 1.2 if self._is_cased else 0.6)
            if missing <= 3:
                yield Found(each, cost if missing else 0.05, thing)
