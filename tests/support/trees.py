"""Random pattern trees over the vocabulary of `random_trig`, with no regard for results."""

import itertools

from acn.query.expressions import Call, Placeholder, Type, VariableRef, completed
from acn.query.focus import focusable
from acn.query.reach import variables_in_reach, variables_in_view
from acn.query.scope import certain_variables, columns, visible_variables
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    Alongside,
    Anything,
    Aspect,
    Bind,
    Filter,
    Fit,
    GroupBy,
    Has,
    InGraph,
    Is,
    IsA,
    IsEntity,
    Not,
    Optionally,
    Query,
    Same,
    Sort,
    StringFilter,
    TopK,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    any_of,
    replaced,
    walk,
)
from acn.query.typed import read_filters
from acn.rdf.terms import Literal
from acn.rdf.values import BOOLEAN, INTEGER
from tests.support.formulas import random_expression, random_route
from tests.support.graphs import ex

CONSTANTS = [
    *(ex(f"e{i}") for i in range(4)),
    Literal("2", INTEGER),
    Literal("2"),
    Literal("true", BOOLEAN),
]
FILTERS = [
    f for text in ("> 1", "1990..2000", "< 2000-01-01", "ete", "e1") for f in read_filters(text)
]
FILTERS += [
    f for text in ("e*", '"anna"', "@fr", "^^xsd:date", "/^[a-e]/i") for f in read_filters(text)
]
FILTERS += [StringFilter(aspect, Fit.ENDS, "2") for aspect in (Aspect.TEXT, Aspect.STRING)]


LEAVES = {"class": 3, "is": 3, "same": 3, "filter": 2, "entity": 0.5, "empty": 0.5}
BRANCHES = {"has": 14, "triple": 1.5, "and": 9, "or": 7, "not": 5, "optional": 5, "alongside": 1}
RICH_LEAVES = {"is": 1, "same": 1, "filter": 1, "weight": 5, "holds": 4, "computed": 4}
RICH_BRANCHES = {"and": 16, "along": 4, "graph": 3, "table": 2, "joined": 4}
ASIDES = ("holds", "computed", "table", "alongside")
TESTS = [
    *(f for text in ("> 1", "<= 2", ">= 0", "2", "e*") for f in read_filters(text)),
    *(Is(Literal(number, INTEGER)) for number in "012"),
    Is(Literal("true", BOOLEAN)),
    IsEntity(),
]
_TO_FILL = Call("to be filled")


def random_query(rng, depth=4, *, rich=False):
    """A `rich` one also has routes, graphs, facts, expressions, summaries, tops and frames."""
    grower = _Grower(rng, rich)
    root = grower.tree(depth)
    if rich:
        seen = visible_variables(root)
        sorted_by = rng.sample(seen, min(len(seen), rng.choice([0, 0, 1, 1, 2])))
        order = tuple(Sort(n.id, rng.random() < 0.5, rng.random() < 0.2) for n in sorted_by)
    elif rng.random() < 0.2:
        order = (Sort(rng.choice(columns(root)).id, rng.random() < 0.5, True),)
    else:
        order = ()
    return Query(root, rng.choice([path for path, _ in focusable(root)]), order)


class _Grower:
    def __init__(self, rng, rich):
        self.rng, self.rich = rng, rich
        self.ids, self.numbers = itertools.count(), set()

    def chance(self, probability):
        return self.rng.random() < probability

    def some(self, items, *counts):
        return tuple(self.rng.sample(items, min(len(items), self.rng.choice(counts))))

    def tree(self, depth):
        """A root whose references are all filled in."""
        while True:
            id = next(self.ids)
            if not self.rich:
                root = Variable(id, self.description(depth))
            elif depth > 1 and self.chance(0.45):
                parts = [self.table(depth)]
                parts += [self.aside(depth - 1) for _ in range(self.rng.randrange(3))]
                root = Variable(id, all_of(parts), hidden=True)
            else:
                parts = [self.description(depth, self.rng.choice(["has", "weight", "class"]))]
                parts = [*parts * self.chance(0.7), self.description(depth)]
                root = Variable(id, all_of(parts), self.chance(0.15))
            if visible_variables(root) and columns(root := self.filled(root)):
                return root

    def filled(self, root):
        for path, part in walk(root):
            if part == Same(-1):
                root = replaced(
                    root, path, Same(self.rng.choice(variables_in_reach(root, path)).id)
                )
        for path, part in walk(root):
            if isinstance(part, Filter | Bind) and part.expression == _TO_FILL:
                seen = [variable.id for variable in variables_in_view(root, path)]
                if isinstance(part, Filter):
                    wanted = Type.TRUTH if self.chance(0.9) else Type.NUMBER
                elif part.value.id in self.numbers:
                    wanted = Type.NUMBER
                else:
                    wanted = self.rng.choice([Type.TEXT, Type.TRUTH])
                expression, numbers = Placeholder(), [id for id in seen if id in self.numbers]
                while completed(expression) == Placeholder():
                    expression = random_expression(self.rng, wanted, seen, numbers)
                root = replaced(root, (*path, 0), expression)
        return root

    def variable(self, depth):
        id = next(self.ids)
        description = self.description(depth) if self.chance(0.7) else Anything()
        return Variable(id, description, self.chance(0.25))

    def description(self, depth, kind=None):
        rng = self.rng
        if not kind:
            kinds = LEAVES | (BRANCHES if depth else {})
            if self.rich:
                kinds |= RICH_LEAVES | (RICH_BRANCHES if depth else {})
            [kind] = rng.choices(list(kinds), list(kinds.values()))
        depth = max(depth, 1)
        match kind:
            case "class":
                inferred = [(ex(name),) * self.chance(0.1) for name in ("Box", "size", "hasPart")]
                return IsA(ex(rng.choice(["Apple", "Box", "City"])), *inferred)
            case "alongside":
                return Alongside(self.variable(depth - 1))
            case "is":
                return Is(rng.choice(CONSTANTS))
            case "same":
                return Same(-1)
            case "filter":
                return rng.choice(FILTERS)
            case "entity":
                return IsEntity()
            case "empty":
                return Anything()
            case "has":
                return Has(
                    ex(rng.choice(["knows", "hasPart", "locatedIn", "size"])),
                    self.variable(depth - 1),
                    self.chance(0.3),
                    (ex("knows"),) * self.chance(0.1),
                    self.rich and self.chance(0.1),
                )
            case "triple":
                return Triple(
                    TriplePosition(rng.randrange(3)), self.variable(depth - 1), self.variable(0)
                )
            case "and" | "or":
                combine = all_of if kind == "and" else any_of
                return combine([self.description(depth - 1) for _ in range(rng.choice([2, 2, 3]))])
            case "not":
                return Not(self.description(depth - 1))
            case "optional":
                return Optionally(self.description(depth - 1))
            case "weight":
                weight = Has(ex("weight"), self.made(is_number=True))
                return Optionally(weight) if self.chance(0.25) else weight
            case "holds":
                return Filter(_TO_FILL)
            case "computed":
                return Bind(_TO_FILL, self.made(self.chance(0.6)))
            case "along":
                return Along(random_route(rng), self.variable(depth - 1))
            case "graph":
                clause = self.description(depth, rng.choice(["has", "class", "along", "triple"]))
                clause = IsA(clause.type) if isinstance(clause, IsA) else clause
                named = Is(ex(rng.choice(["g", "e0"])))
                graph = Variable(next(self.ids), named) if self.chance(0.3) else self.variable(0)
                return InGraph(clause, graph)
            case "table":
                return self.table(depth)
            case "joined":
                return self.joined(self.table(depth))

    def aside(self, depth):
        part = self.description(depth, self.rng.choices(ASIDES, [4, 6, 1, 1])[0])
        return self.rng.choice([Optionally, Not])(part) if self.chance(0.15) else part

    def made(self, is_number):
        """A variable that only tests describe."""
        id, tests = next(self.ids), self.some(TESTS, 0, 0, 0, 0, 0, 0, 1, 1, 2)
        self.numbers |= {id} if is_number else set()
        description = self.rng.choice([all_of, any_of])(tests)
        return Variable(id, Not(description) if self.chance(0.1) else description, self.chance(0.1))

    def table(self, depth):
        source = self.tree(depth - 1)
        seen = [variable.id for variable in visible_variables(source)]
        if self.chance(0.65):
            keys = self.some(seen, 0, 1, 1, 1, 2)
            count = self.rng.choice([1, 1, 2, 3] + [0] * bool(keys))
            return GroupBy(source, keys, tuple(self.measure(seen) for _ in range(count)))
        first = self.number_among(seen)
        others = self.some([id for id in seen if id != first], 0, 1, 1, 2)
        order = tuple(Sort(id, self.chance(0.5)) for id in (first, *others))
        over = self.some(seen, 0, 0, 1)
        if others and self.chance(0.5):
            return TopK(source, order[:1], self.rng.choice([1, 1, 2, 3]), 0, others, over)
        limit, offset = self.rng.choice([1, 1, 2, 3, 5, 0, None]), self.rng.choice([0, 0, 0, 1, 2])
        return TopK(source, order[: self.rng.choice([0, 1, 1, 1, 2])], limit, offset, (), over)

    def number_among(self, ids):
        numbers = [id for id in ids if id in self.numbers and self.chance(0.9)]
        return self.rng.choice(numbers or ids)

    def measure(self, seen):
        [function] = self.rng.choices(list(AggregateFunction), [5, 4, 2, 2, 2, 1, 1, 1])
        of, over = self.number_among(seen), self.some(seen, 0, 1, 1, 2)
        if function == AggregateFunction.EXISTS:
            of, over = None, ()
        elif function == AggregateFunction.COUNT:
            of = None if over and self.chance(0.3) else self.rng.choice(seen)
        is_list = function == AggregateFunction.LIST
        value = self.made(not is_list and function != AggregateFunction.EXISTS)
        separator = self.rng.choice([", ", '"|\n']) if is_list else ", "
        return Aggregate(function, of, value, over, self.chance(0.2), separator)

    def joined(self, table):
        """A table whose variable is the described thing, or some other that the tree names."""
        key = self.rng.choice(certain_variables(table) or [None])
        if key is None:
            return table
        if self.chance(0.5):
            return all_of([table, Same(key.id)])
        id = next(self.ids)
        if self.chance(0.5):
            more = self.description(1, self.rng.choice(["has", "weight", "class"]))
            return all_of(
                [table, Alongside(Variable(id, all_of([Same(key.id), more]), hidden=True))]
            )
        link = Has(ex("knows"), Variable(id, hidden=self.chance(0.3)))
        pair = self.some([VariableRef(id), VariableRef(key.id)], 2)
        return all_of([link, table, Filter(Call("sameTerm", pair))])
