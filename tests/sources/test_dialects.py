"""Each engine as its documentation describes it. requests-mock and Oxigraph stand in for it."""

import json
import re
from contextlib import ExitStack, closing
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pyoxigraph
import pytest

from acn.errors import InputError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.language.messages import LANGUAGES
from acn.navigation.explorer import Explorer
from acn.navigation.place import SAMPLED_COUNTS, View
from acn.rdf.terms import Iri
from acn.sources.access import Access
from acn.sources.endpoint import EndpointSource
from acn.sources.engines import Overrides
from acn.sources.presets import PRESETS
from acn.sparql.importing import read_sparql
from acn.sparql.serializer import Serializer
from navigator.catalog import Catalog
from navigator.cli.loading import load
from navigator.config import read_config
from navigator.web import create_app
from tests.support.graphs import EX, HEADER, ex, follow, record_queries, texts
from tests.web.reading import Html

URL = "https://data.example/sparql"
WIKIDATA = PRESETS["wikidata"].url
WD, WDT = "http://www.wikidata.org/entity/", "http://www.wikidata.org/prop/direct/"
TOWNS = HEADER + "".join(f':t{n} a :Town ; rdfs:label "Borough {n}"@en .\n' for n in range(30))
TOWNS += ':rare a :Town ; rdfs:label "Little Snoring"@en .'
PEOPLE = f"""{HEADER} @prefix wd: <{WD}> . @prefix wdt: <{WDT}> .
wd:Q1 wdt:P31 wd:Q5 ; rdfs:label "Little Snoring"@mul ; wdt:P19 wd:Q3 . wd:Q2 wdt:P31 wd:Q6 .
wd:Q6 wdt:P279 wd:Q5 ; rdfs:label "pilot"@en . wd:Q5 rdfs:label "human"@en, "humain"@fr .
wd:Q3 wdt:P31 wd:Q7 ; rdfs:label "Borough"@en . wd:Q7 rdfs:label "city"@en .
wd:P19 <http://wikiba.se/ontology#directClaim> wdt:P19 ; rdfs:label "birthplace"@en .
"""
# How each engine is asked for the things that have words in their label.
_LABEL = r"(?P<node>\?\w+) <[^>]+#label> \?_found \.\s"
SEARCHES = {
    "fuseki": r'(?P<node>\?\w+) <http://jena.apache.org/text#query> \( "(?P<words>[^"]+)" \d+ \)',
    "graphdb": _LABEL + r'\?_found <http://www.ontotext.com/fts> \( "(?P<words>[^"]+)" "\*" \)',
    "qlever": _LABEL + r'\?_record <\S+-word> "(?P<words>[^"]+)" \.\s\S+ <\S+-entity> \?_found',
    "wikidata": r'SERVICE <\S+#mwapi> \{[^}]*"EntitySearch"[^}]*/search> "(?P<words>[^"]+)"[^}]*'
    r"\s(?P<node>\?\w+) <\S+#apiOutputItem> <\S+/item> \.\s\}",
}


class Engine:
    """`index` is a key of `SEARCHES`. One that `is_huge` runs out of time in a scan for words."""

    def __init__(self, data, *, headers=None, extra=None, index="", cap=None, refusal=""):
        self.store, self.headers, self.extra = pyoxigraph.Store(), headers or {}, extra or {}
        self.store.load(data, pyoxigraph.RdfFormat.TRIG)
        self.index, self.cap, self.is_huge, self.refusal = index, cap, False, refusal

    def __call__(self, request, context):
        given = parse_qs(request.text or urlsplit(request.url).query)
        text, searches = given["query"][0], 0
        text = re.sub(r"<\S+#Prior> <\S+#runFirst> true \.", "", text)
        if self.index:
            text, searches = re.subn(SEARCHES[self.index], self._search, text)
        if self.is_huge and not searches and re.search(r"REGEX[\w(]+\?_label", text):
            context.status_code = 504
            return ""
        assert "SERVICE" not in text, "Oxigraph would contact that host"
        context.headers.update(self.headers)
        try:
            found = self.store.query(text)
        except SyntaxError:
            context.status_code = 400
            return self.refusal
        document = json.loads(found.serialize(format=pyoxigraph.QueryResultsFormat.JSON))
        document["results"]["bindings"][self.cap or 10**9 :] = []
        return json.dumps(document | self.extra)

    def _search(self, match):
        words = [word.rstrip("*") for word in match["words"].split() if word != "AND"]
        tests = " && ".join(f'REGEX(?indexed, "(^| ){word}", "i")' for word in words)
        return (
            f"{match['node']} <http://www.w3.org/2000/01/rdf-schema#label> ?indexed FILTER({tests})"
        )


@pytest.fixture
def connect(requests_mock):
    with ExitStack() as stack:

        def connect(engine, url=URL, **overrides):
            for method in ("GET", "POST"):
                requests_mock.register_uri(method, url, text=engine)
            source = EndpointSource(url, Access(overrides=Overrides(**overrides)))
            return stack.enter_context(closing(Explorer(source, timeout=120)))

        yield connect


SIGNS = [
    ("standard", URL, {"headers": {"Server": "nginx"}}),
    ("oxigraph", URL, {"headers": {"Server": "Oxigraph/0.5.2"}}),
    ("fuseki", URL, {"headers": {"Server": "Apache Jena Fuseki (5.2.0)"}}),
    ("fuseki", URL, {"headers": {"Server": "nginx", "fuseki-request-id": "8"}}),
    ("graphdb", URL, {"headers": {"Server": "GraphDB/10.8.0 RDF4J/4.3.15"}}),
    ("qlever", URL, {"extra": {"meta": {"query-time-ms": 1, "result-size-total": 1}}}),
    ("qlever", "https://qlever.dev/api/towns", {}),
    ("qlever", URL, {"refusal": "Prefix undeclared was not registered using a PREFIX declaration"}),
]


@pytest.mark.parametrize(("name", "url", "signs"), SIGNS)
def test_an_engine_is_recognised_and_a_step_stays_at_three_requests(
    connect, requests_mock, name, url, signs
):
    explorer = connect(Engine(TOWNS, **signs), url)
    towns = follow(explorer, "a town").query
    assert explorer.source.dialect.name == name and not explorer.context().traits.full_text
    explorer.clear_cache(profile=False)
    requests_mock.reset_mock()
    place = explorer.visit(towns, View(find="nori"))
    assert texts(place, "term") == ["Little Snoring"] and not place.notices
    assert requests_mock.call_count <= 3


@pytest.mark.parametrize("kind", [":E39_Actor", ":Q1"])
def test_a_class_is_sought_further_on_although_a_value_holds_its_letters(connect, kind):
    works = f"""{HEADER} :w a :Work ; rdfs:label "Factory" ; :by :ada .
        :ada a {kind} ; rdfs:label "Ada" . :Q1 rdfs:label "actor" ."""
    explorer = connect(Engine(works if kind == ":Q1" else works.replace('"actor"', '"other"')))
    place = explorer.visit(follow(explorer, "a work").query, View(find="actor"))
    assert "Factory" in texts(place, "term")
    assert any(way.endswith("actor") for way in texts(place, "way"))


def test_a_configured_dialect_outranks_what_the_server_says(connect):
    explorer = connect(Engine(TOWNS, headers={"Server": "Virtuoso/07.20"}), dialect="graphdb")
    assert follow(explorer, "a town").result.total == 31
    assert explorer.source.dialect.name == "graphdb"


@pytest.mark.parametrize("name", SEARCHES)
def test_a_text_index_finds_a_rare_value_where_a_scan_takes_too_long(connect, name):
    is_wikidata = name == "wikidata"
    engine = Engine(PEOPLE if is_wikidata else TOWNS, index=name)
    explorer = connect(engine, dialect=name)
    start = follow(explorer, "a human" if is_wikidata else "a town").query
    # While a scan is affordable, it also finds the middle of a word.
    assert texts(explorer.visit(start, View(find="norin")), "term") == ["Little Snoring"]
    engine.is_huge = True
    place = explorer.visit(start, View(find="little snor"))
    assert texts(place, "term") == ["Little Snoring"]
    assert not place.counts_exact and place.notices[0] == SAMPLED_COUNTS
    assert explorer.find("Little Snoring") == (Iri(WD + "Q1") if is_wikidata else ex("rare"))
    unindexed = connect(engine, dialect=name, full_text=False)
    with pytest.raises(TimeLimitError):
        unindexed.visit(start, View(find="little snor"))


def test_typed_text_is_no_operator_of_the_index(connect):
    explorer = connect(Engine(TOWNS, index="fuseki"), dialect="fuseki")
    hits = explorer.context().backend.client.hits(0, 'snor") } OR title:* ~ \\')
    assert '( "snor* AND or AND title*" ' in Serializer().text(hits.pattern)


@pytest.mark.parametrize(
    "known", [{}, {"dialect": "oxigraph", "row_cap": 25}], ids=["seen", "told"]
)
def test_a_reply_that_was_cut_with_no_sign_is_marked_and_an_export_pages_on(connect, known):
    explorer = connect(Engine(TOWNS, cap=25), **known)
    place = follow(explorer, "a town")
    assert not place.result.exact and not place.counts_exact and place.notices
    assert explorer.visit(place.query, View(rows=5, suggestions=5)).notices == []
    assert len(set(explorer.context().all_rows(place.query))) == 31


TIME_OUTS = {
    "virtuoso": (500, "Virtuoso S1T00 Error SR171: Transaction timed out"),
    "fuseki": (503, "Query timed out"),
    "fuseki, midway": (200, '{"results": {\n##  Query cancelled due to timeout during execution'),
    "graphdb": (503, "Query interrupted: Query evaluation took too long"),
    "qlever, midway": (200, '{"head":{}\n !!!!>># The error message was:\nOperation timed out.'),
    "qlever": (429, '{"exception": "Operation timed out. Last operation: Join"}'),
    "wikidata": (500, "SPARQL-QUERY: queryStr=...\njava.util.concurrent.TimeoutException"),
    "wikidata, midway": (200, '{"results": {"bindings": [\njava.util.concurrent.TimeoutException'),
}


@pytest.mark.parametrize(("status", "text"), TIME_OUTS.values(), ids=TIME_OUTS)
def test_each_engines_time_out_is_one(requests_mock, status, text):
    requests_mock.get(URL, status_code=status, text=text)
    with pytest.raises(TimeLimitError):
        EndpointSource(URL).select("SELECT * {}", Deadline.after(60))


def test_wikidata_has_its_own_classes_and_shows_sparql_that_gives_the_rows(connect):
    engine = Engine(PEOPLE, index="wikidata")
    explorer = connect(engine, WIKIDATA)
    sent = record_queries(explorer)
    assert texts(explorer.visit(), "class") == ["a city", "a human", "a pilot"]
    paths = {
        ("a human",): ("give me every human", 1),
        ("a human", "with subclasses"): ("give me every human (of any kind)", 2),
        ("a human", "with subclasses", "without subclasses"): ("give me every human", 1),
        ("a human", "that has a birthplace", "a city"): (
            "give me every human whose birthplace is a city",
            1,
        ),
        ("a human", "not"): ("give me everything that is not a human", 18),
    }
    for clicks, (sentence, total) in paths.items():
        place = follow(explorer, *clicks)
        assert (place.sentence, place.result.total) == (sentence, total)
        assert len(list(engine.store.query(place.sparql))) == total
        for language in LANGUAGES:
            assert all(move.text for move in explorer.visit(place.query, None, language).moves())
    humans = follow(explorer, "a human")
    assert "a human" not in texts(humans, "class")
    assert list(humans.labels.values()) == ["Little Snoring"]
    assert explorer.describe(Iri(WD + "Q1")).classes == [(Iri(WD + "Q5"), "human")]
    assert explorer.visit(read_sparql(f"SELECT ?x {{ ?x a <{WD}Q5> }}", {})).result.total == 0
    assert not any("GRAPH" in text for text in sent)


def test_a_preset_is_a_source_on_the_command_line_unless_a_file_has_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wikidata, dbpedia = load(["wikidata", "DBpedia"], lenient=False)
    assert (wikidata.name, wikidata.dialect.name) == (WIKIDATA, "wikidata")
    assert (dbpedia.dialect.name, dbpedia.dialect.row_cap) == ("virtuoso", 10_000)
    (tmp_path / "wikidata").write_text(f"<{EX}a> <{EX}b> <{EX}c> .")
    with closing(load(["wikidata"], lenient=False)[0]) as source:
        assert source.is_local


def test_the_home_page_offers_the_presets_to_its_owner_and_contacts_none_unasked(
    connect, requests_mock
):
    connect(Engine(PEOPLE, index="wikidata"), WIKIDATA)
    with closing(Catalog()) as own, closing(Catalog(personal=False)) as public:
        client = create_app(own).test_client()
        assert Html.of(client.get("/")).texts("button", name="url") == ["Wikidata", "DBpedia"]
        assert not Html.of(create_app(public).test_client().get("/")).all("button", name="url")
        assert not requests_mock.called
        page = client.post("/sources/endpoint", data={"url": WIKIDATA}, follow_redirects=True)
        assert "a human" in page.text
        assert "Wikidata" in Html.of(client.get("/")).texts("a")


def config_of(tmp_path, lines):
    (tmp_path / "navigator.toml").write_text("[[source]]\n" + lines)
    return read_config(tmp_path / "navigator.toml").sources[0]


def test_the_file_names_a_preset_and_overrides_what_is_detected(tmp_path):
    entry = config_of(tmp_path, "preset = 'dbpedia'\nrow_cap = 500\nfull_text = false")
    assert (entry.title, entry.endpoint) == ("DBpedia", PRESETS["dbpedia"].url)
    assert entry.access.overrides == replace(Overrides(), row_cap=500, full_text=False)
    entry = config_of(tmp_path, f"endpoint = '{URL}'\ndialect = 'QLever'\ntype_property = '{EX}is'")
    source = EndpointSource(entry.endpoint, entry.access)
    assert (source.dialect.name, entry.options.schema.type) == ("qlever", ex("is"))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("preset = 'yago'", "“preset” must be one of wikidata, dbpedia"),
        (f"preset = 'dbpedia'\nendpoint = '{URL}'", "“preset” stands in place of"),
        (f"endpoint = '{URL}'\ndialect = 'virtuso'", "“dialect” must be one of .*virtuoso"),
        (f"endpoint = '{URL}'\nrow_cap = 0", "“row_cap” must be a whole number"),
        (f"endpoint = '{URL}'\ntype_property = 'P31'", "“type_property” holds “P31”"),
    ],
)
def test_a_mistake_in_the_file_is_named(tmp_path, lines, words):
    with pytest.raises(InputError, match=words):
        config_of(tmp_path, lines)
