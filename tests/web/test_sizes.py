"""A page's size and work follow from what it shows, not from the longest thing in the data."""

import pytest

from acn.query.permalink import encode
from acn.query.tree import Has, Query, Variable, all_of
from acn.sparql.importing import read_sparql
from tests.support.graphs import EX, HEADER, ex, record_queries, sparql_explorer_of
from tests.web.reading import LANDS

LONG = 1_000_000


@pytest.mark.slow
@pytest.mark.parametrize("route", ["/explore", "/explore?find=word", "/overview"])
@pytest.mark.parametrize(
    "text", ["?a ?t { ?a :text ?t }", "?t ?a { ?a rdfs:label ?t }", "?b { [] :part ?b }"]
)
def test_a_huge_literal_is_cut_on_a_page_and_whole_in_a_download(start, tmp_path, route, text):
    huge = "word " * (LONG // 5)
    turtle = f':a a :Book ; :text "{huge}" ; rdfs:label "{huge}" ; :part [ :text "{huge}" ] .'
    (path := tmp_path / "huge.ttl").write_text(HEADER + turtle)
    client = start(path)
    q = encode(
        read_sparql(f"SELECT {text}", {"": EX, "rdfs": "http://www.w3.org/2000/01/rdf-schema#"})
    )
    reply = client.get(f"{route}{'&' if '?' in route else '?'}q={q}")
    assert reply.status_code == 200 and len(reply.data) < LONG / 5
    if "?t" in text:
        assert huge in client.get(f"/download?format=json&q={q}").text


def test_the_queries_for_a_step_grow_in_proportion_to_the_question():
    explorer = sparql_explorer_of(LANDS, timeout=120)
    explorer.context()
    sent, sizes = record_queries(explorer), []
    for size in (40, 120):
        conditions = (Has(ex("capital"), Variable(id, hidden=True)) for id in range(1, size))
        assert explorer.visit(Query(Variable(0, all_of(conditions)))).result.total == 3
        sizes.append(sum(map(len, sent)))
        sent.clear()
    explorer.close()
    assert sizes[1] < 4 * sizes[0]
