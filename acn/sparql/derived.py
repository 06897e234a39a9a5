"""Summaries and tops as subqueries."""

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
    """The rows that some measures are taken over."""

    grain: frozenset[int] | None
    """The variables that tell them apart, where repeats would count."""
    needs: int | None
    """A variable that they must have a value for."""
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
    """Whether to spend words on what only spares an engine time or a crash."""

    def select(self, derived: Derived) -> SelectText:
        return self._summary(derived) if isinstance(derived, GroupBy) else self._top(derived)

    def _variables(self, ids: Iterable[int]) -> list[str]:
        return [*dict.fromkeys(map(self.variable, ids))]

    def _distinct(self, source: Variable, ids: Collection[int]) -> SelectText:
        return SelectText(self._variables(ids), self.pattern(source, ids), distinct=True)

    def _is_doubtful(self, source: Variable, measure: Aggregate) -> bool:
        """Whether a measure must pass over ill-typed values."""
        if not self.writer.guards or measure.of is None or measure.function not in NEED_VALUES:
            return False
        return may_be_ill_typed(source, measure.of)

    def _is_flagged(self, measure: Aggregate) -> bool:
        """Whether ill-typed values can stay in the rows, which spares a pass for empty groups.

        A sum takes them as zero. Virtuoso's aggregates skip what is unbound.
        """
        return measure.function in _SUMS or self.writer.dialect.sql_values

    def _valid(self, variable: int | None) -> list[str]:
        if variable is None or not self.writer.guards:
            return []
        return [f"FILTER(!{ill_typed(self.writer, self.variable(variable))})"]

    def _summary(self, summary: GroupBy) -> SelectText:
        source, keys = summary.source, self._variables(summary.keys)
        if not summary.measures:
            return self._distinct(source, summary.keys)
        bound = always_bound(source)
        tallies = _tallies(
            summary, bound, lambda m: self._is_doubtful(source, m) and not self._is_flagged(m)
        )
        if len(tallies) == 1 and not (keys and next(iter(tallies)).is_filtered):
            [(tally, measures)] = tallies.items()
            return self._grouped(summary, tally, measures, bound, {})
        # An unbound key would join with every group.
        twins = {key: f"?_key{key}" for key in summary.keys if key not in bound}
        if keys and all(tally.is_filtered for tally in tallies):
            tallies[_Tally(None, None)] = []
        body: list[str] = []
        for tally in sorted(tallies, key=lambda tally: tally.is_filtered):
            lines = self._grouped(summary, tally, tallies[tally], bound, twins).nested(self.writer)
            body += block("OPTIONAL", lines) if keys and tally.is_filtered else lines
        return SelectText(keys + self._variables(m.value.id for m in summary.measures), body)

    def _grouped(
        self,
        summary: GroupBy,
        tally: _Tally,
        measures: list[Aggregate],
        bound: set[int],
        twins: dict[int, str],
    ) -> SelectText:
        ids = [*summary.keys, *(m.of for m in measures if m.of is not None)]
        if tally.grain is not None:
            body = self._distinct(summary.source, [*ids, *sorted(tally.grain)]).nested(self.writer)
        else:
            body = self.pattern(summary.source, ids)
            if self.for_our_engine and not ids:
                body = SelectText(["*"], body, ["LIMIT 1"]).nested(self.writer)
        if twins:
            body = block("", body)
            body += [surely_bound(self.variable(key), twin) for key, twin in twins.items()]
        if tally.needs is not None:
            body = [*body, f"FILTER(BOUND({self.variable(tally.needs)}))"]
        body = [*body, *self._valid(tally.valid)]
        doubtful = (m for m in measures if self._is_doubtful(summary.source, m))
        flags = {
            m.of: f"?_illTyped{m.of}" for m in doubtful if m.of is not None and self._is_flagged(m)
        }
        if flags:
            tests = {f: ill_typed(self.writer, self.variable(of)) for of, f in flags.items()}
            body = [*body, *(f"BIND(IF({test}, 1, 0) AS {flag})" for flag, test in tests.items())]
        if self.writer.dialect.shallow and not ids:
            body = [*block("", body), MARK_EACH]
        keys = [*self._variables(summary.keys), *twins.values()]
        rows = f"COUNT({EACH if MARK_EACH in body else '*'})"
        values = [
            f"({self._aggregate(m, bound, rows, flags)} AS {self.variable(m.value.id)})"
            for m in measures
        ]
        return SelectText(keys + values, body, [f"GROUP BY {' '.join(keys)}"] if keys else [])

    def _aggregate(
        self, measure: Aggregate, bound: set[int], rows: str, flags: Mapping[int, str]
    ) -> str:
        is_sql = self.writer.dialect.sql_values
        if measure.of is None and measure.function == AggregateFunction.EXISTS and is_sql:
            return f"{self.writer.term(Iri(BOOLEAN))}({rows} > 0)"
        if measure.of is None:
            return f"{rows} > 0" if measure.function == AggregateFunction.EXISTS else rows
        function, node = measure.function, self.variable(measure.of)
        distinct = "DISTINCT " if function in _COUNT_REPEATS and not measure.over else ""
        if function == AggregateFunction.LIST:
            text = node if measure.strict else f"STR({node})"
            separator = self.writer.string(measure.separator)
            return f"GROUP_CONCAT({distinct}{text}; SEPARATOR={separator})"
        if is_sql and function in _SUMS:
            return self._sum_in_sql(measure, node, distinct, flags.get(measure.of))
        if function in _SUMS and (flag := flags.get(measure.of)):
            given = node if measure.strict or measure.of in bound else f"COALESCE({node}, 0)"
            total = f"SUM({distinct}IF({flag} = 1, 0, {given}))"
            if function == AggregateFunction.SUM:
                return total
            return f"{total} / COUNT({distinct}IF({flag} = 1, {NOTHING}, {node}))"
        if is_sql and function in NEED_VALUES and (flag := flags.get(measure.of)):
            node = f"IF({flag} = 1, {NOTHING}, {node})"
        if not measure.strict:
            if function == AggregateFunction.SAMPLE:
                return f"MIN({node})"
            if function in _SUMS and measure.of not in bound:
                total = f"SUM({distinct}COALESCE({node}, 0))"
                return (
                    total
                    if function == AggregateFunction.SUM
                    else f"{total} / COUNT({distinct}{node})"
                )
        return f"{_FUNCTIONS[function]}({distinct}{node})"

    def _sum_in_sql(self, measure: Aggregate, node: str, distinct: str, flag: str | None) -> str:
        """Virtuoso adds up dates and texts too, and gives nothing for no rows."""
        number = is_number(self.writer, node)
        value = f"COALESCE(SUM({distinct}IF({number}, {node}, 0)), 0)"
        if measure.function == AggregateFunction.AVERAGE:
            count = f"COUNT({distinct}IF({number}, {node}, {NOTHING}))"
            value = f"({value} * 1.0) / IF({count} = 0, 1, {count})"
        given = "COUNT(*)" if measure.strict else f"COUNT({node})"
        numbers = f"COALESCE(SUM(IF({number}, 1, {flag or 0})), 0)"
        return f"IF({numbers} = {given}, {value}, MIN({NOTHING}))"

    def _top(self, top: TopK) -> SelectText:
        ids = [variable.id for variable in exported(top)]
        if top.per:
            return self._top_of_groups(top, ids)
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

    def _top_of_groups(self, top: TopK, ids: list[int]) -> SelectText:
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
    summary: GroupBy, bound: set[int], needs_valid: Callable[[Aggregate], bool]
) -> dict[_Tally, list[Aggregate]]:
    """The measures in as few groups as can each be taken over the same rows."""
    found: dict[_Tally, list[Aggregate]] = {}
    for measure in sorted(summary.measures, key=lambda measure: not _counts_repeats(measure)):
        own = {measure.of} - {None}
        passes_over = measure.function in _NEED_BOUND and not measure.strict
        needs = measure.of if passes_over and measure.of not in bound else None
        valid = measure.of if needs_valid(measure) else None
        if _counts_repeats(measure):
            ids = (*summary.keys, *measure.over, measure.of)
            tally = _Tally(frozenset(id for id in ids if id is not None), needs)
        else:
            fitting = (t for t in found if t[1:] == (needs, valid) and own <= (t.grain or own))
            tally = next(fitting, _Tally(None, needs, valid))
        found.setdefault(tally, []).append(measure)
    return {tally: sorted(own, key=summary.measures.index) for tally, own in found.items()}


def _counts_repeats(measure: Aggregate) -> bool:
    return measure.function in _COUNT_REPEATS and bool(measure.over)
