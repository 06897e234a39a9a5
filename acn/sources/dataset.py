"""Which of an endpoint's graphs a query sees."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.rdf.terms import Iri, can_be_named
from acn.sources.source import Table
from acn.sources.urls import DATASET_PARAMETERS
from acn.sparql.system_graphs import excluding, system_graph_probe

_RELISTED_SECONDS = 600
_MOST_NAMED = 12
# With DISTINCT in place of the count, Virtuoso takes seconds on a few thousand triples.
_GRAPHS = "SELECT ?g (COUNT(*) AS ?n) WHERE { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"


@dataclass(frozen=True, slots=True)
class Dataset:
    parameters: Sequence[tuple[str, str]] = ()
    preamble: str = ""
    """What comes before the text of a query."""
    graphs: Sequence[str] = ()
    """The graphs that hold data, if few. Virtuoso plans better with these than the preamble."""
    until: float = math.inf
    """When to list the graphs again, since one may have been added."""

    def narrowed(self) -> "Dataset":
        """The dataset for our own queries, with `graphs` as parameters.

        A user's query may name its graphs, which parameters would override.
        """
        return of_graphs(self.graphs, self.graphs) if self.graphs else self

    def for_describe(self) -> "Dataset":
        """The dataset in CBD mode, without which Virtuoso describes some resources by nothing."""
        return replace(self, preamble=f'{self.preamble}define sql:describe-mode "CBD" ')


def of_graphs(default: Sequence[str], named: Sequence[str]) -> Dataset:
    lists = zip(DATASET_PARAMETERS, (default, named), strict=True)
    return Dataset([(key, graph) for key, graphs in lists for graph in graphs])


def without_system_graphs(
    ask: Callable[[str, Deadline], Table], deadline: Deadline, *, has_default: bool
) -> Dataset:
    """A dataset without Virtuoso's system graphs, found in two requests at most.

    `has_default` says that Virtuoso was given a default graph.
    """
    probed = (row.get("g") for row in ask(system_graph_probe(), deadline).rows)
    system = [graph for graph in probed if isinstance(graph, Iri) and can_be_named(graph)]
    preamble = excluding(system, from_default=not has_default)
    if system and not has_default:
        with suppress(QueryFailedError):
            most = len(system) + _MOST_NAMED + 1
            listing = f"{_GRAPHS} LIMIT {most}"
            listed = ask(listing, deadline.share(0.3))
            others = [row["g"] for row in listed.rows if "g" in row and row["g"] not in system]
            if listed.complete and 0 < len(others) <= _MOST_NAMED:
                return Dataset(
                    (),
                    preamble,
                    [graph.value for graph in others],
                    Deadline.after(_RELISTED_SECONDS).end,
                )
    return Dataset((), preamble)
