"""Batches in this process: their order, and their journal."""

from contextlib import closing
from itertools import islice
from typing import ClassVar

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


@pytest.mark.parametrize("cut", [0, 1, 30])
def test_a_batch_goes_on_from_its_last_whole_chunk(tmp_path, cut):
    running = Running(workers=1, journals=tmp_path)
    interrupted(running, 2 * CHUNK + 1)
    [journal] = (path for path in tmp_path.iterdir() if not path.suffix)
    journal.write_bytes(journal.read_bytes()[: -cut or None])
    assert list(mapped(Doubling(), ITEMS, running)) == [2 * item for item in ITEMS]
    assert ITEMS[(2 if cut else 3) * CHUNK :] == Doubling.seen
    assert not journal.exists()


def test_another_batch_starts_afresh(tmp_path):
    running = Running(workers=1, journals=tmp_path)
    interrupted(running, 2 * CHUNK)
    assert list(mapped(Doubling(), ITEMS[::-1], running)) == [2 * item for item in ITEMS[::-1]]


def test_it_runs_without_a_journal_where_none_can_be_written(tmp_path):
    (file := tmp_path / "file").touch()
    told = []
    running = Running(workers=1, journals=file, progress=lambda *counts: told.append(counts))
    assert sum(mapped(Doubling(), ITEMS, running)) == 2 * sum(ITEMS)
    assert told == [(done, len(ITEMS)) for done in ITEMS[::CHUNK]]
