"""One source, ready to be navigated."""

import copy
import re
import threading
from dataclasses import dataclass, replace

from acn.errors import InputError
from acn.jobs.deadline import Deadline, time_limit
from acn.jobs.threads import RequestPool
from acn.language.messages import spoken
from acn.navigation.answering import Answering
from acn.navigation.entity import Sheet, sheet_in_graph, sheet_of_iri
from acn.navigation.inquiry import Inquiry
from acn.navigation.lookup import find_entity
from acn.navigation.patience import Latecomers
from acn.navigation.place import Place, View, visit
from acn.navigation.text import Runner
from acn.query.tree import Query
from acn.rdf.terms import Entity, Iri
from acn.sources.batching import REMOTE_SECONDS, Batcher
from acn.sources.profile import Profile, detect_profile
from acn.sources.source import Source
from acn.sources.stored import StoredSource

DEFAULT_TIMEOUT = 15.0
_LOCAL_PATIENCE, _REMOTE_PATIENCE = 0.4, 1.5


@dataclass(frozen=True, slots=True)
class Options:
    labels: tuple[Iri, ...] = ()
    """The label properties to try, in order, before those that are detected."""
    hidden: frozenset[Iri] = frozenset()
    cache_seconds: int = REMOTE_SECONDS


class _Profiles:
    """Detects a source's profile when it is first needed."""

    def __init__(self, batcher: Batcher) -> None:
        self.known: Profile | None = None
        self._batcher, self._lock = batcher, threading.Lock()

    def get(self, deadline: Deadline) -> Profile:
        if (profile := self.known) is None:
            # Whoever waits too long for another thread's detection makes their own.
            locked = self._lock.acquire(timeout=deadline.remaining / 2)
            try:
                profile = self.known or detect_profile(self._batcher, deadline)
                if not deadline.is_cancelled():  # Or its last probes failed for that reason only.
                    self.known = profile
            finally:
                if locked:
                    self._lock.release()
        return profile


class Explorer:
    """Safe to share between threads. `timeout` is the seconds that one step may take."""

    def __init__(
        self, source: Source, *, timeout: float = DEFAULT_TIMEOUT, options: Options | None = None
    ) -> None:
        self.source = source
        self.timeout = timeout
        self.runner = Runner(source)
        self._options = options or Options()
        self._batcher = Batcher(source, self._options.cache_seconds)
        self._threads = RequestPool(64)
        self._profiles = _Profiles(self._batcher)
        self._whole: Batcher | None = None
        self._latecomers = Latecomers()
        self._patience = _LOCAL_PATIENCE if source.is_local else _REMOTE_PATIENCE

    def on(self, source: Source, whole: "Explorer | None" = None) -> "Explorer":
        """With the same settings. `whole` has the labels, if the source is only a part of it."""
        other = Explorer(source, timeout=self.timeout, options=self._options)
        if whole:
            other._profiles, other._whole = whole._profiles, whole._batcher
        return other

    def tuned(self, label: Iri | None, timeout: float | None) -> "Explorer":
        """The same explorer, with one visitor's label property and shorter time-out."""
        self.inquiry()  # What is detected is shared, and so gets the whole time.
        if label and label not in self.label_candidates():
            raise InputError(f"{str(label)[:200]} holds no text in {self.source.name}.")
        tuned = copy.copy(self)
        tuned.timeout = min(self.timeout, timeout or self.timeout)
        if label:
            tuned._options = replace(self._options, labels=(label, *self._options.labels))
        return tuned

    def label_candidates(self) -> list[Iri]:
        profile = self._profiles.get(Deadline.after(self.timeout))
        return [property for property in profile.candidates if property not in self._options.hidden]

    def visit(
        self,
        query: Query | None = None,
        view: View | None = None,
        language: str = "en",
        *,
        soon: bool = False,
    ) -> Place:
        """With `soon`, a sample stands in for what is slow to count: see `Place.pending`."""
        with time_limit(self.timeout):
            inquiry = self.inquiry(language)
            if soon:
                patience = min(self._patience, inquiry.deadline.remaining / 3)
                inquiry = replace(inquiry, patience=patience)
            answering = Answering(inquiry, self._threads, self._latecomers)
            return visit(inquiry, answering, query or Query(), view or View())

    def find(self, text: str, language: str = "en") -> Entity:
        """The entity with this IRI, prefixed name or label."""
        with time_limit(self.timeout):
            return find_entity(self.inquiry(language), text)

    def sheet(self, entity: Entity, language: str = "en") -> Sheet:
        source = self.source
        if isinstance(entity, Iri):
            if not (isinstance(source, StoredSource) and source.graph().is_node(entity)):
                return sheet_of_iri(self.inquiry(language), entity)
        if (graph := self.source.graph()) is None:
            raise InputError("A blank node of an endpoint has no page, since no query can name it.")
        return sheet_in_graph(self.inquiry(language), graph, entity)

    @property
    def languages(self) -> list[str]:
        """The languages that labels have been seen in."""
        seen = known.languages.values() if (known := self._profiles.known) else ()
        return sorted({code for codes in seen for code in codes if len(code) == 2})

    def inquiry(self, language: str = "en") -> Inquiry:
        """With the time-out of one step, or with what is left of the request's `time_limit`.

        `language` may name a second choice, as in `de,fr`: the labels are in the first, and our own
        words in the first that we have.
        """
        if not re.fullmatch(r"[a-z]{2,3}(,[a-z]{2,3})?", language):
            raise InputError(f"{language[:20]!r} is not a language code such as en or fr.")
        deadline = Deadline.after(self.timeout)
        profile = self._profiles.get(deadline)
        return Inquiry(
            self._batcher,
            profile.labelling(language.partition(",")[0], self._options.labels),
            profile.prefixes,
            deadline,
            spoken(language),
            profile.traits,
            self._options.hidden,
            labeller=self._whole,
        )

    def forget(self) -> None:
        """Empty the cache of answers."""
        self._batcher.forget()
        self._latecomers.forget()
        self.runner.forget()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self.source.close()
