"""`navigator load`, and the stores that it makes."""

import errno
import json
import shutil
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner

import acn
from acn.errors import InputError
from acn.navigation.place import View
from acn.opening import make_store, open_sources
from acn.sparql.importing import read_sparql
from navigator.cli import main
from tests.support.graphs import HEADER, explorer_of, random_trig

FORMATS = Path(__file__).parents[1] / "formats"
EVERYTHING = read_sparql("SELECT * { ?s ?p ?o } ORDER BY ?s ?p ?o", {})


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(HEADER + text)
        return tmp_path / name

    return write


@pytest.fixture
def store(tmp_path, write):
    make_store([write("first.ttl", ":a :p :old .")], tmp_path / "store")
    return tmp_path / "store"


def values(source):
    with closing(explorer_of(source)) as explorer:
        return values_in(explorer)


def values_in(explorer):
    explorer.clear_cache(profile=False)
    place = explorer.visit(EVERYTHING)
    return sorted(place.labels[row[2]] for row in place.result.rows)


def load(*arguments):
    return CliRunner().invoke(main, ["load", *map(str, arguments)])


def test_a_store_gives_what_its_files_give(tmp_path):
    path, folder = tmp_path / "graph.trig", tmp_path / "deep" / "store"
    path.write_text(random_trig(1))
    assert "Explore it with" in load(path, "--store", folder).output
    graphs = read_sparql("SELECT * { GRAPH ?g { ?s :knows ?o } }", {"": "http://example.org/"})
    with closing(explorer_of(path)) as direct, closing(explorer_of(folder)) as kept:
        for name in ("name", "size", "prefixes"):
            assert getattr(kept.source, name) == getattr(direct.source, name)
        for query in (None, EVERYTHING, graphs):
            one, other = (e.visit(query, View(rows=999, suggestions=999)) for e in (direct, kept))
            assert (one.result, one.labels) == (other.result, other.labels)
            assert [(s.text, s.count) for s in one.suggestions] == [
                (s.text, s.count) for s in other.suggestions
            ]
    with acn.KnowledgeGraph(path) as direct, acn.KnowledgeGraph(folder) as kept:
        one, other = (graph.similar(":e1", seconds=None).concepts for graph in (direct, kept))
        assert [c.members for c in one] == [c.members for c in other] != []


@pytest.mark.parametrize("version", [1, 2])
def test_a_frozen_store_opens_whole_and_stays_as_it_is(tmp_path, version):
    store = shutil.copytree(FORMATS / f"store-v{version}", tmp_path / "store")
    before = {path: path.read_bytes() for path in store.rglob("*") if path.is_file()}
    assert values(store) == ["1.5", "Alder", "City"]
    with closing(explorer_of(store)) as explorer:
        offered = explorer.visit(None, View(find="alde")).suggestions
        named = explorer.visit(read_sparql("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", {}))
    assert [link.text for link in offered if link.kind == "term"] == ["Alder", "Alder"]
    assert named.result.total == 1
    assert before == {path: path.read_bytes() for path in store.rglob("*") if path.is_file()}


def test_a_store_of_version_1_opens_without_a_cache_and_says_if_it_is_damaged(
    tmp_path, monkeypatch
):
    store = shutil.copytree(FORMATS / "store-v1", tmp_path / "store")
    monkeypatch.setenv("NAVIGATOR_CACHE", str(store / "store.json"))
    assert values(store) == ["1.5", "Alder", "City"]
    next(store.glob("data-*/*/CURRENT")).write_text("x")
    with pytest.raises(InputError, match="damaged"):
        open_sources([store])


def test_a_bad_file_leaves_a_store_as_it_was_and_makes_no_new_one(store, write, tmp_path):
    bad, before = write("bad.ttl", ":a :p :new .\n:a :p ."), sorted(store.iterdir())
    for folder in (store, tmp_path / "new"):
        result = load(bad, "--store", folder)
        assert result.exit_code == 1 and "bad.ttl, line 6" in result.output
    assert sorted(store.iterdir()) == before and values(store) == ["old"]
    with pytest.raises(InputError, match="has not finished"):
        open_sources([tmp_path / "new"])
    assert load(bad, "--store", store, "--lenient").exit_code == 0 and values(store) == ["new"]


@pytest.mark.slow
def test_a_killed_load_leaves_the_store_as_it_was_and_the_next_clears_up(store, write):
    second = write("second.ttl", ":a :p :new .")
    script = (
        "import os, sys; from pathlib import Path; from acn.opening import make_store;"
        "make_store([Path(sys.argv[1])], Path(sys.argv[2]),"
        " progress=lambda *_: os.kill(os.getpid(), 9))"
    )
    killed = subprocess.run([sys.executable, "-c", script, second, store], check=False)
    assert killed.returncode == -signal.SIGKILL and len(list(store.glob("data-*"))) == 2
    assert values(store) == ["old"]
    make_store([second], store)
    assert values(store) == ["new"] and len(list(store.glob("data-*"))) == 1


def test_a_server_keeps_its_data_while_the_store_is_replaced(store, write):
    with closing(explorer_of(store)) as explorer:
        make_store([write("second.ttl", ":a :p :new .")], store)
        assert values_in(explorer) == ["old"] and len(list(store.glob("data-*"))) == 2
        assert values(store) == ["new"]


def test_a_second_load_at_the_same_time_is_refused(store, write):
    second, said = write("second.ttl", ":a :p :new ."), []
    make_store([second], store, progress=lambda *_: said.append(load(second, "--store", store)))
    assert "Another load" in said[0].output and values(store) == ["new"]


def test_other_files_and_newer_stores_are_left_alone(store, write, tmp_path):
    second = write("second.ttl", ":a :p :new .")
    assert "holds other files" in load(second, "--store", tmp_path).output
    assert "cannot be written" in load(second, "--store", second).output
    (store / "store.json").write_text(json.dumps({"version": 3}))
    assert "newer Navigator" in load(second, "--store", store).output
    assert len(list(store.glob("data-*"))) == 1


@pytest.mark.parametrize(
    ("pattern", "text"), [("store.json", "{"), ("store.json", "[]"), ("data-*/*/terms.npy", "x")]
)
def test_a_damaged_store_says_so_and_can_be_loaded_again(store, write, pattern, text):
    next(store.glob(pattern)).write_text(text)
    with pytest.raises(InputError, match="damaged"):
        open_sources([store])
    make_store([write("second.ttl", ":a :p :new .")], store)
    assert values(store) == ["new"]


def test_cut_arrays_are_reported(store):
    path = next(store.glob("data-*/arrays/edges.npy"))
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(InputError, match="damaged"):
        open_sources([store])


def test_a_load_whose_arrays_cannot_be_written_leaves_the_store_as_it_was(
    store, write, monkeypatch
):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numpy.save", full)
    result = load(write("second.ttl", ":a :p :new ."), "--store", store)
    assert result.exit_code == 1 and "cannot be written: No space" in result.output
    assert values(store) == ["old"] and len(list(store.glob("data-*"))) == 1
