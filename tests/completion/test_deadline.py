"""A prediction ends with its request."""

import itertools
from contextlib import closing

import pytest

from acn.completion.method import METHODS
from acn.completion.predictor import Asked, Predictor, Showing
from acn.completion.rules import Rule
from acn.errors import TimeLimitError
from acn.jobs.deadline import time_limit
from tests.support.engine import tangle
from tests.support.graphs import ex, explorer_of


@pytest.fixture(scope="module")
def predictor(tmp_path_factory):
    (path := tmp_path_factory.mktemp("tangle") / "a.ttl").write_text(tangle(0, 30, 90))
    with closing(explorer_of(path)) as explorer:
        yield Predictor(explorer)


@pytest.mark.slow
@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("share", [0, 0.3, 0.6, 0.9])
def test_work_stops_wherever_it_is_when_its_client_leaves(predictor, monkeypatch, name, share):
    """Work is measured by its looks at the clock, and by the rules that it goes on to count."""
    question = Asked(ex("e0"), ex("p")), METHODS[name], Showing(12, 3)
    predictor.values(*question)
    looks = itertools.count()
    with time_limit(600, lambda: next(looks) < 0):
        predictor.values(*question)
    left_at, looks, late, make = share * next(looks), [], [], Rule.__init__

    def made(*given, **more):
        late.append(len(looks) > left_at)
        make(*given, **more)

    def has_left():
        looks.append(None)
        return len(looks) > left_at

    monkeypatch.setattr(Rule, "__init__", made)
    with pytest.raises(TimeLimitError, match="stopped"), time_limit(600, has_left):
        predictor.values(*question)
    assert not any(late) and len(looks) < left_at + 10
