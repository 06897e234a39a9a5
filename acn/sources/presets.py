"""The public endpoints that can be opened by a name."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple


class Preset(NamedTuple):
    title: str
    url: str
    dialect: str
    row_cap: int = 0


PRESETS: Mapping[str, Preset] = MappingProxyType(
    {
        "wikidata": Preset("Wikidata", "https://query.wikidata.org/sparql", "wikidata"),
        "dbpedia": Preset("DBpedia", "https://dbpedia.org/sparql", "virtuoso", 10_000),
    }
)


def resolved(location: str) -> str:
    """The URL of the preset that `location` names, unless a file or a folder is called so."""
    preset = PRESETS.get(location.lower())
    return preset.url if preset and not Path(location).exists() else location


def title_of(url: str) -> str | None:
    return next((preset.title for preset in PRESETS.values() if preset.url == url), None)
