"""How connections are ranked, worded and opened."""

import json

import pytest
from click.testing import CliRunner

from acn import InputError, KnowledgeGraph
from navigator.cli import main

GRAPH = """
@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Peru :neighbor :Bolivia , :Ecuador . :Bolivia :neighbor :Peru , :Paraguay , :Chile .
:Paraguay :neighbor :Bolivia .
:Peru :memberOf :UN . :Paraguay :memberOf :UN . :Island :size 1 .
:petal a owl:Class ; rdfs:subClassOf
    [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :corolla ] ,
    [ a owl:Restriction ; owl:onProperty :developsFrom ; owl:someValuesFrom :corolla ] .
""" + "".join(f":state{n} :memberOf :UN ." for n in range(50))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("graph") / "graph.ttl").write_text(GRAPH, "utf-8")
    return path


@pytest.fixture(scope="module")
def graph(path):
    with KnowledgeGraph(path) as opened:
        yield opened


def names(graph, query):
    place = graph.place(query)
    return sorted(row[-1].value.rpartition("/")[2] for row in place.rows)


def test_a_shared_hub_says_less_and_the_same_paths_said_otherwise_come_last(graph):
    first, second, *others = graph.connect("Peru", "Paraguay").connections
    assert first.text == "Peru has a neighbor that has as neighbor Paraguay"
    assert second.text == "Peru is a member of something that has as member Paraguay"
    assert [other.same_as for other in others] == [0, 0, 0]


def test_a_connection_opens_with_its_middle_and_with_either_end_freed(graph):
    first = graph.connect("Peru", "Paraguay").connections[0]
    assert names(graph, first.query) == ["Bolivia"]
    assert names(graph, first.freed[0]) == ["Chile", "Paraguay"]
    assert names(graph, first.freed[1]) == ["Peru"]


def test_a_property_or_a_thing_can_be_left_out(graph):
    for left_out in ("neighbor", "Bolivia"):
        assert graph.connect("Peru", "Paraguay", without=left_out).total == 1


def test_the_shortest_is_listed_however_little_it_tells(graph):
    found = graph.connect("state1", "Peru", top=1)
    assert (found.shortest, found.connections[0].length) == (2, 2)
    assert (found.searched_all, found.complete) == (True, found.total == 1)


def test_a_restriction_reads_as_its_property(graph):
    texts = {each.text for each in graph.connect("petal", "corolla").connections}
    assert texts == {"petal is part of corolla", "petal develops from corolla"}


def test_what_cannot_be_asked_is_refused(graph):
    with pytest.raises(InputError, match="two different things"):
        graph.connect("Peru", "Peru")
    with pytest.raises(InputError, match="from 1 to 6"):
        graph.connect("Peru", "Chile", longest=7)


def test_the_command_prints_sentences_or_one_document(path):
    def run(*arguments):
        return CliRunner().invoke(main, ["connect", *arguments, "--data", str(path)]).stdout

    assert "1 path, through Bolivia" in run("Peru", "Chile")
    assert "No path of up to 4 edges" in run("Peru", "Island")
    assert json.loads(run("Peru", "Island", "--json"))["shortest"] is None
    document = json.loads(run("Peru", "Chile", "--json", "--longest", "2", "--top", "1"))
    assert (document["shortest"], document["complete"], document["total"]) == (2, False, 2)
    assert document["connections"][0]["paths"] == [
        [
            [f"<http://example.org/{name}>" for name in triple]
            for triple in (("Peru", "neighbor", "Bolivia"), ("Bolivia", "neighbor", "Chile"))
        ]
    ]


def test_the_same_things_by_way_of_blank_nodes_repeat_the_direct_kind(tmp_path):
    (path := tmp_path / "graph.ttl").write_text(
        """@prefix : <http://example.org/> . :a :in :club . :b :in :club .
        [] :member :a ; :of :club . [] :member :b ; :of :club .""",
        "utf-8",
    )
    with KnowledgeGraph(path) as graph:
        found = graph.connect("a", "b").connections
    assert [(each.length, each.same_as) for each in found] == [(2, None), (3, 0), (3, 0), (4, 0)]
