"""A source's settings: a `[[source]]` of the configuration file, or the keywords in Python."""

import difflib
import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, cast, get_args

import pydantic
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, ValidateAs, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from acn.errors import InputError
from acn.navigation.explorer import ExplorerOptions
from acn.opening import Entry, origin_of
from acn.rdf.prefixes import Prefixes
from acn.rdf.reading import graph_name
from acn.rdf.terms import Iri
from acn.schema.schema import DeclaredSchema
from acn.sources.access import Access, Scheme
from acn.sources.engines import Overrides
from acn.sources.presets import PRESETS
from acn.sources.store import read_manifest
from acn.sources.urls import endpoint_name, without_login
from acn.sparql.dialects import DIALECTS

T = TypeVar("T")

_FOR_ANY_SOURCE = {"name", "title", "files", "store", "labels", "hidden", "examples"}
_FOR_ANY_SOURCE |= {"type_property", "subclass_property"}
_KINDS = {"string_type": "a text in quotes", "bool_type": "true or false", "model_type": "a table"}


def number(default: float, least: float, most: float) -> Any:
    kind = "a whole number" if isinstance(default, int) else "a number"
    expected = f"{kind} from {least:,} to {most:,}, without quotes"
    return Field(default, ge=least, le=most, description=expected)


def _one_of(names: Collection[str]) -> AfterValidator:
    def chosen(text: str) -> str:
        if text.lower() not in names:
            raise ValueError(f"must be one of {', '.join(names)}")
        return text.lower()

    return AfterValidator(chosen)


def _not_url(text: str) -> str:
    if "://" in text:  # It may hold a login, which an error about the path would show.
        raise ValueError("must be a path, not a URL")
    return text


def _readable(text: object, info: pydantic.ValidationInfo[Path]) -> object:
    if not isinstance(text, str):
        return text
    path = info.context / (Path.home() / text[2:] if text[:2] == "~/" else _not_url(text))
    try:
        path.open("rb").close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise ValueError(f"names {path}, which cannot be read: {cause}") from None
    return path


def _iri(text: str) -> Iri:
    if (iri := Prefixes().expand(text.strip())) is None:
        raise ValueError(f"holds “{text[:80]}”, which is no full IRI or standard name")
    return iri


OneOrMore = Annotated[
    list[T],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(description="a text in quotes, or a list of them"),
]
Paths = OneOrMore[Annotated[Path, BeforeValidator(_readable)]]
_Iris = OneOrMore[Annotated[Iri, ValidateAs(str, _iri)]]
_OptionalIri = Annotated[Iri | None, ValidateAs(str, lambda text: _iri(text) if text else None)]


class SettingsTable(BaseModel, strict=True, extra="forbid", regex_engine="python-re"):
    """A table of the file. A field's `description` completes the error “KEY must be …”."""


class SourceTable(SettingsTable):
    name: str = ""
    title: str = ""
    files: Paths = []
    store: Annotated[str, AfterValidator(_not_url)] = ""
    endpoint: str = ""
    preset: Annotated[str, _one_of(PRESETS)] = ""
    labels: _Iris = []
    hidden: _Iris = []
    examples: Paths = []
    lenient: bool = False
    graphs: _Iris = []
    auth: Annotated[str, _one_of(get_args(Scheme))] = ""
    user: str = ""
    password: str = ""
    password_env: str = ""
    token: str = ""
    token_env: str = ""
    proxy: str = Field(
        "", pattern=r"^(https?://\S+)?$", description="a URL such as http://proxy.example.org:3128"
    )
    ca_certificate: Paths = []
    client_certificate: Paths = []
    requests: int = number(Access().most_requests, 1, 64)
    cache_seconds: int = number(ExplorerOptions().cache_seconds, 0, 10**7)
    dialect: Annotated[str, _one_of(DIALECTS)] = ""
    row_cap: int = number(0, 1, 10**9)
    full_text: bool = True
    type_property: _OptionalIri = None
    subclass_property: _OptionalIri = None

    @model_validator(mode="after")
    def _check_location(self) -> Self:
        given = frozenset(self.model_fields_set)
        if self.preset:
            if self.files or self.endpoint or "store" in given:
                raise ValueError("“preset” stands in place of “files”, “store” or “endpoint”")
            self.endpoint = PRESETS[self.preset].url
            self.title = self.title if "title" in given else PRESETS[self.preset].title
        if sum(map(bool, (self.files, self.store, self.endpoint))) != 1:
            raise ValueError("“files” or “store” or “endpoint” must be given, and only one of them")
        if "lenient" in given and not self.files:
            raise ValueError("“lenient” is for files only")
        if self.endpoint:
            try:
                endpoint_name(self.endpoint)
            except InputError:
                example = "https://example.org/sparql"
                raise ValueError(f"“endpoint” must be a URL such as {example}") from None
        elif misplaced := given - _FOR_ANY_SOURCE - {"lenient", "endpoint"}:
            raise ValueError(f"“{min(misplaced)}” is for an endpoint only")
        return self

    @model_validator(mode="after")
    def _check_login(self) -> Self:
        password, token = self._secret("password"), self._secret("token")
        scheme = self.auth or ("bearer" if token else "basic")
        if scheme == "bearer" and (self.user or password or not re.fullmatch(r"[!-~]+", token)):
            raise ValueError(
                "“token” must be given for a bearer, in plain ASCII and without a user"
            )
        if scheme != "bearer" and (token or (not self.user and (password or self.auth))):
            raise ValueError(f"“user” must be given for {scheme} authentication, without a token")
        self.auth, self.password = scheme, token or password
        return self

    def _secret(self, key: str) -> str:
        if not (variable := getattr(self, f"{key}_env")):
            return cast(str, getattr(self, key))
        if key in self.model_fields_set:
            raise ValueError(f"“{key}” and “{key}_env” cannot both be given")
        if not (secret := os.environ.get(variable, "").strip("\r\n")):
            raise ValueError(f"“{key}_env” names an environment variable that is not set")
        return secret


def checked_settings(settings: Mapping[str, object]) -> SourceTable:
    """The settings that a program gives. `None` stands for a key that is left out."""

    def as_in_toml(value: object) -> object:
        if isinstance(value, list | tuple | set | frozenset):
            return list(map(as_in_toml, value))
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value.value if isinstance(value, Iri) else value

    given = {key: as_in_toml(value) for key, value in settings.items() if value is not None}
    try:
        return SourceTable.model_validate(given, context=Path())
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        cause = mistake(first, first["loc"], SourceTable.model_fields, "The source's settings")
    # Not inside the handler, or this error would keep Pydantic's, which holds the secrets.
    raise InputError(cause)


def mistake(
    first: ErrorDetails, keys: Sequence[str | int], fields: Mapping[str, FieldInfo], where: str
) -> str:
    """The key and the cause. Pydantic's own text shows values, which may be secret."""
    cause = first["type"]
    if not keys:
        return f"{where}: {first['ctx']['error']}."
    key = str(keys[0])
    if cause == "extra_forbidden":
        close = difflib.get_close_matches(key.lower(), fields, 1)
        listed = f"The keys here are: {' '.join(fields)}."
        advice = f"Did you mean “{close[0]}”?" if close else listed
        return f"{where}: there is no key “{key[:60]}”. {advice}"
    if cause == "missing":
        return f"{where}: “{key}” must be given."
    if cause == "value_error":
        return f"{where}: “{key}” {first['ctx']['error']}."
    return f"{where}: “{key}” must be {fields[key].description or _KINDS[cause]}."


def options_of(source: SourceTable) -> ExplorerOptions:
    schema = DeclaredSchema(source.type_property, source.subclass_property)
    labels, hidden = tuple(source.labels), frozenset(source.hidden)
    return ExplorerOptions(labels, hidden, source.cache_seconds, schema=schema)


def entry_of(source: SourceTable, folder: Path, contact: str, earlier: Sequence[Entry]) -> Entry:
    name, files, endpoint = source.name.strip(), tuple(source.files), source.endpoint
    store = folder / source.store if source.store else None
    urls = {entry.name: without_login(entry.endpoint) for entry in earlier if entry.endpoint}
    stored_name = read_manifest(store).name if store else ""
    access = Access(
        cast(Scheme, source.auth),
        source.user,
        source.password,
        source.proxy,
        next(iter(source.ca_certificate), None),
        next(iter(source.client_certificate), None),
        tuple(iri.value for iri in source.graphs),
        source.requests,
        contact,
        Overrides(**{key: getattr(source, key) for key in Overrides.__dataclass_fields__}),
    )
    return Entry(
        name or stored_name or (graph_name(files[0]) if files else endpoint_name(endpoint, urls)),
        source.title,
        files,
        source.lenient,
        store,
        endpoint,
        access,
        options_of(source),
        tuple(source.examples),
        "" if name or endpoint else origin_of(*([store] if store else files)),
    )
