from contextlib import ExitStack, closing
from itertools import count

import pytest

from benchmarks.validator_cases import PREFIXES
from tests.support.graphs import explorer_of


@pytest.fixture
def written(tmp_path):
    """Writes Turtle, which needs no prefixes, to a new file."""
    numbers = count()

    def write(turtle):
        path = tmp_path / f"{next(numbers)}.ttl"
        path.write_text(PREFIXES + turtle)
        return path

    return write


@pytest.fixture
def opened(written):
    with ExitStack() as stack:
        yield lambda turtle: stack.enter_context(closing(explorer_of(written(turtle))))
