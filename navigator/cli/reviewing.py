"""What the commands take from the review list."""

from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from acn import KnowledgeGraph
    from navigator.review.decisions import Fact


def rejected_on(*graphs: "KnowledgeGraph | None") -> frozenset["Fact"]:
    """The triples that were rejected on some sources. If there are any, standard error says so."""
    from navigator.review.lists import StoredList

    lists = [StoredList.of_graph(graph).read() for graph in graphs]
    if count := sum(decisions.count("rejected") for decisions in lists):
        click.echo(f"What you rejected in the review list ({count:,}) is left out.", err=True)
    return frozenset(fact for decisions in lists for fact in decisions.rejected)
