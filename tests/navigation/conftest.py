from contextlib import ExitStack, closing

import pytest

from tests.support.graphs import HEADER, explorer_of, sparql_explorer_of
from tests.support.oracle import Oracle, read_triples


@pytest.fixture
def explore(tmp_path):
    """Opens Turtle text, for the time of one test."""
    with ExitStack() as stack:

        def opened(turtle, *, in_sparql=False, **options):
            path = tmp_path / "graph.ttl"
            path.write_text(HEADER + turtle, "utf-8")
            opening = sparql_explorer_of if in_sparql else explorer_of
            return stack.enter_context(closing(opening(path, **{"timeout": 120} | options)))

        yield opened


@pytest.fixture
def flat_blanks(monkeypatch):
    """Describe a blank node of a file without those within it, as that of an endpoint must be."""
    monkeypatch.setattr("acn.navigation.unnamed._DEEPEST", 0)
    monkeypatch.setattr("acn.language.unnamed._DEEPEST", 0)


@pytest.fixture(scope="session")
def europe(data):
    with closing(explorer_of(data / "mondial" / "europe.ttl.gz", timeout=120)) as explorer:
        yield explorer


@pytest.fixture(scope="session")
def europe_oracle(data):
    return Oracle(read_triples(data / "mondial" / "europe.ttl.gz"))
