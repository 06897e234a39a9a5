from itertools import combinations

import pytest

from acn.backends.local import edges
from tests.web.reading import Html, ex, get


def test_the_classes_are_linked_as_the_data_is(client):
    cities, countries = get(client, "/api/overview")["classes"]
    assert (cities["text"], cities["count"], countries["count"]) == ("cities", 5, 4)
    assert [(own["text"], own["class"], own["count"]) for own in countries["links"]] == [
        ("neighbor", ex("Country"), 4),
        ("capital", ex("City"), 3),
        ("founding date", None, 2),
    ]


def test_on_a_real_graph_each_count_is_its_question_s_and_no_boxes_overlap(start, data):
    client = start(data / "mondial/europe.ttl.gz")
    classes = get(client, "/api/overview")["classes"]
    assert {"countries", "cities", "rivers"} <= {own["text"] for own in classes}
    for link in (link for own in classes for link in own["links"][::6]):
        assert link["exact"] and get(client, q=link["q"], limit=0)["total"] == link["count"]
    frames = Html.of(client.get("/overview")).main.all("rect")
    boxes = [[float(own.attributes[k]) for k in ("x", "y", "width", "height")] for own in frames]
    for (x, y, w, h), (a, b, c, d) in combinations(boxes, 2):
        assert x + w <= a or a + c <= x or y + h <= b or b + d <= y
    assert len(boxes) > 15
    for path in Html.of(client.get("/overview")).main.all("path", **{"marker-end": "url(#tip)"}):
        *_, bend, _, end = path.attributes["d"].split()
        assert bend != end  # Else the arrowhead has no direction.


def test_a_sample_says_so(start, tmp_path, monkeypatch):
    monkeypatch.setattr(edges, "_MOST_INSTANCES", 100)
    (path := tmp_path / "a.ttl").write_text(
        "".join(f"<urn:{n}> a <urn:K>; <urn:p> 1." for n in range(150))
    )
    client = start(path)
    [link] = get(client, "/api/overview")["classes"][0]["links"]
    assert (link["count"], link["exact"]) == (100, False)
    assert "Some links come from a sample." in client.get("/overview").text


@pytest.mark.parametrize(
    ("text", "said"), [("<urn:a> <urn:p> 1 .", "has no classes"), ("<urn:a> a <urn:K> .", "<svg")]
)
def test_a_bare_graph_has_a_page(start, tmp_path, text, said):
    (tmp_path / "a.ttl").write_text(text)
    assert said in start(tmp_path / "a.ttl").get("/overview").text.partition("<main")[2]


def test_a_wikibase_shows_only_its_direct_claims(start, data):
    classes = get(start(data / "graphs/wikidata-excerpt.ttl.gz"), "/api/overview")["classes"]
    links = [link for kind in classes for link in kind["links"]]
    assert all("/entity/Q" in kind["class"] for kind in classes)
    assert links and all("/prop/direct/" in link["property"] for link in links)
    assert "VIAF ID" not in {link["text"] for link in links}
