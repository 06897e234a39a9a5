"""How a noun, a name or a verb extends a sketch."""

from collections.abc import Iterator
from dataclasses import replace

from acn.asking.class_graph import Kinds
from acn.asking.cues import Cue
from acn.asking.english import DETERMINERS, INSIDE, OWN
from acn.asking.joining import Joiner, connected, is_negating, without_negation
from acn.asking.mentions import Mention, Name, Noun, Relation
from acn.asking.operating import with_pending
from acn.asking.sketch import (
    ASKED,
    EXTREME,
    HOLDER,
    KEY,
    MAY_BE_ASKED,
    NAME,
    NONE,
    NOUN,
    OPEN,
    PLURAL,
    SAID,
    WHERE,
    YEAR,
    Node,
    Sketch,
)
from acn.language.speech import VerbForm
from acn.query.tree import Not, any_of

Nominal = Noun | Name | Relation
_Placed = Iterator[tuple[Sketch, int]]
"""Sketches, each with the node that the mention stands for."""
_Points = list[tuple[int, float]]
_MODIFYING = Cue(is_linked=True, is_by=True)
_OWNED = Cue(is_bare=False, is_linked=True, has=True)


def with_nominal(
    joiner: Joiner, sketch: Sketch, meaning: Nominal, cue: Cue, is_before_of: bool
) -> Iterator[Sketch]:
    """The sketch with the head of a noun phrase, with the operators and modifiers before it."""
    points = list(joiner.points(sketch, cue)) if sketch.nodes else []
    for placed, head in _placed(joiner, sketch, meaning, cue, points, is_before_of):
        is_name = isinstance(meaning, Name)
        is_by = cue.is_by and cue.words.isdisjoint(DETERMINERS) and head >= len(sketch.nodes)
        is_key = not is_name and (cue.is_each or (is_by and placed.aggregates))
        placed = placed.but(1.5 * (is_name and cue.is_each))
        if is_key and not placed.pending:
            placed = placed.changed(head, KEY)
        elif placed.answer == NONE and not placed.nodes[head].marks & NAME:
            placed = placed.but(answer=head)
        for done in [placed] if is_name else with_pending(joiner, placed, head, cue):
            yield from _modified(joiner, done, head)


def with_verb(joiner: Joiner, sketch: Sketch, verb: Relation, cue: Cue) -> Iterator[Sketch]:
    graph = joiner.graph
    if not sketch.nodes:
        sketch = sketch.but(nodes=(Node(graph.starts(verb.steps[0]), marks=SAID),), tip=0, answer=0)
    yield from _confirmed(joiner, sketch, verb, cue)
    is_main = not (cue.words & {"that", "which", "who"} or cue.is_and or cue.is_or)
    for at, cost in joiner.points(sketch, cue):
        cost += joiner.from_name(sketch, at, cue._replace(is_bare=False))
        if is_main and at == sketch.answer:
            cost = min(cost, 0.15)
        for linked in _through(joiner, sketch.but(cost), at, verb, cue):
            yield linked.changed(linked.last, OPEN).but(tip=linked.last)


def with_column(joiner: Joiner, sketch: Sketch, owner: int, meaning: Nominal) -> _Placed:
    """The sketch with something of `owner` that is asked for."""
    if isinstance(meaning, Relation):
        options = _through(joiner, sketch, owner, meaning, _OWNED)
        yield from ((each.changed(each.last, SAID), each.last) for each in options)
    else:
        for each in joiner.bridges(sketch, owner, meaning.kinds, _OWNED):
            yield _described(each, each.last, meaning), each.last


def _placed(
    joiner: Joiner, sketch: Sketch, meaning: Nominal, cue: Cue, points: _Points, is_before_of: bool
) -> _Placed:
    if isinstance(meaning, Relation):
        yield from _relation_placed(joiner, sketch, meaning, cue, points, is_before_of)
        return
    for placed, at in _nodes_for(joiner, sketch, meaning, meaning.kinds, cue, points):
        if at < len(sketch.nodes) and is_negating(placed) and meaning.test:
            if not sketch.nodes[at].marks & OPEN:
                yield without_negation(placed).tested(at, Not(meaning.test)), at
                continue
            placed = connected(placed, placed.chain(at)[0] if placed.chain(at) else at, Cue())
        yield _described(placed, at, meaning).but(_rarity(joiner, placed, at, meaning), tip=at), at
    if sketch.nodes and (cue.is_and or cue.is_or or is_negating(sketch)):
        yield from _coordinated(joiner, sketch, meaning, cue)


def _rarity(joiner: Joiner, sketch: Sketch, at: int, meaning: Noun | Name) -> float:
    """The cost of a link that a named thing was seldom or never seen to have."""
    node = sketch.nodes[at]
    if not (isinstance(meaning, Name) and meaning.uses and node.guessed):
        return 0
    before = sketch.nodes[node.parent].kinds
    rivals = {step: n for step, n in meaning.uses if joiner.graph.starts(step) & before}
    if node.step not in rivals:
        return 0.15 if joiner.is_yes_or_no else 0.35
    return 0.2 * (1 - rivals[node.step] / max(rivals.values()))


def _described(sketch: Sketch, at: int, meaning: Noun | Name) -> Sketch:
    if isinstance(meaning, Name):
        return sketch.tested(at, meaning.test, SAID | NAME)
    marks = (
        NOUN * bool(meaning.test)
        | PLURAL * meaning.is_plural
        | WHERE * meaning.asks_place
        | YEAR * meaning.is_year
    )
    return sketch.tested(at, meaning.test, SAID | marks)


def _nodes_for(
    joiner: Joiner, sketch: Sketch, meaning: Nominal, kinds: Kinds, cue: Cue, points: _Points
) -> _Placed:
    """The sketch with a node of some kinds: the first, one that it has, or one at a route's end."""
    if not sketch.nodes:
        yield sketch.but(nodes=(Node(kinds),)), 0
    for at, cost in points:
        node = sketch.nodes[at]
        shared = node.kinds & kinds
        more = _merging(joiner, sketch, at, meaning, cue)
        if more is not None and not shared and node.marks & (NOUN | NAME):
            shared = kinds & joiner.graph.overlapping(node.kinds)
            # That a thing is of another class is a claim to be denied.
            if not shared and joiner.is_yes_or_no and isinstance(meaning, Noun):
                shared, more = node.kinds, more + 0.6
        if more is not None and shared:
            merged = sketch.changed(at, kinds=shared).but(cost + more)
            is_again = cue.may_ask and node.marks & NOUN and at != sketch.answer
            yield merged.changed(at, ASKED) if is_again else merged, at
        cost += joiner.from_name(sketch, at, cue) + _bridging(joiner, sketch, at, meaning, cue)
        seen = (step for step, _ in meaning.uses) if isinstance(meaning, Name) else ()
        for bridged in joiner.bridges(sketch.but(cost), at, kinds, cue, seen):
            bridged = connected(bridged, len(sketch.nodes), cue)
            yield bridged.changed(bridged.last, MAY_BE_ASKED * _may_ask(cue)), bridged.last


def _may_ask(cue: Cue) -> bool:
    """Whether a thing is asked for. "With" alone does that only for a value."""
    return cue.may_ask and not cue.words <= {"with", "a", "an", "the"}


def _merging(joiner: Joiner, sketch: Sketch, at: int, meaning: Nominal, cue: Cue) -> float | None:
    """The cost of taking a mention for a node that is there, if it can be."""
    node = sketch.nodes[at]
    if node.marks & OPEN:
        return 0
    if node.marks & WHERE and not isinstance(meaning, Relation):
        return None
    if cue is _MODIFYING and not (node.marks & NAME and isinstance(meaning, Name)):
        return 0.1
    if isinstance(meaning, Noun) and meaning.test in node.tests:
        return 0.1 if cue.equates else 0.3
    if not node.marks & SAID:
        return 0.1 if isinstance(meaning, Noun) and not cue.words & OWN else None
    if node.marks & NAME and isinstance(meaning, Name):
        return None
    if (
        cue.equates
        or cue.is_bare
        or (is_negating(sketch) and not cue.is_linked)
        or "as" in cue.words
    ):
        return 0.05
    if joiner.is_yes_or_no and not cue.is_linked:
        return 0.05
    if isinstance(meaning, Name) and cue.words <= {"of", "the", "for"}:
        return 0.5 + 1.5 * bool(node.marks & PLURAL) if node.marks & NOUN else 0.3
    # "The largest of the states".
    return 0.4 if not node.marks & (NOUN | NAME) and not cue.has else None


def _bridging(joiner: Joiner, sketch: Sketch, at: int, meaning: Nominal, cue: Cue) -> float:
    """The cost of relating two things where no word says that they are related."""
    marks = sketch.nodes[at].marks
    if marks & (OPEN | HOLDER) == OPEN and sketch.nodes[at].parent != NONE:
        # What follows a verb is its object, unless that is an event that holds more.
        # Who is born in a town is also born in its country.
        cost = 0.3 if "in" in cue.words else 1.0
        return cost * bool(sketch.nodes[at].kinds & ~joiner.graph.unnamed)
    if cue.is_linked or marks & (OPEN | WHERE) or not marks & (NOUN | NAME):
        return 0
    if joiner.is_yes_or_no and marks & NAME and not cue.words.isdisjoint({"a", "an"}):
        return 2.5  # "Is Paris a river?" is about its class, and not about a river near it.
    if cue.equates:
        return 0.2 if isinstance(meaning, Name) else 0.9
    if not cue.is_bare or isinstance(meaning, Name):
        return 0.1
    return 0.5 if meaning.is_plural else 0.9


def _through(joiner: Joiner, sketch: Sketch, at: int, said: Relation, cue: Cue) -> Iterator[Sketch]:
    """The sketch with the steps of a property from a node, or from the end of a route from it."""
    graph, first = joiner.graph, len(sketch.nodes)
    if not sketch.nodes[at].kinds & graph.entities and at:
        return
    if route := graph.along(sketch.nodes[at].kinds, said.steps):
        yield connected(sketch.extended(at, route).but(0.1), first, cue)
    for bridged in joiner.bridges(sketch.but(0.3), at, graph.starts(said.steps[0]), cue):
        end = bridged.nodes[-1]
        if end.step != said.steps[0] ^ 1 and (route := graph.along(end.kinds, said.steps)):
            unnamed = 0.6 * (not end.kinds & ~graph.unnamed)
            yield connected(bridged.extended(bridged.last, route, at).but(-unnamed), first, cue)


def _relation_placed(
    joiner: Joiner, sketch: Sketch, noun: Relation, cue: Cue, points: _Points, is_before_of: bool
) -> _Placed:
    graph = joiner.graph
    marks = SAID | PLURAL * noun.is_plural | EXTREME * noun.is_superlative
    back = [step ^ 1 for step in reversed(noun.steps)]
    is_owned = cue.has or "by" in cue.words or (cue.may_ask and bool(sketch.nodes))
    # "The capital of a state": the noun stands for a value, and its holder is still to come.
    has_holder = is_before_of or bool(sketch.modifiers)
    cost = 0 if not sketch.nodes or (has_holder and not is_owned) else 0.25 + 0.3 * is_owned
    for placed, at in _nodes_for(
        joiner, sketch.but(cost), noun, graph.starts(back[0]), cue, points
    ):
        if route := graph.along(placed.nodes[at].kinds, back):
            if placed.nodes[at].step == noun.steps[-1] and at >= len(sketch.nodes):
                continue  # That is the other reading, with a needless step back.
            grown = placed.extended(at, route).tested(at, noun.test, marks)
            grown = connected(grown, len(placed.nodes), Cue()).changed(grown.last, OPEN | HOLDER)
            yield grown.but(0.1, tip=grown.last), at
    # "With the capital Austin": the noun stands for a value of what came before.
    cost = 0.5 * (is_before_of and not is_owned) + 0.5 * cue.equates
    cost += 1.0 * bool(cue.is_bare and points and sketch.nodes[sketch.tip].marks & KEY)
    cost += 0.4 * bool(cue.is_bare and points and sketch.nodes[sketch.tip].marks & (NOUN | NAME))
    for at, more in points:
        more += joiner.from_name(sketch, at, cue)
        for linked in _through(joiner, sketch.but(cost + more), at, noun, cue):
            is_value = not linked.nodes[-1].kinds & graph.entities
            is_asked = cue.may_ask if is_value else _may_ask(cue)
            linked = linked.tested(linked.last, noun.test, marks | MAY_BE_ASKED * is_asked)
            yield linked.but(tip=linked.last), linked.last
    if not (sketch.modifiers or sketch.pending or noun.is_superlative):
        yield from ((each, each.tip) for each in _confirmed(joiner, sketch, noun, cue))


def _confirmed(joiner: Joiner, sketch: Sketch, said: Relation, cue: Cue) -> Iterator[Sketch]:
    """The sketch in which a word names a step that was guessed: "states that Utah borders"."""
    above = set(sketch.ancestors(sketch.tip))
    for at, node in enumerate(sketch.nodes):
        # A step may be said twice, as in "wrote the screenplay".
        if not (node.guessed or at == sketch.tip) or node.step >> 1 != said.steps[-1] >> 1:
            continue
        if len(said.steps) > 1 and (sketch.nodes[node.parent].step, node.step) != said.steps:
            continue
        # A verb's subject is the last thing named.
        is_right = node.step == said.steps[-1] ^ (at in above and not said.is_noun)
        if is_right or said.is_noun:
            cost = 0.15 - min(node.guessed, 0.9) + 0.4 * (not is_right) + 0.1 * (at not in above)
            cost += 0.9 * (not node.guessed)
            cost += 0 if said.is_noun else 0.7 * cue.has_object + 0.5 * cue.may_ask
            between = (sketch.nodes[each].kinds for each in sketch.chain(_end_of(sketch, at))[:-1])
            if not said.is_noun and any(kinds & ~joiner.graph.unnamed for kinds in between):
                # "Flows into" says more of what comes next than "feeds" does.
                form = joiner.survey.forms[joiner.graph.properties[node.step >> 1]]
                is_tight = isinstance(form, VerbForm) and form.name.split()[-1] in INSIDE | {
                    "through"
                }
                cost += 1.1 if is_tight else 0.3
            is_asked = said.is_noun and is_right and cue.may_ask
            done = sketch.changed(at, ASKED * is_asked, guessed=0).but(cost)
            yield connected(done, (sketch.chain(at) or [at])[0], Cue())


def _end_of(sketch: Sketch, at: int) -> int:
    """The last node of the guessed route that a node lies on."""
    for node in sketch.nodes[at + 1 :]:
        if (node.parent, node.owner) != (at, sketch.nodes[at].owner):
            break
        at += 1
    return at


def _coordinated(joiner: Joiner, sketch: Sketch, meaning: Noun | Name, cue: Cue) -> _Placed:
    """One more of what came last: as an alternative to it, or linked in the same way."""
    graph, at = joiner.graph, sketch.tip
    tip = sketch.nodes[at]
    if not (tip.marks & (NOUN | NAME) and tip.tests and meaning.test):
        return
    if chain := sketch.chain(at, owner := sketch.speaker(tip.owner)):
        steps = [sketch.nodes[each].step for each in chain]
        if route := graph.along(sketch.nodes[owner].kinds, steps, meaning.kinds):
            again = connected(sketch.extended(owner, route), len(sketch.nodes), cue)
            cost = 0.3 if cue.is_or or cue.words == {","} else 0.1
            yield _described(again, again.last, meaning).but(cost, tip=again.last), again.last
    fitting = graph.follow(-1, tip.step) if tip.parent != NONE else -1
    if bool(tip.marks & NAME) == isinstance(meaning, Name) and meaning.kinds & fitting:
        if not (sketch.pending or sketch.modifiers) and (cue.is_and or cue.is_or):
            tests = (*tip.tests[:-1], any_of([tip.tests[-1], meaning.test]))
            cost = 0.1 if cue.is_or or cue.words == {","} else 0.5
            cost += 1.0 * (not cue.is_or and bool(cue.is_both or sketch.children(at)))
            is_plural = isinstance(meaning, Noun) and meaning.is_plural
            cost += 0.5 * (not (tip.kinds & meaning.kinds or is_plural or cue.is_or))
            yield (
                sketch.changed(at, PLURAL, tests=tests, kinds=tip.kinds | meaning.kinds).but(cost),
                at,
            )


def either(first: Mention, second: Mention) -> Mention | None:
    """Two modifiers as one: "French or German"."""
    one, other = first.meaning, second.meaning
    if isinstance(one, Name | Noun) and isinstance(other, Name | Noun) and one.test and other.test:
        both = replace(one, kinds=one.kinds | other.kinds, test=any_of([one.test, other.test]))
        return replace(first, meaning=both) if type(one) is type(other) else None
    return None


def _modified(joiner: Joiner, sketch: Sketch, head: int, oldest: int = NONE) -> Iterator[Sketch]:
    """The sketch with the modifiers that waited for `head`, the nearest first."""
    if not sketch.modifiers:
        is_open = sketch.nodes[sketch.tip].marks & OPEN
        yield sketch if is_open or oldest == NONE else sketch.but(tip=oldest)
        return
    *others, modifier = sketch.modifiers
    assert isinstance(modifier.meaning, Nominal)
    oldest = head if oldest == NONE else oldest
    points = {oldest: 0.15, head: 0.1} | {sketch.tip: 0.0}
    start = sketch.but(modifiers=tuple(others), pending=())
    options = _placed(joiner, start, modifier.meaning, _MODIFYING, [*points.items()], True)
    for placed, at in sorted(options, key=lambda pair: pair[0].cost)[:5]:
        for new in range(len(sketch.nodes), len(placed.nodes)):
            placed = placed.changed(new, guessed=0)  # No later verb is about a modifier.
        yield from _modified(joiner, placed.but(pending=sketch.pending), at, oldest)
