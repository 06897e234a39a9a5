from contextlib import ExitStack, closing

import pytest

from tests.support.graphs import explorer_of


@pytest.fixture
def opened(tmp_path):
    """An explorer of some Turtle, and the file that holds it."""
    with ExitStack() as stack:

        def opened(turtle):
            (path := tmp_path / f"graph{len(list(tmp_path.iterdir()))}.ttl").write_text(turtle)
            return stack.enter_context(closing(explorer_of(path))), path

        yield opened
