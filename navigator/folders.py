"""Where Navigator keeps things: a versioned state folder, and a cache that may be deleted."""

import json
import os
from pathlib import Path

import platformdirs

from acn.errors import InputError
from acn.jobs.drafts import replacing

STATE_VERSION = 1


def cache_folder() -> Path:
    return Path(os.environ.get("NAVIGATOR_CACHE") or platformdirs.user_cache_dir("navigator"))


def state_folder(*, create: bool = False) -> Path:
    """The folder of what users store. One from a newer Navigator is left untouched."""
    folder = Path(os.environ.get("NAVIGATOR_STATE") or platformdirs.user_data_dir("navigator"))
    marker = folder / "format.json"
    try:
        if create and not marker.exists():
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(marker) as draft:
                draft.write(json.dumps({"version": STATE_VERSION}).encode() + b"\n")
        version = json.loads(marker.read_text())["version"] if marker.exists() else STATE_VERSION
    except (OSError, InputError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{marker} cannot be used ({error}). Set NAVIGATOR_STATE to another folder."
        ) from None
    if version != STATE_VERSION:
        raise InputError(f"{folder} is in format {version}, which needs a newer Navigator.")
    return folder
