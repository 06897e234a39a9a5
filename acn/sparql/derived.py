"""`GroupBy` and `TopK` as SPARQL subqueries."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from acn.query.ill_typed import NEED_VALUES, doubtful_key, may_be_ill_typed
from acn.query.scope import always_bound, exported, may_be_literal
from acn.query.tree import Aggregate, AggregateFunction, Derived, GroupBy, TopK, Variable
from acn.rdf.terms import Iri
from acn.rdf.values import BOOLEAN
from acn.sparql.guarding import NOTHING, is_number
from acn.sparql.ill_typed import ill_typed
from acn.sparql.writer import EACH, MARK_EACH, Writer, block, surely_bound

_FUNCTIONS = {
    AggregateFunction.COUNT: "COUNT",
    AggregateFunction.SUM: "SUM",
    AggregateFunction.AVERAGE: "AVG",
    AggregateFunction.MINIMUM: "MIN",
    AggregateFunction.MAXIMUM: "MAX",
    AggregateFunction.SAMPLE: "SAMPLE",
    AggregateFunction.LIST: "GROUP_CONCAT",
}
_COUNT_REPEATS = (
    AggregateFunction.COUNT,
    AggregateFunction.SUM,
    AggregateFunction.AVERAGE,
    AggregateFunction.LIST,
)
_SUMS = (AggregateFunction.SUM, AggregateFunction.AVERAGE)
_NEED_BOUND = (
    AggregateFunction.MINIMUM,
    AggregateFunction.MAXIMUM,
    AggregateFunction.SAMPLE,
    AggregateFunction.LIST,
)


@dataclass(frozen=True, slots=True)
class SelectText:
    head: list[str]
    body: list[str]
    tail: list[str] = field(default_factory=list)
    distinct: bool = False

    @property
    def lines(self) -> list[str]:
        head = " ".join(["SELECT", *["DISTINCT"] * self.distinct, *self.head])
        return [head, *block("WHERE", self.body), *self.tail]

    def nested(self, writer: Writer) -> list[str]:
        head, _, *rest = self.lines
        if not any(line.startswith(("ORDER", "LIMIT")) for line in self.tail):
            rest[-1] += writer.fence
        return block("", [f"{head} WHERE {{", *rest])


class _Tally(NamedTuple):
    """A set of rows that some aggregates can share."""

    grain: frozenset[int] | None
    """The variables that tell the rows apart, where repeated values count."""
    needs: int | None
    """A variable that the rows must bind."""
    valid: int | None = None
    """A variable whose value must not be ill-typed."""

    @property
    def is_filtered(self) -> bool:
        """Whether a group may have none of these rows."""
        return self.needs is not None or self.valid is not None


@dataclass(frozen=True, slots=True)
class Subqueries:
    writer: Writer
    variable: Callable[[int], str]
    pattern: Callable[[Variable, Collection[int]], list[str]]
    for_our_engine: bool
    """Whether to add text that only makes an engine faster or keeps it from crashing."""

    def select(self, derived: Derived) -> SelectText:
        return self._group_by(derived) if isinstance(derived, GroupBy) else self._top_k(derived)

    def _variables(self, ids: Iterable[int]) -> list[str]:
        return [*dict.fromkeys(map(self.variable, ids))]

    def _distinct(self, source: Variable, ids: Collection[int]) -> SelectText:
        return SelectText(self._variables(ids), self.pattern(source, ids), distinct=True)

    def _skips_ill_typed(self, source: Variable, aggregate: Aggregate) -> bool:
        """Whether an aggregate needs a guard to skip ill-typed values."""
        if not self.writer.guards or aggregate.of is None or aggregate.function not in NEED_VALUES:
            return False
        return may_be_ill_typed(source, aggregate.of)

    def _is_flagged(self, aggregate: Aggregate) -> bool:
        """Whether ill-typed values can be flagged rather than filtered out of the rows.

        That spares a second pass for the groups that a filter would empty. A sum takes flagged
        values as zero, and Virtuoso's aggregates skip what is unbound.
        """
        return aggregate.function in _SUMS or self.writer.dialect.sql_values

    def _valid(self, variable: int | None) -> list[str]:
        if variable is None or not self.writer.guards:
            return []
        return [f"FILTER(!{ill_typed(self.writer, self.variable(variable))})"]

    def _group_by(self, group_by: GroupBy) -> SelectText:
        source, keys = group_by.source, self._variables(group_by.keys)
        if not group_by.aggregates:
            return self._distinct(source, group_by.keys)
        bound = always_bound(source)
        tallies = _tallies(
            group_by, bound, lambda m: self._skips_ill_typed(source, m) and not self._is_flagged(m)
        )
        if len(tallies) == 1 and not (keys and next(iter(tallies)).is_filtered):
            [(tally, aggregates)] = tallies.items()
            return self._grouped(group_by, tally, aggregates, bound, {})
        # An unbound key would join with every group.
        bound_keys = {key: f"?_key{key}" for key in group_by.keys if key not in bound}
        if keys and all(tally.is_filtered for tally in tallies):
            tallies[_Tally(None, None)] = []
        body: list[str] = []
        for tally in sorted(tallies, key=lambda tally: tally.is_filtered):
            lines = self._grouped(group_by, tally, tallies[tally], bound, bound_keys).nested(
                self.writer
            )
            body += block("OPTIONAL", lines) if keys and tally.is_filtered else lines
        return SelectText(keys + self._variables(m.value.id for m in group_by.aggregates), body)

    def _grouped(
        self,
        group_by: GroupBy,
        tally: _Tally,
        aggregates: list[Aggregate],
        bound: set[int],
        bound_keys: dict[int, str],
    ) -> SelectText:
        ids = [*group_by.keys, *(m.of for m in aggregates if m.of is not None)]
        if tally.grain is not None:
            body = self._distinct(group_by.source, [*ids, *sorted(tally.grain)]).nested(self.writer)
        else:
            body = self.pattern(group_by.source, ids)
            if self.for_our_engine and not ids:
                body = SelectText(["*"], body, ["LIMIT 1"]).nested(self.writer)
        if bound_keys:
            body = block("", body)
            body += [surely_bound(self.variable(key), copy) for key, copy in bound_keys.items()]
        if tally.needs is not None:
            body = [*body, f"FILTER(BOUND({self.variable(tally.needs)}))"]
        body = [*body, *self._valid(tally.valid)]
        doubtful = (m for m in aggregates if self._skips_ill_typed(group_by.source, m))
        flags = {
            m.of: f"?_illTyped{m.of}" for m in doubtful if m.of is not None and self._is_flagged(m)
        }
        if flags:
            tests = {f: ill_typed(self.writer, self.variable(of)) for of, f in flags.items()}
            body = [*body, *(f"BIND(IF({test}, 1, 0) AS {flag})" for flag, test in tests.items())]
        if self.writer.dialect.shallow and not ids:
            body = [*block("", body), MARK_EACH]
        keys = [*self._variables(group_by.keys), *bound_keys.values()]
        rows = f"COUNT({EACH if MARK_EACH in body else '*'})"
        values = [
            f"({self._aggregate(m, bound, rows, flags)} AS {self.variable(m.value.id)})"
            for m in aggregates
        ]
        return SelectText(keys + values, body, [f"GROUP BY {' '.join(keys)}"] if keys else [])

    def _aggregate(
        self, aggregate: Aggregate, bound: set[int], rows: str, flags: Mapping[int, str]
    ) -> str:
        is_sql = self.writer.dialect.sql_values
        if aggregate.of is None and aggregate.function == AggregateFunction.EXISTS and is_sql:
            return f"{self.writer.term(Iri(BOOLEAN))}({rows} > 0)"
        if aggregate.of is None:
            return f"{rows} > 0" if aggregate.function == AggregateFunction.EXISTS else rows
        function, node = aggregate.function, self.variable(aggregate.of)
        distinct = "DISTINCT " if function in _COUNT_REPEATS and not aggregate.over else ""
        if function == AggregateFunction.LIST:
            text = node if aggregate.strict else f"STR({node})"
            separator = self.writer.string(aggregate.separator)
            return f"GROUP_CONCAT({distinct}{text}; SEPARATOR={separator})"
        if is_sql and function in _SUMS:
            return self._sum_in_sql(aggregate, node, distinct, flags.get(aggregate.of))
        if function in _SUMS and (flag := flags.get(aggregate.of)):
            given = node if aggregate.strict or aggregate.of in bound else f"COALESCE({node}, 0)"
            total = f"SUM({distinct}IF({flag} = 1, 0, {given}))"
            if function == AggregateFunction.SUM:
                return total
            return f"{total} / COUNT({distinct}IF({flag} = 1, {NOTHING}, {node}))"
        if is_sql and function in NEED_VALUES and (flag := flags.get(aggregate.of)):
            node = f"IF({flag} = 1, {NOTHING}, {node})"
        if not aggregate.strict:
            if function == AggregateFunction.SAMPLE:
                return f"MIN({node})"
            if function in _SUMS and aggregate.of not in bound:
                total = f"SUM({distinct}COALESCE({node}, 0))"
                return (
                    total
                    if function == AggregateFunction.SUM
                    else f"{total} / COUNT({distinct}{node})"
                )
        return f"{_FUNCTIONS[function]}({distinct}{node})"

    def _sum_in_sql(self, aggregate: Aggregate, node: str, distinct: str, flag: str | None) -> str:
        """A sum or average for Virtuoso, which adds dates and texts too, and has no empty sum."""
        number = is_number(self.writer, node)
        value = f"COALESCE(SUM({distinct}IF({number}, {node}, 0)), 0)"
        if aggregate.function == AggregateFunction.AVERAGE:
            count = f"COUNT({distinct}IF({number}, {node}, {NOTHING}))"
            value = f"({value} * 1.0) / IF({count} = 0, 1, {count})"
        given = "COUNT(*)" if aggregate.strict else f"COUNT({node})"
        numbers = f"COALESCE(SUM(IF({number}, 1, {flag or 0})), 0)"
        return f"IF({numbers} = {given}, {value}, MIN({NOTHING}))"

    def _top_k(self, top: TopK) -> SelectText:
        ids = [variable.id for variable in exported(top)]
        if top.per:
            return self._top_k_per_group(top, ids)
        bound, conditions = always_bound(top.source), []
        directions = {sort.variable: sort.descending for sort in top.order}
        by_id = {variable.id: variable for variable in exported(top)}
        for id in dict.fromkeys([*directions, *ids]):
            node, down = self.variable(id), directions.get(id)
            if down is False and id not in bound:
                conditions.append(f"DESC(BOUND({node}))")
            if down is not None and id != top.order[0].variable and self.writer.guards:
                if may_be_ill_typed(top.source, id):
                    conditions.append(f"ASC({ill_typed(self.writer, node)})")
            if self.for_our_engine and may_be_literal(top.source, by_id[id]):
                # See `tie_breakers`. Unbound values and entities stay below literals.
                rank = f"COALESCE(IF(isLiteral({node}), IF(isNumeric({node}), 1, 2), 0), 0)"
                conditions.append(f"DESC({rank})" if down else f"ASC({rank})")
            conditions.append(f"DESC({node})" if down else node)
        tail = [f"ORDER BY {' '.join(conditions)}"]
        tail += [f"LIMIT {top.limit}"] * (top.limit is not None)
        tail += [f"OFFSET {top.offset}"] * bool(top.offset)
        body = self.pattern(top.source, ids) + self._valid(doubtful_key(top))
        return SelectText(self._variables(ids), body, tail, distinct=True)

    def _top_k_per_group(self, top: TopK, ids: list[int]) -> SelectText:
        [sort] = top.order
        keys, value = self._variables(top.per), self.variable(sort.variable)
        unsure = [id for id in (*top.per, sort.variable) if id not in always_bound(top.source)]
        guards = [f"FILTER(BOUND({node}))" for node in self._variables(unsure)]
        guards += self._valid(doubtful_key(top))

        def rows(kept: list[int]) -> list[str]:
            body = self.pattern(top.source, kept) + guards
            return SelectText(self._variables(kept), body, distinct=True).nested(self.writer)

        other, scores = f"?_best{sort.variable}", [*top.per, sort.variable]
        if top.limit == 1:
            best = f"({'MAX' if sort.descending else 'MIN'}({value}) AS {other})"
            body = self.pattern(top.source, scores) + guards
            winners = SelectText([*keys, best], body, [f"GROUP BY {' '.join(keys)}"]).nested(
                self.writer
            )
            return SelectText(
                self._variables(ids), [*rows(ids), *winners, f"FILTER({value} = {other})"]
            )
        rivals = SelectText([*keys, f"({value} AS {other})"], rows(ids)).nested(self.writer)
        beats = f"COALESCE({other} {'>' if sort.descending else '<'} {value}, false)"
        tail = [
            f"GROUP BY {' '.join(keys)} {value}",
            f"HAVING(SUM(IF({beats}, 1, 0)) < {top.limit})",
        ]
        winners = SelectText([*keys, value], rows(scores) + rivals, tail).nested(self.writer)
        return SelectText(self._variables(ids), rows(ids) + winners)


def _tallies(
    group_by: GroupBy, bound: set[int], needs_valid: Callable[[Aggregate], bool]
) -> dict[_Tally, list[Aggregate]]:
    """The aggregates in as few groups as possible, each computed over one set of rows."""
    groups: dict[_Tally, list[Aggregate]] = {}
    for aggregate in sorted(
        group_by.aggregates, key=lambda aggregate: not _counts_repeats(aggregate)
    ):
        inputs = {aggregate.of} - {None}
        passes_over = aggregate.function in _NEED_BOUND and not aggregate.strict
        needs = aggregate.of if passes_over and aggregate.of not in bound else None
        valid = aggregate.of if needs_valid(aggregate) else None
        if _counts_repeats(aggregate):
            ids = (*group_by.keys, *aggregate.over, aggregate.of)
            tally = _Tally(frozenset(id for id in ids if id is not None), needs)
        else:
            fitting = (
                t for t in groups if t[1:] == (needs, valid) and inputs <= (t.grain or inputs)
            )
            tally = next(fitting, _Tally(None, needs, valid))
        groups.setdefault(tally, []).append(aggregate)
    return {
        tally: sorted(members, key=group_by.aggregates.index) for tally, members in groups.items()
    }


def _counts_repeats(aggregate: Aggregate) -> bool:
    return aggregate.function in _COUNT_REPEATS and bool(aggregate.over)
