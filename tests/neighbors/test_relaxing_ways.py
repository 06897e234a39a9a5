"""A way through an unnamed node is relaxed condition by condition, and keeps its column."""

from contextlib import closing
from pathlib import Path

from acn.neighbors.relaxation.conjunction import conjunction_of
from tests.support.graphs import explorer_of, follow

GRAPH = Path(__file__).parent.parent / "schema" / "modelled.ttl"


def test_the_end_of_a_way_stays_a_column_unless_it_is_a_constant():
    with closing(explorer_of(GRAPH)) as explorer:
        way = "a piece", "whose forging is done by something"
        described = conjunction_of(follow(explorer, *way, "a smith").query)
        named = conjunction_of(follow(explorer, *way, "Bo's forge").query)
    assert (len(described.columns), len(described.atoms), described.notices) == (2, 4, [])
    assert (len(named.columns), len(named.atoms)) == (1, 2)
