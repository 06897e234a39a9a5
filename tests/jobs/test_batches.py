"""Batches in this process: their order, and their journal."""

import sqlite3
from contextlib import closing
from itertools import islice
from typing import ClassVar

import diskcache
import pytest

from acn.jobs.batches import CHUNK, Running, mapped

ITEMS = list(range(5 * CHUNK + 3))


class Doubling:
    seen: ClassVar = []

    def __call__(self, item):
        self.seen.append(item)
        return 2 * item


def interrupted(running, after):
    with closing(mapped(Doubling(), ITEMS, running)) as results:
        list(islice(results, after))
    Doubling.seen.clear()


def test_a_batch_goes_on_from_its_last_chunk(tmp_path):
    running = Running(workers=1, journals=tmp_path)
    interrupted(running, 2 * CHUNK + 1)
    assert list(mapped(Doubling(), ITEMS, running)) == [2 * item for item in ITEMS]
    assert ITEMS[3 * CHUNK :] == Doubling.seen
    assert not len(diskcache.Cache(tmp_path))


@pytest.mark.parametrize(
    "damage", ["DELETE FROM Cache", "UPDATE Cache SET value = substr(value, 1, 30)"]
)
def test_a_chunk_that_is_lost_or_damaged_is_computed_again(tmp_path, damage):
    running = Running(workers=1, journals=tmp_path)
    interrupted(running, 2 * CHUNK + 1)
    with closing(sqlite3.connect(tmp_path / "cache.db")) as database, database:
        database.execute(f"{damage} WHERE rowid = 2")
    assert list(mapped(Doubling(), ITEMS, running)) == [2 * item for item in ITEMS]
    assert ITEMS[CHUNK:] == Doubling.seen


def test_the_same_batch_may_run_twice_at_once(tmp_path):
    running = Running(workers=1, journals=tmp_path)
    first = mapped(Doubling(), ITEMS, running)
    start = list(islice(first, CHUNK + 1))
    assert list(mapped(Doubling(), ITEMS, running)) == [*start, *first] == [2 * n for n in ITEMS]
    assert not len(diskcache.Cache(tmp_path))


def test_another_batch_starts_afresh(tmp_path):
    running = Running(workers=1, journals=tmp_path)
    interrupted(running, 2 * CHUNK)
    assert list(mapped(Doubling(), ITEMS[::-1], running)) == [2 * item for item in ITEMS[::-1]]


@pytest.mark.parametrize("folder", ["cache.db", "."], ids=["a file", "a damaged database"])
def test_it_runs_without_a_journal_where_none_can_be_written(tmp_path, folder):
    (tmp_path / "cache.db").write_text("no database" * 100)
    told = []
    running = Running(
        workers=1, journals=tmp_path / folder, progress=lambda *counts: told.append(counts)
    )
    assert sum(mapped(Doubling(), ITEMS, running)) == 2 * sum(ITEMS)
    assert told == [(done, len(ITEMS)) for done in ITEMS[::CHUNK]]
