"""The pages of problems and profiles, their JSON twins, and the download of shapes."""

import rdflib

from tests.checking.shop import shop, turtle
from tests.support.graphs import EX
from tests.web.reading import Html, get

HOSTILE = ':order7 :day "<script>x</script>"^^xsd:date ; rdfs:label "<b>seven</b>" .'


def test_a_problem_opens_as_the_question_that_counts_it(graph):
    client = graph(turtle(shop(), [(":order3", ":customer"), (":order7", ":day")], HOSTILE))
    found = get(client, "/api/check")
    assert found["complete"] and [p["kind"] for p in found["problems"]] == ["ill-typed", "missing"]
    assert [p["entities"] for p in found["problems"]] == [[f"<{EX}order7>"], [f"<{EX}order3>"]]
    assert all(get(client, q=p["q"])["total"] == p["count"] == 1 for p in found["problems"])
    page = client.get("/check")
    assert "<script>x" not in page.text and "<b>" not in page.text
    assert found["problems"][1]["q"] in Html.of(page).link("1 of 100 orders has no customer.")
    assert not get(client, "/api/check", limit=1)["complete"]
    [own] = get(client, "/api/check", term=f"{EX}order3")["problems"]
    assert own["kind"] == "missing"


def test_a_profile_is_of_the_named_class_or_of_the_largest(graph):
    client = graph(turtle(shop()))
    assert get(client, "/api/profile")["class"] == f"<{EX}Order>"
    profile = get(client, "/api/profile", **{"class": "customer"})
    [phone] = [each for each in profile["properties"] if each["text"] == "phone"]
    assert phone["having"]["count"] + phone["lacking"]["count"] == profile["count"] == 40
    for tally in (phone["lacking"], phone["several"], *phone["datatypes"]):
        assert get(client, q=tally["q"])["total"] == tally["count"] > 0
    assert client.get("/profile", query_string={"class": f"{EX}order1"}).status_code == 400


def test_a_graph_without_classes_has_problems_and_no_profile(graph):
    client = graph(":a :p :b .")
    assert "No problem was found." in client.get("/check").text
    assert "no classes" in Html.of(client.get("/profile")).alert


def test_shapes_are_a_download(graph):
    reply = graph(turtle(shop())).get("/shapes")
    shapes = rdflib.Graph().parse(data=reply.text, format="turtle")
    assert len(set(shapes.subjects(rdflib.SH.targetClass))) == 4
    assert reply.headers["Content-Disposition"].startswith("attachment")


def test_no_two_rows_of_a_profile_read_alike(graph):
    client = graph("""@prefix p: <http://www.wikidata.org/prop/> .
        @prefix wdt: <http://www.wikidata.org/prop/direct/> .
        :x a :Hill ; wdt:P1 1 ; p:P1 :one ; p:P2 :two ; :size 1 ; <http://other.test/size> 2 .""")
    asked = {"class": f"{EX}Hill"}
    rows = Html.of(client.get("/profile", query_string=asked)).all("th", scope="row")
    assert {row.attributes["title"] for row in rows} == {
        "http://www.wikidata.org/prop/direct/P1",
        "http://www.wikidata.org/prop/P2",
        f"{EX}size",
        "http://other.test/size",
    }
    assert len({row.text for row in rows}) == 4
    assert len(get(client, "/api/profile", **asked)["properties"]) == 5
