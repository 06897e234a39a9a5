"""The sources that one server offers, by name."""

import math
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from acn.archive.exploring import VersionedExplorer
from acn.archive.source import ArchiveSource
from acn.completion.predictor import Predictor
from acn.demo.source import DEMO, demo_source
from acn.errors import InputError, Message, NavigatorError
from acn.jobs.disk_cache import cache_folder
from acn.language.messages import Messages
from acn.navigation.explorer import DEFAULT_TIMEOUT, Explorer, ExplorerOptions
from acn.neighbors.finder import SimilaritySearch
from acn.opening import is_url, urls_of
from acn.query.permalink import encode
from acn.sources.endpoint import EndpointSource
from acn.sources.local import LocalSource
from acn.sources.local_paths import Rebasing, without_folder
from acn.sources.presets import title_of
from acn.sources.source import Source
from acn.sources.urls import HIDDEN, endpoint_name, redacted, without_login
from navigator.demo.examples import EXAMPLES
from navigator.example_sets import SOURCE, ExampleSets
from navigator.folders import remove_stale_drafts, state_folder
from navigator.questions import Collection, Question
from navigator.rebasing import rebased_options, rebased_question
from navigator.uploads import open_upload, remove_upload, stored_uploads, upload_titles

_REFRESH_SECONDS = 10


class UnknownEndpointError(InputError):
    """A link names an endpoint that the user has not agreed to contact."""

    def __init__(self, url: str) -> None:
        super().__init__(
            Message(
                "The endpoint {url} is not open here. Open it on the home page first.",
                url=redacted(url),
            )
        )
        self.url = url


class Catalog:
    """The sources of a server, each opened once and shared by its visitors.

    A `personal` server's visitor owns the machine, and so may open files and endpoints. Each
    collection of `examples` is for the source that it names, or else for the default one.
    """

    def __init__(
        self,
        sources: Sequence[Source] = (),
        *,
        timeout: float = DEFAULT_TIMEOUT,
        personal: bool = True,
        examples: Sequence[Collection] = (),
        titles: Mapping[str, str] | None = None,
        options: Mapping[str, ExplorerOptions] | None = None,
        sentences: Sequence[Path] = (),
    ) -> None:
        self.example_sets = ExampleSets(sentences, personal=personal)
        for kind in ("uploads", "sentences") if personal else ():
            with suppress(NavigatorError):
                remove_stale_drafts(state_folder() / kind)
        self._titles, self._options = titles or {}, options or {}
        self._refreshed: dict[str, float] = {}
        self.personal = personal
        self._given = [source.name for source in sources]
        self.default = sources[0].name if sources else DEMO
        self._has_demo = all(s.name != DEMO for s in sources) and (personal or not sources)
        self.timeout = timeout
        self._explorers: dict[str, Explorer] = {}
        self._finders: dict[Explorer, SimilaritySearch] = {}
        self._predictors: dict[Explorer, Predictor] = {}
        self._versioned_explorers: dict[str, VersionedExplorer] = {}
        self._opening = threading.Lock()
        for source in sources:
            self.add(source)
        self._examples: dict[str, list[Question]] = {}
        for collection in examples:
            name = self.current_name(collection.source)
            name = name if name in self._explorers else self.default
            questions = (rebased_question(q, self.rebasing(name)) for q in collection.questions)
            self._examples.setdefault(name, []).extend(questions)

    def examples(self, name: str, messages: Messages) -> list[Question]:
        """The questions that a source's start page offers."""
        if name in self._examples or not self.is_demo(name):
            return list(dict.fromkeys(self._examples.get(name, ())))
        return [Question(messages.gettext(text), encode(query)) for text, query in EXAMPLES.items()]

    def is_demo(self, name: str) -> bool:
        return name == DEMO and self._has_demo

    def title(self, name: str) -> str:
        return self.uploads().get(name) or self._titles.get(name) or title_of(name) or name

    def uploads(self) -> dict[str, str]:
        """The titles of the sources that were opened from the browser, which can be removed."""
        titles = (
            upload_titles([*self._given, *self._titles.values(), DEMO]) if self.personal else {}
        )
        return {name: title for name, title in titles.items() if name not in self._given}

    def with_titles(self, text: str) -> str:
        """A text for a page, in which each upload has its title in place of its hashed name."""
        for name, title in (self.example_sets.uploads() | self.uploads()).items():
            text = text.replace(name, title)
        return text

    def remove_upload(self, name: str) -> None:
        """Delete the stored copy. Its saved questions stay, for when the same files come back."""
        with self._opening:
            remove_upload(name)
            self._forget(name)

    def remove_examples(self, name: str) -> None:
        with self._opening:
            self.example_sets.remove(name)
            self._forget(SOURCE + name)

    def _forget(self, name: str) -> None:
        if name not in self._given and (explorer := self._explorers.pop(name, None)):
            self._release(explorer)
            explorer.close()

    def refresh(self, name: str) -> None:
        """Clear an endpoint's cache. Visitors share it, so they may do that only so often."""
        explorer, now = self.explorer(name), time.monotonic()
        is_due = self.personal or now > self._refreshed.get(name, -math.inf) + _REFRESH_SECONDS
        if is_due and not explorer.capabilities.is_immutable:
            self._refreshed[name] = now
            explorer.clear_cache()

    def names(self) -> list[str]:
        others = [*(stored_uploads() if self.personal else ()), *[DEMO] * self._has_demo]
        return list(dict.fromkeys([self.default, *self._explorers, *others]))

    def local_names(self) -> list[str]:
        """The local sources among those that the server was started with."""
        return (
            [n for n in self._given if self._explorers[n].source.is_local]
            if self._given
            else [DEMO]
        )

    def summary(self, name: str, messages: Messages) -> str:
        """A few words on one of `names()`, for which it need not be opened."""
        if self.is_demo(name):
            return messages.gettext("countries and cities")
        if name not in self._explorers:
            return messages.gettext("opened earlier")
        source = self._explorers[name].source
        if isinstance(source, ArchiveSource):
            count = len(source.archive.versions)
            return messages.ngettext("{count} version", "{count} versions", count)
        if isinstance(source, LocalSource):
            return messages.ngettext("{count} triple", "{count} triples", source.size)
        return messages.gettext("endpoint")

    def explorer(self, name: str | None = None) -> Explorer:
        name = name or self.default
        if name not in self._explorers:
            with self._opening:
                if name not in self._explorers:
                    self.add(self._open(name))
        return self._explorers[name]

    def current_name(self, name: str) -> str:
        """The name of a source that a link names. Old links name an endpoint by its whole URL."""
        urls = self._urls()
        if name in urls or not is_url(name):
            return name
        return next((known for known, url in urls.items() if url == name), name)

    def rebasing(self, name: str | None) -> Rebasing:
        """What stands for local paths in the IRIs of a source that is open."""
        explorer = self._explorers.get(name or self.default)
        return (
            explorer.source.rebased if explorer and isinstance(explorer.source, LocalSource) else {}
        )

    def _urls(self) -> dict[str, str]:
        return urls_of(explorer.source for explorer in list(self._explorers.values()))

    def versioned_explorer(self, name: str | None = None) -> VersionedExplorer | None:
        """The explorer of an archive's versions, or None for any other source."""
        return self._versioned_explorers.get(self.explorer(name).source.name)

    def finder(self, explorer: Explorer | None = None) -> SimilaritySearch:
        explorer = explorer or self.explorer()
        known = self._finders.get(explorer)
        return known or self._finders.setdefault(explorer, SimilaritySearch(explorer))

    def predictor(self, explorer: Explorer) -> Predictor:
        return self._predictors.setdefault(explorer, Predictor(explorer))

    def _release(self, explorer: Explorer) -> None:
        self._finders.pop(explorer, None)
        self._predictors.pop(explorer, None)

    def _open(self, name: str) -> Source:
        if self.is_demo(name):
            return demo_source()
        if self.personal and is_url(name):
            raise UnknownEndpointError(without_login(name))
        if self.personal and (upload := open_upload(name)):
            return upload
        if examples := self.example_sets.source(name):
            return examples
        shown = redacted(name) if is_url(name) else name[:100]
        raise InputError(
            Message(
                "No source is called “{shown}”. There is: {listed}.",
                shown=shown,
                listed=", ".join(self.names()),
            )
        )

    def _options_for(self, name: str) -> ExplorerOptions:
        options = self._options.get(name) or ExplorerOptions()
        return replace(options, cache_folder=cache_folder() / "endpoints")

    def add(self, source: Source) -> Explorer:
        if source.name in self._explorers:
            source.close()
            return self._explorers[source.name]
        explorer = self._explorer_of(source)
        if isinstance(source, ArchiveSource):
            self._versioned_explorers[source.name] = VersionedExplorer(explorer, self._release)
        self._explorers[source.name] = explorer
        return explorer

    def _explorer_of(self, source: Source) -> Explorer:
        options = self._options_for(source.name)
        if isinstance(source, LocalSource):
            options = rebased_options(options, source.rebased)
            if not self.personal:
                source.notes = list(map(without_folder, source.notes))
        elif isinstance(source, EndpointSource) and not self.personal:
            source.open_to_visitors()
        return Explorer(source, timeout=self.timeout, options=options)

    def connect(self, url: str) -> Explorer:
        """Add an endpoint, if it answers. One that is open stays so, unless `url` has a login."""
        if HIDDEN in url:
            raise InputError(
                Message("Type the part of the address for which “{hidden}” stands.", hidden=HIDDEN)
            )
        name = endpoint_name(url, self._urls())
        if (known := self._explorers.get(name)) and not urlsplit(url.strip()).username:
            known.context()
            return known
        source = EndpointSource(url, name=name)
        explorer = Explorer(source, timeout=self.timeout, options=self._options_for(name))
        try:
            explorer.context()
        except NavigatorError:
            explorer.close()
            raise
        with self._opening:
            replaced, self._explorers[name] = self._explorers.get(name), explorer
        if replaced:
            self._release(replaced)
            replaced.close()
        return explorer

    def close(self) -> None:
        for versioned_explorer in self._versioned_explorers.values():
            versioned_explorer.close()
        for explorer in self._explorers.values():
            explorer.close()
