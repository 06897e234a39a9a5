import math
import threading

import pytest

from acn.errors import TimeLimitError
from acn.jobs.deadline import Deadline, check_deadline, off_the_clock, time_limit
from acn.jobs.threads import RequestPool, started


def test_no_deadline_outlasts_that_of_the_request():
    with time_limit(100):
        end = Deadline.after(math.inf).end
        with time_limit(5_000):
            assert Deadline.after(1_000).end == end
            assert Deadline.for_search(1_000).end < end - 20
        with time_limit(1):
            assert Deadline.after(1_000).remaining <= 1
    assert Deadline.after(1_000).remaining > 900


def test_python_stops_at_the_deadline_and_only_inside_a_request():
    with time_limit(0), pytest.raises(TimeLimitError, match="takes over 0 s"):
        check_deadline()
    check_deadline()


def test_a_cancelled_request_has_no_time_left():
    left = threading.Event()
    with time_limit(100, left.is_set), time_limit(50):
        part = Deadline.after(10).share(0.5)
        assert not part.passed
        assert not part.wait(lambda _: left.set())
        with pytest.raises(TimeLimitError):
            check_deadline()


def test_loading_is_neither_stopped_nor_counted():
    with time_limit(0, lambda: True):
        before = Deadline.after(100).end
        with off_the_clock():
            check_deadline()
            assert Deadline.after(100).remaining > 90
        assert before < Deadline.after(100).end < before + 90


def test_a_pool_works_for_the_request_and_a_background_thread_does_not():
    with RequestPool(1) as pool:
        with time_limit(0):
            assert isinstance(pool.submit(check_deadline).exception(), TimeLimitError)
            assert started(check_deadline).exception() is None
        assert pool.submit(check_deadline).exception() is None
