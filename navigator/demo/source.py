"""The demo graph as a source."""

from acn.errors import InputError, SourceError
from acn.sources.embedded import EmbeddedSource
from navigator.demo.graph import demo_file
from navigator.folders import cache_folder

DEMO = "demo"


def demo_source() -> EmbeddedSource:
    try:
        path = demo_file(cache_folder())
    except (OSError, InputError) as error:
        cause = str(error)
        if isinstance(error, OSError):
            cause = f"{cache_folder()} cannot be written: {error.strerror}."
        raise SourceError(
            f"The demo graph cannot be kept. {cause} Set NAVIGATOR_CACHE to another folder."
        ) from None
    return EmbeddedSource(DEMO, [path])
