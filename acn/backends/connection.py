"""Making the backend for a source. Only this module knows which backend suits which source."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from acn.backends.backend import Backend, Capabilities
from acn.backends.bounded.backend import BoundedBackend
from acn.backends.bounded.census import Census, take_census
from acn.backends.budget import Budget, Limits
from acn.backends.cache import Cache, Region
from acn.backends.conventions import detect_conventions
from acn.backends.excerpts.backend import ExcerptBackend
from acn.backends.excerpts.fetching import Statement
from acn.backends.local import survey
from acn.backends.local.backend import LocalBackend
from acn.backends.profile import Profile
from acn.backends.replies import Answers
from acn.backends.requests import Facets
from acn.backends.sampling import Sampler
from acn.backends.sparql.backend import SparqlBackend
from acn.backends.sparql.batching import Batcher
from acn.backends.sparql.client import Client
from acn.backends.sparql.survey import detect_profile
from acn.backends.vocabulary_names import detect_vocabulary_names
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline, locked
from acn.jobs.disk_cache import DiskCache, digest
from acn.query.focus import Focus
from acn.query.tree import Query
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling
from acn.schema.schema import DeclaredSchema
from acn.sources.endpoint import EndpointSource
from acn.sources.local import LocalSource
from acn.sources.source import Source
from acn.sources.stored import StoredSource

REMOTE_SECONDS = 600
_TEXT_SECONDS = 600
_RETRY_SECONDS = 60
"""After these, a census that ran out of time goes on from the replies that it has."""
_KEPT_SECONDS = 7 * 86_400
_KEPT_FORMAT = 3
"""Changes with the fields of a `Profile` or a `Census`, which are kept as pickles."""


class Connection:
    """A source with its cache and its profile. It is safe to share between threads.

    If the source is a part of a larger one, `whole` is the connection with the profile and labels.
    """

    def __init__(
        self,
        source: Source,
        remote_seconds: float = REMOTE_SECONDS,
        whole: "Connection | None" = None,
        declared: DeclaredSchema | None = None,
        limits: Limits | None = None,
        folder: Path | None = None,
    ) -> None:
        """`folder` keeps the profile and census of a large endpoint from one run to the next."""
        self._declared, self._limits = declared or DeclaredSchema(), limits or Limits()
        fingerprint = source.fingerprint if isinstance(source, EndpointSource) else None
        self._disk = DiskCache(folder if fingerprint else None)
        self._key = (
            digest(version("navigator"), _KEPT_FORMAT, fingerprint, self._declared, self._limits)
            if folder
            else ""
        )
        self.cache, self._source, self._whole = Cache(), source, whole
        self.capabilities = Capabilities(
            has_graph=source.is_local,
            is_immutable=source.is_local,
            is_store=isinstance(source, StoredSource),
            triples=source.size if isinstance(source, LocalSource) else None,
        )
        self._batcher = Batcher(source, Region(self.cache, "tables", remote_seconds))
        self._excerpts = Region[list[Statement]](self.cache, "excerpts", remote_seconds)
        self._sampler = Sampler(self.cache)
        self._profiles = Region[Profile](self.cache, "profile")
        self._censuses = Region[Census](self.cache, "census", _KEPT_SECONDS)
        self._unfinished = Region[Census](self.cache, "unfinished census", _RETRY_SECONDS)
        self._detecting, self._counting = threading.Lock(), threading.Lock()

    @property
    def known_profile(self) -> Profile | None:
        return (self._whole or self)._profiles.get(None)

    def profile(self, deadline: Deadline) -> Profile:
        """The source's profile, which is detected when it is first needed."""
        if self._whole:
            return self._whole.profile(deadline)
        if (profile := self._profiles.get(None)) is None:
            # A thread that waits too long for another's detection runs its own.
            is_locked = self._detecting.acquire(timeout=deadline.remaining / 2)
            try:
                profile = self._profiles.get(None) or self._detected(deadline)
                # If cancelled, its last probes may have failed for that reason only.
                if not deadline.is_cancelled():
                    self._profiles.put(None, profile)
            finally:
                if is_locked:
                    self._detecting.release()
        return profile

    def _detected(self, deadline: Deadline) -> Profile:
        if isinstance(source := self._source, LocalSource):
            profile = survey.detect_profile(source.graph(), self._declared, source.prefixes)
            return self._with_conventions(profile, deadline)
        if isinstance(self._source, EndpointSource):
            self._source.detect_engine(deadline)
        if isinstance(kept := self._disk.get(self._key + "profile"), Profile):
            return kept
        profile = detect_profile(
            self._batcher, source.prefixes, self._declared, self._limits, deadline
        )
        profile = self._with_conventions(profile, deadline.share(0.5))
        if profile.traits.is_large and not deadline.passed:
            self._disk.put(self._key + "profile", profile, _KEPT_SECONDS)
        return profile

    def _with_conventions(self, profile: Profile, deadline: Deadline) -> Profile:
        # With a cache of its own, since the replies that it gets lack the conventions.
        backend = self._backend(profile, profile.labelling("en"), frozenset(), Cache())
        budget = Budget(deadline, limits=self._limits)
        if profile.traits.is_large:
            # The first triples of a large graph have few of its properties.
            with suppress(QueryFailedError):
                known = backend.facets(Facets(Focus.of(Query())), budget.share(0.6)).properties
                profile = replace(profile, used=tuple(dict.fromkeys([*known, *profile.used])))
                backend = self._backend(profile, backend.labelling, frozenset(), Cache())
        conventions = detect_conventions(backend, budget)
        schema = replace(profile.traits.schema, conventions=conventions)
        if not self.capabilities.has_graph:
            names = detect_vocabulary_names(backend, budget.share(0.3))
            profile = replace(profile, vocabulary_names=names)
        return replace(profile, traits=replace(profile.traits, schema=schema))

    def _census(self, client: Client, budget: Budget) -> Census:
        with locked(self._counting):
            if unfinished := self._unfinished.get(None):
                return unfinished
            census = self._censuses.get(None) or self._disk.get(self._key + "census")
            if not isinstance(census, Census):
                census = take_census(client, budget.limits, budget.deadline)
                if not census.is_finished:
                    self._unfinished.put(None, census)
                    return census
                self._disk.put(self._key + "census", census, _KEPT_SECONDS)
            self._censuses.put(None, census)
            return census

    def backend(
        self, language: str, labels: Sequence[Iri], hidden: frozenset[Iri], deadline: Deadline
    ) -> Backend:
        """A backend for one language. `labels` are label properties to try before detected ones."""
        profile = self.profile(deadline)
        return self._backend(profile, profile.labelling(language, labels), hidden, self.cache)

    def with_labelling(self, labelling: Labelling, deadline: Deadline) -> Backend:
        """A backend that takes other properties for the names of things."""
        return self._backend(self.profile(deadline), labelling, frozenset(), self.cache)

    def _backend(
        self, profile: Profile, labelling: Labelling, hidden: frozenset[Iri], cache: Cache
    ) -> Backend:
        answers = Region[Answers](self.cache, "answers", _TEXT_SECONDS)
        source, whole = self._source, (self._whole or self)._source
        if isinstance(source, LocalSource) and isinstance(whole, LocalSource):
            shared = cache, self._sampler, answers, whole.graph()
            return LocalBackend(source, self.capabilities, profile, labelling, hidden, *shared)
        client = Client(self._batcher, self._sampler, labelling, profile.traits, hidden)
        parts = client, self.capabilities, profile, answers, source
        backend = SparqlBackend(*parts)
        if profile.traits.is_large:
            backend = BoundedBackend(*parts, partial(self._census, client))
        if self._source.dialect.trusts:
            return ExcerptBackend(*parts, backend, self._excerpts)
        return backend

    def clear_cache(self, *, profile: bool = True) -> None:
        """Forget all that is known of the data, or all but its `profile` and its census."""
        kept = (None, None) if profile else (self._profiles.get(None), self._censuses.get(None))
        for name in ("profile", "census") if profile else ():
            self._disk.delete(self._key + name)
        if isinstance(self._source, EndpointSource):
            self._source.expire_graphs()
        self.cache.clear()
        self._profiles.put(None, kept[0])
        self._censuses.put(None, kept[1])
