"""`navigator link`, from files to files."""

import json
from pathlib import Path

import pytest
import rdflib
from click.testing import CliRunner
from distributed import LocalCluster

from navigator.cli import main
from tests.support.linking import BASES, CITY, LAB, ntriples, people
from tests.support.servers import oxigraph_program, oxigraph_server

LINKS = {(f"{BASES[0]}r{n}", f"{BASES[1]}h{n}") for n in range(30)}
EDOAL = rdflib.Namespace("http://ns.inria.org/edoal/1.0/#")


@pytest.fixture
def link(tmp_path, monkeypatch):
    """In this process, which is quicker."""
    monkeypatch.chdir(tmp_path)
    for name, side in zip(("left", "right", "lab", "city"), (*people(), LAB, CITY), strict=True):
        Path(f"{name}.nt").write_text(ntriples(side))

    def link(*options, sources=("left.nt", "right.nt"), status=0):
        done = CliRunner().invoke(main, ["link", *sources, *options], catch_exceptions=False)
        assert done.exit_code == status, done.output
        return json.loads(done.stdout) if "--json" in options else " ".join(done.output.split())

    return link


def same_as(path):
    return {
        (str(a), str(b)) for a, b in rdflib.Graph().parse(path).subject_objects(rdflib.OWL.sameAs)
    }


def test_json_has_the_fields_of_the_interface(link):
    found = link("--json", "-o", "links.nt")
    assert same_as("links.nt") == LINKS and found["links"] == 30
    email = next(own for own in found["keys"] if "email" in own["text"])
    assert {
        "left_class": f"<{BASES[0]}Researcher>",
        "right_class": f"<{BASES[1]}Inhabitant>",
        "text": "A researcher and an inhabitant are the same if they share an email "
        "(on the right, mail).",
        "links": 15,
        "coverage": 0.5,
        "discriminability": 1.0,
    }.items() <= email.items()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["links.nt", "links.ttl", "links.rdf", "links.csv"])
def test_each_format_is_read_back_as_a_reference(link, name):
    assert f"30 links, in {name}." in link("-o", name)
    assert "precision 1.000, recall 1.000" in link("--reference", name)
    assert "on examples, precision 1.000" in link("--known", name)


def test_an_alignment_has_its_keys_in_edoal(link):
    link("--method", "paper", "-o", "links.rdf", sources=("lab.nt", "city.nt"))
    graph = rdflib.Graph().parse("links.rdf")
    bound = graph.query(
        """SELECT DISTINCT ?p ?kind { ?cell a:entity1 ?class; e:linkkey/e:binding/e:property1 ?p.
        ?p a ?kind FILTER(STRENDS(STR(?class), "Researcher")) }""",
        initNs={"e": EDOAL, "a": "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"},
    )
    assert (rdflib.URIRef(BASES[0] + "hm"), EDOAL.Relation) in set(map(tuple, bound))
    sides = graph.query(
        "SELECT ?o { ?a a:onto1|a:onto2 ?o. ?o a:location ?at; a:formalism [a:name ?n; a:uri ?u] }",
        initNs={"a": "http://knowledgeweb.semanticweb.org/heterogeneity/alignment#"},
    )
    assert {str(row.o) for row in sides} == {f"urn:navigator:source:{n}" for n in ("lab", "city")}


ONE, OTHER = min(LINKS)


@pytest.mark.parametrize(
    "text",
    [
        "{a},{b}",
        "\ufeffMy links\r\n\r\nleft;right;score\r\n{a};{b};1,0\r\n;;\r\n",
        '"{b}"\t"{a}"\n',
        "<{a}>, <{b}>\n",
        "{a} {b}\n",
        "n,source,relation,target\n1,{a},owl:sameAs,{b}\n",
        "# links\n@prefix owl: <http://www.w3.org/2002/07/owl#> . <{a}> owl:sameAs <{b}> .",
    ],
)
def test_a_reference_as_people_write_it(link, text):
    Path("reference").write_text(text.format(a=ONE, b=OTHER), "utf-8")
    scores = link("--reference", "reference", "--json")["reference"]
    assert (scores["recall"], scores["precision"], scores["absent"]) == (1, 1 / 30, 0)


@pytest.mark.parametrize(
    ("option", "text", "said"),
    [
        ("--reference", "a,b\nc,d\n", "holds no links"),
        ("--reference", f"{ONE},{OTHER}\n{ONE},h 2\n", "line 2: a link has two IRIs"),
        ("--known", f"<{ONE}> <{ONE}> <{OTHER}", "line 1"),
        ("--keys", '{"format": "navigator-link-keys",\n"version": }', "line 2, column 12"),
        ("--keys", '{"format": "navigator-link-keys", "version": 3}', "has version 3"),
        ("--keys", '{"format": "navigator-link-keys", "version": "2"}', "number without quotes"),
        ("--keys", '{"format": "navigator-link-keys", "version": true}', "cannot be true"),
        ("--keys", '{"format": "navigator-link-keys"}', "“version” is missing"),
        ("--keys", '{"format": "navigator-link-keys", "version": 1, "keys": {}}', "Write a list"),
        (
            "--keys",
            '{"format": "navigator-link-keys", "version": 1, "keys": [{}]}',
            "key 1: “conditions” is missing",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_place(link, option, text, said):
    Path("bad").write_text(text)
    assert said in link(option, "bad", status=1)


def test_a_file_of_queries_is_not_said_to_hold_the_links(link):
    assert "30 links, in links.nt." in link("-o", "links.nt", "-o", "keys.RQ")


def test_saved_keys_are_applied_to_newer_data(link):
    link("--save", "keys.json")
    for name, side in zip(("left", "right"), people(40, seed=5), strict=True):
        Path(f"{name}.nt").write_text(ntriples(side))
    assert "40 links" in link("--keys", "keys.json")
    assert "This rule links nothing here" in link(
        "--keys", "keys.json", sources=("lab.nt", "city.nt")
    )


def test_the_lattice_of_candidates(link):
    link(
        "--relations",
        "none",
        "--depth",
        "1",
        "--lattice",
        "all.json",
        sources=("lab.nt", "city.nt"),
    )
    concepts = json.loads(Path("all.json").read_text())["concepts"]
    sizes = {
        " ".join(sorted(own["intent"])): sum(int(pairs.split()[0]) for pairs in own["extent"])
        for own in concepts
        if own["context"].startswith("researcher")
    }
    # The columns of Figure 5.3.
    assert sizes == {"": 6, "∃ ln": 5, "∃ fn": 3, "∃ fn ∃ ln": 2}
    link("--lattice", "all.svg")
    assert "email = mail" in Path("all.svg").read_text()


def test_nothing_matches_and_it_says_why(link):
    said = link("-o", "links.nt", sources=("left.nt", "city.nt"))
    assert said == "No links. No class of one graph shares a value with a class of the other."
    assert Path("links.nt").read_text() == ""
    said = link("--align", "researcher", "Place", sources=("left.nt", "city.nt"))
    assert said == "No links. researcher ↔ place: They share no value."


def test_links_of_blank_nodes_are_counted_and_not_written(link):
    Path("left.nt").write_text(Path("left.nt").read_text().replace(f"<{BASES[0]}r0>", "_:r0"))
    assert "1 link is of a thing without an identifier" in link("-o", "links.nt")
    assert len(same_as("links.nt")) == 29


def test_a_label_stays_text_in_every_file(link):
    label = '"x\\u001B[2J\\n} DROP ALL <&>"'
    with Path("left.nt").open("a") as file:
        file.write(f"<{BASES[0]}email> <{rdflib.RDFS.label}> {label} .\n")
    assert "\x1b" not in link("-o", "keys.rq", "--lattice", "all.svg")
    assert all(
        line[0] == "#" for line in Path("keys.rq").read_text().splitlines() if "DROP" in line
    )


@pytest.mark.parametrize(
    "options",
    ["-o left.nt", "-o a.txt", "--keys a --depth 1", "--conditions eq", "-o a.nt --save a.nt"],
)
def test_wrong_usage_exits_with_2_and_harms_nothing(link, options):
    link(*options.split(), status=2)
    assert Path("left.nt").read_text() == ntriples(people()[0])


def test_an_endpoint_is_a_source(link):
    if not oxigraph_program():
        pytest.skip("needs Oxigraph's server")
    with oxigraph_server(Path("right.nt")) as url:
        link("-o", "links.nt", sources=("left.nt", url))
    assert same_as("links.nt") == LINKS


@pytest.mark.slow
def test_processes_and_a_cluster_give_what_one_process_does(link):
    for name, side in (("lab.nt", 0), ("city.nt", 1)):
        Path(name).write_text(Path(name).read_text() + ntriples(people()[side]))
    sources = ("lab.nt", "city.nt")
    alone = link("--json", "--workers", "1", sources=sources)
    assert link("--json", "--workers", "2", sources=sources) == alone
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert link("--json", "--scheduler", cluster.scheduler_address, sources=sources) == alone
