"""The demo graph as a source."""

from collections.abc import Sequence
from pathlib import Path

from acn.errors import InputError, Message, SourceError
from acn.jobs.disk_cache import cache_folder
from acn.sources.files import FileSource

DEMO = "demo"


def is_demo(locations: Sequence[object]) -> bool:
    """Whether the locations are the word for the demo graph, and no file is called so."""
    return list(locations) == [DEMO] and not Path(DEMO).exists()


def demo_source() -> FileSource:
    from acn.demo.graph import demo_file  # Only the demo needs GeoNames.

    try:
        path = demo_file(cache_folder())
    except (OSError, InputError) as error:
        cause = str(error)
        if isinstance(error, OSError):
            cause = Message(
                "{folder} cannot be written: {cause}.", folder=cache_folder(), cause=error.strerror
            )
        raise SourceError(
            Message(
                "The demo graph cannot be kept. {cause} Set NAVIGATOR_CACHE to another folder.",
                cause=cause,
            )
        ) from None
    return FileSource(DEMO, [path])
