"""A beam search over the mentions of a question, from left to right."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from acn.asking import english
from acn.asking.bounds import comparative_before
from acn.asking.cues import Cue, cue_at
from acn.asking.english import FUNCTION_WORDS
from acn.asking.joining import Joiner
from acn.asking.mentions import (
    Bound,
    Limit,
    Mention,
    Name,
    Negation,
    Noun,
    Operator,
    Relation,
    Summary,
    Superlative,
)
from acn.asking.operating import with_operator
from acn.asking.phrases import either, with_nominal, with_verb
from acn.asking.sketch import HOLDER, NAME, OPEN, SAID, Column, Sketch
from acn.asking.survey import Survey
from acn.asking.words import Word, degree_of, is_inflected_verb
from acn.jobs.deadline import check_deadline
from acn.rdf.terms import Iri

_BEAM, _WIDTH, _MOST_NODES = 48, 3.2, 14
_MENTIONS_A_WORD = 18
_WHERE = {"through", "across", "along", "in", "on", "at", "within"}
_ENDS_A_PHRASE = english.PREPOSITIONS | english.AUXILIARIES | english.RELATIVES | english.NAMING
_ASKING = {"when": 2.5, "where": 2.5, "who": 0.8, "whom": 0.8, "whose": 2.0}
"""The cost of passing over a word that opens a question."""


class Parser:
    def __init__(
        self,
        survey: Survey,
        said: Sequence[Word],
        mentions: Sequence[Mention],
        hints: Mapping[Iri, float],
    ) -> None:
        self.said, self.words = said, [word.text for word in said]
        self.joiner = Joiner(survey, hints, is_yes_or_no(self.words))
        self._starting: list[list[Mention]] = [[] for _ in said]
        for mention in sorted(set(mentions), key=lambda m: (m.cost - m.end + m.start, repr(m))):
            self._starting[mention.start].append(mention)
        self.operators = _covered([m for m in mentions if isinstance(m.meaning, Operator)])
        self.names = _covered([m for m in mentions if isinstance(m.meaning, Name) and m.cost < 0.4])
        exact = [m for m in mentions if isinstance(m.meaning, Noun) and m.cost < 0.2]
        self._classes, self._meant = (
            _covered(exact),
            _covered(
                [
                    m
                    for m in mentions
                    if m.cost < 0.7 and m.end == m.start + 1 and not isinstance(m.meaning, Operator)
                ]
            ),
        )
        before_nouns = (
            english.DETERMINERS - {"that"}
            | english.POSSESSIVES
            | english.PREPOSITIONS
            | {"many", "what", "which"}
        )
        self._nouns = {at + 1 for at, word in enumerate(self.words) if word in before_nouns}
        self._nouns |= {at + 1 for at in self.operators}
        self._free = self._comparatives() | self._fillers()
        self.unknown = {*range(len(said))} - _covered(mentions) - self._free
        named = _covered(
            [m for m in mentions if not isinstance(m.meaning, Operator) and m.cost < 0.4]
        )
        passed = (self.operators - named) | self._free
        self._cue = cache(lambda at: cue_at(self.words, at, passed, self.unknown))

    def sketches(self, start: Sketch) -> list[Sketch]:
        """The best sketches of the whole question."""
        beams: list[dict[tuple[object, ...], Sketch]] = [{} for _ in range(len(self.words) + 1)]
        beams[0][start.key] = start
        for at in range(len(self.words)):
            check_deadline()
            for sketch in _best(beams[at]):
                # Nothing but an adjective comes between a modifier and its head.
                may_skip = not sketch.modifiers or self.words[at] not in _ENDS_A_PHRASE
                grown = [(at + 1, self._skipping(sketch, at))] * may_skip
                for mention in self._starting[at][:_MENTIONS_A_WORD]:
                    doubt = max(sketch.doubt, round(mention.cost, 2))
                    moves = self._moves(sketch.but(mention.cost, doubt=doubt), mention)
                    grown += ((mention.end, each) for each in moves)
                for end, each in grown:
                    known = beams[end].get(key := each.key)
                    if len(each.nodes) <= _MOST_NODES and (not known or each.cost < known.cost):
                        beams[end][key] = each
        return sorted(beams[-1].values(), key=lambda sketch: sketch.cost)[: 6 * _BEAM]

    def is_marked(self, at: int) -> bool:
        """Whether a word is written as a name is."""
        word = self.said[at]
        is_title = all(each.is_capital for each in self.said if len(each.text) > 3)
        is_capital = (
            word.is_capital and at > 0 and word.start > 0 and word.text != "i" and not is_title
        )
        return word.is_quoted or is_capital or any(map(str.isdigit, word.text))

    def _fillers(self) -> set[int]:
        words = self.words
        fillers = {at for at, w in enumerate(words) if w in FUNCTION_WORDS | english.FOREIGN}
        fillers |= {at for at, w in enumerate(words) if w == "name" and not at}
        fillers |= {at for at, w in enumerate(words) if w == "total" and "in" in words[at - 1 : at]}
        return fillers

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

    def _skipping(self, sketch: Sketch, at: int) -> Sketch:
        word = self.words[at]
        if at in self._free and not (self.is_marked(at) and word != ","):
            is_asking = word in _ASKING and not sketch.nodes and at in self._meant
            # In "broader than", the comparative may be the name of a property.
            cost = (
                2.5
                if word == "than" and at - 1 not in self._meant
                else 0.8 * (at in self._meant and word not in _ASKING)
            )
            return sketch.but(_ASKING[word] if is_asking else cost)
        if word[0].isdigit() and self.words[max(0, at - 1)] in ("all", "the"):
            cost = 1.0  # As in "all 50 states".
        elif self.is_marked(at) or at in self.operators or at in self.names or at in self._classes:
            cost = 3.2
        else:
            is_verb = is_inflected_verb(word) or self.words[at + 1 : at + 2] == ["by"]
            # "Rivers that flow through Germany" may be just those in it.
            is_loose = at and {*self.words[at + 1 : at + 2]} & _WHERE and at not in self._nouns
            is_past = is_inflected_verb(word) and not word.endswith("ing")
            cost = (
                0.5 if is_loose and not (is_past and at in self._meant) else 1.7 if is_verb else 2.1
            )
        return sketch.but(cost, skipped=(*sketch.skipped, at))

    def _moves(self, sketch: Sketch, mention: Mention) -> Iterator[Sketch]:
        meaning, cue, joiner = mention.meaning, self._cue(mention.start), self.joiner
        following = self.words[mention.end] if mention.end < len(self.words) else ""
        is_before_word = mention.end < len(self.words) and mention.end not in self._free
        is_object = is_before_word or following in ("by", "the", "a", "an")
        if following in english.PREPOSITIONS and mention.end + 1 < len(self.words):
            is_object = is_object or mention.end + 1 not in self._free
        match meaning:
            case Relation(is_noun=False):
                cue = cue._replace(has_object=is_object and mention.end not in self.operators)
                if not sketch.modifiers:
                    # A count or a superlative passes over a participle only: "most bordering".
                    is_passed = any(not isinstance(each, Negation) for each in sketch.pending)
                    cost = 1.5 * (is_passed and not is_inflected_verb(self.words[mention.start]))
                    cost += 0.7 * (not sketch.nodes and not cue.words & {"what", "which", "who"})
                    yield from with_verb(joiner, sketch.but(cost), meaning, cue)
            case Noun() | Name() | Relation():
                if sketch.modifiers:
                    if cue.is_or or cue.is_and:
                        both = None if cue.is_both else either(sketch.modifiers[-1], mention)
                        yield from (
                            [sketch.but(0.1, modifiers=(*sketch.modifiers[:-1], both))]
                            if both
                            else []
                        )
                        return
                    if cue.words & english.PREPOSITIONS:
                        return
                    cue = self._cue(sketch.modifiers[0].start)
                if not (sketch.modifiers and isinstance(meaning, Name)):
                    cue = cue._replace(has_object=is_before_word)
                    is_before_of = following in ("of", "for", "in")
                    yield from with_nominal(joiner, sketch, meaning, cue, is_before_of)
                if is_before_word or following in ("'s", "or", "and"):
                    yield from self._waiting(sketch, mention, following)
                yield from self._column(sketch, mention, cue)
            case Limit(rows):
                yield from [] if sketch.limit else [sketch.but(limit=rows)]
            case _:
                if not sketch.modifiers:
                    is_early = is_before_word and isinstance(meaning, Superlative | Summary)
                    yield from with_operator(joiner, sketch.but(0.7 * is_early), meaning, cue)
                may_wait = isinstance(meaning, Negation | Superlative | Summary) or (
                    isinstance(meaning, Bound)
                    and (is_before_word or following in ("other", "different"))
                )
                is_late = isinstance(meaning, Summary) and following in ("per", "by", "for", "in")
                if may_wait and not is_late and len(sketch.pending) < 3:
                    yield sketch.but(pending=(*sketch.pending, meaning))

    def _waiting(self, sketch: Sketch, mention: Mention, following: str) -> Iterator[Sketch]:
        """The sketch in which a mention modifies a later noun."""
        is_asking = isinstance(mention.meaning, Noun) and not mention.meaning.test
        if len(sketch.modifiers) < 3 and not is_asking:
            is_plural = getattr(mention.meaning, "is_plural", False) and following != "'s"
            cost = 0.7 * is_plural + 0.2 * isinstance(mention.meaning, Relation)
            yield sketch.but(cost, modifiers=(*sketch.modifiers, mention))

    def _column(self, sketch: Sketch, mention: Mention, cue: Cue) -> Iterator[Sketch]:
        """The sketch in which a mention is asked of something that is still to come."""
        if not (cue.is_and and sketch.nodes) or sketch.pending:
            return
        chain = (*sketch.modifiers, mention)
        is_held = sketch.nodes[sketch.tip].marks & (OPEN | HOLDER) == OPEN | HOLDER
        is_named = any(node.marks & NAME for node in sketch.nodes)
        if is_named or any(isinstance(each.meaning, Name) for each in chain):
            return
        if is_held or sum(bool(node.marks & SAID) for node in sketch.nodes) <= len(chain) + 1:
            column = Column(chain, sketch.tip if is_held else len(sketch.nodes))
            yield sketch.but(columns=(*sketch.columns, column), modifiers=())


def is_yes_or_no(words: Sequence[str]) -> bool:
    is_request = words[0] in english.AUXILIARIES - english.COPULAS and (
        words[0] in ("can", "could", "would", "will") and words[1:2] in (["you"], ["i"], ["we"])
    )
    return words[0] in english.AUXILIARIES and not is_request and words[1:3] != ["you", "know"]


def _covered(mentions: Sequence[Mention]) -> set[int]:
    return {at for mention in mentions for at in range(mention.start, mention.end)}


def _best(beam: Mapping[tuple[object, ...], Sketch]) -> list[Sketch]:
    """The cheapest, where what still waits counts for what it is likely to cost."""

    def outlook(sketch: Sketch) -> float:
        return sketch.cost + 0.6 * (len(sketch.modifiers) + len(sketch.columns))

    ranked = sorted(beam.values(), key=outlook)[:_BEAM]
    return [sketch for sketch in ranked if outlook(sketch) <= outlook(ranked[0]) + _WIDTH]
