"""A plan as a pattern tree.

A top or a bound on an aggregate is a subquery beside the pattern that refers to it.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from acn.asking.class_graph import ClassGraph, Step
from acn.asking.finishing import Plan
from acn.asking.sketch import NAME, NEGATED, NONE, NOUN, PLURAL, YEAR, Top
from acn.query.aggregating import asked
from acn.query.expressions import Call, VariableRef
from acn.query.relinking import link_by
from acn.query.rewrite import beside, checked, fresh
from acn.query.scope import fresh_id, owners
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Alongside,
    Bind,
    Description,
    Filter,
    GroupBy,
    Is,
    Not,
    Optionally,
    Query,
    Same,
    Sort,
    TopK,
    Variable,
    all_of,
    all_variables,
    any_of,
    conjuncts,
    variable_paths,
)

_COUNT = AggregateFunction.COUNT
_NEST = AggregateFunction.AVERAGE
_Total = tuple[int, AggregateFunction, tuple[Description, ...]]
"""A node, its aggregate, and the tests on that."""


class Built(NamedTuple):
    query: Query
    answers: list[int]
    """The variables that hold what was asked for."""
    pattern: Variable
    """The tree that has a solution exactly if there is something to list, count or affirm."""
    tops: list[TopK]
    """Those that keep the one best, the innermost first."""


@dataclass(slots=True)
class _Level:
    """The subqueries and filters beside one pattern."""

    tables: list[Description] = field(default_factory=list)
    filters: list[Description] = field(default_factory=list)


def built(
    plan: Plan, graph: ClassGraph, given: Variable | None = None, ties: Mapping[int, int] = {}
) -> Built | None:
    """`given` is the pattern of the first node, and `ties` the size of the nth of `Built.tops`."""
    try:
        return _Builder(plan, graph, given, ties).built()
    except _OutOfScopeError:
        return None


class _OutOfScopeError(Exception):
    """An operator needs a node that lies outside its scope."""


class _Variables(dict[int, int]):
    """The variable of each node that is in scope."""

    def __missing__(self, node: int) -> int:
        raise _OutOfScopeError


class _Builder:
    def __init__(
        self, plan: Plan, graph: ClassGraph, given: Variable | None, ties: Mapping[int, int]
    ) -> None:
        self._plan, self._graph, self._given, self._ties = plan, graph, given, ties
        self._sketch = sketch = plan.sketch
        self._nodes, self._tops = sketch.nodes, list[TopK]()
        self._fresh = itertools.count(fresh_id(given) if given else 0)
        self._ids = _Variables({0: given.id} if given else {})
        self._totals = _Variables()
        """For an aggregated node, the variable of its aggregate."""
        self._order: tuple[Sort, ...] = ()
        self._aggregates = list(sketch.aggregates)
        self._keys = plan.keys
        self._shown = {*plan.asked, *plan.keys}
        self._dropped = set[int]()
        self._ranked = [self._by_answer(top) for top in sketch.tops]
        for top in sketch.tops:
            # "The highest price" is a maximum.
            if top.scope == top.by == sketch.answer and plan.asked == (top.by,):
                if not (sketch.limit or top.superlative.offset):
                    most = top.superlative.descending
                    function = AggregateFunction.MAXIMUM if most else AggregateFunction.MINIMUM
                    self._aggregates.append((function, top.by))
                    self._ranked.remove(top)

    def _by_answer(self, top: Top) -> Top:
        """The top by an asked value, where that is its measure: the height of the highest."""
        measure = self._nodes[top.by]
        if measure.parent == top.scope and not (top.function or measure.marks):
            for at, step in self._neighbors(top.scope, NONE):
                if step == measure.step and at in self._plan.asked:
                    self._dropped.add(top.by)
                    return top._replace(by=at)
        return top

    def built(self) -> Built | None:
        plan = self._plan
        root = self._top_root = self._root()
        self._shown |= {at for _, at in self._aggregates}
        if self._nodes[root].marks & (NAME | PLURAL) != NAME or not self._shown:
            self._shown.add(root)
        pattern = self._pattern(root, NONE)
        query = Query(pattern, (), self._order)
        asked_for = dict.fromkeys([*plan.keys, *plan.asked])
        answers = [self._totals.get(at, self._ids[at]) for at in asked_for]
        if plan.is_yes_or_no:
            query = asked(query) or query
        elif self._aggregates:
            query, answers = self._aggregated(pattern)
        elif self._sketch.answer in self._ids:
            focus = variable_paths(pattern)[
                self._ids[root if root in self._shown else plan.asked[0]]
            ]
            query = replace(query, focus=focus)
        answers = [id for id in answers if id not in map(self._ids.get, plan.named)]
        sound = checked(query)
        is_sound = sound and sound.root == query.root
        return Built(sound, answers, pattern, self._tops) if sound and is_sound else None

    def _root(self) -> int:
        """The answer, or its owner where the sentence then reads better."""
        answer, nodes = self._sketch.answer, self._nodes
        if self._plan.is_yes_or_no or self._given:
            return 0
        is_value = not nodes[answer].kinds & self._graph.entities
        scopes = {top.scope for top in self._ranked}
        if answer in scopes or not (is_value or len(self._plan.asked) > 1):
            return answer
        holders = [at for at, node in enumerate(nodes) if node.owner == answer and node.marks]
        holder = holders[0] if holders and not answer else self._sketch.speaker(nodes[answer].owner)
        if holder == NONE or any(
            nodes[at].marks & NEGATED for at in self._sketch.ancestors(holder)
        ):
            return answer
        owns_others = any(nodes[at].owner == holder for at in self._plan.asked if at != answer)
        is_noun = (
            nodes[holder].marks & (NOUN | NAME) == NOUN or holder in scopes or self._aggregates
        )
        is_several = nodes[holder].marks & PLURAL
        return holder if owns_others or (is_value and (is_noun or is_several)) else answer

    def _aggregated(self, pattern: Variable) -> tuple[Query, list[int]]:
        for at in self._keys:
            if self._nodes[at].marks & YEAR and self._nodes[at].kinds & self._graph.dates:
                year = Bind(
                    Call("YEAR", (VariableRef(self._ids[at]),)), Variable(next(self._fresh))
                )
                pattern = replace(pattern, description=beside(pattern.description, year))
                self._ids[at] = year.value.id
        keys = tuple(self._ids[at] for at in self._keys)
        aggregates = [self._aggregate(f, self._ids[at], pattern) for f, at in self._aggregates]
        if [each.function for each in aggregates] == [_NEST, _COUNT]:
            counts = self._holding(GroupBy(pattern, keys, (aggregates[1],)))
            keys, pattern = (), counts
            aggregates = [self._aggregate(_NEST, aggregates[1].value.id, counts)]
        values = [each.value.id for each in aggregates]
        root = self._holding(GroupBy(pattern, keys, tuple(aggregates)))
        return Query(root, (0, 1), (Sort(values[0], True),) * bool(keys)), [*keys, *values]

    def _aggregate(self, function: AggregateFunction, of: int, source: Variable) -> Aggregate:
        is_additive = function in (AggregateFunction.SUM, AggregateFunction.AVERAGE)
        over = owners(source, of) if is_additive else ()
        return Aggregate(function, of, Variable(next(self._fresh)), over)

    def _id(self, at: int) -> int:
        if at not in self._ids:
            self._ids[at] = next(self._fresh)
        return self._ids[at]

    def _holding(self, *parts: Description) -> Variable:
        return Variable(next(self._fresh), all_of(parts), hidden=True)

    def _beside(self, level: _Level, variable: Variable) -> Variable:
        if not (level.tables or level.filters):
            return variable
        is_alias = isinstance(variable.description, Same)
        if not level.tables:
            return replace(variable, description=all_of([variable.description, *level.filters]))
        return self._holding(*level.tables, *[Alongside(variable)] * (not is_alias), *level.filters)

    def _pattern(self, at: int, before: int) -> Variable:
        level = _Level()
        return self._beside(level, self._variable(at, before, level))

    def _neighbors(self, at: int, before: int) -> Iterator[tuple[int, Step]]:
        node = self._nodes[at]
        if node.parent not in (NONE, before):
            yield node.parent, node.step ^ 1
        for child in self._sketch.children(at):
            if child != before and child not in self._dropped:
                yield child, self._nodes[child].step

    def _beyond(self, at: int, before: int) -> set[int]:
        return {at}.union(*(self._beyond(other, at) for other, _ in self._neighbors(at, before)))

    def _variable(self, at: int, before: int, level: _Level) -> Variable:
        """A node's variable. One that a subquery picks is an alias of the variable in there."""
        sketch, links = self._sketch, list(self._neighbors(at, before))
        top = next((top for top in self._ranked if top.scope == at), None)
        sums = [(h.of, h.function, h.bounds) for h in sketch.havings if h.scope == at]
        counts = [c for c in sketch.comparisons if c.scope == at and c.function == _COUNT]
        if top and top.superlative.only_sorts and not top.function:
            self._shown.add(top.by)
            variable = self._plain(at, links, level)
            self._order = (Sort(self._ids[top.by], top.superlative.descending),)
            return variable
        if not (top or sums or counts):
            return self._plain(at, links, level)
        self._shown |= {at} if top else set()
        # What is only shown of the chosen things must not take part in choosing them.
        needed = {*self._keys, *(of for of, *_ in sums), *(c.left for c in counts), top and top.by}
        shown = {each for each in self._shown if each not in needed}
        outer = [
            link
            for link in links
            if (beyond := self._beyond(link[0], at)) & shown and not beyond & needed
        ]
        inner = _Level()
        source = self._plain(at, [link for link in links if link not in outer], inner, top)
        table = self._beside(inner, source)
        totals: list[_Total] = [(of, function, (bounds,)) for of, function, bounds in sums]
        totals += [(each.left, _COUNT, ()) for each in counts]
        totals += [(top.by, top.function, ())] if top and top.function else []
        if totals:
            table = self._grouped(at, table, totals, top)
        level.tables.append(self._top(top, table, before) if top else table.description)
        for each in counts:
            self._compare(each.left, level)
        parts = [Same(source.id), *self._links(at, outer, level)]
        return Variable(next(self._fresh), all_of(parts), hidden=True)

    def _grouped(
        self,
        at: int,
        source: Variable,
        totals: list[_Total],
        top: Top | None,
    ) -> Variable:
        aggregates = []
        for of, function, tests in totals:
            aggregate = self._aggregate(function, self._ids[of], source)
            value = Variable(aggregate.value.id, all_of(tests), hidden=at not in self._shown)
            aggregates.append(replace(aggregate, value=value))
            self._totals[of] = value.id
        keys = [at, *(key for key in self._keys if top and key in self._ids and key != at)]
        return self._holding(GroupBy(source, tuple(self._ids[k] for k in keys), tuple(aggregates)))

    def _top(self, top: Top, source: Variable, before: int) -> TopK:
        by = self._totals[top.by] if top.function else self._ids[top.by]
        order = (Sort(by, top.superlative.descending),)
        per = tuple(self._ids[key] for key in self._keys if key in self._ids and key != top.scope)
        # The number is for the top that is asked for, if there is one.
        outermost = min(self._ranked, key=lambda each: each.scope)
        limit = self._sketch.limit if top == outermost else 0
        keeps_ties = not (limit or per or top.superlative.offset or top.superlative.only_sorts)
        limit = self._ties.get(len(self._tops), 1) if keeps_ties else limit or 1
        kept = None if top.superlative.only_sorts else limit
        table = TopK(source, order, kept, 0 if per else top.superlative.offset, per)
        self._tops += [table] * keeps_ties
        if before == NONE and not per:
            self._order = order
        return table

    def _plain(
        self, at: int, links: list[tuple[int, Step]], level: _Level, top: Top | None = None
    ) -> Variable:
        self._id(at)
        if top and at in (self._sketch.answer, self._top_root) and not top.function:
            self._shown.add(top.by)
        parts = list(conjuncts(self._given.description)) if self._given and not at else []
        if parts and isinstance(alias := parts[0], Same):
            level.tables += parts[1:]
            parts = [alias]
        for test in sorted(self._nodes[at].tests, key=lambda test: not isinstance(test, Is)):
            parts.append(fresh(test, first := next(self._fresh)))
            self._fresh = itertools.count(first + len(all_variables(test)))
        parts += self._links(at, links, level, top)
        if any(each.left == at and each.function != _COUNT for each in self._sketch.comparisons):
            self._compare(at, level)
        if parts and isinstance(alias := parts[0], Same):
            id, self._ids[at] = self._ids[at], alias.target
            return Variable(id, all_of(parts), hidden=True)
        return Variable(self._ids[at], all_of(parts), hidden=at not in self._shown)

    def _links(
        self, at: int, links: list[tuple[int, Step]], level: _Level, top: Top | None = None
    ) -> list[Description]:
        groups = defaultdict[int, list[Description]](list)
        for other, step in links:
            edge = self._nodes[other] if self._nodes[other].parent == at else None
            is_negated = bool(edge and edge.marks & NEGATED)
            link: Description = link_by(self._graph.path(step), self._variable(other, at, level))
            # The fewest may be none.
            if top and top.function == _COUNT and not top.superlative.descending:
                if top.by in self._beyond(other, at) and self._nodes[at].tests:
                    link = Optionally(link)
            group = edge.either if edge and edge.either != NONE else other
            groups[group].append(Not(link) if is_negated else link)
        return [any_of(group) for group in groups.values()]

    def _compare(self, left: int, level: _Level) -> None:
        compared = next(each for each in self._sketch.comparisons if each.left == left)
        if compared.root == NONE:
            both = (VariableRef(self._id(at)) for at in (left, compared.right))
            level.filters.append(Filter(Call(compared.sign, tuple(both))))
            return
        pattern = self._pattern(compared.root, NONE)
        mine, theirs = self._totals.get(left, self._ids[left]), self._ids[compared.right]
        if compared.function:
            aggregate = self._aggregate(compared.function, theirs, pattern)
            theirs = aggregate.value.id
            level.tables.append(GroupBy(pattern, (), (aggregate,)))
        elif pattern.id == self._ids[compared.root]:
            level.tables.append(Alongside(pattern))
        else:
            level.tables.append(pattern.description)
        level.filters.append(Filter(Call(compared.sign, (VariableRef(mine), VariableRef(theirs)))))
        if compared.sign == "=" and not compared.function:
            ends = (VariableRef(self._ids[at]) for at in (compared.scope, compared.root))
            level.filters.append(Filter(Call("!=", tuple(ends))))
