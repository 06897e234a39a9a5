"""`navigator load`, and the stores that it makes."""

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
from acn.neighbors.context import GraphContext
from acn.opening import make_store, open_sources
from acn.sources import stored
from acn.sources.store import load_store
from acn.sparql.importing import read_sparql
from navigator.cli import main
from tests.support.engine import tangle
from tests.support.graphs import HEADER, explorer_of, random_trig

FROZEN = Path(__file__).parents[1] / "formats" / "store-v1"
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


def test_the_first_page_asks_the_store_nothing(store, monkeypatch):
    with closing(explorer_of(store)) as explorer:
        monkeypatch.setattr(stored.Embedded, "answer", None)
        assert [s.count for s in explorer.visit().suggestions if s.kind == "property"] == [1]


def test_the_frozen_store_of_version_1_opens_whole(tmp_path):
    assert values(shutil.copytree(FROZEN, tmp_path / "store")) == ["1.5", "Alder", "City"]
    with closing(explorer_of(tmp_path / "store")) as explorer:
        offered = explorer.visit(None, View(find="alde")).suggestions
    assert [link.text for link in offered if link.kind == "term"] == ["Alder", "Alder"]


def test_a_bad_file_leaves_a_store_as_it_was_and_makes_no_new_one(store, write, tmp_path):
    bad, before = write("bad.ttl", ":a :p :new .\n:a :p ."), sorted(store.iterdir())
    for folder in (store, tmp_path / "new"):
        result = load(bad, "--store", folder)
        assert result.exit_code == 1 and "bad.ttl, line 6" in result.output
    assert sorted(store.iterdir()) == before and values(store) == ["old"]
    with pytest.raises(InputError, match="has not finished"):
        open_sources([tmp_path / "new"])
    assert load(bad, "--store", store, "--lenient").exit_code == 0 and values(store) == ["new"]


def test_a_killed_load_leaves_the_store_as_it_was_and_the_next_clears_up(store, write):
    second = write("second.ttl", ":a :p :new .")
    script = (
        "import os, sys; from pathlib import Path; from acn.sources.store import load_store;"
        "load_store([Path(sys.argv[1])], Path(sys.argv[2]),"
        " prepare=lambda *_: os.kill(os.getpid(), 9))"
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
    load_store([second], store, prepare=lambda *_: said.append(load(second, "--store", store)))
    assert "Another load" in said[0].output and values(store) == ["new"]


def test_other_files_and_newer_stores_are_left_alone(store, write, tmp_path):
    second = write("second.ttl", ":a :p :new .")
    assert "holds other files" in load(second, "--store", tmp_path).output
    assert "cannot be written" in load(second, "--store", second).output
    (store / "store.json").write_text(json.dumps({"version": 2}))
    assert "newer Navigator" in load(second, "--store", store).output
    assert len(list(store.glob("data-*"))) == 1


@pytest.mark.parametrize(
    ("pattern", "text"), [("store.json", "{"), ("store.json", "[]"), ("data-*/*/CURRENT", "x")]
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
    monkeypatch.setattr("acn.sources.store.ARRAYS", "no/such/folder")
    result = load(write("second.ttl", ":a :p :new ."), "--store", store)
    assert result.exit_code == 1 and "cannot be written: No such file" in result.output
    assert values(store) == ["old"] and len(list(store.glob("data-*"))) == 1


@pytest.mark.parametrize("seed", range(3))
def test_the_mapped_graph_is_the_one_that_is_coded_from_oxigraphs_triples(seed, tmp_path):
    spellings = r""":a :p "01"^^xsd:int, 1, +1.50, 1.5, 1e0, "1"^^xsd:boolean, true,
        "INF"^^xsd:float, "x"^^xsd:integer, 99999999999999999999,
        "a"^^xsd:string, "a", "a"@EN-gb, "\t\u0000 .\n",
        "2000-01-01T24:00:00+00:00"^^xsd:dateTime, "\u007F\u2028😀", <urn:a>, <urn:a!>, "" ."""
    (path := tmp_path / "graph.ttl").write_text(tangle(seed, schema=True) + spellings)
    make_store([path], tmp_path / "store")
    sources = open_sources([path]) + open_sources([tmp_path / "store"])
    with closing(sources[0]), closing(sources[1]):
        coded, mapped = (source.graph() for source in sources)
        assert list(mapped.terms) == coded.terms and sources[0].size == sources[1].size
        assert mapped.holders() == coded.holders()
        one, other = (GraphContext(graph).graph for graph in (coded, mapped))
        assert (one.edges == other.edges).all() and (one.starts == other.starts).all()
