"""What the examples teach of each relation.

A classifier names some relation for any pair. So a fact is proposed only where the examples cover
its phrasing, its things and its stance.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from acn.extraction.factuality import Cue, Stance, cues
from acn.extraction.phrasing import Phrasing, main_verb, modifiers, phrasings, relating_words
from acn.extraction.ranges import ArgumentRange, Thing
from acn.extraction.sentences import Sentence, flipped, is_negative, undirected
from acn.extraction.vocabulary import Hierarchy

_MANY = 50
"""With so many unrelated examples, the detector is trusted with words that are new to it."""
_OFTEN = 10
"""So many examples with a weak stance show that it can state the relation in any words."""


@dataclass
class _Usage:
    """How the examples of one relation state it."""

    examples: int = 0
    stances: Counter[Stance] = field(default_factory=Counter)
    cues: set[Cue] = field(default_factory=set)
    verbs: set[str | None] = field(default_factory=set)
    modifiers: set[str] = field(default_factory=set)

    def allows(self, cue: Cue) -> bool:
        is_seen = cue in self.cues or self.stances[cue.stance] >= _OFTEN
        return (cue.stance.is_weak and is_seen) or self.is_usual(cue.stance)

    def is_usual(self, stance: Stance) -> bool:
        return 2 * self.stances[stance] > self.examples


class Coverage:
    def __init__(self, examples: Sequence[Sentence], hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        related = [own for own in examples if not is_negative(own.label or "")]
        self.is_broad = len(examples) - len(related) >= _MANY
        self._labels: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._usages: dict[str, _Usage] = defaultdict(_Usage)
        things: dict[tuple[str, int], list[Thing]] = defaultdict(list)
        for example in related:
            label = example.label or ""
            name, is_reversed = undirected(label)
            usage, found = self._usages[name], cues(example, relating_words(example))
            usage.examples += 1
            usage.stances.update({cue.stance for cue in found})
            usage.cues.update(found)
            usage.verbs.add(main_verb(example, hierarchy.wordnet))
            if phrasing := next(phrasings(example, hierarchy.wordnet), None):
                self._labels[phrasing.steps].add(label)
                if flipped(label) != label and phrasing.steps != phrasing.steps[::-1]:
                    self._labels[phrasing.steps[::-1]].add(flipped(label))
                usage.modifiers.update(own.kind for own in modifiers(example, phrasing))
            for place, mention in enumerate(example.pair or ()):
                things[name, place ^ is_reversed].append(Thing.of(example, mention))
        self._ranges = {slot: ArgumentRange(own, hierarchy) for slot, own in things.items()}

    def labels(self, pair: Sentence) -> dict[str, Phrasing]:
        """The labels that some example phrases as this pair is, with that phrasing."""
        for phrasing in phrasings(pair, self._hierarchy.wordnet):
            labels = sorted(self._labels.get(phrasing.steps, ()))
            if taught := [label for label in labels if self._is_sortal(pair, phrasing, label)]:
                return dict.fromkeys(taught, phrasing)
        return {}

    def objection(self, pair: Sentence, label: str) -> str | None:
        """Why the sentence does not give the fact, or None if it does."""
        name, is_reversed = undirected(label)
        usage = self._usages[name]
        found = cues(pair, relating_words(pair))
        for cue in found:
            if not usage.allows(cue):
                return f"It reads like “{name}”, but the text {cue.stance.value}: “{cue.word}”."
        for stance in (Stance.NEGATED, Stance.ENDED):
            if usage.is_usual(stance) and all(cue.stance is not stance for cue in found):
                return f"It reads like “{name}”, but in most examples the text {stance.value}."
        if self.is_broad and not pair.is_proposed:
            # Between a subject and an object, the verb alone says what the relation is.
            path, verb = pair.path(*pair.heads()), main_verb(pair, self._hierarchy.wordnet)
            if len(path) == 3 and verb and verb not in usage.verbs:
                return f"No example of “{name}” has the verb “{pair.spelt(pair.words[path[1]])}”."
            return None
        is_typed = any(mention.type for mention in pair.pair or ())
        for place, mention in enumerate(() if is_typed else pair.pair or ()):
            things = self._ranges[name, place ^ is_reversed]
            if not things.admits(Thing.of(pair, mention), is_marked=not pair.is_proposed):
                return f"“{pair.spelt(mention)}” is unlike the things in the examples of “{name}”."
        for kind, word, is_of_noun in modifiers(pair, self.labels(pair)[label]):
            if kind not in usage.modifiers and (is_of_noun or not self.is_broad):
                return f"No example of “{name}” shows what “{word}” does to it."
        return None

    def _is_sortal(self, pair: Sentence, phrasing: Phrasing, label: str) -> bool:
        """Whether a noun that the phrasing left out is a kind of the thing that it describes."""
        if phrasing.sortal is None:
            return True
        name, is_reversed = undirected(label)
        place = phrasing.sortal in pair.ancestry(pair.heads()[0])
        things = self._ranges.get((name, place ^ is_reversed))
        return things is not None and things.has_sort(pair.words[phrasing.sortal].lemma)
