"""A beam search over the mentions of a question, from left to right."""

from collections.abc import Iterator, Mapping, Sequence

from acn.asking import english
from acn.asking.cues import Cue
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
from acn.asking.phrases import Nominal, either, with_nominal, with_verb
from acn.asking.scan import Scan
from acn.asking.sketch import HOLDER, NAME, OPEN, SAID, Column, Sketch
from acn.asking.words import is_inflected_verb
from acn.jobs.deadline import check_deadline

_BEAM, _WIDTH, _MOST_NODES, _MENTIONS_A_WORD, _MOST_WAITING = 48, 3.2, 14, 18, 3
_ENDS_A_PHRASE = (
    english.PREPOSITIONS | english.AUXILIARIES | english.RELATIVES | english.NAMING | {"it", "they"}
)


class Parser:
    def __init__(self, scan: Scan, joiner: Joiner, mentions: Sequence[Mention]) -> None:
        self._scan, self._joiner = scan, joiner
        self._starting: list[list[Mention]] = [[] for _ in scan.words]
        for mention in sorted(dict.fromkeys(mentions), key=lambda m: m.cost - m.end):
            self._starting[mention.start].append(mention)

    def sketches(self, start: Sketch) -> list[Sketch]:
        """The best sketches of the whole question."""
        words = self._scan.words
        beams: list[dict[tuple[object, ...], Sketch]] = [{} for _ in range(len(words) + 1)]
        beams[0][start.key] = start
        for at in range(len(words)):
            for sketch in _best(beams[at]):
                check_deadline()
                for end, grown in self._successors(sketch, at):
                    known = beams[end].get(key := grown.key)
                    if len(grown.nodes) <= _MOST_NODES and (not known or grown.cost < known.cost):
                        beams[end][key] = grown
        return sorted(beams[-1].values(), key=lambda sketch: sketch.cost)[: 6 * _BEAM]

    def _successors(self, sketch: Sketch, at: int) -> Iterator[tuple[int, Sketch]]:
        # Nothing but an adjective comes between a modifier and its head.
        if not sketch.modifiers or self._scan.words[at] not in _ENDS_A_PHRASE:
            cost, is_unused = self._scan.passing(at, is_first=not sketch.nodes)
            yield at + 1, sketch.but(cost, skipped=sketch.skipped + (at,) * is_unused)
        for mention in self._starting[at][:_MENTIONS_A_WORD]:
            start = sketch.but(mention.cost, doubt=max(sketch.doubt, mention.cost))
            yield from ((mention.end, each) for each in self._moves(start, mention))

    def _moves(self, sketch: Sketch, mention: Mention) -> Iterator[Sketch]:
        cue = self._scan.cue(mention.start)
        match meaning := mention.meaning:
            case Relation(is_noun=False):
                return iter(()) if sketch.modifiers else self._verb(sketch, mention, meaning, cue)
            case Noun() | Name() | Relation():
                return self._nominal(sketch, mention, meaning, cue)
            case Limit(rows):
                return iter([] if sketch.limit else [sketch.but(limit=rows)])
            case _:
                return self._operator(sketch, mention, meaning, cue)

    def _verb(self, sketch: Sketch, mention: Mention, verb: Relation, cue: Cue) -> Iterator[Sketch]:
        scan, end = self._scan, mention.end
        has_object = scan.is_content(end) or scan.word(end) in ("by", "the", "a", "an")
        has_object |= scan.word(end) in english.PREPOSITIONS and scan.is_content(end + 1)
        cue = cue._replace(has_object=has_object and end not in scan.operators)
        # A count or a superlative passes over a participle only: "the most bordering states".
        is_passed = any(not isinstance(each, Negation) for each in sketch.pending)
        cost = 1.5 * (is_passed and not is_inflected_verb(scan.word(mention.start)))
        cost += 0.7 * (not sketch.nodes and cue.words.isdisjoint({"what", "which", "who"}))
        return with_verb(self._joiner, sketch.but(cost), verb, cue)

    def _nominal(
        self, sketch: Sketch, mention: Mention, meaning: Nominal, cue: Cue
    ) -> Iterator[Sketch]:
        following = self._scan.word(mention.end)
        if sketch.modifiers:
            if cue.is_or or cue.is_and:
                if not (cue.is_both or sketch.pending) and (
                    both := either(sketch.modifiers[-1], mention)
                ):
                    yield sketch.but(0.1, modifiers=(*sketch.modifiers[:-1], both))
                return
            cue = self._scan.cue(sketch.modifiers[0].start)
        if not (sketch.modifiers and isinstance(meaning, Name)):
            is_before_of = following in ("of", "for", "in")
            yield from with_nominal(self._joiner, sketch, meaning, cue, is_before_of)
        may_modify = self._scan.is_content(mention.end) or following in ("'s", "or", "and")
        is_pronoun = isinstance(meaning, Noun) and not meaning.test
        if may_modify and not is_pronoun and len(sketch.modifiers) < _MOST_WAITING:
            is_plural = not isinstance(meaning, Name) and meaning.is_plural and following != "'s"
            cost = 0.7 * is_plural + 0.2 * isinstance(meaning, Relation)
            yield sketch.but(cost, modifiers=(*sketch.modifiers, mention))
        if cue.is_and and sketch.nodes and not sketch.pending:
            yield from _with_column(sketch, (*sketch.modifiers, mention))

    def _operator(
        self, sketch: Sketch, mention: Mention, operator: Operator, cue: Cue
    ) -> Iterator[Sketch]:
        following, has_noun = self._scan.word(mention.end), self._scan.is_content(mention.end)
        if not sketch.modifiers:
            is_early = has_noun and isinstance(operator, Superlative | Summary)
            yield from with_operator(self._joiner, sketch.but(0.7 * is_early), operator, cue)
        match operator:
            case Bound():
                may_wait = has_noun or following in ("other", "different")
            case Summary():
                may_wait = following not in ("per", "by", "for", "in")
            case _:
                may_wait = isinstance(operator, Negation | Superlative)
        if may_wait and len(sketch.pending) < _MOST_WAITING:
            yield sketch.but(pending=(*sketch.pending, operator))


def _with_column(sketch: Sketch, chain: tuple[Mention, ...]) -> Iterator[Sketch]:
    """The sketch in which some mentions are asked of something that is still to come."""
    is_named = any(node.marks & NAME for node in sketch.nodes)
    if is_named or any(isinstance(each.meaning, Name) for each in chain):
        return
    is_held = sketch.nodes[sketch.tip].marks & (OPEN | HOLDER) == OPEN | HOLDER
    if is_held or sum(bool(node.marks & SAID) for node in sketch.nodes) <= len(chain) + 1:
        column = Column(chain, sketch.tip if is_held else len(sketch.nodes))
        yield sketch.but(columns=(*sketch.columns, column), modifiers=())


def _best(beam: Mapping[tuple[object, ...], Sketch]) -> list[Sketch]:
    """The cheapest, where what still waits counts for what it is likely to cost."""

    def outlook(sketch: Sketch) -> float:
        return sketch.cost + 0.6 * (len(sketch.modifiers) + len(sketch.columns))

    ranked = sorted(beam.values(), key=outlook)[:_BEAM]
    return [sketch for sketch in ranked if outlook(sketch) <= outlook(ranked[0]) + _WIDTH]
