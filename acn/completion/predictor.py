"""Predictions for one source, local or not, ready to show."""

from collections import defaultdict
from collections.abc import (
    Callable,
    Collection,
    Generator,
    Iterable,
    Iterator,
    Mapping,
    MutableMapping,
    Sequence,
)
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar, cast

from cachetools import LRUCache

from acn.completion.classes import Classes
from acn.completion.expectations import is_single, unusual_lacks, usual_labels
from acn.completion.guessing import LEAST_RULE, Guesser, Guesses
from acn.completion.incompleteness import incompleteness
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import Method
from acn.completion.prediction import Predictions, Reason
from acn.completion.rules import Rule, RuleFamily
from acn.completion.sampling import sample_around, with_links_of
from acn.completion.warming import warm
from acn.completion.wording import worded
from acn.errors import InputError, Message, NavigatorError
from acn.jobs.batches import Running, mapped
from acn.jobs.deadline import Deadline, off_the_clock
from acn.language.messages import translatable
from acn.language.notices import Notice, lazy_gettext
from acn.navigation.explorer import Explorer
from acn.neighbors.analysis import SharedAnalysis
from acn.neighbors.bookkeeping import is_bookkeeping, labels_of
from acn.query.property_paths import PredicatePath
from acn.rdf.graph import Graph
from acn.rdf.terms import Entity, GroundTerm, Iri

T = TypeVar("T")

_MOST_LACKS = 5
_MOST_CHECKED = 200
_KEPT_REASONS = 10_000
_NO_CLUSTER = Message("A cluster needs a file or a store. `navigator load` makes a store.")
HAS_A_VALUE = lazy_gettext("It has a value already, and things seldom have a second one.")
OVER_BUDGET = lazy_gettext("The search was cut short, so it may miss rules.")


_Question = tuple[int, int | None]
"""A node, and an edge label unless the question is about any."""


class Asked(NamedTuple):
    entity: Entity
    property: Iri
    inverse: bool = False


@dataclass(frozen=True, slots=True)
class Showing:
    top: int = 10
    """The most predictions to give, or 0 for all."""
    rules: int = 3
    language: str = "en"
    rejected: frozenset[tuple[Iri, Iri, GroundTerm]] = frozenset()
    """The triples never to predict."""
    reported_gaps: Callable[[], Collection[Iri | None]] = tuple
    """Finds the properties whose lack needs no notice. It is called only if some are lacking."""

    def __post_init__(self) -> None:
        if self.top < 0 or self.rules < 1:
            raise InputError(Message("top must be at least 0, and rules at least 1."))


class Predictor(SharedAnalysis):
    """Predicts facts for one source. It is safe to share between threads."""

    def __init__(self, explorer: Explorer) -> None:
        super().__init__(explorer)
        self._prepared: list[tuple[Graph, IndexedGraph]] = []

    @off_the_clock()
    def prepare(self, method: Method) -> tuple[Graph, IndexedGraph] | None:
        """Load the kernels and, for a local source, index its graph. No deadline covers this."""
        warm(method)
        with self._preparing:
            if not self._prepared and (graph := self.explorer.source.graph()) is not None:
                known = IndexedGraph(graph, self.explorer.schema)
                known.cached(Classes)
                known.cached(incompleteness)
                self._prepared.append((graph, known))
            return next(iter(self._prepared), None)

    def values(self, asked: Asked, method: Method, showing: Showing) -> Predictions:
        """The best values for one property, however unlikely."""
        graph, known = self._graph(asked.entity, asked[1:], method)
        guesser = self._guesser(graph, known, method, showing)
        has_more = False
        if known.is_sample:
            guesser = replace(guesser, top=min(showing.top or _MOST_CHECKED, _MOST_CHECKED))
            first = guesser(self._coded(graph, known, asked))
            has_more = first.more and guesser.top < _MOST_CHECKED
            graph, guesser = self._checked(graph, asked.entity, guesser, first)
        question = self._coded(graph, guesser.known, asked)
        result = self._worded(graph, guesser, question, guesser(question), showing.language)
        return replace(result, more=result.more or has_more)

    def missing(
        self, entity: Entity, directions: tuple[bool, ...], method: Method, showing: Showing
    ) -> Predictions:
        """The likely values for the properties that such entities usually have."""
        graph, known = self._graph(entity, None, method)
        node, deadline = graph.node(entity), Deadline.for_search(0.7 * self.explorer.timeout)
        guesser = self._guesser(graph, known, method, showing)
        usual, hidden = usual_labels(known, node), self.explorer.context().hidden
        # An unnamed node belongs to its owner, and is no value to offer another.
        nodes = self.explorer.schema.conventions.nodes
        edge_labels = [
            edge_label
            for edge_label in usual.shares
            if edge_label & 1 in directions and edge_label >> 1 not in guesser.bookkeeping
            if (step := PredicatePath(*graph.property(edge_label))) not in nodes
            and step.property not in hidden
        ]
        guesses = guesser.missing(node, edge_labels, deadline.share(0.5 if known.is_sample else 1))
        crowded = [graph.property(edge_label)[0] for edge_label in guesses.crowded]
        if known.is_sample and guesses.guesses:
            graph, guesser = self._checked(graph, entity, guesser, guesses)
            known, node = guesser.known, graph.node(entity)
            second = guesser.missing(node, list(guesser.among or ()), deadline)
            guesses = Guesses(second.guesses, guesses.complete and second.complete, guesses.more)
        result = self._worded(graph, guesser, (node, None), guesses, showing.language)
        # A rule that held in a sample may fail on the whole endpoint.
        upheld = [one for one in result.predictions if one.rules[0].confidence >= LEAST_RULE]
        notices = list(result._notices)
        if crowded:
            text = translatable(
                "More values are likely for {names}. Ask for one property to see them."
            )
            notices.append(lazy_gettext(text, names=self._listed(crowded, showing.language)))
        if False in directions and not known.is_sample:
            lacks = unusual_lacks(known, node, usual).items()
            shares = {graph.property(edge_label)[0]: share for edge_label, share in lacks}
            reported = showing.reported_gaps() if shares else ()
            shares = {iri: share for iri, share in shares.items() if iri not in reported}
            notices += self._lacks(shares, showing.language)
        return replace(result, predictions=upheld, _notices=notices)

    def _guesser(
        self, graph: Graph, known: IndexedGraph, method: Method, showing: Showing
    ) -> Guesser:
        bookkeeping, rejected = self._bookkeeping(graph, known), _guesses(graph, showing.rejected)
        return Guesser(known, method, showing.top, showing.rules, None, bookkeeping, rejected)

    def _bookkeeping(self, graph: Graph, known: IndexedGraph) -> tuple[int, ...]:
        schema, labels = self.explorer.schema, labels_of(self.explorer.context().backend.profile)
        codes = (known.edge_labels[::2] >> 1).tolist()
        return tuple(code for code in codes if is_bookkeeping(graph.iri(code), schema, labels))

    def _checked(
        self, sample: Graph, entity: Entity, guesser: Guesser, first: Guesses
    ) -> tuple[Graph, Guesser]:
        """A larger sample with the endpoint's facts on the `first` guesses, and a guesser for it.

        A sample may not show that a value is taken. The new guesser weighs just those guesses
        again.
        """
        candidates = defaultdict(list)
        for guess in first.guesses:
            value = cast(GroundTerm, sample.terms[guess.value])
            candidates[sample.property(guess.edge_label)].append(value)
        graph = with_links_of(self.explorer.context(), sample, cast(Iri, entity), candidates)
        among = {
            cast(int, graph.label(*property)): list(map(graph.node, values))
            for property, values in candidates.items()
        }
        known = IndexedGraph(graph, self.explorer.schema, is_sample=True)
        # The sample's codes mean nothing here, and `among` has no rejected value.
        bookkeeping = self._bookkeeping(graph, known)
        return graph, replace(
            guesser, known=known, among=among, bookkeeping=bookkeeping, rejected=()
        )

    def _lacks(self, shares: Mapping[Iri, float], language: str) -> Iterator[Notice]:
        query_context = self.explorer.context(language)
        lacking = [iri for iri in shares if iri not in query_context.hidden]
        lexicon = query_context.lexicon(lacking, [])
        for property in lacking[:_MOST_LACKS]:
            yield lazy_gettext(
                "It has no value for “{property}”, unlike {percent} in 100 things of its kind.",
                property=lexicon.words(property, is_class=False),
                percent=int(100 * shares[property]),
            )
        if others := lacking[_MOST_LACKS:]:
            yield lazy_gettext("It also lacks {names}.", names=self._listed(others, language))

    def _listed(self, properties: Sequence[Iri], language: str) -> str:
        query_context = self.explorer.context(language)
        lexicon = query_context.lexicon(properties, [])
        names = (f"“{lexicon.words(property, is_class=False)}”" for property in properties)
        return query_context.messages.listed(list(dict.fromkeys(names)))

    def each(
        self,
        batch: Sequence[Asked | NavigatorError],
        method: Method,
        showing: Showing,
        running: Running,
    ) -> Generator[Predictions | NavigatorError, None, None]:
        """The predictions for a batch, in order, with each error at its question's position.

        An endpoint is asked one question at a time.
        """
        if not (prepared := self.prepare(method)):
            if running.scheduler:
                raise InputError(_NO_CLUSTER)
            for done, asked in enumerate(batch):
                if running.progress:
                    running.progress(done, len(batch))
                yield _attempt(lambda one: self.values(one, method, showing), asked)
            return
        graph, known = prepared
        questions = [_attempt(partial(self._coded, graph, known), asked) for asked in batch]
        sound = [question for question in questions if isinstance(question, tuple)]
        guesser = self._guesser(graph, known, method, showing)
        reasons = LRUCache[tuple[RuleFamily, Rule], Reason](_KEPT_REASONS)
        with closing(mapped(guesser, sound, running)) as results:
            for question in questions:
                if isinstance(question, tuple):
                    guesses = next(results)
                    yield self._worded(graph, guesser, question, guesses, showing.language, reasons)
                else:
                    yield question
            next(results, None)

    def _graph(
        self, entity: Entity, asked: tuple[Iri, bool] | None, method: Method
    ) -> tuple[Graph, IndexedGraph]:
        if prepared := self.prepare(method):
            return prepared
        graph = sample_around(self.explorer.context(), entity, asked)
        return graph, IndexedGraph(graph, self.explorer.schema, is_sample=True)

    def _coded(self, graph: Graph, known: IndexedGraph, asked: Asked) -> tuple[int, int]:
        edge_label = graph.label(asked.property, asked.inverse)
        if edge_label is None or not len(known.sizes(edge_label)):
            raise InputError(
                Message(
                    "{property} is no property in {name}.",
                    property=asked.property,
                    name=self.explorer.source.name,
                )
            )
        return graph.node(asked.entity), edge_label

    def _worded(
        self,
        graph: Graph,
        guesser: Guesser,
        question: _Question,
        guesses: Guesses,
        language: str,
        reasons: MutableMapping[tuple[RuleFamily, Rule], Reason] | None = None,
    ) -> Predictions:
        known, (node, edge_label) = guesser.known, question
        query_context = self.explorer.context(language)
        result = worded(
            query_context, graph.terms, node, guesses, guesser.method.smoothing, reasons
        )
        notices = list(result._notices)
        if edge_label is not None and is_single(known, edge_label):
            notices += [HAS_A_VALUE] if len(known.targets(node, edge_label)) else []
        if not result.complete:
            notices.append(OVER_BUDGET)
        if known.is_sample:
            sampled = lazy_gettext(
                "Sampled: the rules come from {count} triples around it, and are then counted "
                "on the endpoint.",
                count=len(graph),
            )
            notices.append(sampled)
        return replace(result, _notices=notices, complete=result.complete and not known.is_sample)


def _guesses(
    graph: Graph, triples: Iterable[tuple[Iri, Iri, GroundTerm]]
) -> tuple[tuple[int, int, int], ...]:
    """The guesses that would give these triples, from either end.

    They are sorted, since an interrupted batch is recognised by its pickle.
    """
    guesses = []
    for subject, property, value in triples:
        one, edge_label, other = graph.code(subject), graph.label(property), graph.code(value)
        if one is not None and edge_label is not None and other is not None:
            guesses += [(one, edge_label, other), (other, edge_label ^ 1, one)]
    return tuple(sorted(guesses))


def _attempt(answer: Callable[[Asked], T], asked: Asked | NavigatorError) -> T | NavigatorError:
    """The answer to one line of a batch, or the error that stands in for it."""
    try:
        return answer(asked) if isinstance(asked, Asked) else asked
    except NavigatorError as error:
        return error
