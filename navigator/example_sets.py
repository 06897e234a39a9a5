"""The files of labelled sentences that a server offers, each prepared once, in the background."""

import hashlib
import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from cachetools import LRUCache

from acn.errors import InputError, Message, NavigatorError
from acn.jobs.disk_cache import cache_folder
from acn.jobs.drafts import sync
from acn.jobs.threads import started
from acn.sources.files import FileSource
from navigator.folders import draft_in, state_folder
from navigator.uploads import check_size, file_name, plain_names, remove_stored

if TYPE_CHECKING:
    from acn.extraction.extractor import Extractor

DEMO = "demo"
SOURCE = "examples-"
"""The prefix that turns a set's name into that of the source that holds its graph."""
_DEMO_FILE = Path(__file__).parent / "demo/sentences.csv"
_KEPT = 2


class Preparation:
    def __init__(self, path: Path) -> None:
        self.percent = 0
        self.future: Future[Extractor] = started(lambda: self._run(path))

    def _run(self, path: Path) -> "Extractor":
        from acn.extraction.extractor import Extractor, Models
        from acn.extraction.reading import read_examples
        from acn.neighbors.warming import warm

        def advance(done: int, total: int) -> None:
            self.percent = 100 * done // total

        examples = read_examples(path, [], path.name)
        extractor = Extractor(examples, Models(), cache_folder() / "text", progress=advance)
        warm()
        return extractor

    def within(self, seconds: float) -> "Extractor | None":
        return self.future.result() if wait([self.future], seconds).done else None


class ExampleSets:
    def __init__(self, files: Sequence[Path] = (), *, personal: bool = True) -> None:
        self._given: dict[str, Path] = {}
        for file in files:
            if not file.is_file():
                raise InputError(
                    Message("{file} is no file of sentences: it does not exist.", file=file)
                )
            if not (other := self._given.setdefault(file.name, file)).samefile(file):
                raise InputError(
                    Message(
                        "{other} and {file} have the same name. Rename one of them.",
                        other=other,
                        file=file,
                    )
                )
        self._personal = personal
        self._preparations: LRUCache[str, Preparation] = LRUCache(max(_KEPT, len(files)))
        self._lock = threading.Lock()

    def files(self) -> dict[str, Path]:
        """The offered files by name. The first is the default."""
        if not self._personal:
            return self._given
        stored: list[Path] = []
        with suppress(NavigatorError):
            stored = sorted(state_folder().glob("sentences/[!.]*"))
        return self._given | {DEMO: _DEMO_FILE} | {path.name: path for path in stored}

    def uploads(self) -> dict[str, str]:
        """The titles of the files that were sent from the browser, which can be removed."""
        given = {*self._given, DEMO}
        return plain_names(
            (path for name, path in self.files().items() if name not in given), given
        )

    def remove(self, name: str) -> None:
        if name not in self.uploads():
            raise InputError(Message("No opened file is called “{name}”.", name=name[:100]))
        remove_stored(self.files()[name])
        with self._lock:
            self._preparations.pop(name, None)

    def preparation(self, name: str) -> Preparation:
        if name not in (files := self.files()):
            there = (
                Message("There is: {listed}.", listed=", ".join(files))
                if files
                else Message("This server offers none.")
            )
            raise InputError(
                Message("No examples are called “{name}”. {there}", name=name[:100], there=there)
            )
        with self._lock:
            known = self._preparations.get(name)
            if known is None:
                known = self._preparations[name] = Preparation(files[name])
            elif known.future.done() and known.future.exception():
                del self._preparations[name]  # Told once, and then tried again.
            return known

    def store(self, name: str, content: bytes) -> str:
        """Keep a file if it can be read. The same file gets the same name."""
        from acn.extraction.reading import read_examples

        stem, dot, suffixes = file_name(name).partition(".")
        stored = f"{stem}-{hashlib.sha256(content).hexdigest()[:10]}{dot}{suffixes}"
        folder = state_folder(create=True) / "sentences"
        with draft_in(folder) as scratch:
            (draft := scratch / file_name(name)).write_bytes(content)
            check_size(draft)
            try:
                read_examples(draft, [], draft.name)
            except InputError as error:
                raise InputError(str(error).replace(f"{scratch}/", "")) from None
            sync(draft)
            draft.replace(folder / stored)
        return stored

    def source(self, name: str) -> FileSource | None:
        """The graph of a set, in which a rule's query can be opened."""
        if not name.startswith(SOURCE) or name.removeprefix(SOURCE) not in self.files():
            return None
        from acn.extraction.graphs import triples

        examples = self.preparation(name.removeprefix(SOURCE)).future.result().examples
        with tempfile.TemporaryDirectory() as scratch:
            with (path := Path(scratch, "examples.nt")).open("w", encoding="utf-8") as file:
                graph = triples(examples.sentences, examples.hierarchy)
                file.writelines(f"{s} {p} {o} .\n" for s, p, o in graph)
            return FileSource(name, [path])
