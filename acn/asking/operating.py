"""How an operator acts on a sketch: on the noun that follows it, or on one that came before."""

from collections.abc import Iterator

from acn.asking.cues import Cue
from acn.asking.joining import Joiner, connected, is_negating, without_negation
from acn.asking.mentions import Bound, Comparison, Operator, Summary, Superlative, TextTest
from acn.asking.sketch import (
    AMOUNT,
    ASKED,
    BOUNDED,
    HOLDER,
    KEY,
    NAME,
    NONE,
    NOUN,
    OPEN,
    SAID,
    Compared,
    Having,
    Node,
    Sketch,
    Top,
)
from acn.query.tree import AggregateFunction, Description, Not

_COUNT = AggregateFunction.COUNT


def with_pending(joiner: Joiner, sketch: Sketch, head: int, cue: Cue) -> Iterator[Sketch]:
    """The sketch in which the operators that waited act on the node of their noun."""
    graph, node, pending = joiner.graph, sketch.nodes[head], sketch.pending
    is_value = not node.kinds & graph.entities
    is_ordered = is_value and node.kinds & (graph.numbers | graph.dates)
    waiting = next((top for top in sketch.tops if top.by == NONE), None)
    if not (pending or waiting):
        yield sketch
        return
    functions = [each.function for each in pending if isinstance(each, Summary)]
    others = [each for each in pending if not isinstance(each, Summary)]
    sketch, owner = sketch.but(pending=()), sketch.speaker(node.owner)
    function = functions[-1] if functions else None
    if is_ordered and function == _COUNT:
        functions, function, sketch = functions[:-1], None, sketch.changed(head, AMOUNT)
    if function and function != _COUNT and not node.kinds & graph.numbers:
        return
    match others:
        case [] if waiting and owner != NONE and (is_ordered or function) and not cue.is_and:
            filled = waiting._replace(by=head, function=function)
            tops = tuple(filled if top is waiting else top for top in sketch.tops)
            yield sketch.changed(head, remove=KEY | AMOUNT).but(
                0.6 * (not cue.is_linked), tops=tops
            )
        case []:
            aggregates = ((each, head) for each in functions)
            yield sketch.but(aggregates=(*sketch.aggregates, *aggregates))
        case [Superlative(), *_] if (
            is_ordered and len(pending) > 1 and isinstance(pending[-1], Superlative)
        ):
            # "The lowest and highest price", "the average and the maximum price".
            aggregates = ((_function(each), head) for each in pending)
            yield sketch.but(aggregates=(*sketch.aggregates, *aggregates))
        case [Superlative() as superlative] if is_ordered:
            is_apt = superlative.counts or any(node.kinds & k for k, _ in superlative.measures)
            scope = head if owner == NONE else owner
            if not (function and owner == NONE):
                top = Top(scope, head, superlative, function)
                yield _topped(sketch.changed(head, remove=AMOUNT).but(0.6 * (not is_apt)), top)
        case [Superlative() as superlative] if not is_value:
            yield from _best_things(joiner, sketch, head, superlative, function, cue)
        case [Bound() as bound] if is_ordered and not function:
            yield from _bounded(sketch, head, bound)
        case [Bound(count=bounds)] if bounds and owner != NONE and not node.marks & NAME:
            having = Having(owner, head, function or _COUNT, bounds)
            yield sketch.but(0.1, havings=(*sketch.havings, having))


def _function(operator: Operator) -> AggregateFunction:
    if isinstance(operator, Summary):
        return operator.function
    is_most = isinstance(operator, Superlative) and operator.descending
    return AggregateFunction.MAXIMUM if is_most else AggregateFunction.MINIMUM


def _topped(sketch: Sketch, top: Top) -> Sketch:
    is_named = sketch.nodes[top.scope].marks & NAME
    is_second = any(other.scope == top.scope for other in sketch.tops)
    return sketch.but(2 * bool(is_named) + 5 * is_second, tops=(*sketch.tops, top))


def _best_things(
    joiner: Joiner,
    sketch: Sketch,
    head: int,
    superlative: Superlative,
    function: AggregateFunction | None,
    cue: Cue,
) -> Iterator[Sketch]:
    owner = sketch.speaker(sketch.nodes[head].owner)
    if superlative.counts:
        if owner != NONE:
            yield _topped(sketch, Top(owner, head, superlative, _COUNT))
        return
    if function:
        return
    # Its measure may follow, as in "the largest city by area". Most adjectives have their own.
    is_vague = any(kinds == joiner.graph.numbers for kinds, _ in superlative.measures)
    yield _topped(
        sketch.but(0.2 if is_vague or not superlative.measures else 0.9),
        Top(head, NONE, superlative),
    )
    for measured in joiner.measured(sketch, head, superlative.measures):
        # "The band with the longest song" is the best of the bands, and not of all songs.
        is_wide = owner != NONE and not sketch.nodes[owner].marks & NAME
        yield _topped(
            measured.but(0.2 * (is_wide and cue.has)), Top(head, measured.last, superlative)
        )
        if is_wide and sketch.nodes[owner].kinds & joiner.graph.entities:
            top = Top(owner, measured.last, superlative)
            yield _topped(measured.but(0 if cue.has else 1.2), top)


def _bounded(sketch: Sketch, at: int, bound: Bound) -> Iterator[Sketch]:
    """The sketch with a bound on a node of values."""
    fitting = (each for each in bound.ranges if each[0] & sketch.nodes[at].kinds)
    if best := min(fitting, key=lambda each: each[2], default=None):
        kinds, bounds, cost = best
        narrowed = sketch.changed(at, kinds=kinds & sketch.nodes[at].kinds)
        yield _with_test(narrowed, at, bounds).but(0.4 * cost)


def _with_test(sketch: Sketch, at: int, test: Description) -> Sketch:
    if is_negating(sketch):
        sketch, test = without_negation(sketch), Not(test)
    return sketch.tested(at, test, BOUNDED)


def with_operator(joiner: Joiner, sketch: Sketch, operator: Operator, cue: Cue) -> Iterator[Sketch]:
    """The sketch in which an operator acts on something that has been said."""
    graph = joiner.graph
    for at, cost in joiner.points(sketch, cue) if sketch.nodes else ():
        node, start = sketch.nodes[at], sketch.but(cost)
        is_value = not node.kinds & graph.entities
        if is_value and at == sketch.answer and at != sketch.tip:
            start = start.but(0.5)
        if not (is_value or isinstance(operator, Comparison)):
            start = start.but(joiner.from_name(sketch, at, cue._replace(is_bare=False)))
        if node.marks & OPEN and node.marks & HOLDER:
            start = start.but(0.3)
        match operator:
            case Bound() if is_value:
                yield from _bounded(start.but(0.3 * bool(node.marks & BOUNDED)), at, operator)
            case Bound(ranges, _, is_measured):
                measures = tuple(
                    (kinds, more + 0.9 * (not is_measured)) for kinds, _, more in ranges
                )
                for measured in joiner.measured(start, at, measures):
                    measured = connected(measured, len(sketch.nodes), cue)
                    yield from _bounded(measured, measured.last, operator)
            case TextTest(test) if node.kinds & (graph.entities | graph.texts):
                yield _with_test(start, at, test)
            case Summary() if cue.may_ask and any(t.function and t.by == at for t in sketch.tops):
                yield sketch.changed(at, ASKED)  # "With the most songs, and how many?"
            case Summary(function) if at == sketch.answer and not (
                sketch.aggregates or cue.may_ask
            ):
                is_number = bool(node.kinds & graph.numbers)
                if is_number != (function == _COUNT):
                    yield start.but(0.2, aggregates=((function, at),))
            case Superlative(counts=False) if not sketch.pending:
                yield from _ranked(joiner, start, at, operator)
            case Comparison() if not sketch.pending:
                yield from _compared(joiner, start, at, operator)


def _ranked(joiner: Joiner, sketch: Sketch, at: int, superlative: Superlative) -> Iterator[Sketch]:
    """A superlative after its noun: "which lake is the deepest", "who was born first"."""
    node, graph = sketch.nodes[at], joiner.graph
    scope = sketch.speaker(at)
    if node.kinds & (graph.numbers | graph.dates):
        yield _topped(sketch, Top(at if node.owner == NONE else node.owner, at, superlative))
    elif superlative.only_sorts or node.marks & NOUN:
        yield _topped(sketch.but(0.2), Top(at, NONE, superlative))
    for measured in joiner.measured(sketch, at, superlative.measures):
        yield _topped(measured, Top(scope, measured.last, superlative))


def _compared(joiner: Joiner, sketch: Sketch, at: int, said: Comparison) -> Iterator[Sketch]:
    graph, node = joiner.graph, sketch.nodes[at]
    owner = sketch.speaker(node.owner)
    is_value = node.kinds & (graph.numbers | graph.dates)
    if at == sketch.tip and owner != NONE and not node.marks & (NAME | BOUNDED):
        if is_value or said.sign == "=":
            yield _with_comparand(sketch, owner, at, said, None)
        elif not said.measures and not said.with_average:
            yield _with_comparand(sketch, owner, at, said, _COUNT)
    for measured in joiner.measured(sketch, at, said.measures):
        yield _with_comparand(measured, sketch.speaker(at), measured.last, said, None)


def _with_comparand(
    sketch: Sketch, scope: int, left: int, said: Comparison, function: AggregateFunction | None
) -> Sketch:
    """The sketch with a second tree, whose root is open and which has the steps to `left` too."""
    root, like = len(sketch.nodes), sketch.nodes[scope]
    if said.is_own:
        own = Compared(scope, left, said.sign, NONE, NONE, function)
        return sketch.changed(left, BOUNDED, OPEN).but(
            tip=scope, comparisons=(*sketch.comparisons, own)
        )
    tests = like.tests[:1] if said.with_average and like.marks & NOUN else ()
    nodes = [*sketch.nodes, Node(like.kinds, marks=OPEN, tests=tests)]
    for at in sketch.chain(left, scope):
        node = sketch.nodes[at]
        nodes.append(node._replace(parent=len(nodes) - 1, owner=root, marks=node.marks & SAID))
    function = AggregateFunction.AVERAGE if said.with_average else function
    compared = Compared(scope, left, said.sign, root, len(nodes) - 1, function)
    grown = sketch.but(nodes=tuple(nodes), tip=root, comparisons=(*sketch.comparisons, compared))
    return grown.changed(left, BOUNDED, OPEN)
