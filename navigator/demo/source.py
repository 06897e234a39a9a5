"""The demo graph as a source."""

from acn.errors import InputError, SourceError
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
            cause = f"{cache_folder()} cannot be written: {error.strerror}."
        raise SourceError(
            f"The demo graph cannot be kept. {cause} Set NAVIGATOR_CACHE to another folder."
        ) from None
    return FileSource(DEMO, [path])
