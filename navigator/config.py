"""The TOML file that describes a server. docs/serving.md and endpoints.md list its keys."""

import difflib
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast, get_args

from acn.errors import InputError
from acn.navigation.explorer import DEFAULT_TIMEOUT, ExplorerOptions
from acn.opening import origin_of
from acn.rdf.prefixes import Prefixes
from acn.rdf.reading import as_text, graph_name
from acn.rdf.terms import Iri
from acn.sources.access import Access, Scheme
from acn.sources.engines import Overrides
from acn.sources.presets import PRESETS
from acn.sources.store import read_manifest
from acn.sources.urls import endpoint_name, without_login
from acn.sparql.dialect import DIALECTS

T = TypeVar("T")

VERSION = 1
_KINDS = {str: "a text in quotes", bool: "true or false", dict: "a table", list: "a list"}
_SERVER = "version public proxies prefix contact script_host tile_host sentences limits source"
_SOURCE = "name title files store endpoint preset labels hidden examples"
_FOR_FILES = "lenient"
_FOR_ENDPOINTS = (
    "graphs auth user password password_env token token_env proxy ca_certificate "
    "client_certificate requests cache_seconds dialect row_cap full_text type_property "
    "subclass_property"
)


@dataclass(frozen=True, slots=True)
class ServerLimits:
    timeout: float = DEFAULT_TIMEOUT
    concurrent: int = 16


@dataclass(frozen=True, slots=True)
class Entry:
    """One source: `files`, a `store` or an `endpoint`."""

    name: str
    title: str
    files: tuple[Path, ...]
    lenient: bool
    store: Path | None
    endpoint: str = field(repr=False)
    access: Access
    options: ExplorerOptions
    examples: tuple[Path, ...]
    origin: str
    """The paths of its files or its folder, unless it was given a name."""


@dataclass(frozen=True, slots=True)
class Config:
    sources: tuple[Entry, ...] = ()
    limits: ServerLimits = field(default_factory=ServerLimits)
    public: bool = False
    proxies: int = 0
    prefix: str = ""
    script_host: str = ""
    tile_host: str = ""
    sentences: tuple[Path, ...] = ()


def read_config(path: Path) -> Config:
    top = _Table(_parsed(path), path, "", _SERVER)
    if (version := top.number("version", VERSION, 1, 10**9)) != VERSION:
        raise InputError(f"{path} is in format {version}, which needs a newer Navigator.")
    contact = top.get("contact", "")
    if not (contact.isascii() and contact.isprintable()):
        top.refuse("contact", "must be an address in plain ASCII")
    if not isinstance(tables := top.values.get("source", []), list):
        top.refuse("source", "must be written as [[source]], in double brackets")
    entries: list[Entry] = []
    for number, table in enumerate(tables, 1):
        urls = {entry.name: without_login(entry.endpoint) for entry in entries if entry.endpoint}
        entries.append(_entry(path, number, table, contact, urls))
    names = [entry.name for entry in entries]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{path}: two sources are called “{twice[0]}”. Give one another name.")
    limits = _Table(top.get("limits", {}), path, "[limits]", "timeout concurrent")
    if not re.fullmatch(r"(/[\w.~-]+)*/?", prefix := top.get("prefix", ""), re.ASCII):
        top.refuse("prefix", 'must be a path such as "/navigator"')
    proxies = top.number("proxies", 0, 0, 10)
    if proxies and not top.get("public", True):
        top.refuse("public", "cannot be false behind a proxy, which lets others in")
    return Config(
        tuple(entries),
        ServerLimits(
            limits.number("timeout", DEFAULT_TIMEOUT, 0.01, 86_400),
            limits.number("concurrent", ServerLimits().concurrent, 1, 200),
        ),
        top.get("public", proxies > 0),
        proxies,
        prefix.rstrip("/"),
        top.get("script_host", ""),
        top.get("tile_host", ""),
        top.paths("sentences"),
    )


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(as_text(path.read_bytes(), str(path)))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _entry(path: Path, number: int, values: object, contact: str, urls: Mapping[str, str]) -> Entry:
    """`urls` are those of the earlier endpoints, by name."""
    if not isinstance(values, dict):
        raise InputError(f"{path}: each source must be a table that starts with [[source]].")
    table = _Table(values, path, f"source {number}", f"{_SOURCE} {_FOR_FILES} {_FOR_ENDPOINTS}")
    files, endpoint = table.paths("files"), table.get("endpoint", "")
    preset = None
    if "preset" in values:
        preset = PRESETS[table.choice("preset", PRESETS)]
        if files or endpoint or "store" in values:
            table.refuse("preset", "stands in place of “files”, “store” or “endpoint”")
        endpoint = preset.url
    store = path.parent / text if (text := table.get("store", "")) else None
    if sum(map(bool, (files, store, endpoint))) != 1:
        table.refuse("files", "or “store” or “endpoint” must be given, and only one of them")
    for keys, owner, fits in (
        (_FOR_FILES, "files", files),
        (_FOR_ENDPOINTS, "an endpoint", endpoint),
    ):
        for key in keys.split():
            if key in values and not fits:
                table.refuse(key, f"is for {owner} only")
    own = read_manifest(store).name if store else ""
    try:
        own = own or (graph_name(files[0]) if files else endpoint_name(endpoint, urls))
    except InputError:
        table.refuse("endpoint", "must be a URL such as https://example.org/sparql")
    name = table.get("name", "").strip()
    return Entry(
        name or own,
        table.get("title", preset.title if preset else ""),
        files,
        table.get("lenient", False),
        store,
        endpoint,
        _access(table, contact),
        ExplorerOptions(
            table.iris("labels"),
            frozenset(table.iris("hidden")),
            table.number("cache_seconds", ExplorerOptions().cache_seconds, 0, 10**7),
        ),
        table.paths("examples"),
        "" if name or endpoint else origin_of(*([store] if store else files)),
    )


def _access(table: "_Table", contact: str) -> Access:
    user, password, token = table.get("user", ""), table.secret("password"), table.secret("token")
    scheme = table.get("auth", "bearer" if token else "basic").lower()
    if scheme not in get_args(Scheme):
        table.refuse("auth", 'must be "basic", "digest" or "bearer"')
    if scheme == "bearer" and (user or password or not re.fullmatch(r"[!-~]+", token)):
        table.refuse("token", "must be given for a bearer, in plain ASCII and without a user")
    if scheme != "bearer" and (token or (not user and (password or "auth" in table.values))):
        table.refuse("user", f"must be given for {scheme} authentication, without a token")
    if (proxy := table.get("proxy", "")) and not re.match(r"https?://\S+$", proxy):
        table.refuse("proxy", "must be a URL such as http://proxy.example.org:3128")
    return Access(
        cast(Scheme, scheme),
        user,
        token or password,
        proxy,
        next(iter(table.paths("ca_certificate")), None),
        next(iter(table.paths("client_certificate")), None),
        tuple(iri.value for iri in table.iris("graphs")),
        table.number("requests", Access().most_requests, 1, 64),
        contact,
        Overrides(
            table.choice("dialect", DIALECTS),
            table.number("row_cap", 0, 1, 10**9) if "row_cap" in table.values else 0,
            table.get("full_text", True),
            table.iri("type_property"),
            table.iri("subclass_property"),
        ),
    )


class _Table:
    """Typed values, with errors that name the key and never repeat a secret."""

    def __init__(self, values: Mapping[str, Any], path: Path, place: str, keys: str) -> None:
        self.values, self._path = values, path
        self._place = f"{path}, {place}" if place else str(path)
        for key in values:
            if key not in keys.split():
                close = difflib.get_close_matches(key.lower(), keys.split(), 1)
                advice = f"Did you mean “{close[0]}”?" if close else f"The keys here are: {keys}."
                raise InputError(f"{self._place}: there is no key “{key[:60]}”. {advice}")

    def refuse(self, key: str, reason: str) -> NoReturn:
        raise InputError(f"{self._place}: “{key}” {reason}.")

    def get(self, key: str, default: T) -> T:
        if not isinstance(value := self.values.get(key, default), type(default)):
            self.refuse(key, f"must be {_KINDS[type(default)]}")
        return value

    def number(self, key: str, default: T, least: float, most: float) -> T:
        value = self.values.get(key, default)
        if type(value) not in (int, type(default)) or not least <= value <= most:
            kind = "a whole number" if isinstance(default, int) else "a number"
            self.refuse(key, f"must be {kind} from {least:,} to {most:,}, without quotes")
        return cast(T, value)

    def choice(self, key: str, names: Collection[str]) -> str:
        if (name := self.get(key, "").lower()) not in names and key in self.values:
            self.refuse(key, f"must be one of {', '.join(names)}")
        return name

    def texts(self, key: str) -> list[str]:
        value = self.values.get(key, [])
        texts = [value] if isinstance(value, str) else value
        if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
            self.refuse(key, "must be a text in quotes, or a list of them")
        return texts

    def paths(self, key: str) -> tuple[Path, ...]:
        paths = []
        for text in self.texts(key):
            path = self._path.parent / (Path.home() / text[2:] if text[:2] == "~/" else text)
            try:
                path.open("rb").close()
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", error)
                self.refuse(key, f"names {path}, which cannot be read: {cause}")
            paths.append(path)
        return tuple(paths)

    def iris(self, key: str) -> tuple[Iri, ...]:
        iris = []
        for text in self.texts(key):
            if (iri := Prefixes().expand(text.strip())) is None:
                self.refuse(key, f"holds “{text[:80]}”, which is no full IRI or standard name")
            iris.append(iri)
        return tuple(iris)

    def iri(self, key: str) -> Iri | None:
        return self.iris(key)[0] if self.get(key, "") else None

    def secret(self, key: str) -> str:
        if not (variable := self.get(f"{key}_env", "")):
            return self.get(key, "")
        if key in self.values:
            self.refuse(key, f"and “{key}_env” cannot both be given")
        if not (secret := os.environ.get(variable, "").strip("\r\n")):
            self.refuse(f"{key}_env", "names an environment variable that is not set")
        return secret
