"""The settings of a server."""

from dataclasses import dataclass
from pathlib import Path

from acn.asking.model import LanguageModel
from acn.navigation.explorer import DEFAULT_TIMEOUT
from acn.opening import Entry


@dataclass(frozen=True, slots=True)
class EndpointSettings:
    """Of the SPARQL endpoints that the server offers for its local sources."""

    enabled: bool = True
    origins: tuple[str, ...] = ()
    """The sites whose pages may read from a public server, or `*` for all."""


@dataclass(frozen=True, slots=True)
class Config:
    sources: tuple[Entry, ...] = ()
    timeout: float = DEFAULT_TIMEOUT
    concurrent: int = 16
    public: bool = False
    proxies: int = 0
    prefix: str = ""
    script_host: str = ""
    tile_host: str = ""
    sentences: tuple[Path, ...] = ()
    model: LanguageModel | None = None
    sparql: EndpointSettings = EndpointSettings()


def read_config(path: Path) -> Config:
    # Here, so that a server without a configuration file does not wait for pydantic.
    from navigator.config_file import parse_config

    return parse_config(path)
