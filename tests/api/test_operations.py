"""Lattices, links, archives, text and evaluation, each against an answer worked out apart."""

import io
import pickle
from itertools import combinations

import pandas as pd
import pyoxigraph as ox
import pytest
import rdflib

import acn
from tests.support.graphs import ex
from tests.support.linking import ntriples, people
from tests.support.sentences import CLAUSES, clause, needs, needs_models
from tests.support.versions import CAREER, PREFIX, turtle
from tests.web.reading import LANDS

TABLE = {"owl": {"flies", "hunts"}, "duck": {"flies", "swims"}, "seal": {"swims", "hunts"}}
TABLE |= {"teal": {"flies", "swims", "dabbles"}}
SAME_AS = acn.Iri(str(rdflib.OWL.sameAs))


def closed_sets(table):
    every = set().union(*table.values())
    groups = (some for size in range(len(table) + 1) for some in combinations(table, size))
    intents = {frozenset(every.intersection(*map(table.get, some))) for some in groups}
    return {(frozenset(name for name in table if i <= table[name]), i) for i in intents}


def pairs(lattice):
    return {(frozenset(concept.extent), frozenset(concept.intent)) for concept in lattice}


def test_a_dict_a_frame_and_a_file_have_the_concepts_of_brute_force(tmp_path, plain):
    columns = sorted(set().union(*TABLE.values()))
    frame = pd.DataFrame({c: {name: c in own for name, own in TABLE.items()} for c in columns})
    frame.to_csv(file := tmp_path / "birds.csv")
    for table in (TABLE, frame, file):
        assert pairs(plain(acn.lattice(table))) == closed_sets(TABLE)
        assert acn.count_concepts(table).total == len(closed_sets(TABLE))
    found = acn.lattice(TABLE, implications=True, min_support=1)
    assert any(rule.premise == ["dabbles"] for rule in found.rules)
    for rule in found.rules:
        assert all(
            set(rule.conclusion) <= own for own in TABLE.values() if set(rule.premise) <= own
        )
    assert all(set(c.extent) < set(found[above].extent) for c in found for above in c.upper)
    found.write(tmp_path / "birds.svg")
    assert "dabbles" in (tmp_path / "birds.svg").read_text()


def test_a_frame_s_numbers_are_scaled_as_numbers():
    found = acn.lattice(pd.DataFrame({"kg": [1.125, 20.5, 3.25]}, ["a", "b", "c"]))
    assert sorted("".join(concept.extent) for concept in found) == ["abc", "b", "bc"]


def test_a_graph_s_lattice_groups_by_values(lands, plain):
    found = plain(acn.lattice(lands, classes="City", by="locatedIn", ignore=["population"]))
    groups = {frozenset(map(found.labels.get, c.extent)) for c in found if len(c.extent) == 2}
    assert {label.split()[0] for group in groups for label in group} == {
        "Frost",
        "Ember",
        "Newport",
    }
    assert len(groups) == 2


def test_a_lattice_too_large_to_draw_leaves_no_file(tmp_path):
    found = acn.lattice({n: set(range(9)) - {n} for n in range(9)})
    with pytest.raises(acn.InputError, match="There are 512 concepts"):
        found.write(tmp_path / "a.svg")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def sides(tmp_path):
    for name, triples in zip(("lab.nt", "city.nt"), people(), strict=True):
        (tmp_path / name).write_text(ntriples(triples))
    with (
        acn.KnowledgeGraph(tmp_path / "lab.nt") as a,
        acn.KnowledgeGraph(tmp_path / "city.nt") as b,
    ):
        yield a, b


def test_links_are_the_true_ones_and_those_of_their_keys(sides, tmp_path, plain):
    true = set(
        zip(*(dict.fromkeys(triple[0] for triple in side) for side in people()), strict=True)
    )
    found = plain(acn.link(*sides, reference=true, lattice=60))
    assert set(found) == true and found.reference["f_measure"] == 1 and found.lattice
    store = ox.Store()
    for name in ("lab.nt", "city.nt"):
        store.load(path=tmp_path / name)
    answers = {(a.value, b.value) for key in found.keys for a, b in store.query(key.sparql)}
    assert answers == {(a.value, b.value) for a, b in true}
    found.write(tmp_path / "links.ttl")
    written = rdflib.Graph().parse(tmp_path / "links.ttl").subject_objects(rdflib.OWL.sameAs)
    assert {(str(a), str(b)) for a, b in written} == answers
    found.save_keys(tmp_path / "keys")
    one, other = found[0]
    again = acn.link(
        *sides, keys=acn.read_keys(tmp_path / "keys"), rejected=[(other, SAME_AS, one)]
    )
    assert set(again) == true - {found[0]}
    assert set(acn.read_links(tmp_path / "links.ttl").same) == true


def test_an_endpoint_is_linked_to_a_file(lands, tmp_path):
    (path := tmp_path / "copy.ttl").write_text(LANDS.read_text().replace("example.org", "b.test"))
    with acn.KnowledgeGraph(path) as copy:
        method = acn.LinkingMethod(measure="harmonic")
        found = acn.link(lands, copy, align=[("Country", "Country")], method=method)
    names = ("north", "south", "east", "isle")
    assert set(found) == {(ex(name), acn.Iri(f"http://b.test/{name}")) for name in names}


@pytest.fixture
def career(tmp_path):
    files = [tmp_path / f"{name}.ttl" for name in CAREER]
    for file in files:
        file.write_text(CAREER[file.stem])
    archive = acn.GraphArchive.create(tmp_path / "cr7.nav", files[:-1])
    archive.add(files[-1])
    return archive


def stated(version):
    return {tuple(map(str, quad.triple)) for quad in turtle(CAREER[version])}


def texts(triples):
    return {tuple(map(str, triple)) for triple in triples}


def test_versions_and_their_changes_are_those_of_the_files(career, plain):
    assert [own[:2] for own in plain(career.versions())] == [(v, len(stated(v))) for v in CAREER]
    changes = plain(career.diff("08", "13"))
    assert texts(changes.added) == stated("13") - stated("08")
    assert texts(c.terms for c in changes if c.sign == "-") == stated("08") - stated("13")
    assert changes.patch().count("\nD ") == len(changes.removed) == 2
    assert (career.diff().old, career.diff().new) == ("13", "20")
    replayed, history = set(), plain(career.history("ex:CR7"))
    for event in history:
        replayed ^= texts([event.terms])
    assert replayed == stated("20") and history.versions == list(CAREER) and history.lattice()
    assert career.shorten(ex("CR7")) == "ex:CR7"


def test_a_version_is_opened_exported_and_queried(career, tmp_path):
    career = pickle.loads(pickle.dumps(career))
    with career.open("08") as graph:
        assert texts(graph.query("SELECT * { ?s ?p ?o }")) == stated("08")
    career.export(file := io.BytesIO(), "02")
    assert texts(quad.triple for quad in turtle(file.getvalue().decode())) == stated("02")
    text, scope = PREFIX + "SELECT ?o { GRAPH <urn:added> { ?s ex:playsFor ?o } }", ("08", "13")
    answer = career.query(text, between=scope)
    assert answer.to_dict(labels=True)["o_iri"] == [ex("Real_Madrid").value]
    assert "".join(career.stream(text, between=scope)) == f"?o\n{ex('Real_Madrid')}\n"
    career.export(tmp_path / "all.nt", tagged=True)
    (store := ox.Store()).load(path=tmp_path / "all.nt")
    assert texts(store.query(career.sparql(text, between=scope))) == texts(answer)
    asked = PREFIX + "ASK { ?s ex:playsFor ex:Juve }"
    assert career.query(asked) and not career.query(asked, version="13")


def test_an_archive_is_never_written_over_by_a_slip(career):
    before = career.path.read_bytes()
    for message, attempt in {
        "the archive itself": lambda: career.export(career.path),
        "one of the files": lambda: acn.GraphArchive.create(career.path, career.path, force=True),
        "exists already": lambda: acn.GraphArchive.create(career.path, LANDS),
        "only one of": lambda: career.query("ASK {}", version="02", changes=True),
        "No version is called": lambda: career.open("99"),
    }.items():
        with pytest.raises(acn.InputError, match=message):
            attempt()
    assert career.path.read_bytes() == before


def test_facts_are_extracted_and_tied_to_a_graph(lands, tmp_path, plain):
    needs()
    (examples := tmp_path / "known.conllu").write_text(
        CLAUSES + clause(7, "Frost", "use", "Dawn", "uses")
    )
    (text := tmp_path / "new.conllu").write_text(clause("a", "Frost", "use", "Dawn"))
    found = plain(acn.extract(text, examples, graph=lands, encoder=False))
    assert found[0].label == "uses" and found.triples[0][::2] == (ex("frost"), ex("dawn"))
    found.write(tmp_path / "facts.ttl")
    fact = tuple(term.to_rdflib() for term in found.triples[0])
    assert fact in rdflib.Graph().parse(tmp_path / "facts.ttl")
    again = acn.extract(text, examples, graph=lands, encoder=False, rejected=found.triples)
    assert again.triples == [None]


def test_texts_are_given_in_a_list(tmp_path):
    needs_models()
    (examples := tmp_path / "known.conllu").write_text(CLAUSES)
    found = acn.extract(["The <e1>nurse</e1> uses a <e2>pen</e2>."], examples, encoder=False)
    assert [(one.sentence.id, one.label) for one in found] == [("1", "uses")]


def test_a_rule_that_always_holds_ranks_every_answer_first(tmp_path):
    def lines(numbers, form):
        return "".join(form.format(n) for n in numbers)

    there, back = "a{0}\tloves\tb{0}\n", "b{0}\tlovedBy\ta{0}\n"
    (tmp_path / "train.txt").write_text(lines(range(20), there) + lines(range(16), back))
    (tmp_path / "valid.txt").write_text(lines([16], back))
    (tmp_path / "test.txt").write_text(lines(range(17, 20), back))
    found = pickle.loads(pickle.dumps(acn.evaluate(tmp_path)))
    assert (found.scores.queries, found.scores.mrr, found.to_dict()["split"]) == (6, 1, "test")


@pytest.mark.parametrize(
    ("message", "attempt"),
    [
        ("one graph, one table", lambda: acn.lattice()),
        ("one graph, one table", lambda: acn.lattice(TABLE, TABLE)),
        ("A list is no", lambda: acn.lattice([1])),
        ("a set of attributes", lambda: acn.lattice({"owl": "flies"})),
        ("min_support must", lambda: acn.lattice(TABLE, min_support=0.5)),
        ("No column is called", lambda: acn.lattice(TABLE, ignore="sings")),
        ("needs RDF", lambda: acn.lattice(TABLE, arity=2)),
        ("no KnowledgeGraph", lambda: acn.link(LANDS, LANDS)),
        ("measure must be", lambda: acn.LinkingMethod(measure="luck")),
        ("no pair of IRIs", lambda: acn.read_links([(1, 2)])),
        ("put it in a list", lambda: acn.extract("Lima is in Peru.", "examples.csv")),
        ("split must be", lambda: acn.evaluate(".", split="train")),
        ("one or more files", lambda: acn.load(store="any")),
    ],
)
def test_a_bad_argument_is_named(message, attempt):
    with pytest.raises(acn.InputError, match=message):
        attempt()
