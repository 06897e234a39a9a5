"""Predictions for one source, local or not, ready to show."""

import copy
import threading
from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from acn.completion.classes import Classes
from acn.completion.expectations import is_single, unusual_lacks, usual_labels
from acn.completion.guessing import LEAST_RULE, Guesser, Guesses
from acn.completion.incompleteness import incompleteness
from acn.completion.knowledge import IndexedGraph
from acn.completion.method import Method
from acn.completion.prediction import Predictions
from acn.completion.sampling import sample_around, with_links_of
from acn.completion.warming import warm
from acn.completion.wording import RuleWording
from acn.errors import InputError, NavigatorError
from acn.jobs.batches import Running, mapped
from acn.jobs.deadline import Deadline, off_the_clock
from acn.navigation.explorer import Explorer
from acn.rdf.graph import Graph
from acn.rdf.terms import Entity, GroundTerm, Iri

_MOST_LACKS = 5
_MOST_CHECKED = 200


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

    def __post_init__(self) -> None:
        if self.top < 0 or self.rules < 1:
            raise InputError("top must be at least 0, and rules at least 1.")


class Predictor:
    """Predicts facts for one source. It is safe to share between threads."""

    def __init__(self, explorer: Explorer) -> None:
        self.explorer = explorer
        self._known: list[IndexedGraph] = []
        self._preparing = threading.Lock()

    def through(self, explorer: Explorer) -> "Predictor":
        """A predictor with one visitor's settings for the same source, and the same index."""
        other = copy.copy(self)
        other.explorer = explorer
        return other

    @off_the_clock()
    def prepare(self, method: Method) -> IndexedGraph | None:
        """Load the kernels and, for a local source, index its graph. No deadline covers this."""
        warm(method)
        with self._preparing:
            if not self._known and (graph := self.explorer.source.graph()) is not None:
                known = IndexedGraph(graph, self.explorer.schema)
                known.cached(Classes)
                known.cached(incompleteness)
                self._known.append(known)
            return next(iter(self._known), None)

    def values(self, asked: Asked, method: Method, showing: Showing) -> Predictions:
        """The best values for one property, however unlikely."""
        graph, known = self._graph(asked.entity, asked[1:], method)
        guesser = Guesser(known, method, showing.top, showing.rules)
        if known.is_sample:
            guesser = replace(guesser, top=min(showing.top or _MOST_CHECKED, _MOST_CHECKED))
            first = guesser(self._coded(graph, known, asked))
            graph, guesser = self._checked(graph, asked.entity, guesser, first)
        question = self._coded(graph, guesser.known, asked)
        return self._worded(graph, guesser.known, question, guesser(question), method, showing)

    def missing(
        self, entity: Entity, directions: tuple[bool, ...], method: Method, showing: Showing
    ) -> Predictions:
        """The likely values for the properties that such entities usually have."""
        graph, known = self._graph(entity, None, method)
        node, deadline = graph.node(entity), Deadline.for_search(0.7 * self.explorer.timeout)
        guesser = Guesser(known, method, showing.top, showing.rules)
        usual, hidden = usual_labels(known, node), self.explorer.context().hidden
        labels = [
            label
            for label in usual.shares
            if label & 1 in directions and graph.property(label)[0] not in hidden
        ]
        guesses = guesser.missing(node, labels, deadline.share(0.5 if known.is_sample else 1))
        if known.is_sample and guesses.guesses:
            graph, guesser = self._checked(graph, entity, guesser, guesses)
            known, node = guesser.known, graph.node(entity)
            second = guesser.missing(node, list(guesser.among or ()), deadline)
            guesses = Guesses(second.guesses, guesses.complete and second.complete)
        found = self._worded(graph, known, (node, None), guesses, method, showing)
        # A rule that held in a sample may fail on the whole endpoint.
        upheld = [own for own in found.predictions if own.rules[0].confidence >= LEAST_RULE]
        found = replace(found, predictions=upheld)
        if False in directions and self.explorer.capabilities.has_graph:
            lacks = unusual_lacks(known, node, usual).items()
            shares = {graph.property(label)[0]: share for label, share in lacks}
            found = replace(found, notices=[*found.notices, *self._lacks(shares, showing.language)])
        return found

    def _checked(
        self, sample: Graph, entity: Entity, guesser: Guesser, first: Guesses
    ) -> tuple[Graph, Guesser]:
        """A larger sample with the endpoint's facts on the `first` guesses, and a guesser for it.

        A sample may not show that a value is taken. The new guesser weighs just those guesses
        again.
        """
        candidates = defaultdict(list)
        for guess in first.guesses:
            candidates[sample.property(guess.label)].append(
                cast(GroundTerm, sample.terms[guess.value])
            )
        graph = with_links_of(self.explorer.context(), sample, cast(Iri, entity), candidates)
        among = {
            cast(int, graph.label(*property)): list(map(graph.node, values))
            for property, values in candidates.items()
        }
        return graph, replace(
            guesser, known=IndexedGraph(graph, self.explorer.schema, is_sample=True), among=among
        )

    def _lacks(self, shares: Mapping[Iri, float], language: str) -> Iterator[str]:
        query_context = self.explorer.context(language)
        shown = [own for own in shares if own not in query_context.hidden][:_MOST_LACKS]
        lexicon = query_context.lexicon(shown, [])
        for property in shown:
            yield query_context.messages.gettext(
                "It has no value for “{property}”, unlike {percent} in 100 things of its kind.",
                property=lexicon.words(property, is_class=False),
                percent=int(100 * shares[property]),
            )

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
        known, graph = self.prepare(method), self.explorer.source.graph()
        if known is None or graph is None:
            yield from self._each_remote(batch, method, showing, running)
            return
        questions: list[tuple[int, int] | NavigatorError] = []
        for asked in batch:
            try:
                questions.append(
                    self._coded(graph, known, asked) if isinstance(asked, Asked) else asked
                )
            except InputError as error:
                questions.append(error)
        sound = [question for question in questions if isinstance(question, tuple)]
        guesser = Guesser(known, method, showing.top, showing.rules)
        with closing(mapped(guesser, sound, running)) as results:
            for question in questions:
                if isinstance(question, tuple):
                    yield self._worded(graph, known, question, next(results), method, showing)
                else:
                    yield question
            next(results, None)

    def _each_remote(
        self,
        batch: Sequence[Asked | NavigatorError],
        method: Method,
        showing: Showing,
        running: Running,
    ) -> Generator[Predictions | NavigatorError, None, None]:
        if running.scheduler:
            raise InputError("A cluster needs a file or a store. `navigator load` makes a store.")
        for done, asked in enumerate(batch):
            if running.progress:
                running.progress(done, len(batch))
            try:
                yield self.values(asked, method, showing) if isinstance(asked, Asked) else asked
            except NavigatorError as error:
                yield error

    def _graph(
        self, entity: Entity, asked: tuple[Iri, bool] | None, method: Method
    ) -> tuple[Graph, IndexedGraph]:
        known, graph = self.prepare(method), self.explorer.source.graph()
        if known is None or graph is None:
            graph = sample_around(self.explorer.context(), entity, asked)
            known = IndexedGraph(graph, self.explorer.schema, is_sample=True)
        return graph, known

    def _coded(self, graph: Graph, known: IndexedGraph, asked: Asked) -> tuple[int, int]:
        label = graph.label(asked.property, asked.inverse)
        if label is None or not len(known.sizes(label)):
            raise InputError(f"{asked.property} is no property in {self.explorer.source.name}.")
        return graph.node(asked.entity), label

    def _worded(
        self,
        graph: Graph,
        known: IndexedGraph,
        question: tuple[int, int | None],
        guesses: Guesses,
        method: Method,
        showing: Showing,
    ) -> Predictions:
        query_context, (node, label) = self.explorer.context(showing.language), question
        found = RuleWording(query_context, graph.terms, method.smoothing).predictions(
            node, *guesses
        )
        messages, notices = query_context.messages, list(found.notices)
        if label is not None and is_single(known, label) and len(known.targets(node, label)):
            notices.append(
                messages.gettext("It has a value already, and things seldom have a second one.")
            )
        if not found.complete:
            notices.append(
                messages.gettext("The search ended at its budget, so it may miss rules.")
            )
        if not (is_local := self.explorer.capabilities.has_graph):
            notices.append(
                messages.gettext(
                    "Sampled: the rules come from {count} triples around it, and are then counted "
                    "on the endpoint.",
                    count=len(graph),
                )
            )
        return replace(found, notices=notices, complete=found.complete and is_local)
