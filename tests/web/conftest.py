from contextlib import ExitStack, closing

import pytest

from acn.backends.budget import Limits
from acn.navigation.explorer import ExplorerOptions
from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import HEADER
from tests.web.reading import AWKWARD, LANDS


@pytest.fixture(scope="session")
def client():
    """A client of the sources `lands`, which is the default, and `awkward`."""
    with closing(Catalog([*open_sources([LANDS]), *open_sources([AWKWARD])])) as catalog:
        yield create_app(catalog).test_client()


@pytest.fixture
def state(tmp_path, monkeypatch):
    monkeypatch.setenv("NAVIGATOR_STATE", str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture
def start(state):
    """Start an application on some files or URLs, with an empty state folder. Gives its client."""
    with ExitStack() as stack:

        def start(*locations, **options):
            catalog = stack.enter_context(closing(Catalog(open_sources(locations), **options)))
            return create_app(catalog).test_client()

        yield start


@pytest.fixture
def graph(start, tmp_path):
    """Start an application on some Turtle. Gives its client."""

    def graph(turtle):
        (tmp_path / "graph.ttl").write_text(HEADER + turtle)
        return start(tmp_path / "graph.ttl")

    return graph


@pytest.fixture
def limited(state):
    """A client of `lands`, or of another file or URL, with lower `Limits`."""
    with ExitStack() as stack:

        def limited(location=LANDS, **limits):
            [source] = open_sources([location])
            catalog = Catalog(
                [source], options={source.name: ExplorerOptions(limits=Limits(**limits))}
            )
            return create_app(stack.enter_context(closing(catalog))).test_client()

        yield limited
