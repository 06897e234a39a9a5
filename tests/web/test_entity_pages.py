"""The pages about entities, on data and sources that are hard to be truthful about."""

from contextlib import closing
from dataclasses import replace

import pytest

from acn.backends.sparql.client import Client
from acn.errors import InputError, QueryFailedError, TimeLimitError
from acn.navigation.lookup import find_entity
from acn.neighbors.naming import find_property
from acn.rdf.terms import LONGEST_TEXT
from acn.sparql.algebra import ABSENT, one_of
from acn.sparql.compiler.pattern import CandidatePattern
from tests.support.graphs import ex, explorer_of, sparql_explorer_of
from tests.web.reading import LANDS, Html, get

WIKIBASE = """@prefix p: <http://www.wikidata.org/prop/> .
@prefix ps: <http://www.wikidata.org/prop/statement/> .
@prefix wikibase: <http://wikiba.se/ontology#> .
:hill p:P1 :wrong, :right, [ ps:P1 :far ; wikibase:rank wikibase:DeprecatedRank ] .
:right ps:P1 :near ; wikibase:rank wikibase:NormalRank .
:wrong ps:P1 :far ; wikibase:rank wikibase:DeprecatedRank .
"""


def test_a_deprecated_statement_is_marked_wherever_it_is_listed(graph):
    client = graph(WIKIBASE)
    for address, marked in (
        ("/entity?term=:hill", 2),
        ("/entity?term=:far", 2),
        ("/entity?term=:near", 0),
        ("/compare?term=:hill&term=:near", 2),
    ):
        html = Html.of(client.get(address))
        assert html.texts("span", **{"class": "tag"}) == ["deprecated"] * marked
    assert str(ex("wrong")) in get(client, "/api/entity", term=":hill")["deprecated"]
    assert get(client, "/api/entity", term=":right")["deprecated"] == []
    assert "statement is deprecated" in client.get("/entity?term=:wrong").text


def test_no_two_headings_or_values_read_alike(graph):
    client = graph(""":room :isLocationOf :fan . :fan :hasLocation :one ; :Location :two .
        :pump :hasLocation :two . :one rdfs:label "Cellar" ; a :Room . :two rdfs:label "Cellar" .
        :fan :part [ :a 1 ; :b 1 ; :c 1 ; :d 1 ], [ :a 1 ; :b 1 ; :c 1 ; :d 2 ] .""")
    entity, both = (
        Html.of(client.get(address)).main
        for address in ("/entity?term=:fan", "/compare?term=:fan&term=:pump")
    )
    for headings in (entity.texts("dt")[:4], both.texts("th", scope="row")):
        assert len({heading.lower() for heading in headings}) == len(headings) == 4
    assert {"d 1", "d 2"} <= set(entity.texts("small"))
    cellars = [cell for cell in both.texts("td") if cell.startswith("Cellar")]
    assert "Cellar room" in cellars and len(set(cellars)) == 3


@pytest.mark.slow
@pytest.mark.parametrize("form", ['"{}"', "<data:,{}>"], ids=["literal", "iri"])
def test_a_huge_value_makes_no_page_huge(graph, form):
    huge = form.format("x" * 200 * LONGEST_TEXT)
    client = graph(
        "".join(f":e{n} a :A ; :text {huge} ; :in :x .\n" for n in range(3))
        + ':e3 a :A ; :text "short" . :e4 a :A . :e5 :text '
        + huge
        + " ."
    )
    for address in (
        "/entity?term=:e0",
        "/similar?term=:e0&seconds=10",
        "/compare?term=:e0&term=:e1",
        "/relax?sparql=SELECT * { ?x a :A ; :text ?t }",
        "/missing?term=:e4",
        "/missing?term=:e4&property=:text",
        "/missing?term=:e5",
        "/overview",
    ):
        reply = client.get(address)
        assert reply.status_code == 200 and len(reply.text) < 30 * LONGEST_TEXT, address


def test_a_failing_source_leaves_its_error_where_the_similar_entities_were_awaited(start):
    client = start(LANDS)
    catalog = client.application.extensions["catalog"]

    def fail(*_, **__):
        raise QueryFailedError("It closed the connection.")

    catalog.finder().similar = fail
    html = Html.of(client.get("/entity?term=Frost&seconds=1", headers={"HX-Request": "true"}))
    assert html.texts("div", id="groups") == ["It closed the connection. Try again"]


def test_a_name_that_only_a_text_index_was_asked_for_is_not_said_to_be_unknown():
    class Indexed(Client):
        def hits(self, variable, text, *, literals=False):
            return CandidatePattern(variable, one_of(self.compiler.variable(variable), [ABSENT]))

    with closing(sparql_explorer_of(LANDS)) as explorer:
        plain = explorer.context()
        own = plain.backend.client
        client = Indexed(own.batcher, own.sampler, own.labelling, own.traits)
        context = replace(plain, backend=replace(plain.backend, client=client))
        with pytest.raises(InputError, match="No entity is called"):
            find_entity(context, "Atlantis")
        hurried = replace(context, budget=replace(context.budget, soft_timeout=0))
        with pytest.raises(TimeLimitError, match="could not search all its labels in time"):
            find_entity(hurried, "Atlantis")


def test_a_property_that_a_sample_lacks_is_not_said_to_be_unknown():
    with closing(explorer_of(LANDS)) as explorer:
        visit = explorer.visit
        with pytest.raises(InputError, match="No property is called"):
            find_property(explorer, "rare")
        explorer.visit = lambda *asked: replace(visit(*asked), counts_exact=False)
        with pytest.raises(TimeLimitError, match="Only a sample"):
            find_property(explorer, "rare")


def test_almost_matches_that_run_out_of_time_do_not_say_that_there_are_none(start):
    text = start(LANDS).get("/relax?sparql=SELECT ?x { ?x a :City }&seconds=0").text
    assert "Nothing was found in the time allowed" in text and "Nothing comes" not in text


def test_a_link_that_holds_both_ways_is_listed_once(graph):
    client = graph(":a :neighbor :b, :c . :b :neighbor :a . :c :neighbor :a . :d :neighbor :b .")
    for term, headings in ((":a", ["neighbor both ways"]), (":b", ["neighbor", "neighbor of"])):
        html = Html.of(client.get(f"/entity?term={term}"))
        assert html.texts("dt", title=ex("neighbor").value) == headings
    assert [f["inverse"] for f in get(client, "/api/entity", term=":a")["facts"]] == [False, True]
