"""Where the rows and the index of a place come from: a store's arrays, or else SPARQL."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import replace

from acn.navigation.direct.conditions import OutOfReachError, conditions_of
from acn.navigation.direct.index import count_lookalikes, direct_index
from acn.navigation.direct.result import direct_result
from acn.navigation.direct.solving import Solver
from acn.navigation.index import Index, Search, fetch_index
from acn.navigation.inquiry import Inquiry
from acn.navigation.lookalikes import Lookalikes
from acn.navigation.patience import EXACT_SHARE, A, Latecomers
from acn.navigation.result import Result, fetch_result
from acn.query.focus import Focus
from acn.query.tree import Derived, Description, Noun, Query, walk


class Answering:
    """For one step."""

    def __init__(self, inquiry: Inquiry, threads: Executor, latecomers: Latecomers) -> None:
        self._inquiry, self._threads, self._latecomers = inquiry, threads, latecomers
        self._solver = Solver(own) if (own := conditions_of(inquiry)) else None
        self.pending = False
        """Whether a sample was given, and asking again may give the exact answer."""

    def result(self, query: Query, offset: int, limit: int) -> Future[Result]:
        with suppress(OutOfReachError):
            if self._solver:
                found: Future[Result] = Future()
                found.set_result(direct_result(self._solver, query, offset, limit))
                return found
        return self._threads.submit(
            self._asked,
            ("result", query.root, query.order, offset, limit),
            query.root,
            lambda inquiry: fetch_result(inquiry, query, offset, limit),
        )

    def index(
        self, focus: Focus, search: Search, trials: Sequence[Noun], by_name: bool, limit: int
    ) -> Index:
        with suppress(OutOfReachError):
            if self._solver:
                return direct_index(
                    self._inquiry, self._solver, focus, search, trials, by_name=by_name, limit=limit
                )
        return self._asked(
            ("index", focus.query, search.text, self._inquiry.language, by_name, limit),
            focus.required(),
            lambda own: fetch_index(own, focus, search, trials, by_name=by_name, limit=limit),
        )

    def count_lookalikes(self, focus: Focus, own: Lookalikes) -> dict[Description, int] | None:
        """Only from a store's arrays. Any other source is asked along with the labels."""
        with suppress(OutOfReachError):
            if self._solver:
                return count_lookalikes(self._solver, focus, own)
        return None

    def _asked(self, key: Hashable, root: Noun, fetch: Callable[[Inquiry], A]) -> A:
        inquiry = self._inquiry
        if inquiry.patience is None:
            return fetch(inquiry)
        if any(isinstance(part, Derived) for _, part in walk(root)):
            # A summary or a top must read everything first, so its sample comes no sooner.
            return fetch(replace(inquiry, patience=EXACT_SHARE * inquiry.deadline.remaining))
        answer, is_pending = self._latecomers.soon(key, fetch, inquiry)
        self.pending |= is_pending
        return answer
