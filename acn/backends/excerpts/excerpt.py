"""An excerpt while it is fetched."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from acn.backends.excerpts.fetching import ExcerptTooLargeError, Fetcher, Selection, Statement
from acn.backends.excerpts.paths import Walker, can_be_empty, listable
from acn.backends.excerpts.planning import EVERY_TRIPLE, Planner
from acn.query.expressions import Constant, Label
from acn.query.string_filters import is_label_test
from acn.query.tree import Along, Is, Query, all_parts
from acn.rdf.terms import Blank, GroundTerm, Iri, Term, can_be_named
from acn.schema.labelling import path_to_text
from acn.sparql.algebra import Constraint, TriplePattern, Var, call

_VERB, _OTHER = Var("_by"), Var("_other")


class Excerpt:
    """The triples for some questions. Each blank node that those can match has all its edges."""

    def __init__(self, fetcher: Fetcher) -> None:
        self._fetcher = fetcher
        self._selections: dict[Selection, list[Statement]] = {}
        self._labels: dict[tuple[Iri, tuple[str, ...]], None] = {}
        """The properties to fetch for every IRI, each in some languages or in all."""
        self._constants: set[Term] = set()
        self._starts: set[GroundTerm] = set()
        """What a path of no steps may start from, although no selection has it as a node."""

    def add(self, query: Query, most: int | None = None) -> None:
        """Fetch what a question needs, with at most `most` new triples in one selection.

        After an error the excerpt is as it was.
        """
        fetcher = replace(self._fetcher, most=most or self._fetcher.most)
        added = dict(self._selections)

        def fetch(selections: Sequence[Selection]) -> list[list[Statement]]:
            added.update(zip(selections, lists := fetcher(selections), strict=True))
            self._check_size(added.values())
            return lists

        wanted = Planner(fetcher.client, fetch).selections(query.root)
        if EVERY_TRIPLE in (*wanted, *added):
            fetch([EVERY_TRIPLE, *(selection for selection in wanted if selection.graph)])
        else:
            fetch(wanted)
            new = (pair for pair in added.items() if pair[0] not in self._selections)
            fetch([edges for pair in new for edges in _edges_of_blanks(*pair)])
        self._selections, parts = added, all_parts(query.root)
        if any(sort.alphabetical for sort in query.order) or any(map(is_label_test, parts)):
            self._labels |= {(each, ()): None for each in fetcher.client.labelling.properties}
        self._labels |= {(p.property, p.languages): None for p in parts if isinstance(p, Label)}
        constants = {part.term for part in parts if isinstance(part, Is | Constant)}
        self._constants |= constants
        if any(isinstance(part, Along) and can_be_empty(part.property_path) for part in parts):
            self._starts |= constants
            for selection in wanted:
                places = [1] * isinstance(selection.triple.verb, Var) + [3] * bool(selection.graph)
                names = {each[at] for each in added.get(selection, ()) for at in places}
                self._starts.update(listable(names))

    def statements(self) -> set[Statement]:
        """All that was added, and the labels of its IRIs if a question needs them."""
        fetcher, selections = self._fetcher, dict(self._selections)

        def fetch(more: Sequence[Selection]) -> list[list[Statement]]:
            selections.update(zip(more, lists := fetcher(more), strict=True))
            self._check_size(selections.values())
            return lists

        if EVERY_TRIPLE in selections:
            return set(chain(*fetcher.consistent(list(selections))))
        statements = set(chain(*selections.values()))
        nodes = {each[at] for each in statements if len(each) == 3 for at in (0, 2)}
        proofs = self._occurrences(self._starts - nodes)
        iris: set[Term] = {*listable({*chain(*statements, *proofs), *self._constants})}
        for property, languages in self._labels:
            Walker(fetch, languages=languages).ends(path_to_text(property), iris)
        return set(chain(proofs, *fetcher.consistent(list(selections))))

    def _occurrences(self, terms: Iterable[GroundTerm]) -> list[Statement]:
        """For each term that is a node of the graph, a triple that shows it."""
        named = sorted(filter(can_be_named, terms), key=str)
        triples = (TriplePattern.of(t, _VERB, _OTHER, way) for t in named for way in (False, True))
        return self._fetcher.examples([Selection(triple, None, (triple,)) for triple in triples])

    def _check_size(self, lists: Iterable[list[Statement]]) -> None:
        lists, most = list(lists), self._fetcher.most
        if sum(map(len, lists)) > most and len(set(chain(*lists))) > most:
            raise ExcerptTooLargeError(self._fetcher.client.batcher.source.name, most)


def _edges_of_blanks(selection: Selection, statements: list[Statement]) -> Iterator[Selection]:
    """No query can name a blank node, so its edges are found by the pattern that gave it."""
    for at, node in enumerate(selection.nodes):
        if isinstance(node, Var) and any(isinstance(each[at], Blank) for each in statements):
            for inverse in (False, True):
                edge = TriplePattern.of(node, _VERB, _OTHER, inverse)
                yield Selection(
                    edge, None, (*selection.where, edge, Constraint(call("isBlank", node)))
                )
