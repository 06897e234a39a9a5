"""The classes and properties of a source by their names, and the words of a question that fit."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from acn.asking.english import FUNCTION_WORDS, STOP_WORDS, TAILS, UNITS, VAGUE
from acn.asking.thesaurus import Stems, stems_of, synonyms
from acn.asking.words import lemma, stem, texts_of
from acn.rdf.terms import Iri

_SYNONYM, _DERIVED, _SLIP, _MISSING, _MOST_COST = 0.45, 0.15, 0.7, 0.55, 1.5
_LONGEST_PHRASE = 4
_VAGUE = frozenset(map(stem, VAGUE))


class Entry(NamedTuple):
    """One name of a class or a property."""

    iri: Iri
    is_class: bool
    stems: Stems
    lemmas: frozenset[str]


class Fit(NamedTuple):
    """The words from `start` to before `end` name a class or a property."""

    start: int
    end: int
    iri: Iri
    is_class: bool
    cost: float
    is_whole: bool


class _Sense(NamedTuple):
    end: int
    stems: Stems
    cost: float


class Vocabulary:
    def __init__(
        self, classes: Mapping[Iri, Iterable[str]], properties: Mapping[Iri, Iterable[str]]
    ) -> None:
        self.words: dict[Iri, set[str]] = defaultdict(set)
        """All the words in the names of each."""
        self.units: dict[Iri, str] = {}
        """The unit that ends the name of a property, as in `weight_g`."""
        entries: dict[Entry, None] = {}
        for is_class, names in ((True, classes), (False, properties)):
            for iri, texts in names.items():
                for said in map(texts_of, texts):
                    if not is_class and len(said) > 1 and len(said[-1]) < 4 and said[-1] in UNITS:
                        self.units[iri], said = said[-1], said[:-1]
                    self.words[iri].update(said)
                    said = tuple(word for word in said if word not in STOP_WORDS)
                    stems, lemmas = tuple(map(stem, said)), frozenset(map(lemma, said))
                    entries[Entry(iri, is_class, stems, lemmas)] = None
        self._entries = defaultdict[str, list[Entry]](list)
        for entry in entries:
            for each in dict.fromkeys(entry.stems):
                self._entries[each].append(entry)
        self.properties_for = cache(self._properties_for)

    def fits(self, words: Sequence[str]) -> list[Fit]:
        senses = [list(self._senses(words, at)) for at in range(len(words))]
        best: dict[tuple[int, int, Iri, bool], Fit] = {}
        for start, first in enumerate(senses):
            entries = (e for sense in first for e in self._entries.get(sense.stems[0], ()))
            for entry in dict.fromkeys(entries):
                for fit in _aligned(entry, words, senses, start):
                    if fit[:4] not in best or fit.cost < best[fit[:4]].cost:
                        best[fit[:4]] = fit
        return list(best.values())

    def having(self, words: Collection[str]) -> set[Iri]:
        """The classes and properties with one of some words in a name."""
        return {entry.iri for word in words for entry in self._entries.get(stem(word), ())}

    def _properties_for(self, phrase: str) -> dict[Iri, float]:
        """The properties that a whole phrase may name, with the cost of each."""
        words = texts_of(phrase)
        fits = (fit for fit in self.fits(words) if (fit.start, fit.end) == (0, len(words)))
        return {fit.iri: fit.cost for fit in fits if not fit.is_class}

    def _senses(self, words: Sequence[str], at: int) -> Iterator[_Sense]:
        """What the words from `at` on may stand for, as stems that some name has."""
        word, senses = words[at], list[_Sense]()
        if word in STOP_WORDS:
            return
        senses.append(_Sense(at + 1, (own := stem(word),), 0))
        for end in range(at + 1, min(at + _LONGEST_PHRASE, len(words)) + 1):
            others = synonyms().get(tuple(map(stem, words[at:end])), ())
            senses += (_Sense(end, other, _SYNONYM) for other in others)
            for phrase in [stems_of(" ".join(words[at:end])), *others]:
                if len(phrase) > 2:
                    initials = "".join(each[0] for each in phrase)
                    senses.append(_Sense(end, (stem(initials),), _SYNONYM))
        if word.endswith("us"):
            senses.append(_Sense(at + 1, (stem(word[:-1]),), 0.05))  # The plural of an acronym.
        if at + 1 < len(words):
            senses.append(_Sense(at + 2, (stem(word + words[at + 1]),), _DERIVED))
        if word not in FUNCTION_WORDS and word.isalpha():
            senses += (_Sense(at + 1, (other,), 2 * _DERIVED) for other in _derived(own))
        known = [sense for sense in senses if all(each in self._entries for each in sense.stems)]
        yield from known
        if not known and word not in FUNCTION_WORDS and word.isalpha() and len(word) > 4:
            yield from (_Sense(at + 1, (s,), _SLIP) for s in self._entries if _is_near(own, s))


def _derived(own: str) -> Iterator[str]:
    """The stems of the agent noun of a verb and of the verb of an agent noun: write, writer."""
    yield from (stem(own + ending) for ending in ("er", "or", "r"))
    if len(own) > 4 and own.endswith(("er", "or")):
        yield from (stem(own[:-2]), stem(own[:-1]))


def _is_near(typed: str, known: str) -> bool:
    """Whether a stem is a slip for another, or one is the other's clipped form."""
    short, long = sorted((typed, known), key=len)
    if len(short) < 5 or typed[0] != known[0]:
        return False
    return long.startswith(short) or OSA.distance(typed, known, score_cutoff=1) <= 1


def _aligned(
    entry: Entry, words: Sequence[str], senses: Sequence[Sequence[_Sense]], start: int
) -> Iterator[Fit]:
    """Each way in which the words from `start` on give some words of a name, in any order."""
    pending = [(start, frozenset(entry.stems), 0.0)]
    while pending:
        at, left, cost = pending.pop()
        for sense in senses[at] if at < len(words) else ():
            if not left.issuperset(sense.stems):
                continue
            is_other_form = not sense.cost and lemma(words[at]) not in entry.lemmas
            rest, total = left.difference(sense.stems), cost + sense.cost + _DERIVED * is_other_form
            missing = sum(_MISSING * (0.4 if each in _VAGUE else 1) for each in rest)
            if entry.is_class and entry.stems[-1] in rest and entry.stems[-1] not in _VAGUE:
                missing += _MISSING
            if total + missing <= _MOST_COST:
                yield (
                    fit := Fit(
                        start, sense.end, entry.iri, entry.is_class, total + missing, not rest
                    )
                )
                if sense.end < len(words) and lemma(words[sense.end]) in TAILS:
                    yield fit._replace(end=sense.end + 1, cost=fit.cost + 0.3)
            following = sense.end
            while following < min(len(words), sense.end + 2) and words[following] in ("of", "the"):
                following += 1
            pending.append((following, rest, total + 0.1 * (following > sense.end)))
