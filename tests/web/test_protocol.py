"""The SPARQL 1.1 Protocol at /endpoint/NAME. rdflib reads the replies, and the files."""

import csv
import io
from contextlib import closing
from urllib.parse import quote

import pytest
import rdflib
from rdflib.compare import isomorphic
from rdflib.query import Result

from acn.archive.files import create_archive
from acn.errors import InputError, TooLargeError
from acn.opening import open_files, open_sources
from acn.protocol.answering import Triples
from acn.protocol.formats import GRAPH_FORMATS, write
from navigator.catalog import Catalog
from navigator.config import read_config
from navigator.web import create_app
from navigator.web.admission import Gate
from navigator.wsgi import app_for, catalog_for
from tests.support.versions import PREFIX, write_career
from tests.web.reading import LANDS

HEAD = "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
DATA = r"""
:a a <http://e/1> ; :int "07"^^xsd:int ; :price 1.50 ; :mass 1.0E3 ; :ok "1"^^xsd:boolean ;
   :at "2020-01-01T00:00:00.50+00:00"^^xsd:dateTime ; :bad "x"^^xsd:date ; :sum "=1+1" ;
   :says " a\r\n\t\"b\" <&> é \u2028 "@zh-classical, "x"@en ; :part _:1 .
_:1 :size "2"^^xsd:nonNegativeInteger .
:b :int 7 ; :price 1.5 ; :twice "3"^^xsd:byte, 03 .
:g { :c :in :g, :both } :h { :c :in :h, :both } :c :in :both .
"""
BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
ALL, URL, ASK = "SELECT * { ?s ?p ?o }", "/endpoint/data", {"query": "ASK {}"}
RUNAWAY = "SELECT (COUNT(*) AS ?n) {" + " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(9)) + "}"
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")


@pytest.fixture(autouse=True)
def as_written(monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (path := tmp_path_factory.mktemp("protocol") / "data.trig").write_text(HEAD + DATA, "utf-8")
    return path


@pytest.fixture(scope="module")
def served(path):
    with closing(Catalog(open_sources([path]))) as catalog:
        yield create_app(catalog).test_client()


@pytest.fixture
def union(path):
    graph = rdflib.Graph()
    for *triple, _ in rdflib.Dataset().parse(data=quoting_numbers(DATA), format="trig").quads():
        graph.add(triple)
    return graph


@pytest.fixture
def configured(tmp_path, state):
    """A client of the server of a configuration file, in which `lands` comes last."""
    catalogs = []

    def configured(text, name="lands"):
        file = tmp_path / "navigator.toml"
        file.write_text(f'{text}\n[[source]]\nname = "{name}"\nfiles = "{LANDS}"', "utf-8")
        catalogs.append(catalog_for(config := read_config(file), personal=True))
        return app_for(config, catalogs[-1]).test_client()

    yield configured
    for catalog in catalogs:
        catalog.close()


def ask(client, query, accept=None, url=URL, **parameters):
    parameters = {key.replace("_", "-"): value for key, value in parameters.items()}
    headers = {"Accept": accept} if accept else {}
    return client.get(url, query_string={"query": HEAD + query, **parameters}, headers=headers)


def quoting_numbers(turtle):
    """rdflib respells a bare number whatever it is told."""
    turtle = turtle.replace("1.0E3", '"1.0E3"^^xsd:double')
    return HEAD + turtle.replace(" 03", ' "03"^^xsd:integer')


def cells(client, query, **parameters):
    reply = ask(client, query, "text/csv", **parameters)
    assert reply.status_code == 200, reply.text
    return sorted(
        " ".join(row).replace("http://e/", "") for row in csv.reader(reply.text.splitlines()[1:])
    )


def graph_in(reply):
    assert reply.status_code == 200, reply.text
    return rdflib.Graph().parse(data=reply.data, format=reply.mimetype)


def test_the_three_operations_give_one_answer(served):
    query = HEAD + 'SELECT ?o ("é+&" AS ?x) { :c :in ?o } ORDER BY ?o'
    dataset = {"default-graph-uri": "http://e/g"}
    replies = [
        served.get(URL, query_string={"query": query, **dataset}),
        served.post(URL, data={"query": query, **dataset}),
        served.post(URL, query_string=dataset, data=query, content_type="application/sparql-query"),
    ]
    for reply in replies:
        rows = [(row["o"]["value"], row["x"]["value"]) for row in reply.json["results"]["bindings"]]
        assert rows == [("http://e/both", "é+&"), ("http://e/g", "é+&")]


@pytest.mark.parametrize("kind", ["json", "xml"])
def test_rows_have_the_terms_of_the_file_and_each_triple_once(served, union, kind):
    reply = ask(served, "SELECT * { ?s ?p ?o FILTER(?p != :twice) }", format=kind)
    result, graph = Result.parse(io.BytesIO(reply.data), format=kind), rdflib.Graph()
    union.remove((None, rdflib.URIRef("http://e/twice"), None))
    assert list(map(str, result.vars)) == ["s", "p", "o"] and len(result) == len(union)
    assert isomorphic(graph.__iadd__(result), union)


def test_csv_and_tsv_are_those_of_the_standard(served):
    query = "SELECT ?int ?sum ?service ?price { :a :int ?int ; :sum ?sum ; :price ?price }"
    assert ask(served, query, "text/csv").text == "int,sum,service,price\r\n07,=1+1,,1.50\r\n"
    assert ask(served, query, "text/tab-separated-values").text == (
        '?int\t?sum\t?service\t?price\n"07"^^<http://www.w3.org/2001/XMLSchema#int>\t"=1+1"\t\t1.50\n'
    )


@pytest.mark.parametrize("query", ["CONSTRUCT WHERE { ?s ?p ?o }", "DESCRIBE :a :b :c"])
@pytest.mark.parametrize(
    "kind", ["text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"]
)
def test_a_graph_is_the_file_again(served, union, query, kind):
    reply = ask(served, query, kind)
    assert reply.mimetype == kind
    if kind == "text/turtle":
        reply.data = quoting_numbers(reply.text)
    assert isomorphic(graph_in(reply), union)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?s ?n { ?s :int ?n }", ["a 07", "b 7"]),
        ("SELECT ?n { :a :part/:size ?n }", ["2"]),
        ("SELECT ?n { ?n ^:mass [] }", ["1.0E3"]),
        ("SELECT (MAX(?m) AS ?n) { { SELECT ?m { ?s :mass ?m } } }", ["1.0E3"]),
        (
            "SELECT ?s (COALESCE(?m, ?i) AS ?n) { ?s :int ?i OPTIONAL { ?s :mass ?m } }",
            ["a 1.0E3", "b 7"],
        ),
        ("SELECT ?n { VALUES ?n { 7 } :a :int ?n }", ["07"]),
        ("SELECT ?n { { :a :int ?n } UNION { :a :price ?n } }", ["07", "1.50"]),
        ("SELECT ?m (?m + 0 AS ?n) (1 = 1 AS ?yes) { :a :mass ?m }", ["1.0E3 1000 true"]),
        ("SELECT ?n { { :a :int ?n } UNION { BIND(1 + 2 AS ?n) } }", ["3", "7"]),
        ("SELECT ?n { BIND(1e3 AS ?n) FILTER EXISTS { :a :mass ?n } }", ["1000"]),
    ],
)
def test_only_a_value_of_the_data_takes_its_spelling(served, query, expected):
    assert cells(served, query) == expected


def test_a_template_keeps_the_spelling_of_what_it_copies_and_not_of_what_it_calculates(served):
    query = "CONSTRUCT { ?s :new ?n ; :mass ?m } "
    query += "{ ?s :int ?n OPTIONAL { ?s :mass ?k } BIND(?k + 0 AS ?m) }"
    assert sorted(map(str, graph_in(ask(served, query)).objects())) == ["07", "1000", "7"]


def test_an_ask_and_rows_with_no_column(served):
    for query, holds in (("ASK { :a :int 7 }", True), ("ASK { :a :int 8 }", False)):
        assert ask(served, query).json["boolean"] is holds
        reply = ask(served, query, "application/sparql-results+xml")
        assert Result.parse(io.BytesIO(reply.data)).askAnswer is holds
    assert ask(served, "SELECT * {}").json == {"head": {"vars": []}, "results": {"bindings": [{}]}}
    assert ask(served, "SELECT ?x {}").json["results"]["bindings"] == [{}]
    assert ask(served, "SELECT ?x { ?x :no ?y }").json["results"]["bindings"] == []
    assert len(graph_in(ask(served, "CONSTRUCT { <s> <p> 1 } {}"))) == 1


@pytest.mark.parametrize(
    ("clauses", "default", "named", "expected"),
    [
        ("", "", "", ["both ", "both g", "both h", "g ", "g g", "h ", "h h"]),
        ("FROM :g", "", "", ["both ", "g "]),
        ("FROM :g FROM :g", "", "", ["both ", "g "]),
        ("FROM :g FROM :h FROM NAMED :h", "", "", ["both ", "both h", "g ", "h ", "h h"]),
        ("", "gh", "", ["both ", "g ", "h "]),
        ("FROM :g FROM NAMED :g", "h", "", ["both ", "h "]),
        ("FROM :g", "", "hh", ["both h", "h h"]),
        ("", "x", "y", []),
    ],
)
def test_the_dataset_is_the_protocol_s_or_else_the_query_s(
    served, clauses, default, named, expected
):
    query = f"SELECT ?o ?g {clauses} {{ {{ :c :in ?o }} UNION {{ GRAPH ?g {{ :c :in ?o }} }} }}"
    default, named = ([f"http://e/{name}" for name in names] or "" for names in (default, named))
    assert cells(served, query, default_graph_uri=default, named_graph_uri=named) == expected


@pytest.mark.parametrize(
    "query",
    [
        "DESCRIBE :c",
        "DESCRIBE :c LIMIT 1",
        "CONSTRUCT WHERE { ?s ?p ?o }",
        "CONSTRUCT { ?s ?p ?o } FROM :h { ?s ?p ?o }",
    ],
)
def test_the_dataset_holds_for_every_form(served, query):
    graph = graph_in(ask(served, query, default_graph_uri="http://e/g"))
    assert sorted(map(str, graph.objects())) == ["http://e/both", "http://e/g"]


@pytest.mark.parametrize(
    ("query", "accept", "parameters", "expected"),
    [
        (ALL, None, {}, "application/sparql-results+json"),
        (ALL, "text/html, image/gif, *; q=.2, */*; q=.2", {}, "application/sparql-results+json"),
        (ALL, "*/*, text/csv", {}, "text/csv"),
        (
            ALL,
            "text/csv;q=0.5, application/xml;charset=utf-8",
            {},
            "application/sparql-results+xml",
        ),
        (ALL, "text/*, text/csv;q=0", {}, "text/tab-separated-values"),
        (ALL, "text/turtle", {}, 406),
        (ALL, "text/csv", {"output": "xml"}, "application/sparql-results+xml"),
        (ALL, None, {"format": "application/sparql-results xml"}, "application/sparql-results+xml"),
        (ALL, "*/*", {"format": "turtle"}, "application/sparql-results+json"),
        (ALL, None, {"format": "pdf"}, 406),
        ("DESCRIBE :a", "*/*", {}, "text/turtle"),
        ("DESCRIBE :a", 'application/ld+json;profile="urn:x"', {}, "application/ld+json"),
        ("DESCRIBE :a", None, {"format": "xml"}, "application/rdf+xml"),
        ("DESCRIBE :a", "text/csv", {}, 406),
        (r'SELECT ("\u0001" AS ?x) {}', "application/xml", {}, 406),
        (r'SELECT ("\u0001" AS ?x) {}', "application/xml, text/csv;q=0.1", {}, "text/csv"),
        ("CONSTRUCT { :a <http://e/1> :b } {}", "application/rdf+xml", {}, 406),
        ("CONSTRUCT { :a rdf:li :b } {}", "application/rdf+xml", {}, 406),
    ],
)
def test_the_format_is_negotiated(served, query, accept, parameters, expected):
    reply = ask(served, query, accept, **parameters)
    assert (reply.mimetype if reply.status_code == 200 else reply.status_code) == expected
    assert "Accept" in reply.vary


DIRECT, INSERT = "application/sparql-query", "INSERT DATA { <urn:a> <urn:b> <urn:c> }"


@pytest.mark.parametrize(
    ("method", "options", "status", "said"),
    [
        ("GET", {"query_string": "query=ASK{}&query=ASK{}"}, 400, "one query"),
        ("GET", {"query_string": "query="}, 400, "empty"),
        ("GET", {"query_string": "query=ASK{}%23%ff"}, 400, "UTF-8"),
        ("GET", {"query_string": {"query": "ASK {\n ?s ?p }"}}, 400, "line 2"),
        (
            "GET",
            {"query_string": {"query": "ASK FROM {}", "named-graph-uri": "u:g"}},
            400,
            "line 1",
        ),
        ("GET", {"query_string": ASK | {"default-graph-uri": "u:g> {} #"}}, 400, "no absolute IRI"),
        ("GET", {"query_string": {"query": "ASK { FILTER(<urn:f>(1)) }"}}, 400, "urn:f"),
        ("GET", {"query_string": {"query": "ASK { SERVICE <urn:x> {} }"}}, 400, "never run"),
        ("GET", {"query_string": {"query": INSERT}}, 400, "only reads"),
        ("GET", {"query_string": {"update": INSERT}}, 403, "only reads"),
        ("GET", {"query_string": {"query": "#" * 90_000}}, 414, "address"),
        ("GET", {"query_string": ASK, "headers": {"Host": "example.org"}}, 400, "localhost"),
        ("GET", {"query_string": ASK, "headers": {"Via": "1.1 proxy"}}, 403, "forwarded"),
        ("POST", {"data": ASK | {"update": INSERT}}, 403, "only reads"),
        ("POST", {"data": INSERT, "content_type": "application/sparql-update"}, 403, "only reads"),
        ("POST", {"data": INSERT, "content_type": DIRECT}, 400, "only reads"),
        ("POST", {"data": {"other": "1"}}, 400, "one query"),
        ("POST", {"data": "ASK {}", "content_type": DIRECT, "query_string": ASK}, 400, "one query"),
        ("POST", {"data": "ASK {}"}, 415, DIRECT),
        ("POST", {"data": "<u:a> <u:b> <u:c> .", "content_type": "text/turtle"}, 415, DIRECT),
        ("POST", {"data": "ASK {}", "content_type": f"{DIRECT}; charset=UTF-16"}, 415, "UTF-8"),
        ("POST", {"data": b" " * 600_000, "content_type": DIRECT}, 413, "500,000"),
        ("POST", {"data": b" " * 7_000_000, "content_type": DIRECT}, 413, "500,000"),
        *((method, {"query_string": ASK}, 405, "method") for method in ("PUT", "DELETE", "PATCH")),
    ],
)
def test_a_refusal_has_its_status_and_says_why_in_plain_text(served, method, options, status, said):
    reply = served.open(URL, method=method, **options)
    assert (reply.status_code, reply.mimetype) == (status, "text/plain") and said in reply.text
    assert status != 405 or {"GET", "POST"} <= set(reply.allow)
    assert ask(served, "ASK { <urn:a> ?p ?o }").json["boolean"] is False


def test_the_service_describes_itself(served, union):
    graph = graph_in(served.get(URL))
    assert isomorphic(graph, graph_in(served.get(URL, headers={"Accept": "application/rdf+xml"})))
    assert list(graph.objects(None, SD.endpoint)) == [rdflib.URIRef(f"http://localhost{URL}")]
    assert len(list(graph.objects(None, SD.resultFormat))) == 8
    sizes = graph.query(
        "SELECT ?name ?n { { [] sd:defaultGraph ?g } UNION { [] sd:name ?name ; sd:graph ?g } "
        "?g void:triples ?n }"
    )
    expected = {"None": len(union), "http://e/g": 2, "http://e/h": 2}
    assert {str(name): int(size) for name, size in sizes} == expected


def test_a_browser_is_led_to_a_page_or_to_a_download_that_is_safe_in_a_spreadsheet(served):
    def opened(**parameters):
        return served.get(URL, query_string=parameters, headers=BROWSER, follow_redirects=True).text

    assert f">http://localhost{URL}<" in opened()
    assert 'id="results"' in opened(query=ALL)
    assert opened(query=HEAD + "SELECT ?x { :a :sum ?x }", format="csv") == "x\r\n'=1+1\r\n"


def test_an_answer_is_whole_or_an_error(limited):
    client = limited(text_download=5, text_local=2)
    assert len(cells(client, f"{ALL} LIMIT 5", url="/endpoint/lands")) == 5
    for query in (f"{ALL} LIMIT 6", "CONSTRUCT WHERE { ?s ?p ?o }"):
        reply = ask(client, query, url="/endpoint/lands")
        assert reply.status_code == 413 and "over 5 rows" in reply.text


def test_a_row_that_is_too_long_to_write_is_refused():
    triples = Triples([["<urn:s>", "<urn:p>", f'"{"a" * 17_000_000}"']])
    with pytest.raises(TooLargeError, match="16 MB"):
        write(triples, GRAPH_FORMATS[0], io.BytesIO())


def test_the_time_out_and_the_gate_are_those_of_the_pages(configured):
    client, url = configured("[limits]\ntimeout = 1", name="download"), "/endpoint/download"
    assert ask(client, RUNAWAY, url=url).status_code == 504
    client.application.extensions["gate"] = gate = Gate(1, max_wait=0.01)
    with gate.entered(preemptible=False):
        busy = ask(client, "ASK {}", url=url)
    assert (busy.status_code, busy.headers["Retry-After"]) == (503, "5")


@pytest.mark.parametrize(
    ("settings", "allowed"),
    [
        ("", None),
        ('[sparql]\norigins = "*"', None),
        ("public = true", None),
        ('public = true\n[sparql]\norigins = ["https://other.example"]', None),
        (
            'public = true\n[sparql]\norigins = ["https://Editor.example:443/"]',
            "https://editor.example",
        ),
        ('public = true\n[sparql]\norigins = "*"', "*"),
    ],
)
def test_another_origin_reads_only_a_public_server_that_names_it(configured, settings, allowed):
    client, origin = configured(settings), {"Origin": "https://editor.example"}
    replies = [
        client.open("/endpoint/lands", method=method, headers=origin, data=ASK)
        for method in ("GET", "POST", "OPTIONS", "PUT")
    ]
    assert {reply.access_control_allow_origin for reply in replies} == {allowed}
    assert [reply.status_code for reply in replies[:2]] == [200 if allowed else 403] * 2
    assert bool(replies[2].access_control_allow_headers) == bool(allowed)
    assert not any(reply.access_control_allow_credentials for reply in replies)
    assert not client.get("/api/place", headers=origin).access_control_allow_origin


def test_another_site_may_link_to_it_but_not_embed_it(served):
    for site in ("cross-site", "same-site"):
        for use, status in (("document", 200), ("script", 403), ("object", 403), ("iframe", 403)):
            headers = {"Sec-Fetch-Site": site, "Sec-Fetch-Dest": use}
            assert served.get(URL, query_string=ASK, headers=headers).status_code == status


def test_the_configuration_turns_it_off(configured):
    client = configured("[sparql]\nenabled = false")
    assert client.get("/endpoint/lands", query_string=ASK).status_code == 404
    assert "/endpoint/" not in client.get("/sparql").text
    with pytest.raises(InputError, match=r"\[sparql\]: “origins” must hold"):
        configured('[sparql]\norigins = ["https://example.org/yasgui"]')


def test_a_remote_source_is_not_passed_on(configured, requests_mock):
    client = configured('[[source]]\nname = "far"\nendpoint = "https://far.example/q?key=secret"')
    for name in ("far", "absent", "lands/1", quote("https://far.example/q", safe="")):
        reply = client.get(f"/endpoint/{name}", query_string=ASK)
        assert reply.status_code == 404 and "secret" not in reply.text
    assert not requests_mock.called


def test_a_public_server_shows_no_local_path(tmp_path):
    (file := tmp_path / "data.ttl").write_text('<a> <p> "1"^^<type> .')
    with closing(Catalog([open_files("data", [file], public=True)], personal=False)) as catalog:
        client = create_app(catalog).test_client()
        text = ask(client, ALL).text + client.get(URL).text
    assert "https://navigator.example/data/a" in text and str(tmp_path) not in text


@pytest.mark.parametrize("name", ["a b+é?#%41&'", "/a//b/", "..", "static/x"])
def test_the_address_on_the_page_works_for_any_name_behind_a_prefix(configured, name):
    client = configured('prefix = "/kg"\nproxies = 1', name=name)
    proxied = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "example.org"}
    page = client.get("/kg/sparql", headers=proxied).text
    address = page.split('class="address">')[1].split("<")[0]
    assert address.startswith("https://example.org/kg/endpoint/") and address.count("/") == 5
    graph = graph_in(client.get(address.removeprefix("https://example.org"), headers=proxied))
    assert str(next(graph.objects(None, SD.endpoint))) == address


def test_an_archive_answers_for_its_latest_version_or_a_named_one(start, tmp_path):
    create_archive(tmp_path / "career.nav", write_career(tmp_path))
    client, url = start(tmp_path / "career.nav"), "/endpoint/career"
    query = PREFIX + "SELECT ?language { ex:CR7 ex:speaks ?language }"
    assert len(cells(client, query, url=url)) == 3
    assert len(cells(client, query, url=f"{url}/02")) == 1
    assert len(cells(client, query, url=url, version="08")) == 2
    assert ask(client, query, url=f"{url}/99").status_code == 404
    assert f"{url}/02<" in client.get(f"{url}/02", headers=BROWSER, follow_redirects=True).text
