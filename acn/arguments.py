"""From what a program passes to what the library takes: sources, entities and queries."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from acn.asking.reading import Reading
from acn.demo.source import demo_source, is_demo
from acn.errors import InputError
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.neighbors.naming import find_iri
from acn.opening import check_one, is_url, open_entry, open_rdflib, open_sources
from acn.places import Place
from acn.query import permalink
from acn.query.tree import Query
from acn.rdf.terms import Entity, GroundTerm, Iri, Term
from acn.sources.local import LocalSource
from acn.sources.presets import resolved
from acn.sources.source import Source
from acn.sparql.importing import read_sparql

File: TypeAlias = str | os.PathLike[str]
Question: TypeAlias = str | Query | Place | Reading
Facts: TypeAlias = Iterable[tuple[Iri, Iri, GroundTerm]]

PERMALINK = re.compile(r"\s*\d+\.[\w-]*\s*")
_LOCATION_KEYS = {"files", "store", "endpoint", "preset"}


def source_of(
    locations: Sequence[object],
    settings: Mapping[str, object],
    progress: Callable[[int, int], None],
    *,
    lenient: bool,
) -> tuple[Source, ExplorerOptions | None]:
    """The one source that some locations make, with the settings of a `[[source]]`."""
    paths = [_path(one) for one in locations if isinstance(one, str | os.PathLike)]
    is_named = any(settings.get(key) is not None for key in _LOCATION_KEYS)
    if is_named and locations:
        raise InputError("Give the source either as an argument or by a keyword, not both.")
    is_made = len(locations) == 1 and (not paths or is_demo(paths))
    if not (is_named or is_made):
        check_one(paths if len(paths) == len(locations) else ())
    if not settings:
        if is_made:
            return _made(locations[0], lenient), None
        return open_sources(paths, lenient=lenient, progress=progress)[0], None

    # Here, so that a source without settings does not wait for pydantic.
    from acn.source_settings import checked_settings, entry_of, options_of

    if is_made:  # It takes the settings that a store takes.
        table = checked_settings({**settings, "store": "."})
        source = _made(locations[0], lenient)
        source.name = table.name.strip() or source.name
        return source, options_of(table)
    table = checked_settings({**settings, **(_by_keyword(paths) if paths else {})})
    entry = replace(entry_of(table, Path(), "", ()), lenient=lenient)
    return open_entry(entry, progress=progress), entry.options


def _path(location: File) -> str | Path:
    return resolved(location) if isinstance(location, str) else Path(location)


def _made(location: object, lenient: bool) -> LocalSource:
    if isinstance(location, LocalSource):
        return location
    is_rdflib = not isinstance(location, str)
    return open_rdflib(location, lenient=lenient) if is_rdflib else demo_source()


def _by_keyword(paths: Sequence[str | Path]) -> dict[str, object]:
    if is_url(paths[0]):
        return {"endpoint": paths[0]}
    return {"store": paths[0]} if Path(paths[0]).is_dir() else {"files": list(paths)}


def path_of(file: File) -> Path:
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"A {type(file).__name__} is no path. Give each as a text or a Path.")
    if is_url(str(file)):  # It may hold a login, which an error about the path would show.
        raise InputError("Give a path here, not a URL.")
    return Path(file)


def several(given: Any) -> list[Any]:
    """The items of an argument that takes one name or path, or any number."""
    is_one = isinstance(given, str | os.PathLike) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def entity_of(explorer: Explorer, name: str | Entity, language: str = "en") -> Entity:
    if isinstance(name, str):
        return explorer.find(name, language)
    if not isinstance(name, Entity):
        raise _not_a_name(name)
    return name


def iri_named(
    explorer: Explorer, name: str | Iri, find: Callable[[Explorer, str], Iri] = find_iri
) -> Iri:
    """An IRI as it is, or what `find` takes a name for."""
    if isinstance(name, Iri):
        return name
    if not isinstance(name, str):
        raise _not_a_name(name)
    return find(explorer, name)


def query_of(explorer: Explorer, query: Question, language: str = "en") -> Query:
    if not isinstance(query, str):
        return tree_in(query)
    if PERMALINK.fullmatch(query):
        return permalink.decode(query.strip())
    context = explorer.context(language)
    prefixes, labels_language = context.prefixes.namespaces, language.partition(",")[0]
    return read_sparql(query, prefixes, context.labelling, labels_language)


def tree_in(query: Query | Place | Reading) -> Query:
    if not isinstance(query, Query | Place | Reading):
        raise InputError(
            f"{query!r:.80} is no question. Give a Place, a Reading, or a result's `query`."
        )
    return query.query if isinstance(query, Place | Reading) else query


def facts_of(triples: Facts) -> frozenset[tuple[Iri, Iri, GroundTerm]]:
    """Triples of terms. One with a plain text would match nothing, and so is refused."""
    listed = list(triples)
    for triple in listed:
        is_three = isinstance(triple, tuple) and len(triple) == 3
        if not (is_three and all(isinstance(term, Term) for term in triple)):
            raise InputError(f"{triple!r:.80} is no triple of terms, as `triple()` gives one.")
    return frozenset(listed)


def check_least(least: int, **numbers: float | None) -> None:
    for name, number in numbers.items():
        if number is not None and not (isinstance(number, Real) and float(number) >= least):
            raise InputError(f"{name} must be at least {least}, not {number!r:.30}.")


def check_choice(name: str, value: object, *choices: object) -> None:
    if value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {listed}, not {value!r:.30}.")


def _not_a_name(given: object) -> InputError:
    advice = " Give each as an argument of its own." * isinstance(given, list | tuple | set)
    return InputError(f"{given!r:.80} is no IRI or label of one thing.{advice}")
