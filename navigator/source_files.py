"""The files of the state folder that each belong to one source: their names, and their lock."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from acn.errors import InputError, Message
from acn.opening import is_url
from acn.sources.endpoint import EndpointSource
from acn.sources.local import LocalSource
from acn.sources.source import Source
from acn.sources.urls import redacted

_LOCK_SECONDS = 10


def identity_of(source: Source) -> tuple[str, str]:
    """A source's name and origin. The origin is its URL, or its files' paths, one a line."""
    if isinstance(source, EndpointSource) and is_url(source.name):
        return redacted(source.url), source.url
    return source.name, source.origin if isinstance(source, LocalSource) else ""


def without_keys(origin: str) -> str:
    return redacted(origin) if is_url(origin) else origin


def path_for(folder: Path, name: str, identity: str) -> Path:
    digest = hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:10]
    slug = re.sub(r"[^a-z0-9]+", "-", name.lower())[:40].strip("-") or "source"
    return folder / f"{slug}-{digest}.json"


def namesakes(path: Path) -> list[Path]:
    """The files beside `path` that may belong to other sources of the same name."""
    slug = path.stem.rpartition("-")[0]
    return sorted(other for other in path.parent.glob(f"{slug}-*.json") if other != path)


def may_precede(former: str, origin: str) -> bool:
    """Whether `former` may be where a source was before it moved, or had other files or keys."""
    ours, theirs = set(origin.splitlines()), set(former.splitlines())
    return not all(map(os.path.lexists, theirs)) or set() < theirs < ours or ours < theirs


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other threads and processes from changing a file."""
    try:
        path.parent.mkdir(exist_ok=True)
        with FileLock(path.with_suffix(".lock"), timeout=_LOCK_SECONDS):
            yield
    except Timeout:
        raise InputError(
            Message("Another process keeps {path} locked. Try again.", path=path)
        ) from None
    except OSError as error:
        raise InputError(
            Message(
                "{path} cannot be written: {cause}. Nothing was changed.",
                path=path,
                cause=error.strerror,
            )
        ) from None
