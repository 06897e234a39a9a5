"""Approximate answers in a graph that is held whole.

Each candidate keeps a maximal set of the query's conditions and of their weaker forms, and those
that keep the same set make a concept. The paper keeps whichever set its splits lead to. We keep one
that gives up the fewest conditions, if that is within a few steps.
"""

import functools
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from acn.errors import Message, TooLargeError
from acn.jobs.deadline import Deadline, check_deadline
from acn.language.notices import lazy_gettext
from acn.neighbors.candidates import distinct, keys_of
from acn.neighbors.concept import Concept, Details, Neighbors
from acn.neighbors.context import GraphContext
from acn.neighbors.entailment import PARTLY_APPLIED
from acn.neighbors.kernels.layout import NONE, Masks
from acn.neighbors.kernels.passes import Problem
from acn.neighbors.matcher import Matcher, OutOfTimeError, packed
from acn.neighbors.postings import bitset
from acn.neighbors.relaxation.conjunction import Conjunction, connected
from acn.neighbors.relaxation.encoding import Satisfying, encode
from acn.neighbors.relaxation.relaxed import Forms, Relaxed
from acn.neighbors.relaxation.tuples import Batch, JoinEdge, TooManyRowsError, batches, skeletons
from acn.query.atoms import Edge, tree_of, variables_in
from acn.query.tree import Query
from acn.rdf.graph import Ints

_HORIZON = 3
_BLOCK = 100_000
_STOPPED = lazy_gettext("The search was stopped early: some answers are missing.")
_TOO_HARD = lazy_gettext("Some rows were too hard to compare, and were left out.")
_SOME_JOINS = lazy_gettext("The columns can be joined in many ways, and only some were tried.")
_SOME_ROWS = lazy_gettext("There are too many rows to try: only the most promising were.")
_UNCOUNTED = lazy_gettext("The time ran out while counting: distances may be too low.")


@dataclass(slots=True)
class _Group:
    relaxed: Relaxed
    rows: Ints
    pattern: Ints
    columns: tuple[int, ...]
    distance: int = NONE


class Relaxation:
    def __init__(
        self,
        context: GraphContext,
        conjunction: Conjunction,
        satisfying: Satisfying,
        steps: int | None = None,
        seconds: float | None = None,
    ) -> None:
        """Runs the search. `steps` is the most conditions that an answer may weaken or drop."""
        started = time.monotonic()
        self._deadline = None if seconds is None else Deadline.for_search(0.97 * seconds)
        self._context, self._conjunction, self._steps = context, conjunction, steps
        self._forms = Forms(conjunction, context)
        used = (variable for atom in conjunction.atoms for variable in variables_in(atom))
        self._variables = {v: i for i, v in enumerate(dict.fromkeys([*conjunction.columns, *used]))}
        adjacency, elements = encode(self._forms.forms, self._variables, context, satisfying)
        self._matcher = Matcher(Problem(adjacency, elements, np.zeros((0, 1), np.int64)))
        self._costs = np.zeros(len(elements), np.int64)
        self._costs[[span.start for span in self._forms.spans]] = 1
        self._notices = dict.fromkeys([] if context.entailment.is_whole else [PARTLY_APPLIED])
        self._exact_below = len(elements) + 1
        """Distances are exact for the concepts that give up fewer conditions than this."""
        self._literals = context.may_be_literal(conjunction.atoms, conjunction.origin)
        self._projections: dict[tuple[int, ...], Ints] = {}
        self._rows: dict[tuple[int, ...], Ints] = {}
        """The candidates, by the columns that they fill."""
        self._groups: list[_Group] = []
        self._classify(self._batches())
        self._count()
        self._seconds = time.monotonic() - started

    def neighbors(
        self, top: int = 0, members: int | None = None, *, by_steps: bool = False
    ) -> Neighbors:
        """The exact answers, then the nearest concepts, or `by_steps` those that give up least."""

        def rank(group: _Group) -> tuple[float, ...]:
            steps = (group.relaxed.steps, group.relaxed.weakness)
            distance = max(group.distance, len(group.rows))
            return (*steps, distance) if by_steps else (steps[0] > 0, distance, *steps)

        groups = sorted(self._groups, key=rank)[: top or None]
        concepts = [self._concept(group, members) for group in groups]
        notices = [*self._conjunction.notices, *self._notices]
        return Neighbors(
            concepts,
            len(self._groups),
            not self._notices,
            self._seconds,
            notices,
            variables=[*self._conjunction.columns],
            finished=_STOPPED not in self._notices,
        )

    def _origins(self) -> Ints:
        """The candidates for the first column: entities, and literals if it may hold one."""
        nodes = self._context.nodes
        return nodes if self._literals else nodes[nodes < self._context.entities]

    def _batches(self) -> list[Batch]:
        origins, width = self._origins(), len(self._conjunction.columns)
        if width == 1:
            return [Batch([], origins.reshape(-1, 1))]
        elements = self._matcher.problem.elements
        edges = [
            JoinEdge(form, *elements[form].item()[:3])
            for form in (span[-1] for span in self._forms.spans)
            if isinstance(self._forms.forms[form].atom, Edge)
        ]
        trees, are_all = skeletons(edges, width)
        if not are_all:
            self._notices[_SOME_JOINS] = None
            self._exact_below = 1
        try:
            with suppress(TooManyRowsError):
                return batches(self._context, origins, trees, width, self._deadline)
            return self._nearest_batches(origins, trees, width)
        except OutOfTimeError:
            self._notices[_STOPPED] = None
            return []

    def _nearest_batches(
        self, origins: Ints, trees: list[list[JoinEdge]], width: int
    ) -> list[Batch]:
        """The rows that start from the most promising values of the first column."""
        losses = self._keep_most(Batch([], origins.reshape(-1, 1)), self._deadline)[1]
        order, size = np.argsort(losses, kind="stable"), len(origins)
        self._notices[_SOME_ROWS] = None
        while size := size // 4:
            promising = np.sort(origins[order[:size]])
            try:
                joined = batches(self._context, promising, trees, width, self._deadline)
            except TooManyRowsError:
                continue
            self._exact_below = min(self._exact_below, losses[order[size]], _HORIZON + 1)
            return joined
        raise TooLargeError(
            Message("The query has too many rows to relax. Select fewer variables.")
        )

    def _keep_most(self, batch: Batch, deadline: Deadline | None) -> tuple[Masks, Ints]:
        horizon = max(_HORIZON, self._steps or 0)
        frame = np.array(batch.frame, np.int64)
        return self._matcher.over(batch.rows).keep_most(frame, self._costs, horizon, deadline)

    def _classify(self, joined: list[Batch]) -> None:
        deadline = self._deadline and self._deadline.share(0.6)
        shapes: dict[tuple[int, ...], list[Batch]] = defaultdict(list)
        for batch in (batch for batch in joined if len(batch.rows)):
            shapes[(*np.flatnonzero(batch.rows[0] != NONE).tolist(),)].append(batch)
        # The fullest rows first, as exact answers are among them.
        for columns in sorted(shapes, key=len, reverse=True):
            rows, masks, losses = self._judged(shapes[columns], deadline)
            self._rows[columns] = rows
            most = len(self._costs) if self._steps is None else self._steps
            kept = np.flatnonzero((losses != NONE) & (losses <= most))
            leaders, owners = self._matcher.group(np.zeros(len(kept), np.int64), masks[kept], None)
            order = np.argsort(owners.astype(np.min_scalar_type(len(leaders))), kind="stable")
            parts = np.split(kept[order], np.cumsum(np.bincount(owners))[:-1])
            self._groups += [
                self._group(int.from_bytes(mask.tobytes(), "little"), part)
                for mask, part in zip(masks[kept[leaders]], parts, strict=False)
            ]
            if (losses == NONE).any():
                is_late = deadline and deadline.passed
                self._notices[_STOPPED if is_late else _TOO_HARD] = None

    def _judged(self, joined: list[Batch], deadline: Deadline | None) -> tuple[Ints, Masks, Ints]:
        """The distinct rows of some batches, what each keeps, and how much it loses."""
        rows = np.concatenate([batch.rows for batch in joined]) if joined[1:] else joined[0].rows
        masks = np.zeros((len(rows), (len(self._costs) + 7) // 8), np.uint8)
        losses, done = np.full(len(rows), NONE), 0
        with suppress(OutOfTimeError):
            for frame, batch_rows in joined:
                for block in np.array_split(batch_rows, len(batch_rows) // _BLOCK + 1):
                    part = slice(done, done := done + len(block))
                    masks[part], losses[part] = self._keep_most(Batch(frame, block), deadline)
        if not joined[1:]:
            return rows, masks, losses
        # Of the skeletons that have the same row, the one that loses least is kept.
        span = len(self._costs) + 2
        keys = keys_of(rows, room=span) * span + losses % span
        order = np.argsort(keys, kind="stable")
        firsts = np.zeros(len(rows), bool)
        firsts[order[np.diff(keys[order] // span, prepend=-1) != 0]] = True
        return rows[firsts], masks[firsts], losses[firsts]

    def _group(self, kept: int, rows: Ints) -> _Group:
        check_deadline()
        relaxed = self._forms.relaxed(kept)
        atoms = [self._forms.forms[form].atom for form in relaxed.strongest]
        pattern = np.array(relaxed.strongest, np.int64)[connected(atoms, relaxed.columns)]
        columns = tuple(self._variables[variable] for variable in relaxed.columns)
        return _Group(relaxed, rows, pattern, columns)

    def _projected(self, columns: tuple[int, ...]) -> Ints:
        """The candidates of a relaxed query that has only these columns."""
        if columns not in self._projections:
            parts = [rows for more, rows in self._rows.items() if set(more) >= set(columns)]
            rows = np.concatenate(parts) if parts[1:] else parts[0]
            if parts[1:] or columns not in self._rows:
                rows = rows[:, columns]
                rows = distinct(rows[np.diff(keys_of(rows), prepend=-1) != 0])
                self._projections[columns] = np.full((len(rows), parts[0].shape[1]), NONE)
                self._projections[columns][:, columns] = rows
            else:
                self._projections[columns] = rows
        return self._projections[columns]

    def _count(self) -> None:
        shapes: dict[tuple[int, ...], list[_Group]] = defaultdict(list)
        for group in self._groups:
            shapes[group.columns].append(group)
        for columns, groups in shapes.items():
            patterns = [packed(group.pattern) for group in groups]
            try:
                matcher = self._matcher.over(self._projected(columns))
                distances = matcher.distances(patterns, self._deadline)
            except OutOfTimeError:
                self._notices[_UNCOUNTED] = None
                return
            for group, distance in zip(groups, distances.tolist(), strict=True):
                group.distance = distance

    def _concept(self, group: _Group, most: int | None) -> Concept:
        context, relaxed = self._context, group.relaxed
        origin, atoms = [self._conjunction.origin], self._forms.atoms(relaxed)
        restriction = context.restriction_to_nodes(atoms, origin, literals=self._literals)
        query = Query(tree_of([*atoms, *restriction], relaxed.columns))

        def matching(rows: Ints) -> Ints:
            return self._matcher.over(rows).extent(group.pattern)

        candidates = functools.partial(self._projected, group.columns)
        details = Details(
            reason=Query(tree_of(atoms, relaxed.columns)),
            rows=functools.cache(lambda: bitset(matching(np.concatenate([*self._rows.values()])))),
            extent=lambda: context.members(candidates()[matching(candidates())]),
            intent=lambda: query,
            size=lambda: len(atoms),
            concessions=self._forms.concessions(relaxed),
            variables=[*relaxed.columns],
        )
        return Concept(
            max(group.distance, len(group.rows)),
            len(group.rows),
            context.members(self._rows[group.columns][group.rows[:most]]),
            query,
            details,
            exact=group.distance != NONE and relaxed.steps < self._exact_below,
        )
