"""What is known of each word of a question, and what it costs to pass over it."""

from collections.abc import Callable, Sequence
from functools import cache

from acn.asking import english
from acn.asking.bounds import comparative_before
from acn.asking.cues import cue_at
from acn.asking.english import FUNCTION_WORDS
from acn.asking.mentions import Mention, Name, Noun, Operator
from acn.asking.words import Word, degree_of, is_inflected_verb

_WHERE = {"through", "across", "along", "in", "on", "at", "within"}
_OPENING = {"when": 2.5, "where": 2.5, "who": 0.8, "whom": 0.8, "whose": 2.0}
_BEFORE_A_NOUN = (
    english.DETERMINERS | english.POSSESSIVES | english.PREPOSITIONS | {"many", "what", "which"}
) - {"that"}
_BEFORE_A_NAME = english.NAMING | english.POSSESSIVES | {"of", "in", "from", "by", "for", "a", "an"}


class Scan:
    """The sets are of positions."""

    def __init__(self, said: Sequence[Word], mentions: Sequence[Mention]) -> None:
        def covered(wanted: Callable[[Mention], bool]) -> set[int]:
            return {at for m in mentions if wanted(m) for at in range(m.start, m.end)}

        self.said, self.words = said, [word.text for word in said]
        self.operators = covered(lambda m: isinstance(m.meaning, Operator))
        self.free = self._fillers() | self._comparatives()
        """The words that a reading need not account for."""
        self.unknown = {*range(len(said))} - covered(lambda _: True) - self.free
        self._names = covered(lambda m: isinstance(m.meaning, Name) and m.cost < 0.4)
        self._classes = covered(lambda m: isinstance(m.meaning, Noun) and m.cost < 0.2)
        terms = [mention for mention in mentions if not isinstance(mention.meaning, Operator)]
        self._meant = {m.start for m in terms if m.cost < 0.7 and m.end == m.start + 1}
        sure = {at for m in terms if m.cost < 0.4 for at in range(m.start, m.end)}
        passed = (self.operators - sure) | self.free
        self.cue = cache(lambda at: cue_at(self.words, at, passed, self.unknown))

    def word(self, at: int) -> str:
        """The word at a position, or "" outside the question."""
        return self.words[at] if 0 <= at < len(self.words) else ""

    def is_content(self, at: int) -> bool:
        return at < len(self.words) and at not in self.free

    @property
    def is_yes_or_no(self) -> bool:
        first, second, third = map(self.word, range(3))
        is_request = first in ("can", "could", "would", "will") and second in ("you", "i", "we")
        return first in english.AUXILIARIES and not (is_request or third == "know")

    def passing(self, at: int, *, is_first: bool) -> tuple[float, bool]:
        """The cost of passing over a word, and whether it is then unused."""
        word, before, after = map(self.word, (at, at - 1, at + 1))
        if at in self.free and not self._is_marked(at):
            if word in _OPENING:
                return _OPENING[word] * (is_first and at in self._meant), False
            if word == "as" and "same" in self.words[:at]:
                return 2.5, False
            # In "broader than", the comparative may be the name of a property.
            is_idle = word == "than" and at - 1 not in self._meant
            return 2.5 if is_idle else 0.8 * (at in self._meant), False
        if word[0].isdigit() and before in ("all", "the"):
            return 1.0, True  # As in "all 50 states".
        if self._is_marked(at) or at in self.operators | self._names | self._classes:
            return 3.2, True
        is_noun = not at or at - 1 in self.operators or before in _BEFORE_A_NOUN
        is_past = is_inflected_verb(word) and not word.endswith("ing")
        is_where = after in _WHERE or (not after and self.word(0) in _WHERE)
        if is_where and not (is_noun or (is_past and at in self._meant)):
            return 0.5, True  # The rivers that flow through a country may be just those in it.
        return 1.7 if is_inflected_verb(word) or after == "by" else 2.1, True

    def is_vital(self, at: int) -> bool:
        """Whether a word is a name, an operator, or the noun that is asked about."""
        word, before = self.word(at), self.word(at - 1)
        if word[0].isdigit():
            return before not in ("all", "the")
        if self._is_marked(at) or at in self._names or word in english.NEGATIONS:
            return True
        if is_inflected_verb(word):
            # As in "highest grossing".
            return at - 1 in self.operators and before.isalpha() and before not in english.NEGATIONS
        if self.is_content(at + 1):
            return False
        if self.is_content(at - 1) and at and self.word(at + 1) == "of":
            return True  # The head of a compound, as in "the population density of".
        is_first = not any(map(self.is_content, range(at)))
        is_asked = before == "many" or (is_first and before in ("what", "which", "the"))
        return is_asked or before in _BEFORE_A_NAME

    def _is_marked(self, at: int) -> bool:
        """Whether a word is written as a name is."""
        word = self.said[at]
        is_title = all(each.is_capital for each in self.said if len(each.text) > 3)
        is_inside = at > 0 and word.start > 0 and word.text not in ("i", *english.TITLES)
        is_quoted = word.is_quoted and word.text != ","
        is_capital = word.is_capital and is_inside and not is_title
        return is_quoted or is_capital or any(map(str.isdigit, word.text))

    def _fillers(self) -> set[int]:
        return {
            at
            for at, word in enumerate(self.words)
            if word in FUNCTION_WORDS
            or word in english.FOREIGN
            or (self.word(at - 1), word) in (("", "name"), ("in", "total"))
        }

    def _comparatives(self) -> set[int]:
        """The words for which a later "than" stands."""
        free = set()
        for at, word in enumerate(self.words):
            if word == "than" and (found := comparative_before(self.words, at)):
                for before in range(max(0, at - 5), at):
                    each = self.words[before]
                    is_degree = each in english.COMPARATIVES or degree_of(each, "er")
                    if is_degree or each in ("more", "less", "fewer", found[1], f"{found[1]}ly"):
                        free.add(before)
        return free
