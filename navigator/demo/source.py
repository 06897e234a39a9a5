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
        raise SourceError(
            f"The demo graph cannot be written to {cache_folder()}: "
            f"{getattr(error, 'strerror', str(error).rstrip('.'))}. "
            "Set NAVIGATOR_CACHE to another folder."
        ) from None
    return EmbeddedSource(DEMO, [path])
