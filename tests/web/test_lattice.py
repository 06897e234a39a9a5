"""The lattice view: each box and rule opens as a question with as many answers as it says."""

import random

import pytest

from tests.support.graphs import HEADER
from tests.web.reading import Html, ex, get, walk

LANDS = "".join(
    f":land{n} a :Country ; :capital :town{n} {'; :population 5' * (n > 0)} ." for n in range(10)
)
ISLES = "".join(f":isle{n} a :Country, :Island ." for n in range(5))


def page(client, more=""):
    reply = client.get(f"{walk(client, ('class', ex('Country')))['page']}&view=lattice{more}")
    assert reply.status_code == 200
    return Html.of(reply)


def opened(client, link):
    return get(client, link.replace("/explore", "/api/place"))


def boxes(html):
    drawn = html.elements[html.elements.index(html.all("rect", **{"class": "paper"})[0]) :]
    links = [own.attributes["href"] for own in drawn if own.tag == "a"]
    return list(zip(map(int, html.texts("text", **{"class": "count"})), links, strict=False))


def test_a_rule_links_to_its_exceptions(graph):
    client = graph(LANDS + ISLES)
    html = page(client)
    said = html.texts("span", **{"class": "text"})
    assert "90% of those that have a capital have a population." in said
    assert "100% of those that have a population have a capital." in said
    exceptions = opened(client, html.link("1 exception"))
    assert exceptions["rows"] == [[ex("land0")]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "sentence"),
    [
        ("fr", "90 % de ceux qui ont "),
        ("es", "El 90 % de los que tienen "),
        ("nl", "90% van de dingen die "),
    ],
)
def test_rules_are_said_in_each_language(graph, language, sentence):
    said = page(graph(LANDS + ISLES), f"&lang={language}").texts("span", **{"class": "text"})
    assert any(own.startswith(sentence) for own in said), said


@pytest.mark.slow
@pytest.mark.parametrize(
    "more", ["", "&by=http://example.org/p0", "&show=property:<http://example.org/p1>"]
)
def test_each_box_opens_as_a_question_with_its_count(graph, more):
    rng = random.Random(len(more))
    facts = [f":c{n} a :Country ." for n in range(30)]
    values = [":v", ":w", '"</text> & \\""', "3"]
    facts += [
        f":c{rng.randrange(30)} :p{rng.randrange(3)} {rng.choice(values)} ." for _ in range(70)
    ]
    client = graph("".join(facts))
    found = boxes(page(client, more))
    assert len(found) > 1
    for size, link in found:
        assert opened(client, link)["total"] == size


def test_a_sample_and_features_that_are_left_out_are_announced(limited, tmp_path):
    (path := tmp_path / "graph.ttl").write_text(HEADER + LANDS + ISLES)
    client = limited(path, lattice_local=(12,), lattice_nodes=2)
    notes = page(client).texts("span", **{"class": "partial"})
    assert notes[0] == "Drawn from 12 of the answers only." and "of 4 features" in notes[1]


def test_a_list_of_rules_that_is_cut_says_so_and_goes_on(graph):
    def rules(html):
        return [text for text in html.texts("a") if text.startswith("all ")]

    client = graph(
        "".join(f":c{n}_{i} a :Country ; :p{n} 1 ; :q{n} 1 ." for n in range(25) for i in range(3))
    )
    html = page(client)
    [more] = [text for text in html.texts("a") if text.endswith(" more")]
    whole = rules(Html.of(client.get(html.link(more))))
    assert (len(rules(html)), more) == (20, f"and {len(whole) - 20} more")
    assert whole.count("all 3") == 25
