"""The versioned state folder, in which Navigator keeps what users store."""

import fcntl
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from acn.errors import InputError, Message
from acn.jobs.drafts import atomic_write

STATE_VERSION = 1
_DRAFT = re.compile(r"\.[a-z0-9_]{8}|\..*\.part")


def state_folder(*, create: bool = False) -> Path:
    """The folder of what users store. One from a newer Navigator is left untouched."""
    folder = Path(os.environ.get("NAVIGATOR_STATE") or platformdirs.user_data_dir("navigator"))
    marker = folder / "format.json"
    try:
        if create and not marker.exists():
            folder.mkdir(parents=True, exist_ok=True)
            with atomic_write(marker) as draft:
                draft.write(json.dumps({"version": STATE_VERSION}).encode() + b"\n")
        version = json.loads(marker.read_text())["version"] if marker.exists() else STATE_VERSION
    except (OSError, InputError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            Message(
                "{marker} cannot be used ({cause}). Set NAVIGATOR_STATE to another folder.",
                marker=marker,
                cause=error,
            )
        ) from None
    if version != STATE_VERSION:
        raise InputError(
            Message(
                "{folder} is in format {version}, which needs a newer Navigator.",
                folder=folder,
                version=version,
            )
        )
    return folder


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A hidden folder in which to prepare what is then moved into `folder`."""
    folder.mkdir(exist_ok=True)
    remove_stale_drafts(folder)
    with _locked(folder, fcntl.LOCK_SH), tempfile.TemporaryDirectory("", ".", folder) as draft:
        yield Path(draft)


def remove_stale_drafts(folder: Path) -> None:
    """Remove the drafts of killed processes, unless a live one holds the folder's lock."""
    with suppress(OSError), _locked(folder, fcntl.LOCK_EX | fcntl.LOCK_NB):
        for path in folder.iterdir():
            if _DRAFT.fullmatch(path.name):
                shutil.rmtree(path) if path.is_dir() else path.unlink()


@contextmanager
def _locked(folder: Path, how: int) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, how)
        yield
    finally:
        os.close(descriptor)
