"""Jobs here end only when they are told to, so no clock decides a result."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from acn.errors import TimeLimitError
from acn.jobs.deadline import Deadline
from acn.jobs.scheduler import Scheduler


class Jobs:
    def __init__(self):
        self.released, self.changed = threading.Event(), threading.Condition()
        self.running, self.starts, self.peak = [], [], 0

    def long(self, name, deadline):
        with self.changed:
            self.running.append(name)
            self.starts.append(name)
            self.peak = max(self.peak, len(self.running))
            self.changed.notify_all()
        try:
            if not deadline.wait(self.released.wait):
                raise TimeLimitError("Stopped.")
            return name
        finally:
            self.running.remove(name)


@contextmanager
def crowded(scheduler, count):
    jobs, futures = Jobs(), []
    with ThreadPoolExecutor(count) as pool:
        try:
            for name in range(count):
                work = lambda deadline, name=name: jobs.long(name, deadline)  # noqa: E731
                futures.append(pool.submit(scheduler.run, work, Deadline.after(60), "Busy."))
                with jobs.changed:
                    assert jobs.changed.wait_for(lambda name=name: name in jobs.starts, 60)
            yield jobs, futures
        finally:
            jobs.released.set()


@pytest.mark.slow
@pytest.mark.parametrize(("slots", "long"), [(2, 2), (4, 4), (4, 7)])
def test_long_jobs_make_room_for_quick_ones_and_still_get_their_answers(slots, long):
    scheduler = Scheduler(slots, quantum=0)
    with crowded(scheduler, long) as (jobs, futures):
        for number in range(slots + 2):
            assert scheduler.run(lambda _, n=number: n, Deadline.after(60), "Busy.") == number
        assert not any(future.done() for future in futures)
    assert [future.result() for future in futures] == list(range(long))
    assert jobs.peak == slots
    assert jobs.starts.count(0) == max(map(jobs.starts.count, jobs.starts)) == 2


def test_a_job_keeps_its_slot_for_its_quantum():
    scheduler = Scheduler(2, quantum=math.inf)
    with crowded(scheduler, 2) as (jobs, _), pytest.raises(TimeLimitError, match="Busy"):
        scheduler.run(lambda _: None, Deadline.after(0.4), "Busy.")
    assert jobs.starts == [0, 1]


def test_the_oldest_job_that_may_be_preempted_is():
    scheduler = Scheduler(3, quantum=0)
    slots = [scheduler.acquire(Deadline.after(1), preemptible=at > 0) for at in range(3)]
    until_preempted = Deadline(60, math.inf, lambda: any(slot.is_preempted for slot in slots))
    assert scheduler.acquire(until_preempted) is None
    assert [slot.is_preempted for slot in slots] == [False, True, False]


def test_a_job_that_fails_gives_its_slot_back():
    scheduler = Scheduler(1, quantum=math.inf)
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            scheduler.run(lambda _: 1 / 0, Deadline.after(60), "Busy.")
