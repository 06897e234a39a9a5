"""The public API: one source, to navigate and to analyse.

A method checks its arguments, finds what they name, and calls one feature. It imports that feature
itself, so that opening a graph does not wait for all of them.
"""

import threading
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NoReturn, Self

from acn.arguments import (
    PERMALINK,
    Facts,
    File,
    Question,
    check_choice,
    check_least,
    entity_of,
    facts_of,
    iri_named,
    query_of,
    several,
    source_of,
    tree_in,
)
from acn.asking.reading import Reading, Readings
from acn.completion.method import Method
from acn.errors import BadQueryError, InputError, NavigatorError, SourceError
from acn.jobs.stages import PREPARING, Bars, batch_stage, stage
from acn.language.sentence import plain
from acn.navigation.entity import EntityDescription
from acn.navigation.explorer import DEFAULT_TIMEOUT, Explorer
from acn.navigation.place import View
from acn.navigation.search import Hits
from acn.navigation.search import find as find_entities
from acn.neighbors.naming import find_class, find_property, find_property_or_thing
from acn.notebook import ExplorerView, explore
from acn.places import Place, place_of
from acn.query import permalink
from acn.query.tree import Query
from acn.rdf.terms import Entity, Iri
from acn.results.querying import QueryResult, run_query
from acn.sparql.importing import read_to_relax

if TYPE_CHECKING:
    import rdflib

    from acn.asking.model import LanguageModel
    from acn.checking.class_profile import ClassProfile
    from acn.checking.problem import Problems
    from acn.completion.prediction import Predictions
    from acn.completion.predictor import Predictor
    from acn.connections.connection import Connections
    from acn.neighbors.comparison import Comparison
    from acn.neighbors.concept import Neighbors
    from acn.neighbors.finder import SimilaritySearch
    from acn.shacl.given import GivenShapes
    from acn.views.overview import Overview


class KnowledgeGraph:
    """RDF files, a store, an archive, an endpoint or an rdflib graph. Close it, or use `with`.

    "demo" and a preset's name are locations too. `settings` are the keys of a `[[source]]`, such
    as `user`, `password_env`, `token`, `graphs` and `labels`. `progress` may be `tqdm`.
    An entity, a class or a property is named by its IRI, a prefixed name or its label.
    """

    def __init__(
        self,
        *locations: "File | rdflib.Graph",
        lenient: bool = False,
        timeout: float = DEFAULT_TIMEOUT,
        progress: Bars | None = None,
        **settings: object,
    ) -> None:
        check_least(0, timeout=timeout)
        with stage(progress, "Loading", "B") as advance:
            source, options = source_of(locations, settings, advance, lenient=lenient)
        self._opened, self._is_closed = Explorer(source, timeout=timeout, options=options), False
        self._progress, self._preparing = progress, threading.Lock()
        self._similarity: SimilaritySearch | None = None
        self._prediction: Predictor | None = None
        self._prepared: set[object] = set()

    @property
    def name(self) -> str:
        """For an endpoint, by default its URL without a login or keys."""
        return self._opened.source.name

    @property
    def notes(self) -> list[str]:
        """What was skipped or assumed when its files were read."""
        return list(self._opened.source.notes)

    def place(
        self,
        query: Question | None = None,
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
        query: Question | None = None,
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

    def search(
        self, text: str, *, kind: str = "entity", top: int = 10, language: str = "en"
    ) -> Hits:
        """The things, or with `kind="property"` the properties, that a text may name."""
        from acn.views.names import find_properties

        check_choice("kind", kind, "entity", "property")
        check_least(1, top=top)
        if not isinstance(text, str):
            raise InputError(f"{text!r:.80} is no text to search for.")
        find = find_entities if kind == "entity" else find_properties
        hits = find(self._explorer.context(language), text, top + 1)
        return Hits(hits[:top], len(hits) > top)

    def describe(self, entity: str | Entity, *, language: str = "en") -> EntityDescription:
        """An entity's classes and facts, in both directions. A row's `query` has all its values."""
        return self._explorer.describe(entity_of(self._explorer, entity, language), language)

    def compare(
        self,
        first: str | Entity,
        second: str | Entity,
        *,
        limit: int = 1_000,
        seconds: float = 2,
        language: str = "en",
    ) -> "Comparison":
        """The values that two things share, and those that only one has: `limit` of each."""
        from acn.neighbors.comparison import compare_as_neighbors
        from acn.neighbors.description import SearchOptions

        check_least(0, limit=limit, seconds=seconds)
        ends = [entity_of(self._explorer, name, language) for name in (first, second)]
        return compare_as_neighbors(
            self._finder(), ends, SearchOptions(), limit=limit, seconds=seconds, language=language
        )

    def overview(self, *, language: str = "en") -> "Overview":
        """The main classes, largest first, with their properties and the links between them."""
        from acn.views.overview import Overview, overview

        return Overview(overview(self._explorer, language))

    def profile(self, kind: str | Iri, *, language: str = "en") -> "ClassProfile":
        """Each property of a class, with its coverage, its cardinality and its kinds of value."""
        from acn.checking.class_profile import profile_class

        named = iri_named(self._explorer, kind, find_class)
        return profile_class(self._explorer, named, language=language)

    def check(
        self,
        entity: str | Entity | None = None,
        *,
        shapes: "GivenShapes | None" = None,
        core_only: bool = False,
        report: bool = False,
        top: int = 200,
        language: str = "en",
    ) -> "Problems":
        """What may be wrong in the graph or about one entity, or where it violates SHACL `shapes`.

        With `report`, the result has the standard validation report too.
        """
        from acn.checking.checker import check, check_entity

        check_least(1, top=top)
        explorer = self._explorer
        if shapes is not None:
            from acn.shacl import validate
            from acn.shacl.given import read_shapes

            if entity is not None:
                raise InputError("Give either an entity or shapes, which name their own targets.")
            given = read_shapes(shapes, core_only=core_only)
            return validate(explorer, given, language=language, most=top, report=report)
        if report or core_only:
            raise InputError("report and core_only need shapes.")
        if entity is None:
            return check(explorer, language=language, most=top)
        found = check_entity(explorer, entity_of(explorer, entity, language), language=language)
        return replace(found, problems=found.problems[:top])

    def shapes(self) -> str:
        """SHACL shapes to which the data conforms, in Turtle."""
        from acn.checking.shapes import mined_shapes

        return mined_shapes(self._explorer)

    def ask(
        self,
        text: str,
        at: Question | None = None,
        *,
        top: int = 3,
        language: str = "en",
        model: "LanguageModel | None" = None,
    ) -> Readings:
        """Up to `top` readings of a question in words, best first. It may refine the place `at`.

        A `model` adds a reading. It is sent the question, and names and values of the data.
        """
        from acn.asking.asker import ask
        from acn.asking.model import checked_model
        from acn.asking.model_reading import with_model_reading

        if not isinstance(text, str):
            raise InputError(f"{text!r:.80} is no question in words. Give a text.")
        check_least(1, top=top)
        explorer, place = self._explorer, None if at is None else self._query(at, language)
        found = ask(explorer, text, place, language, top)
        if model is None:
            return found
        return with_model_reading(found, checked_model(model), explorer, text, place, language)

    def connect(
        self,
        first: str | Entity,
        second: str | Entity,
        *,
        longest: int = 4,
        without: Iterable[str | Iri] = (),
        top: int = 1_000,
        language: str = "en",
    ) -> "Connections":
        """Up to `top` kinds of path between two things, `without` some properties and things."""
        from acn.connections.finder import connect

        check_least(1, top=top)
        explorer = self._explorer
        one, other = (entity_of(explorer, name, language) for name in (first, second))
        left_out = [iri_named(explorer, name, find_property_or_thing) for name in several(without)]
        return connect(
            explorer, one, other, longest=longest, without=left_out, most=top, language=language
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
        order: str = "distance",
        language: str = "en",
    ) -> "Neighbors":
        """The concepts of neighbors of an entity, or of several as one tuple, nearest first.

        A `depth` of `None` is 1, and more for the candidates that tie.
        `steps` is a budget of work that, with `seconds=None`, gives the same result on any machine.
        `fixed` maps a position in the tuple, from 0, to the only candidate for it.
        """
        from acn.neighbors.description import SearchOptions
        from acn.neighbors.finder import Listing

        check_least(1, depth=depth)
        check_least(0, top=top, members=members)
        check_choice("order", order, "distance", "class")
        terms = [entity_of(self._explorer, name, language) for name in entities]
        iri = partial(iri_named, self._explorer)
        rows = None if candidates is None else several(candidates)
        options = SearchOptions(
            depth=depth,
            intervals=intervals,
            rdfs=rdfs,
            ignore=frozenset(iri(name, find_property) for name in several(ignore)),
            same_class=same_class,
            fixed={position: iri(name) for position, name in (fixed or {}).items()},
            among=None if rows is None else [(*map(iri, several(row)),) for row in rows],
        )
        listing = Listing(top, members, 10, order == "distance", language)
        return self._finder(rdfs=rdfs).similar(terms, options, listing, seconds, steps).detached()

    def relax(
        self,
        query: Question,
        *,
        steps: int | None = None,
        seconds: float | None = 10,
        top: int = 10,
        members: int = 1_000,
        order: str = "distance",
        language: str = "en",
    ) -> "Neighbors":
        """The answers of a query, given as SPARQL or as a tree, and then those that almost are.

        `steps` is the most conditions that an answer may weaken or drop.
        """
        from acn.neighbors.finder import Listing

        check_least(0, steps=steps, top=top, members=members)
        check_choice("order", order, "distance", "steps")
        is_paged = False
        if isinstance(query, str) and not PERMALINK.fullmatch(query):
            prefixes = self._explorer.context().prefixes.namespaces
            try:
                imported = read_to_relax(query, prefixes)
            except InputError as error:
                raise BadQueryError(str(error)) from None
            query, is_paged = imported.query, imported.is_paged
        tree = self._query(query)
        listing = Listing(top, members, by_distance=order == "distance", language=language)
        # An endpoint does the matching itself.
        finder = self._finder(prepared=self._explorer.capabilities.has_graph)
        return finder.relax(tree, listing, seconds, steps, is_paged=is_paged).detached()

    def predict(
        self,
        entity: str | Entity,
        property: str | Iri | None = None,
        *,
        inverse: bool = False,
        top: int = 10,
        reasons: int = 3,
        method: Method | str = "default",
        rejected: Facts = (),
        language: str = "en",
    ) -> "Predictions":
        """The best values for a property or, with none, the facts that the entity likely lacks.

        The `rejected` triples are never predicted.
        """
        from acn.completion.predictor import Asked, Showing

        method = Method.named(method) if isinstance(method, str) else method
        showing = Showing(top, reasons, language, facts_of(rejected))
        term = entity_of(self._explorer, entity, language)
        if property is None:
            return self._predictor(method).missing(term, (inverse,), method, showing)
        asked = Asked(term, iri_named(self._explorer, property, find_property), inverse)
        return self._predictor(method).values(asked, method, showing)

    def predict_many(
        self,
        triples: Iterable[Sequence[str | Entity | None]],
        *,
        top: int = 10,
        reasons: int = 3,
        method: Method | str = "default",
        rejected: Facts = (),
        language: str = "en",
        workers: int | None = 1,
        scheduler: str | None = None,
        resume: bool = False,
    ) -> "Generator[Predictions | NavigatorError, None, None]":
        """For each triple with `None` at one end, in order, its predictions or why it has none."""
        from acn.completion.batch import questions_of
        from acn.completion.predictor import Showing

        method = Method.named(method) if isinstance(method, str) else method
        explorer, showing = self._explorer, Showing(top, reasons, language, facts_of(rejected))
        predictor, entity = self._predictor(method), partial(entity_of, explorer, language=language)
        with batch_stage(self._progress, "Predicting", workers, scheduler, resume=resume) as where:
            asked = questions_of(triples, entity, partial(iri_named, explorer, find=find_property))
            yield from predictor.each(list(asked), method, showing, where)

    def sentence(self, query: Question) -> str:
        return plain(self._explorer.context().grammar(self._query(query)).sentence())

    def sparql(self, query: Question) -> str:
        context, query = self._explorer.context(), self._query(query)
        return context.sparql(query, context.grammar(query))

    @staticmethod
    def permalink(query: Query | Place | Reading) -> str:
        """The `q` that opens a query in the explorer."""
        return permalink.encode(tree_in(query))

    def close(self) -> None:
        self._is_closed = True
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        triples = self._opened.capabilities.triples
        size = "" if triples is None else f", {triples:,} triples"
        return f"<KnowledgeGraph {self.name!r}{size}{', closed' * self._is_closed}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "A KnowledgeGraph is not pickled, since it holds open files or a login. "
            "Pickle its results, or open it again where it is needed."
        )

    @property
    def _explorer(self) -> Explorer:
        if self._is_closed:
            raise SourceError("This KnowledgeGraph is closed. Use it inside its `with` block.")
        return self._opened

    def _query(self, query: Question, language: str = "en") -> Query:
        return query_of(self._explorer, query, language)

    def _finder(self, *, rdfs: bool = True, prepared: bool = True) -> "SimilaritySearch":
        from acn.neighbors.finder import SimilaritySearch

        with self._preparing:
            finder = self._similarity = self._similarity or SimilaritySearch(self._explorer)
        if prepared:
            self._prepare(("similar", rdfs), partial(finder.prepare, rdfs=rdfs))
        return finder

    def _predictor(self, method: Method) -> "Predictor":
        from acn.completion.predictor import Predictor

        with self._preparing:
            predictor = self._prediction = self._prediction or Predictor(self._explorer)
        self._prepare("predict", partial(predictor.prepare, method))
        return predictor

    def _prepare(self, key: object, work: Callable[[], object]) -> None:
        """Do some preparation under a progress bar, the first time that it is needed."""
        if key not in self._prepared:
            with stage(self._progress, PREPARING):
                work()
            self._prepared.add(key)


def explorer_of(graph: KnowledgeGraph) -> Explorer:
    """What is behind a graph, for the rest of the library. It is not public."""
    if not isinstance(graph, KnowledgeGraph):
        raise InputError(f"A {type(graph).__name__} is no KnowledgeGraph. Open it as one first.")
    return graph._explorer
