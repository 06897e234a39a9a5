"""The kinds of thing that stand at one end of a relation, judged from a few examples.

Kinds come from WordNet, as a small pipeline often takes a town for a person.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from acn.extraction.sentences import Mention, Sentence
from acn.extraction.vocabulary import Hierarchy

_LEAST_TO_NARROW = 4
_PERSON, _OBJECT, _LOCATION = 18, 17, 15
"""WordNet's fields. Rivers and continents are objects."""


class Thing(NamedTuple):
    text: str
    lemma: str
    is_name: bool
    is_pronoun: bool
    is_capitalised: bool

    @classmethod
    def of(cls, sentence: Sentence, mention: Mention) -> "Thing":
        word = sentence.words[head := sentence.head_of(mention)]
        text = sentence.spelt(mention).lower().removeprefix("the ")
        return cls(
            text,
            word.lemma,
            sentence.is_name(head),
            word.pos == "PRON",
            sentence.spelt(word).istitle(),
        )


class ArgumentRange:
    """Admits things of the examples' broad fields, or of the one narrow kind that all are of."""

    def __init__(self, examples: Sequence[Thing], hierarchy: Hierarchy) -> None:
        self._hierarchy, self._texts = hierarchy, {own.text for own in examples}
        self._has_names = any(own.is_name or own.is_pronoun for own in examples)
        self._has_nouns = not all(own.is_name or own.is_pronoun for own in examples)
        self._fields: set[int] = set()
        # The fewest fields that cover the examples, so that Jordan does not let people in.
        left = [fields for own in examples if (fields := self._fields_of(own))]
        while left:
            [(commonest, _)] = Counter(field for own in left for field in own).most_common(1)
            self._fields.add(commonest)
            left = [own for own in left if commonest not in own]
        self._kind = None
        if not self._has_names and len(self._texts) >= _LEAST_TO_NARROW:
            if known := [set(kinds) for own in examples if (kinds := self._kinds(own))]:
                shared = sorted(set.intersection(*known))
                self._kind = max(shared, key=lambda own: len(hierarchy.closure(own)), default=None)

    def admits(self, thing: Thing, *, is_marked: bool) -> bool:
        """A name that the user marked, or that WordNet does not have, may be of any kind."""
        if thing.text in self._texts:
            return True
        if thing.is_capitalised and not thing.is_pronoun and (is_marked or not self._senses(thing)):
            thing = thing._replace(is_name=thing.is_name or self._has_names)
        fields = self._fields_of(thing)
        if thing.is_name and (is_marked or not fields or not self._fields):
            return self._has_names
        if not (thing.is_name or thing.is_pronoun or self._has_nouns):
            return False
        if not fields:
            return self._kind is None
        is_of_kind = self._kind is None or self._kind in self._kinds(thing)
        return is_of_kind and not self._fields.isdisjoint(fields)

    def has_sort(self, noun: str) -> bool:
        """Whether a common noun can say what one of these things is."""
        senses = self._hierarchy.parents(f"noun-{noun}")
        return any(self._field(own.partition("-")[2]) in self._fields for own in senses)

    def _senses(self, thing: Thing) -> list[str]:
        wordnet = self._hierarchy.wordnet
        senses = wordnet.senses(thing.text, "NOUN")
        if thing.is_name:
            return [own for own in senses if not wordnet.synset(own).name.islower()]
        return senses or wordnet.senses(thing.lemma, "NOUN")

    def _fields_of(self, thing: Thing) -> list[int]:
        if thing.is_pronoun:
            return [_PERSON]
        return list(dict.fromkeys(map(self._field, self._senses(thing))))

    def _field(self, sense: str) -> int:
        field = self._hierarchy.wordnet.synset(sense).field
        return _LOCATION if field == _OBJECT else field

    def _kinds(self, thing: Thing) -> list[str]:
        closure = self._hierarchy.closure
        return [kind for sense in self._senses(thing) for kind in closure(f"synset-{sense}")]
