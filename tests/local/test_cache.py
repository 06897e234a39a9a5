"""A large file is indexed once. Oxigraph's copy of it is made only for SPARQL text."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from acn.errors import InputError
from acn.jobs.deadline import Deadline
from acn.opening import open_sources
from acn.sources import files, local
from acn.sparql.text import read_only
from tests.support.graphs import EX, HEADER, explorer_of, follow


@pytest.fixture
def graphs(tmp_path, monkeypatch):
    monkeypatch.setenv("NAVIGATOR_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(files, "LARGE_BYTES", 200)
    return tmp_path / "cache" / "graphs"


def large(folder, name="large.ttl", value="old"):
    (path := folder / name).write_text(HEADER + f":a :p :{value} . # {'x' * 200}")
    return path


def opened(path, **options):
    """The one value in a file, its prefixes and notes, and whether it was read."""
    reads = []
    with closing(
        *open_sources([path], progress=lambda *done: reads.append(done), **options)
    ) as source:
        [(_, _, value)] = source.graph().triples()
        name = source.graph().terms[value].value.removeprefix(EX)
        return name, dict(source.prefixes), source.notes, bool(reads)


def test_the_second_start_reads_nothing_and_gives_the_same(graphs, tmp_path):
    (path := large(tmp_path)).write_text(path.read_text() + "\n:a :p .")
    first, second = opened(path, lenient=True), opened(path, lenient=True)
    assert first[:3] == second[:3] and all(first) and not second[3]
    with pytest.raises(InputError, match="line 6"):
        opened(path)


def test_a_change_is_noticed_although_size_and_date_stay(graphs, tmp_path):
    before = (path := large(tmp_path)).stat()
    assert opened(path)[0] == "old"
    os.utime(large(tmp_path, value="new"), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert opened(path)[0] == "new" and len([*graphs.iterdir()]) == 1


def test_a_small_file_leaves_nothing_behind(graphs, tmp_path):
    (path := tmp_path / "small.nt").write_text(f"<{EX}a> <{EX}p> <{EX}b> .")
    assert opened(path)[0] == "b" and not graphs.exists()


def test_the_least_recently_used_go_at_the_limit_but_not_while_in_use(
    graphs, tmp_path, monkeypatch
):
    paths = [large(tmp_path, f"{name}.ttl") for name in "abcd"]
    opened(paths[0])
    size = sum(path.stat().st_size for path in graphs.rglob("*"))
    monkeypatch.setenv("NAVIGATOR_CACHE_GB", str(2.5 * size / 1e9))
    assert [opened(paths[at])[3] for at in (1, 0, 2, 0, 1)] == [True, False, True, False, True]
    monkeypatch.setenv("NAVIGATOR_CACHE_GB", "0")
    with closing(explorer_of(paths[3])) as explorer:
        assert opened(paths[2])[3] and len([*graphs.iterdir()]) == 2
        assert follow(explorer, "find: old", "old").result.total == 1
    monkeypatch.setenv("NAVIGATOR_CACHE_GB", "20 GB")
    with pytest.raises(InputError, match="NAVIGATOR_CACHE_GB is “20 GB”"):
        opened(paths[0])


@pytest.mark.parametrize("damaged", ["store.json", "data-*/arrays/edges.npy"])
def test_a_damaged_index_is_made_again(graphs, tmp_path, damaged):
    opened(path := large(tmp_path))
    next(graphs.glob(f"*/{damaged}")).write_text("{")
    assert [opened(path)[::3], opened(path)[::3]] == [("old", True), ("old", False)]


def test_without_a_usable_cache_the_file_still_opens(graphs, tmp_path):
    graphs.parent.write_text("a file")
    assert opened(large(tmp_path))[0] == "old"


def test_several_starts_at_once_share_one_index(graphs, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        starts = list(pool.map(opened, [large(tmp_path)] * 4))
    assert {start[0] for start in starts} == {"old"} and sum(start[3] for start in starts) == 1


@pytest.mark.parametrize("on_disk", [False, True])
def test_oxigraph_gets_a_copy_only_for_sparql_text(graphs, tmp_path, monkeypatch, on_disk):
    monkeypatch.setattr(local, "_MOST_IN_MEMORY", 0 if on_disk else 10)
    (path := large(tmp_path, "large.trig")).write_text(path.read_text() + "\n:g { :a :p [] }")
    text = read_only(
        "SELECT ?o (RAND() AS ?r) { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }", {}
    )
    for _ in range(2):
        with closing(explorer_of(path)) as explorer:
            assert follow(explorer, "that has a p").result.total == 2
            assert explorer.source._copy is None
            rows = explorer.source.run(text, 10, Deadline.after(120)).rows
        assert sorted(str(*(t for t in row.values() if str(t)[0] != '"')) for row in rows) == [
            f"<{EX}old>",
            "_:b1",
            "_:b1",
        ]
        assert len([*graphs.glob("*/data-*/oxigraph")]) == on_disk
