"""Translation of a SELECT, with its GROUP BY, ORDER BY and LIMIT, to a block of items."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from acn.errors import InputError, Message
from acn.query.expressions import Label, VariableRef
from acn.query.notation import MAX_ROWS
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Bind,
    Derived,
    GroupBy,
    Sort,
    TopK,
    Variable,
)
from acn.sparql.algebra import (
    AggregateCall,
    Apply,
    Extend,
    Formula,
    OrderCondition,
    Select,
    Var,
    inside,
    mentioned,
)
from acn.sparql.compiler.derived import ANY_ROW, COUNT_REPEATS
from acn.sparql.importing.blocks import TRUE, End, SubqueryItem
from acn.sparql.importing.groups import Around, Graphs, Groups
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.labels import late_labels
from acn.sparql.importing.patterns import BlockOperators, ReadPattern, bound, tidied
from acn.sparql.importing.refusals import refusal
from acn.sparql.importing.tree_building import build_tree


class Selects:
    def __init__(self, idioms: Idioms, graphs: Graphs, *, loose: bool) -> None:
        self.operators = BlockOperators(itertools.count())
        self._groups = Groups(self.operators, idioms, self._subquery, graphs, loose=loose)
        self._loose = loose
        self.repeating: set[int] = set()
        """The variables and tags for each value of which the whole query repeats a row."""

    def tree(
        self, pattern: ReadPattern, needed: Sequence[int], *, with_dummy_root: bool = False
    ) -> Variable:
        items = tidied(pattern.items, {*needed, *self.repeating})
        # The thing that a label is of makes a better root than the label's neighbors in the head.
        things = {
            item.value.id: item.expression.variable
            for item in items
            if isinstance(item, Bind) and isinstance(item.expression, Label)
            if not with_dummy_root or item.expression.variable in self.repeating
        }
        needed = [*dict.fromkeys(n for one in needed for n in (things.get(one, one), one))]
        return build_tree(
            items, needed, self.operators.fresh, self.repeating, with_dummy_root=with_dummy_root
        )

    def _subquery(self, select: Select, graph: End | None) -> ReadPattern:
        if isinstance(graph, int) and (select.is_cut or _is_grouped(select)):
            raise refusal(
                Message("An aggregate or a LIMIT inside GRAPH ?g"),
                Message("put GRAPH inside it instead"),
            )
        return self.read(
            select if select.is_cut else replace(select, order=()), graph, is_inner=True
        )[0]

    def read(
        self, select: Select, graph: End | None = None, *, is_inner: bool = False
    ) -> tuple[ReadPattern, list[Sort]]:
        """The pattern of the selected variables, and its order."""
        around, groups = Around(graph=graph), self._groups
        selected = select.selected
        select, group_labels, row_labels = late_labels(_without_idle_keys(select))
        pattern = groups.pattern(select.where, around)
        select = self._by_best_value(select, pattern)
        if _is_grouped(select):
            pattern, select = self._grouped(pattern, select, around)
        for label in group_labels:
            pattern = groups.labelled(pattern, label, around)
            if label.var in selected:
                select = replace(select, head=(*select.projection, label.var))
        pattern = groups.filtered(pattern, select.having, around)
        if select.values:
            pattern = groups.with_values(pattern, select.values, around)
        for bind in (part for part in select.projection if isinstance(part, Extend)):
            pattern = groups.extended(pattern, bind, around)
        pattern, order = self._ordered(pattern, select, around)
        variables = {v: pattern.variables[v] for v in select.selected if v in pattern.variables}
        pattern = replace(pattern, variables=variables)
        if not (select.distinct or is_inner or self._loose or _is_first_only(select)):
            _check_repeats(pattern, "", Message("Write SELECT DISTINCT"))
            self.repeating.update(set(pattern.grain) - set(variables.values()))
        if select.is_cut:
            pattern, order = self._cut(pattern, select, order, is_inner)
            for label in (label for label in row_labels if label.var in selected):
                pattern = groups.labelled(pattern, label, around)
            return pattern, order
        if select.distinct:
            return replace(pattern, grain=tuple(variables.values()), repeats=""), order
        return pattern, order

    def _by_best_value(self, select: Select, pattern: ReadPattern) -> Select:
        """Rewrite DISTINCT with LIMIT and an unselected sort key, to sort by a row's best key."""
        hidden = _hidden_keys(select)
        if (
            not (select.distinct and select.is_cut and len(hidden) == 1)
            or _is_first_only(select)
            or _is_grouped(select)
            or select.values
            or select.projection != tuple(select.selected)
            or not isinstance(var := hidden[0].formula, Var)
            or pattern.variables.get(var) not in pattern.certain | self.operators.solid
        ):
            return select
        best = AggregateCall(
            AggregateFunction.MAXIMUM if hidden[0].descending else AggregateFunction.MINIMUM, var
        )
        order = tuple(replace(key, formula=best) if key in hidden else key for key in select.order)
        return replace(select, group_by=select.projection, order=order)

    def _grouped(
        self, pattern: ReadPattern, select: Select, around: Around
    ) -> tuple[ReadPattern, Select]:
        """The grouped pattern, and the query with a variable in place of each aggregate."""
        keys: dict[Var, int] = {}
        for index, key in enumerate(select.group_by):
            formula = key.formula if isinstance(key, Extend) else key
            name = key.var if isinstance(key, Extend) else key
            pattern, variable = self._groups.valued(pattern, formula, around)
            if variable in keys.values() and name not in keys:
                pattern, variable = self.operators.computed(pattern, VariableRef(variable))
            keys[name if isinstance(name, Var) else Var(f"_: key {index}")] = variable
        for var in select.projection:
            if isinstance(var, Var) and var not in keys:
                raise InputError(Message("?{var} is selected, so GROUP BY must name it.", var=var))
        aggregate_vars: dict[Formula, Var] = {}

        def named(formula: Formula) -> Formula:
            if isinstance(formula, AggregateCall) or formula == ANY_ROW:
                return aggregate_vars.setdefault(formula, Var(f"_: measure {len(aggregate_vars)}"))
            if isinstance(formula, Apply):
                return Apply(formula.function, tuple(map(named, formula.arguments)))
            return formula

        head = (
            Extend(named(p.formula), p.var) if isinstance(p, Extend) else p
            for p in select.projection
        )
        select = replace(
            select,
            head=tuple(head),
            having=tuple(map(named, select.having)),
            order=tuple(replace(key, formula=named(key.formula)) for key in select.order),
        )
        ids, aggregates = tuple(keys.values()), list[Aggregate]()
        if not aggregate_vars:
            return ReadPattern(pattern.items, keys, ids), select
        for formula in aggregate_vars:
            pattern, aggregate = self._aggregate(pattern, formula, ids, around)
            aggregates.append(aggregate)
        used = [
            variable for m in aggregates for variable in (m.of, *m.over) if variable is not None
        ]
        # The variable that the text names first makes the best root.
        source = self.tree(pattern, sorted({*ids, *used}))
        values = {
            v: aggregate.value.id
            for v, aggregate in zip(aggregate_vars.values(), aggregates, strict=True)
        }
        inner = replace(pattern, variables=keys | values, grain=ids)
        return self._outside_subquery(GroupBy(source, ids, tuple(aggregates)), inner, ids)[
            0
        ], select

    def _aggregate(
        self, pattern: ReadPattern, formula: Formula, keys: Sequence[int], around: Around
    ) -> tuple[ReadPattern, Aggregate]:
        value = Variable(next(self.operators.fresh), hidden=True)
        if not isinstance(formula, AggregateCall):
            self.operators.solid.add(value.id)
            return pattern, Aggregate(AggregateFunction.EXISTS, None, value)
        function, argument, of = formula.function, formula.argument, None
        takes_text = False
        match argument:
            case Apply("STR", (Var() as inner,)) if function == AggregateFunction.LIST:
                if takes_text := pattern.variables.get(inner) in pattern.certain:
                    argument = inner
        if argument is not None:
            pattern, of = self._groups.valued(pattern, argument, around)
        grain: Sequence[int] = ()
        if formula.distinct and of is None:
            grain = [variable for var, variable in pattern.variables.items() if not var.is_blank]
        elif function in COUNT_REPEATS and not formula.distinct:
            pattern = self.operators.with_variables_for_tags(pattern)
            _check_repeats(
                pattern, Message(" under an aggregate"), Message("Add DISTINCT to the aggregate")
            )
            grain = pattern.grain
        over = [variable for variable in dict.fromkeys(grain) if variable not in (*keys, of)]
        if of is None and len(over) == 1 and over[0] in pattern.certain:
            of, over = over[0], []
        elif of is None and not over:
            pattern, of = self.operators.computed(pattern, TRUE)
        is_sure = of in pattern.certain
        if function == AggregateFunction.COUNT or (
            is_sure and keys and function not in COUNT_REPEATS
        ):
            self.operators.solid.add(value.id)
        strict = not takes_text if function == AggregateFunction.LIST else not is_sure
        separator = formula.separator if function == AggregateFunction.LIST else ", "
        strict = strict and function != AggregateFunction.COUNT
        return pattern, Aggregate(function, of, value, tuple(over), strict, separator)

    def _outside_subquery(
        self, derived: Derived, inner: ReadPattern, given: Sequence[int]
    ) -> tuple[ReadPattern, dict[int, int]]:
        """The pattern for a subquery as seen from outside, and its certain variables' outer ids."""
        ids = {
            variable: next(self.operators.fresh) for variable in given if variable in inner.certain
        }
        item = SubqueryItem(derived, tuple((outer, inner_id) for inner_id, outer in ids.items()))
        return replace(
            ReadPattern((), inner.variables, inner.grain).merged(ids), items=(item,)
        ), ids

    def _ordered(
        self, pattern: ReadPattern, select: Select, around: Around
    ) -> tuple[ReadPattern, list[Sort]]:
        """The pattern with its sort keys computed, and the order.

        A tree sorts unbound values last and SPARQL sorts them first. Under LIMIT or OFFSET that
        changes the rows, so an extra key restores SPARQL's order.
        """
        order: dict[int, Sort] = {}
        for key, is_guarded in _unguarded(select.order):
            if not any(var in pattern.variables for var in mentioned(key.formula)):
                continue
            pattern, variable = self._groups.valued(pattern, key.formula, around)
            is_sure = variable in pattern.certain or variable in self.operators.solid
            if select.is_cut and not (key.descending or is_guarded or is_sure):
                pattern, flag = self.operators.computed(pattern, bound(variable))
                order[flag] = Sort(flag)
            order.setdefault(variable, Sort(variable, key.descending, key.alphabetical))
        return pattern, list(order.values())

    def _cut(
        self, pattern: ReadPattern, select: Select, order: list[Sort], is_inner: bool
    ) -> tuple[ReadPattern, list[Sort]]:
        shown = tuple(dict.fromkeys(pattern.variables.values()))
        word = "OFFSET" if select.limit is None else "LIMIT"
        if (pattern.repeats or set(pattern.grain) - set(shown)) and not _is_first_only(select):
            if not select.distinct and is_inner:
                pattern = self.operators.with_variables_for_tags(pattern)
                _check_repeats(
                    pattern,
                    Message(" under the {word} of a subquery", word=word),
                    Message("Write SELECT DISTINCT"),
                )
                shown = tuple(dict.fromkeys([*shown, *pattern.grain]))
            elif select.distinct and _hidden_keys(select):
                raise refusal(
                    Message(
                        "{word} with DISTINCT and an ORDER BY on what is not selected", word=word
                    ),
                    Message("a row may have several such values. Select them too"),
                )
        if not shown and not order:
            pattern, variable = self.operators.computed(pattern, TRUE)
            shown = (variable,)
        needed = [*dict.fromkeys([*shown, *(sort.variable for sort in order)])]
        limit = None if select.limit is None or select.limit > MAX_ROWS else select.limit
        source = self.tree(pattern, needed, with_dummy_root=True)
        top = TopK(source, tuple(order), limit, min(select.offset, MAX_ROWS), over=shown)
        outer, ids = self._outside_subquery(top, replace(pattern, grain=shown), shown)
        return outer, [
            replace(sort, variable=ids.get(sort.variable, sort.variable)) for sort in order
        ]


def _check_repeats(pattern: ReadPattern, where: str, advice: str) -> None:
    if pattern.repeats:
        construct = Message("{construct}{where}", construct=pattern.repeats, where=where)
        raise refusal(construct, Message("its duplicate rows would count. {advice}", advice=advice))


def _is_grouped(select: Select) -> bool:
    parts = inside((select.projection, select.having, select.order), but=(Select,))
    return bool(select.group_by) or any(isinstance(part, AggregateCall) for part in parts)


def _without_idle_keys(select: Select) -> Select:
    """The query without the sort keys that are variables which nothing else names."""
    named = mentioned(select.sorted_by(()))
    keys = (key for key in select.order if not isinstance(key.formula, Var) or key.formula in named)
    return select.sorted_by(keys)


def _is_first_only(select: Select) -> bool:
    return select.limit == 0 or (select.limit == 1 and not select.offset)


def _hidden_keys(select: Select) -> list[OrderCondition]:
    return [key for key in select.order if not set(mentioned(key.formula)) <= {*select.selected}]


def _unguarded(keys: Sequence[OrderCondition]) -> Iterator[tuple[OrderCondition, bool]]:
    """Each sort key, and whether a `DESC(BOUND(key))` before it puts unbound values last."""
    guards = [OrderCondition(Apply("BOUND", (key.formula,)), descending=True) for key in keys]
    for index, key in enumerate(keys):
        if [key] != guards[index + 1 : index + 2]:
            yield key, index > 0 and keys[index - 1] == guards[index]
