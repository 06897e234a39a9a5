"""The questions that can be put to a tree, each answered in the cheapest way that suits it."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from acn.backends.budget import Limits
from acn.backends.local.aggregates import grouped, inputs, top_k
from acn.backends.local.conditions import TermFilters
from acn.backends.local.joins import Joiner, projected, stacked
from acn.backends.local.links import Links, absent
from acn.backends.local.patterns import Evaluator, without_idle
from acn.backends.local.solving import Domain, EdgeSet, Solver, is_plain
from acn.backends.local.terms import TermPool
from acn.errors import Message, TimeLimitError, WorkLimitError
from acn.jobs.deadline import Deadline
from acn.query.repeats import tagged
from acn.query.scope import exported, pruned
from acn.query.tree import Derived, GroupBy, Variable
from acn.rdf.coded.arrays import UNBOUND, Codes, distinct

_FIRST_BATCH, _TRIED_FIRST = 4_000, 200
_SAMPLING = 0.5
"""The seconds after which a sample will do even if it is small."""


@dataclass(frozen=True, slots=True)
class Table:
    rows: pl.DataFrame
    is_whole: bool = True
    """If not, the rows are the first that were found."""


class Engine:
    """Keeps what it works out for the other requests of a step. It serves one thread at a time."""

    def __init__(self, conditions: TermFilters, limits: Limits, *, thorough: bool = False) -> None:
        self.conditions, self.graph, self.limits = conditions, conditions.graph, limits
        self.most_cells, self.pool = max(limits.cells, len(self.graph)), TermPool(self.graph)
        self.solver = Solver(conditions, limits.cells, thorough=thorough)
        self.patience = Deadline(math.inf, math.inf)
        """Once this has passed, the solutions that were found so far will do."""
        self._links = Links(self.solver, self.pool, self._subquery, limits.cells)
        self._tables: dict[Variable, list[Table]] = {}
        self._subqueries: dict[Derived, pl.DataFrame] = {}

    def thorough(self) -> "Engine":
        """An engine that also finds words in rare spellings."""
        if not len(self.graph.texts.unusual):
            return self
        engine = Engine(self.conditions, self.limits, thorough=True)
        engine.patience = self.patience
        return engine

    def is_plain(self, root: Variable) -> bool:
        return is_plain(root) and not absent(self.graph, root.description)

    def solved(self, root: Variable) -> Domain | None:
        """The solved tree, if it is plain and its routes link few enough pairs."""
        with suppress(WorkLimitError):
            return self.solver.solve(root) if self.is_plain(root := pruned(root)) else None
        return None

    def required(self, root: Variable, variable: int) -> tuple[Domain, tuple[EdgeSet, ...]] | None:
        """In a solved tree, the domain of a variable that is always bound, and the edges to it."""
        reached = solved.required() if (solved := self.solved(without_idle(root, variable))) else ()
        return next((entry for entry in reached if entry[0].variable == variable), None)

    def values(self, root: Variable, variable: int, work: float = math.inf) -> tuple[Codes, bool]:
        """The sorted values of a variable, and whether those are all."""
        if not (columns := self.known(root, [variable])):
            if required := self.required(root, variable):
                return required[0].values, True
            table = self._evaluated(root, [str(variable)], work=work)
        codes = distinct(columns[0] if columns else table.rows[:, 0].to_numpy())
        return codes[codes != UNBOUND], bool(columns) or table.is_whole

    def known(self, root: Variable, variables: Sequence[int]) -> list[Codes]:
        """Some columns of all the solutions, if those have been listed already."""
        names = [*map(str, variables)]
        for table in self._tables.get(pruned(root), ()):
            if table.is_whole and {*names} <= {*table.rows.columns}:
                return [table.rows[name].to_numpy() for name in names]
        return []

    def has_row(self, root: Variable, work: float = math.inf) -> bool:
        if self.is_plain(root := pruned(root)):
            with suppress(WorkLimitError):
                return len(self.solver.fitting(root.description, None)) > 0
        return next(self.batches(root, [], Joiner(_TRIED_FIRST, work)), None) is not None

    def batches(
        self, root: Variable, keep: Collection[str], joiner: Joiner
    ) -> Iterator[pl.DataFrame]:
        return Evaluator(self._links, joiner).batches(pruned(tagged(root)), keep)

    def table(self, root: Variable, keep: Sequence[int], most: int | None = None) -> Table:
        """The distinct values of some variables. With `most`, more rows than that need not come."""
        return self._evaluated(root, [*dict.fromkeys(map(str, keep))], most)

    def whole(self, root: Variable, keep: Sequence[int]) -> pl.DataFrame:
        """Like `table`, but an error takes the place of a part."""
        return self._evaluated(root, [*dict.fromkeys(map(str, keep))], may_stop=False).rows

    def _evaluated(
        self,
        root: Variable,
        names: list[str],
        most: int | None = None,
        work: float = math.inf,
        *,
        may_stop: bool = True,
    ) -> Table:
        known = self._tables.setdefault(root := pruned(root), [])
        for table in known:
            has_all = {*names} <= {*table.rows.columns}
            if has_all and (table.is_whole or (may_stop and table.rows.width == len(names))):
                rows = projected(table.rows, names)
                return Table(rows.select(names) if names else rows, table.is_whole)
        is_brief = may_stop and (most is not None or self.patience.passed)
        enough = self.limits.sample if most is None else most
        joiner = Joiner(_FIRST_BATCH, work) if is_brief else Joiner(work=work)
        batches, size, room = list[pl.DataFrame](), 0, self.most_cells // max(1, len(names))
        sampling = Deadline.after(_SAMPLING)
        try:
            for batch in self.batches(root, names, joiner):
                batches.append(batch)
                size += batch.height
                may_end = may_stop and (most is not None or self.patience.passed)
                if may_stop and size and self.patience.passed and sampling.passed:
                    return Table(stacked(batches, names), False)
                if size > room or (may_end and size > enough):
                    batches = [stacked(batches, names)]
                    size = batches[0].height
                    if may_end and size > enough:
                        return Table(batches[0], False)
                    if size > 0.75 * room:
                        raise WorkLimitError(
                            Message(
                                "This question must list over {size} rows at once. Narrow it.",
                                size=size,
                            )
                        )
            table = Table(stacked(batches, names))
        except (WorkLimitError, TimeLimitError):
            if not (may_stop and (batches or work < math.inf)):
                raise
            table = Table(stacked(batches, names), False)
        known.append(table)
        return table

    def _subquery(self, derived: Derived) -> pl.DataFrame:
        if derived not in self._subqueries:
            if isinstance(derived, GroupBy):
                rows = grouped(self.pool, derived, self.whole(derived.source, inputs(derived)))
                for aggregate in derived.aggregates:
                    rows = self._links.passing(rows, aggregate.value)
            else:
                shown = [variable.id for variable in exported(derived)]
                rows = top_k(self.pool, derived, self.whole(derived.source, shown))
            self._subqueries[derived] = rows
        return self._subqueries[derived]
