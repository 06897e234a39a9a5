"""What a pair of things in a sentence satisfies: the conditions that examples may share.

The variables 0 and 1 are the pair. The dependency path is walked from each of them in turn, so
that an example can share either end of it. Apart from the path, only each thing's head and the
words between the two are described: what is further away only made concepts narrower.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from acn.extraction.sentences import ROOT, Sentence
from acn.extraction.vocabulary import BETWEEN, Hierarchy

_LONGEST_PATH, _MOST_BETWEEN, _WIDEST_GAP = 8, 12, 6
_SKIPPED = frozenset(["DET", "ADJ", "PUNCT", "NUM"])


class SentenceCondition(NamedTuple):
    """The variable has the class `name`, or an edge of that property to `other`."""

    feature: str
    """The same in every sentence where the condition means the same."""
    variable: int
    name: str
    other: int | None = None
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class SentenceDescription:
    conditions: list[SentenceCondition]
    words: list[int]
    """The word that each variable stands for."""
    features: list[str]
    """Those of the conditions, and some more that help to find similar examples."""


def described(sentence: Sentence, hierarchy: Hierarchy) -> SentenceDescription:
    words, classes = [*sentence.heads()], hierarchy.classes(sentence)
    path = sentence.path(words[0], words[1])
    edges: list[SentenceCondition] = []
    tests: list[SentenceCondition] = []

    def test(place: str, variable: int, *, widely: bool) -> None:
        """Above a lemma, classes are features only `widely`: once for each word."""
        own = classes[words[variable]]
        kinds = dict.fromkeys(above for kind in own for above in hierarchy.closure(kind))
        for kind in (k for k in kinds if variable < 2 or not k.startswith("pos-")):
            if widely or kind == own[0]:
                tests.append(SentenceCondition(f"{place} {kind}", variable, kind))
            elif words[variable] in path:
                tests.append(SentenceCondition("", variable, kind))

    def follow(place: str, variable: int, name: str, word: int, inverse: bool = False) -> int:
        words.append(word)
        edges.append(SentenceCondition(place, variable, name, len(words) - 1, inverse))
        return len(words) - 1

    for start, way in enumerate((path, path[::-1])):
        variable, place = start, str(start)
        test(place, start, widely=True)
        for one, other in pairwise(way[: _LONGEST_PATH + 1]):
            name, inverse = _step(sentence, one, other)
            place += f" {'^' * inverse}{name}"
            if other == way[-1]:
                edges.append(SentenceCondition(f"{place} .", variable, name, 1 - start, inverse))
            else:
                variable = follow(place, variable, name, other, inverse)
                test(place, variable, widely=False)
        word = sentence.words[words[start]]
        if word.head != ROOT and word.head not in path:
            name = f"dep-{word.dependency}"
            variable = follow(f"{start} under {name}", start, name, word.head, True)
            test(f"{start} under", variable, widely=False)
    # The quickest tests come first. A whole path is matched before its words can sidetrack it.
    conditions = [
        *(t for t in tests if t.variable < 2),
        *edges,
        *(t for t in tests if t.variable > 1),
    ]
    between = [at for at in sentence.between() if sentence.words[at].pos not in _SKIPPED]
    for at in sorted(sorted(between, key=lambda at: at not in path)[:_MOST_BETWEEN]):
        done = len(tests)
        test(BETWEEN, follow("", 0, BETWEEN, at), widely=at in path)
        conditions += [edges[-1], *tests[done:]]
    features = [own.feature for own in conditions if own.feature]
    features += _cues(sentence, classes, hierarchy)
    return SentenceDescription(conditions, words, list(dict.fromkeys(features)))


def outline(sentence: Sentence) -> list[str]:
    """The features that tell a pair worth a look from any two nouns."""
    heads = sentence.heads()
    path, words = sentence.path(*heads), sentence.words
    steps = [
        f"{name}{inverse:d}" for name, inverse in (_step(sentence, *s) for s in pairwise(path))
    ]
    found = [" ".join(steps), f"gap {min(len(sentence.between()), 2 * _WIDEST_GAP)}"]
    found += [f"length {len(path)}", f"order {heads[0] < heads[1]}", *map("".join, pairwise(steps))]
    found += [f"via {words[at].lemma}" for at in path[1:-1]]
    for place, word in enumerate(words[at] for at in heads):
        found += [
            f"{place} {own}" for own in (word.lemma, word.pos, word.dependency, word.entity[2:])
        ]
    return list(dict.fromkeys(found))


def _step(sentence: Sentence, one: int, other: int) -> tuple[str, bool]:
    is_up = sentence.words[one].head == other
    return f"dep-{sentence.words[one if is_up else other].dependency}", is_up


def _cues(sentence: Sentence, classes: list[list[str]], hierarchy: Hierarchy) -> Iterator[str]:
    heads, between = sentence.heads(), sentence.between()
    yield f"gap {min(len(between), _WIDEST_GAP)}"
    yield f"order {heads[0] < heads[1]}"
    yield from (f"next {sentence.words[at].lemma}" for at in between[:1])
    for place, word in enumerate(sentence.words[at] for at in heads):
        yield f"{place} is {word.dependency}"
        if word.head != ROOT:
            yield f"{place} under {classes[word.head][0]}"
    on_path = ((BETWEEN, at) for at in sentence.path(*heads)[1:-1])
    for where, at in (*enumerate(heads), *on_path):
        for sense in hierarchy.parents(classes[at][0])[:1]:
            yield f"{where} field {hierarchy.wordnet.synset(sense.partition('-')[2]).field}"
