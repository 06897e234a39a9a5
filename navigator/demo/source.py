"""The demo graph as a source."""

from acn.errors import InputError, Message, SourceError
from acn.jobs.disk_cache import cache_folder
from acn.sources.files import FileSource
from navigator.demo.graph import demo_file

DEMO = "demo"


def demo_source() -> FileSource:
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
