"""The TOML file that describes a server. docs/serving.md lists its keys, or links to them."""

import re
import tomllib
from pathlib import Path
from typing import Annotated

import pydantic
from pydantic import AfterValidator, Field

from acn.asking.model import LanguageModel, checked_url, key_in
from acn.errors import InputError
from acn.opening import Entry
from acn.rdf.reading import as_text
from acn.source_settings import (
    OneOrMore,
    Paths,
    SettingsTable,
    SourceTable,
    entry_of,
    mistake,
    number,
)
from navigator.config import Config, EndpointSettings

VERSION = 1


def _origin(text: str) -> str:
    """As a browser sends it: in lower case, and without its scheme's own port."""
    origin = text.lower().removesuffix("/")
    if not re.fullmatch(r"\*|https?://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:[0-9]+)?", origin):
        raise ValueError('must hold "*", or sites such as "https://example.org" with no path')
    return origin.removesuffix(":443" if origin.startswith("https") else ":80")


def _holds_key(variable: str) -> str:
    key_in(variable)
    return variable


def _known_version(version: int) -> int:
    if version > VERSION:
        raise ValueError(f"is {version}, a format which needs a newer Navigator")
    return version


class _LimitsTable(SettingsTable):
    timeout: float = number(Config().timeout, 0.01, 86_400)
    concurrent: int = number(Config().concurrent, 1, 200)


class _ModelTable(SettingsTable):
    url: Annotated[str, AfterValidator(checked_url)]
    name: str = Field(min_length=1, description="the model's name, in quotes")
    key_env: Annotated[str, AfterValidator(_holds_key)] = ""
    timeout: float = number(LanguageModel("", "").timeout, 0.01, 86_400)
    turns: int = number(LanguageModel("", "").turns, 1, 100)


class _SparqlTable(SettingsTable):
    enabled: bool = True
    origins: OneOrMore[Annotated[str, AfterValidator(_origin)]] = Field(default=[])


class _TopTable(SettingsTable):
    version: Annotated[int, AfterValidator(_known_version)] = number(VERSION, 1, 10**9)
    public: bool | None = None
    proxies: int = number(0, 0, 10)
    prefix: str = Field(
        "", pattern=r"(?a)^(/[\w.~-]+)*/?\Z", description='a path such as "/navigator"'
    )
    contact: str = Field("", pattern=r"^[ -~]*\Z", description="an address in plain ASCII")
    script_host: str = ""
    tile_host: str = ""
    sentences: Paths = Field([])
    limits: _LimitsTable = _LimitsTable()
    model: _ModelTable | None = None
    sparql: _SparqlTable = _SparqlTable()
    source: list[SourceTable] = Field([], description="written as [[source]], in double brackets")


def parse_config(path: Path) -> Config:
    try:
        values = tomllib.loads(as_text(path.read_bytes(), str(path)))
        top = _TopTable.model_validate(values, context=path.parent)
    except pydantic.ValidationError as error:
        raise InputError(_first_mistake(path, error)) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    if top.proxies and top.public is False:
        raise InputError(f"{path}: “public” cannot be false behind a proxy, which lets others in.")
    entries: list[Entry] = []
    for source in top.source:
        entry = entry_of(source, path.parent, top.contact, entries)
        if (name := entry.name) in [other.name for other in entries]:
            raise InputError(f"{path}: two sources are called “{name}”. Give one another name.")
        entries.append(entry)
    return Config(
        tuple(entries),
        top.limits.timeout,
        top.limits.concurrent,
        top.public or top.proxies > 0,
        top.proxies,
        top.prefix.rstrip("/"),
        top.script_host,
        top.tile_host,
        tuple(top.sentences),
        _model(top.model) if top.model else None,
        EndpointSettings(top.sparql.enabled, tuple(top.sparql.origins)),
    )


def _model(table: _ModelTable) -> LanguageModel:
    key = key_in(table.key_env) if table.key_env else ""
    return LanguageModel(table.url, table.name, key, table.timeout, table.turns)


def _first_mistake(path: Path, error: pydantic.ValidationError) -> str:
    """The file, the key and the cause."""
    first = error.errors()[0]
    cause, fields, where = first["type"], _TopTable.model_fields, str(path)
    match keys := first["loc"]:
        case ("source", int(at), *rest) if cause != "model_type":
            fields, where, keys = SourceTable.model_fields, f"{path}, source {at + 1}", (*rest,)
        case ("limits", _):
            fields, where, keys = _LimitsTable.model_fields, f"{path}, [limits]", keys[1:]
        case ("sparql", _, *_):
            fields, where, keys = _SparqlTable.model_fields, f"{path}, [sparql]", keys[1:]
        case ("model", _):
            fields, where, keys = _ModelTable.model_fields, f"{path}, [model]", keys[1:]
    return mistake(first, keys, fields, where)
