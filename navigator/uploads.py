"""Files opened from the browser. They are kept, so that links to them outlive the server."""

import hashlib
import json
import re
import shutil
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from acn.errors import InputError, Message, NavigatorError, TooLargeError
from acn.opening import open_files
from acn.rdf.reading import graph_name
from acn.rdf.reading.zips import expands_beyond
from acn.sources.local import LocalSource
from navigator.folders import draft_in, state_folder

MOST_BYTES = 2_000_000_000
"""The largest size of one file, once it is decompressed."""
_MOST_RATIO, _ANY_RATIO_BELOW = 200, 50_000_000
_OPTIONS = "upload.json"
_HASH = re.compile(r"-[0-9a-f]{10}(?!.*-[0-9a-f]{10})")
# Relative IRIs must not resolve to a path on the server.
_BASE = "https://navigator.example/upload/"


def store_upload(files: Sequence[tuple[str, IO[bytes]]], *, lenient: bool) -> LocalSource:
    """Open the files, and keep them if they can be read. The same files get the same name."""
    uploads = state_folder(create=True) / "uploads"
    with draft_in(uploads) as scratch:
        draft = scratch / "upload"
        digest = hashlib.sha256(b"lenient" if lenient else b"strict")
        paths = []
        for index, (name, content) in enumerate(files):
            path = draft / str(index) / file_name(name)
            path.parent.mkdir(parents=True)
            with path.open("w+b") as copy:
                shutil.copyfileobj(content, copy)
                copy.seek(0)
                digest.update(hashlib.file_digest(copy, "sha256").digest())
            check_size(path)
            paths.append(path.relative_to(draft).as_posix())
        (draft / _OPTIONS).write_text(json.dumps({"files": paths, "lenient": lenient}) + "\n")
        name = f"{graph_name(Path(paths[0]))}-{digest.hexdigest()[:10]}"
        source = _open(name, draft)
        if not (uploads / name).exists():
            with suppress(OSError):  # The same files may just have arrived in another request.
                draft.rename(uploads / name)
                return source
        # This mends an earlier copy. The options come last and list it.
        for stored in (*paths, _OPTIONS):
            (uploads / name / stored).parent.mkdir(parents=True, exist_ok=True)
            (draft / stored).replace(uploads / name / stored)
    return source


def check_size(path: Path) -> None:
    most = min(MOST_BYTES, max(_ANY_RATIO_BELOW, _MOST_RATIO * path.stat().st_size))
    if expands_beyond(path, most):
        raise TooLargeError(
            Message(
                "{name} expands to over {most} MB, which is too much for an upload. Make a store "
                "of it with “navigator load”.",
                name=path.name,
                most=most // 10**6,
            )
        )


def file_name(sent: str) -> str:
    last = sent.replace("\\", "/").rpartition("/")[2]
    return re.sub(r"[^\w.-]+", "_", last)[-60:].lstrip(".") or "graph"


def stored_uploads() -> list[str]:
    try:
        return sorted(path.parent.name for path in state_folder().glob(f"uploads/[!.]*/{_OPTIONS}"))
    except NavigatorError:
        return []


def upload_titles(taken: Iterable[str]) -> dict[str, str]:
    """What pages call each upload. `taken` is what they call the other sources."""
    return plain_names((state_folder() / "uploads" / name for name in stored_uploads()), taken)


def plain_names(paths: Iterable[Path], taken: Iterable[str]) -> dict[str, str]:
    """The names of stored things without their hashes. Of two alike, the later gets a number."""
    uses, names = Counter(set(taken)), {}
    for path in sorted(paths, key=_stored_at):
        plain = _HASH.sub("", path.name, count=1)
        uses[plain] += 1
        names[path.name] = plain if uses[plain] == 1 else f"{plain} ({uses[plain]})"
    return names


def _stored_at(path: Path) -> int:
    with suppress(OSError):  # It may just have been removed.
        return path.stat().st_mtime_ns
    return 0


def remove_stored(path: Path) -> None:
    """Delete a stored file or folder. It is moved away first, so that it is never half there."""
    try:
        with draft_in(path.parent) as scratch, suppress(FileNotFoundError):
            path.rename(scratch / path.name)
    except OSError as error:
        raise InputError(
            Message("{name} cannot be removed: {cause}.", name=path.name, cause=error.strerror)
        ) from None


def remove_upload(name: str) -> None:
    if name not in stored_uploads():
        raise InputError(Message("No opened file is called “{name}”.", name=name[:100]))
    remove_stored(state_folder() / "uploads" / name)


def open_upload(name: str) -> LocalSource | None:
    uploads = state_folder() / "uploads"
    return _open(name, uploads / name) if name in stored_uploads() else None


def _open(name: str, folder: Path) -> LocalSource:
    def without_folder(message: str) -> str:
        message = re.sub(re.escape(str(folder)) + r"/\d+/", "", message)
        return message.replace("pass --lenient", "tick “Skip bad statements”")

    try:
        options = json.loads((folder / _OPTIONS).read_text())
        paths, lenient = [folder / path for path in options["files"]], options["lenient"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            Message("The stored copy of {name} is damaged. Open the file again.", name=name)
        ) from None
    try:
        source = open_files(name, paths, lenient=lenient, base=_BASE)
    except InputError as error:
        raise InputError(without_folder(str(error))) from None
    source.notes = [without_folder(note) for note in source.notes]
    return source
