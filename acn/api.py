"""The public API: one source, to navigate and to analyse."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

from acn.asking.asker import ask
from acn.asking.reading import Reading, Readings
from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.completion.predictor import Asked, Predictor, Showing
from acn.connections.connection import Connections
from acn.connections.finder import connect
from acn.errors import InputError, SourceError
from acn.language.sentence import plain
from acn.navigation.explorer import DEFAULT_TIMEOUT, Explorer
from acn.navigation.place import View
from acn.neighbors.concept import Neighbors
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing, SimilaritySearch
from acn.neighbors.naming import find_iri, find_property, find_property_or_thing
from acn.notebook import ExplorerView, explore
from acn.opening import check_one, open_rdflib, open_sources
from acn.places import Place, place_of
from acn.query import permalink
from acn.query.tree import Query
from acn.rdf.terms import Entity, Iri
from acn.results.querying import QueryResult, run_query
from acn.sources.source import Source
from acn.sparql.importing import read_sparql, read_to_relax

if TYPE_CHECKING:
    import rdflib

_PERMALINK = re.compile(r"\s*\d+\.[\w-]*\s*")


class KnowledgeGraph:
    """RDF files, a store, an archive, an endpoint or an rdflib graph. Close it, or use `with`.

    An entity or a property is named by its IRI, a prefixed name or its label.
    """

    def __init__(
        self,
        *locations: "str | Path | rdflib.Graph",
        lenient: bool = False,
        timeout: float = DEFAULT_TIMEOUT,
    ) -> None:
        paths = [location for location in locations if isinstance(location, str | Path)]
        if len(locations) == 1 and not paths:
            source: Source = open_rdflib(locations[0], lenient=lenient)
        else:
            check_one(paths if len(paths) == len(locations) else ())
            source = open_sources(paths, lenient=lenient)[0]
        self._opened, self._is_closed = Explorer(source, timeout=timeout), False
        self._finder = SimilaritySearch(self._explorer)
        self._predictor = Predictor(self._explorer)

    def place(
        self,
        query: str | Query | Place | Reading | None = None,
        *,
        limit: int = 50,
        offset: int = 0,
        language: str = "en",
        wait: bool = False,
    ) -> Place:
        """The first place, or that of a tree, a reading, a permalink's `q` or SPARQL.

        `limit` bounds the rows, and the suggestions of each kind, here and after every step.
        With `wait`, a large endpoint is asked for exact counts too.
        """

        def visit(query: Query, find: str, offset: int = 0) -> Place:
            view = View(find, offset, limit, max(1, min(limit, 10_000)))
            visited = self._explorer.visit(query, view, language, exhaustive=wait)
            return place_of(visited, visit, lambda: self._explorer.context(language))

        return visit(Query() if query is None else self._query(query, language), "", offset)

    def query(self, text: str, *, language: str = "en") -> QueryResult:
        """The whole answer to a SPARQL SELECT, ASK, CONSTRUCT or DESCRIBE. It is never cut."""
        return run_query(lambda: self._explorer.context(language), text, language)

    def explore(
        self,
        query: str | Query | Place | Reading | None = None,
        *,
        language: str = "en",
        height: int = 700,
        port: int = 0,
    ) -> ExplorerView:
        """The explorer for a notebook's cell. Its `place` is the question that is built there."""
        start = Query() if query is None else self._query(query, language)
        return explore(
            self._explorer,
            start,
            lambda q: self.place(q, language=language),
            language,
            height,
            port,
        )

    def ask(
        self,
        text: str,
        at: str | Query | Place | Reading | None = None,
        *,
        top: int = 3,
        language: str = "en",
    ) -> Readings:
        """Up to `top` readings of a question in words, best first. It may refine the place `at`."""
        if not isinstance(text, str):
            raise InputError(f"{text!r:.80} is no question in words. Give a text.")
        if top < 1:
            raise InputError("top must be at least 1.")
        place = None if at is None else self._query(at, language)
        return ask(self._explorer, text, place, language, top)

    def connect(
        self,
        first: str | Entity,
        second: str | Entity,
        *,
        longest: int = 4,
        without: Iterable[str | Iri] = (),
        top: int = 1_000,
        language: str = "en",
    ) -> Connections:
        """Up to `top` kinds of path between two things, `without` some properties and things."""
        if top < 1:
            raise InputError("top must be at least 1.")
        explorer, names = self._explorer, [without] if isinstance(without, str | Iri) else without
        left_out = [
            find_property_or_thing(explorer, n) if isinstance(n, str) else self._iri(n)
            for n in names
        ]
        ends = self._entity(first), self._entity(second)
        return connect(
            explorer, *ends, longest=longest, without=left_out, most=top, language=language
        )

    def similar(
        self,
        *entities: str | Entity,
        depth: int | None = 1,
        seconds: float | None = 5,
        steps: int | None = None,
        top: int = 10,
        members: int = 1_000,
        candidates: Iterable[str | Iri | Sequence[str | Iri]] | None = None,
        fixed: Mapping[int, str | Iri] | None = None,
        same_class: bool = False,
        ignore: Iterable[str | Iri] = (),
        intervals: bool = True,
        rdfs: bool = True,
    ) -> Neighbors:
        """The concepts of neighbors of an entity, or of several as one tuple, nearest first.

        A `depth` of `None` is 1, and more for the candidates that tie.
        `steps` is a budget of work that, with `seconds=None`, gives the same result on any machine.
        `fixed` maps a position in the tuple, from 0, to the only candidate for it.
        """
        if (depth is not None and depth < 1) or top < 0 or members < 0:
            raise InputError("depth must be at least 1, and top and members at least 0.")
        ignore = [ignore] if isinstance(ignore, str | Iri) else ignore
        candidates = [candidates] if isinstance(candidates, str | Iri) else candidates
        listed = ([row] if isinstance(row, str | Iri) else row for row in candidates or ())
        options = SearchOptions(
            depth=depth,
            intervals=intervals,
            rdfs=rdfs,
            ignore=frozenset(self._iri(property, is_property=True) for property in ignore),
            same_class=same_class,
            fixed={position: self._iri(entity) for position, entity in (fixed or {}).items()},
            among=None if candidates is None else [(*map(self._iri, row),) for row in listed],
        )
        terms = list(map(self._entity, entities))
        return self._finder.similar(terms, options, Listing(top, members, 10), seconds, steps)

    def relax(
        self,
        query: str | Query | Place | Reading,
        *,
        steps: int | None = None,
        seconds: float | None = 10,
        top: int = 10,
        members: int = 1_000,
    ) -> Neighbors:
        """The answers of a query, given as SPARQL or as a tree, and then those that almost are.

        `steps` is the most conditions that an answer may weaken or drop.
        """
        if min(steps or 0, top, members) < 0:
            raise InputError("steps, top and members must be at least 0.")
        is_paged = False
        if isinstance(query, str) and not _PERMALINK.fullmatch(query):
            imported = read_to_relax(query, self._explorer.context().prefixes.namespaces)
            query, is_paged = imported.query, imported.is_paged
        listing = Listing(top, members)
        return self._finder.relax(self._query(query), listing, seconds, steps, is_paged=is_paged)

    def predict(
        self,
        entity: str | Entity,
        property: str | Iri | None = None,
        *,
        inverse: bool = False,
        top: int = 10,
        reasons: int = 3,
        method: Method | str = "default",
    ) -> Predictions:
        """The best values for a property or, with none, the facts that the entity likely lacks."""
        method = Method.named(method) if isinstance(method, str) else method
        term = self._entity(entity)
        if property is None:
            return self._predictor.missing(term, (inverse,), method, Showing(top, reasons))
        asked = Asked(term, self._iri(property, is_property=True), inverse)
        return self._predictor.values(asked, method, Showing(top, reasons))

    def sentence(self, query: str | Query | Place | Reading) -> str:
        return plain(self._explorer.context().grammar(self._query(query)).sentence())

    def sparql(self, query: str | Query | Place | Reading) -> str:
        context, query = self._explorer.context(), self._query(query)
        return context.sparql(query, context.grammar(query))

    @staticmethod
    def permalink(query: Query | Place | Reading) -> str:
        """The `q` that opens a query in the explorer."""
        return permalink.encode(_tree(query))

    def close(self) -> None:
        self._is_closed = True
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _explorer(self) -> Explorer:
        if self._is_closed:
            raise SourceError("This KnowledgeGraph is closed. Use it inside its `with` block.")
        return self._opened

    def _iri(self, name: str | Iri, *, is_property: bool = False) -> Iri:
        if isinstance(name, Iri):
            return name
        if not isinstance(name, str):
            raise _not_a_name(name)
        return (find_property if is_property else find_iri)(self._explorer, name)

    def _entity(self, name: str | Entity) -> Entity:
        if isinstance(name, str):
            return self._explorer.find(name)
        if not isinstance(name, Entity):
            raise _not_a_name(name)
        return name

    def _query(self, query: str | Query | Place | Reading, language: str = "en") -> Query:
        if not isinstance(query, str):
            return _tree(query)
        if _PERMALINK.fullmatch(query):
            return permalink.decode(query.strip())
        context = self._explorer.context(language)
        prefixes, labels_language = context.prefixes.namespaces, language.partition(",")[0]
        return read_sparql(query, prefixes, context.labelling, labels_language)


def _tree(query: Query | Place | Reading) -> Query:
    if not isinstance(query, Query | Place | Reading):
        raise InputError(
            f"{query!r:.80} is no question. Give a Place, a Reading, or a result's `query`."
        )
    return query.query if isinstance(query, Place | Reading) else query


def _not_a_name(given: object) -> InputError:
    several = " Give each as an argument of its own." * isinstance(given, list | tuple | set)
    return InputError(f"{given!r:.80} is no IRI or label of one thing.{several}")
