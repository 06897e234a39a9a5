"""Two entities side by side, read through the schema."""

from contextlib import ExitStack

import pytest
from rdflib import OWL, RDF

from tests.support.graphs import HEADER
from tests.support.servers import oxigraph_server
from tests.web.reading import Html, ex, get

WORKS = "".join(
    f"""<urn:w/{n}> a :Work ; rdfs:label "{name}" ; :producedBy <urn:w/{n}/production> ;
            :height [ <{RDF.value}> {height} ; :unit :{unit} ] .
        <urn:w/{n}/production> a :Production ; :artist :{artist} ; :period <urn:w/{n}/span> .
        <urn:w/{n}/span> rdfs:label "{year}" . :{artist} a :Artist ; rdfs:label "Smith" ."""
    for n, (name, artist, year, height, unit) in enumerate(
        [
            ("Jug", "x", 1905, 5, "cm"),
            ("Bowl", "y", 1905, 5.0, "cm"),
            ("Cup", "x", 1910, 5, "inch"),
        ]
    )
)


@pytest.fixture(params=["file", "endpoint"])
def source(request, start, tmp_path):
    with ExitStack() as stack:

        def source(turtle):
            (path := tmp_path / "graph.ttl").write_text(f"{HEADER}@prefix owl: <{OWL}> .{turtle}")
            is_file = request.param == "file"
            return start(path if is_file else stack.enter_context(oxigraph_server(path)))

        yield source


def lines(client, *terms, section="facts"):
    reply = get(client, "/api/compare", term=[ex(t[1:]) if t[0] == ":" else t for t in terms])
    return {
        fact["text"]: [
            [reply["labels"][value] for value in fact[side]["values"]]
            for side in ("left", "shared", "right")
        ]
        for fact in reply["facts"]
        if fact["section"] == section
    }


def test_events_are_compared_by_their_values_and_amounts_with_their_units(source):
    client = source(WORKS)
    by_one_artist, of_one_year = lines(client, "Jug", "Cup"), lines(client, "Jug", "Bowl")
    assert by_one_artist["production: artist"] == [[], ["Smith"], []]
    assert by_one_artist["production: period"] == [["1905"], [], ["1910"]]
    assert by_one_artist["height"] == [["5 cm"], [], ["5 inch"]]
    assert of_one_year["production: artist"] == [["Smith"], [], ["Smith"]]
    assert of_one_year["production: period"] == [[], ["1905"], []]
    assert of_one_year["height"] == [[], ["5 cm"], []]
    assert [["Cup", "Jug"], [], ["Bowl"]] in lines(client, ":x", ":y").values()


def test_declared_inverses_are_one_line(source):
    client = source(""":hasPart owl:inverseOf :isPartOf .
        :floor :hasPart :one . :two :isPartOf :floor .""")
    assert lines(client, ":one", ":two") == {"part of": [[], ["floor"], []]}


def test_like_restrictions_are_shared_and_their_encoding_is_folded_away(source):
    some = "rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom"
    client = source(f":a {some} :c ] . :b {some} :c ], [ owl:onProperty :p ; owl:hasValue 1 ] .")
    [(left, shared, right)] = lines(client, ":a", ":b").values()
    assert (len(left), len(shared), len(right)) == (0, 1, 1)
    assert list(lines(client, ":c", ":a", section="bookkeeping"))
    assert [["a", "b"], [], []] in lines(client, ":c", ":a").values()


def test_a_cut_list_says_so_and_is_continued_without_gaps(source):
    names = [f"friend {n:03}" for n in range(130)]
    client = source(
        ":b :knows :a ."
        + "".join(
            f':a :knows :f{n * 7 % 130} . :f{n * 7 % 130} rdfs:label "{name}" .'
            for n, name in enumerate(names)
        )
    )
    address = f"/compare?term={ex('a')}&term={ex('b')}"
    for shown, rest in ((12, "and 118 more"), (120, "and 10 more"), (130, None)):
        page = Html.of(client.get(address))
        assert [text for text in page.texts("a") if text.startswith("friend")] == names[:shown]
        assert client.get(f"/api{address}").json["more"] == bool(rest)
        address = rest and page.link(rest).partition("#")[0]


@pytest.mark.slow
def test_a_wikibase_leads_with_its_claims(start, data):
    client = start(data / "graphs/wikidata-excerpt.ttl.gz")
    facts = get(client, "/api/compare", term=["wd:Q42", "Olof Palme"])["facts"]
    assert [fact["text"] for fact in facts[:2]] == ["instance of", "sex or gender"]
    sections = [fact["section"] for fact in facts]
    assert sections == sorted(sections, key=["facts", "identifiers", "bookkeeping"].index)
    assert all("/direct/" in fact["property"] for fact in facts[:30])


def test_an_overview_links_things_through_their_events(source):
    client = source(WORKS)
    kinds = {kind["text"]: kind for kind in get(client, "/api/overview")["classes"]}
    assert kinds.keys() == {"works", "artists"}
    links = {link["text"]: link for link in kinds["works"]["links"]}
    assert links.keys() == {"production: artist", "production: period", "height"}
    assert links["production: artist"]["class"] == ex("Artist")
    assert all(get(client, q=link["q"])["total"] == link["count"] for link in links.values())
