"""Which of an endpoint's graphs a query sees."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from acn.errors import InputError, Message, QueryFailedError
from acn.jobs.deadline import Deadline
from acn.rdf.terms import Iri
from acn.sparql.algebra import GraphPattern, QueryForm, TriplePattern, Var, inside
from acn.sparql.parser import parse
from acn.sparql.results import Table

DATASET_PARAMETERS = ("default-graph-uri", "named-graph-uri")
NO_GRAPH = "urn:navigator:no-graph"
RELISTED_SECONDS = 600

Ask: TypeAlias = Callable[[str, Deadline], Table]


class DefaultGraph(Enum):
    """What an endpoint's first reply shows of its default graph."""

    EMPTY = auto()
    FILLED = auto()
    CHOSEN = auto()
    """The endpoint's owner, or its URL, names the graphs that make it up."""


class NamedGraphs(NamedTuple):
    graphs: Sequence[str]
    is_whole: bool


@dataclass(frozen=True, slots=True)
class Dataset:
    parameters: Sequence[tuple[str, str]] = ()
    preamble: str = ""
    """The engine's pragmas, which come before the text of a query."""
    describe_preamble: str = ""
    """Further pragmas for a DESCRIBE."""
    graphs: Sequence[str] = ()
    """The graphs that hold data, if few. An engine plans better with these than with pragmas."""
    named: NamedGraphs | None = None
    """The graphs that `parameters` hide from GRAPH, unless they are named too."""
    until: float = math.inf
    """When to list the graphs again, since one may have been added."""

    def narrowed(self) -> "Dataset":
        """The dataset for our own queries, with `graphs` as parameters.

        A user's query may name its graphs, which parameters would override.
        """
        return of_graphs(self.graphs, self.graphs) if self.graphs else self

    def with_named_graphs(self, text: str) -> "Dataset":
        """The dataset in which the GRAPH patterns of a query see all that they should."""
        if not self.named or "GRAPH" not in text.upper():
            return self
        names, reads_default = _graphs_read(text)
        if not names:
            return self
        if not reads_default:
            return Dataset()
        graphs = [name.value for name in names if isinstance(name, Iri)]
        if self.named.is_whole:
            graphs += self.named.graphs
        elif len(graphs) < len(names):
            raise QueryFailedError(
                Message(
                    "This endpoint must be told all its graphs for a query that reads both their "
                    "union and GRAPH with a variable, and they could not be listed. Name the "
                    "graph, or put every pattern inside a GRAPH."
                )
            )
        return replace(self, parameters=[*self.parameters, *of_graphs([], graphs).parameters])


def of_graphs(default: Sequence[str], named: Sequence[str]) -> Dataset:
    lists = zip(DATASET_PARAMETERS, (default, named), strict=True)
    return Dataset([(key, graph) for key, graphs in lists for graph in graphs])


def _graphs_read(text: str) -> tuple[list[object], bool]:
    """The names after GRAPH, and whether the default graph is read too."""
    try:
        query = parse(text, {})
    except InputError:  # In an engine's own syntax, it may read anything.
        return [Var("g")] * (" GRAPH " in f" {' '.join(text.upper().split())}"), True
    names: list[object] = [p.name for p in inside(query.select) if isinstance(p, GraphPattern)]
    outside = inside(query.select, but=(GraphPattern,))
    has_triples = any(isinstance(part, TriplePattern) for part in outside)
    return names, has_triples or query.form is QueryForm.DESCRIBE
