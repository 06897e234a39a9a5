"""The entry point for navigating one source."""

import copy
import re
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from acn.backends.backend import Capabilities
from acn.backends.budget import Budget, Limits
from acn.backends.cache import Cache
from acn.backends.connection import REMOTE_SECONDS, Connection
from acn.errors import InputError, Message
from acn.jobs.deadline import Deadline, time_limit
from acn.jobs.threads import RequestPool
from acn.language.messages import spoken
from acn.navigation.context import QueryContext
from acn.navigation.entity import EntityDescription, describe_entity
from acn.navigation.lookup import find_entity
from acn.navigation.place import NavigationPlace, View, visit
from acn.query.tree import Query
from acn.rdf.terms import Entity, Iri
from acn.schema.schema import DeclaredSchema, Schema
from acn.sources.source import Source

DEFAULT_TIMEOUT = 15.0
_LOCAL_SOFT_TIMEOUT, _REMOTE_SOFT_TIMEOUT = 0.4, 1.5


@dataclass(frozen=True, slots=True)
class ExplorerOptions:
    labels: tuple[Iri, ...] = ()
    """The label properties to try, in order, before those that are detected."""
    hidden: frozenset[Iri] = frozenset()
    cache_seconds: int = REMOTE_SECONDS
    limits: Limits = field(default_factory=Limits)
    schema: DeclaredSchema = field(default_factory=DeclaredSchema)
    cache_folder: Path | None = None
    """Where to keep what is learnt of a large endpoint, so that the next run starts at once."""


class Explorer:
    """Visits the places of one source. It is safe to share between threads.

    `timeout` is the number of seconds that one step may take.
    """

    def __init__(
        self,
        source: Source,
        *,
        timeout: float = DEFAULT_TIMEOUT,
        options: ExplorerOptions | None = None,
    ) -> None:
        self.source, self.timeout = source, timeout
        self._options = options = options or ExplorerOptions()
        self._connection = Connection(
            source,
            options.cache_seconds,
            None,
            options.schema,
            options.limits,
            options.cache_folder,
        )
        self._threads = RequestPool(64)
        self.on_close = ExitStack()
        """What must stop before the source closes."""

    @property
    def capabilities(self) -> Capabilities:
        return self._connection.capabilities

    @property
    def cache(self) -> Cache:
        return self._connection.cache

    @property
    def schema(self) -> Schema:
        return self._connection.profile(Deadline.after(self.timeout)).traits.schema

    def on(self, source: Source, whole: "Explorer | None" = None) -> "Explorer":
        """An explorer of another source, with the same settings.

        If that source is a part of a larger one, `whole` is the explorer that has the labels.
        """
        other = Explorer(source, timeout=self.timeout, options=self._options)
        if whole:
            other._connection = Connection(source, whole=whole._connection)
        return other

    def tuned(self, label: Iri | None, timeout: float | None) -> "Explorer":
        """The same explorer, with one visitor's label property and shorter time-out."""
        self.context()  # Detection is shared by all visitors, so it gets the full time-out.
        if label and label not in self.label_candidates():
            raise InputError(
                Message(
                    "{label} holds no text in {name}.",
                    label=str(label)[:200],
                    name=self.source.name,
                )
            )
        tuned = copy.copy(self)
        tuned.timeout = min(self.timeout, timeout or self.timeout)
        if label:
            tuned._options = replace(self._options, labels=(label, *self._options.labels))
        return tuned

    def label_candidates(self) -> list[Iri]:
        profile = self._connection.profile(Deadline.after(self.timeout))
        return [property for property in profile.candidates if property not in self._options.hidden]

    def visit(
        self,
        query: Query | None = None,
        view: View | None = None,
        language: str = "en",
        *,
        soon: bool = False,
        exhaustive: bool = False,
    ) -> NavigationPlace:
        """The place of a query.

        With `soon`, a sample stands in for what is slow to count: see `NavigationPlace.pending`.
        A large endpoint is asked for more than a sample only if the visit is `exhaustive`.
        """
        with time_limit(self.timeout):
            context = self.context(language)
            context = replace(context, budget=replace(context.budget, is_exhaustive=exhaustive))
            if soon:
                wait = _LOCAL_SOFT_TIMEOUT if self.capabilities.has_graph else _REMOTE_SOFT_TIMEOUT
                wait = min(wait, context.budget.deadline.remaining / 3)
                context = replace(context, budget=replace(context.budget, soft_timeout=wait))
            return visit(context, self._threads, query or Query(), view or View())

    def find(self, text: str, language: str = "en") -> Entity:
        """The entity with this IRI, prefixed name or label."""
        with time_limit(self.timeout):
            return find_entity(self.context(language), text)

    def describe(self, entity: Entity, language: str = "en") -> EntityDescription:
        return describe_entity(self.context(language), entity)

    @property
    def languages(self) -> list[str]:
        """The languages that labels have been seen in."""
        seen = known.languages.values() if (known := self._connection.known_profile) else ()
        return sorted({code for codes in seen for code in codes if len(code) == 2})

    def context(self, language: str = "en") -> QueryContext:
        """The context for one step, limited by `timeout` or the rest of the current `time_limit`.

        `language` may name a second choice, as in `de,fr`: the labels are in the first language,
        and our own words in the first that we have.
        """
        if not re.fullmatch(r"[a-z]{2,3}(,[a-z]{2,3})?", language):
            raise InputError(
                Message(
                    "{language} is not a language code such as en or fr.",
                    language=repr(language[:20]),
                )
            )
        options, deadline = self._options, Deadline.after(self.timeout)
        first = language.partition(",")[0]
        backend = self._connection.backend(first, options.labels, options.hidden, deadline)
        budget = Budget(deadline, limits=options.limits)
        named_by = partial(self._connection.with_labelling, deadline=deadline)
        return QueryContext(backend, budget, spoken(language), options.hidden, named_by)

    def clear_cache(self, *, profile: bool = True) -> None:
        """Forget all that is known of the data, or all but its `profile`."""
        self._connection.clear_cache(profile=profile)

    def close(self) -> None:
        self.on_close.close()
        self._threads.shutdown(wait=False, cancel_futures=True)
        self.source.close()
