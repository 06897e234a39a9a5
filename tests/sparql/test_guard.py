"""No update and no SERVICE reaches an engine, and every other query keeps its meaning."""

import random
import threading
from collections import Counter
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyoxigraph
import pytest
from pyparsing import ParseException
from rdflib.plugins.sparql.parser import parseQuery

from acn.errors import InputError, TooLargeError
from acn.sparql.text import QueryForm, read_only

DATA = r"""
@prefix : <http://e/> .
:a :service "service", "it's \"so\"\n\\u0041", 5, -5, 1.5, 1e3, true, "x"@en-GB, :Service .
:a :p :b . :b :p :c . :c :list (1 2) . <http://e/x/y> :p <http://e/a.b,c> .
:g { :a :p :d }
"""
PREFIX = "PREFIX : <http://e/> "


@pytest.fixture(scope="module")
def store():
    store = pyoxigraph.Store()
    store.load(DATA, pyoxigraph.RdfFormat.TRIG)
    return store


@pytest.fixture(scope="module")
def bystander():
    """A server of our own, which notes whoever calls."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.calls += 1
            self.send_error(404)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.calls, server.url = 0, f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def answer(store, text, names=None):
    found = store.query(text)
    if isinstance(found, pyoxigraph.QueryBoolean):
        return bool(found)
    if isinstance(found, pyoxigraph.QueryTriples):
        return set(found)
    named = {(names or {}).get(v.value, v.value): v for v in found.variables}
    return Counter(frozenset((name, row[v]) for name, v in named.items()) for row in found)


HARMLESS = [
    'SELECT ?service { ?s :service ?service FILTER(?service = "service") } # SERVICE <x:> {}',
    "select * { ?Services :service :Service, ?_0 . _:service :p ?drop }",
    "PREFIX service: <http://e/> PREFIX delete: <http://e/> ASK { service:a delete:p ?insert }",
    "SELECT * { BIND('''\" } SERVICE <x:y> { '' #\n''' AS ?x) BIND(\"DROP ALL; \\'\" AS ?y) }",
    r"""ASK { :a ?p "it's \"so\"\n\\u0041", '\u0073ervice', <http://e/\u0053ervice> }""",
    "ASK{:a?p 5,-5,1.5,1e3,true,'x'@en-GB,'5'^^<http://www.w3.org/2001/XMLSchema#integer>.}",
    "SELECT*{?s?p?o FILTER(?o<6&&?o>-6)FILTER(?o<=5||?o>=9)BIND(?o-1*-2+.5 AS?x)}",
    "SELECT * { :a :p+/^:p? $x ; !(:list|a) ?y . ?x :p* [ :list (1 ?two) ] }",
    r"BASE <http://e/x/> PREFIX r: <../> SELECT (IRI('z') AS ?z) { <y> r:p r:a.b\,c. }",
    "SELECT ?s (GROUP_CONCAT(DISTINCT 'a';SEPARATOR=';') AS ?all) (COUNT(*) AS ?n) "
    "{ ?s :p ?o } GROUP BY ?s HAVING(COUNT(*)>0) ORDER BY DESC(?s) OFFSET 1 LIMIT 2",
    "SELECT * FROM NAMED :g { GRAPH ?g { ?s ?p ?o } } VALUES (?s ?o) { (:a UNDEF) (<x:a> <x:b>) }",
    "CONSTRUCT { ?o :service ?s } WHERE { ?s :p ?o MINUS { ?s :p :c } }",
    "ASK { FILTER(isBlank(BNODE()) && CONCAT() = '' && !(1 IN()) && RAND() < 1 && - -1 = +1) "
    "FILTER(NOW() = NOW() && COALESCE(COALESCE(), STRUUID()) != STR(UUID())) [] a|:p [] }",
    "# first\rDESCRIBE\t:b",
]


@pytest.mark.parametrize("text", HARMLESS, ids=range(len(HARMLESS)))
def test_what_is_sent_has_the_answers_of_what_was_typed(store, text):
    query = read_only(PREFIX + text, {})
    expected = answer(store, PREFIX + text)
    assert expected and answer(store, query.written(), query.variables) == expected
    assert "service" not in query.written().lower() and "\n" not in query.written()


CALLS = [
    "SELECT * { SERVICE <URL> { ?s ?p ?o } }",
    "ASK{sErViCe<URL>{}}",
    "SELECT * { servicesilent<URL>{} }",
    "PREFIX a: <URL> SELECT * { SERVICEa:sparql {} }",
    "PREFIX : <URL> SELECT * { SERVICE:x{} }",
    "SELECT * { ?s ?p trueSERVICE <URL> {} }",
    "SELECT * { ?s ?p 5SERVICE <URL> {} }",
    "SELECT * { # \r SERVICE <URL> {} \n }",
    "SELECT * { BIND('\\\\' AS ?x) SERVICE <URL> {} BIND('' AS ?y) }",
    "SELECT * { FILTER(1<'>'||true) SERVICE <URL> {} FILTER('x'<'>'||true) }",
    "PREFIX : <URL> SELECT * { FILTER(1<2)SERVICE:x#>\n{} }",
    "PREFIX : <URL> PREFIX a: <x:> SELECT * { FILTER(COALESCE(1<a:a,true))SERVICE:x#>\n{} }",
    "CONSTRUCT { ?s ?p ?o } { { SELECT * { FILTER NOT EXISTS { SERVICE <URL> {} } } } }",
    "SELECT * " + "{" * 60 + "SERVICE <URL> {}" + "}" * 60,
]


def attempt(store, text):
    with suppress(SyntaxError, OSError, RuntimeError):
        answer(store, text)


@pytest.mark.parametrize("text", CALLS, ids=range(len(CALLS)))
def test_what_would_make_the_engine_call_out_does_not_once_guarded(store, bystander, text):
    text, bystander.calls = text.replace("URL", bystander.url), 0
    attempt(store, text)
    assert bystander.calls, "The case no longer shows anything."
    bystander.calls = 0
    with suppress(InputError):
        attempt(store, read_only(text, {}).written())
    assert not bystander.calls


def test_no_mutation_gets_a_call_past_the_guard(store, bystander):
    rng, passed = random.Random(0), 0
    pieces = [*"'\"#<>\\\n\r(){}?:@.;_", "'''", '"""', "\\u0022", "\\u000A", "\\u005C", "x:"]
    bystander.calls = 0
    for _ in range(6_000):
        text = rng.choice(CALLS[:-1])
        for _ in range(rng.randint(1, 3)):
            piece = rng.choice(pieces)
            for _ in range(rng.randint(1, 2)):
                at = rng.choice([i for i in range(len(text)) if "URL>" not in text[i - 3 : i + 4]])
                text = text[:at] + piece + text[at:]
        with suppress(InputError):
            sent = read_only(text.replace("<URL>", f"<{bystander.url}>"), {}).written()
            passed += 1
            assert "service" not in sent.lower()
            attempt(store, sent)
    assert passed > 30 and not bystander.calls


def test_an_engine_that_undoes_escapes_first_reads_the_same_strings():
    value = r"\u0022 } service <x:> { \U00000022 ' #"
    typed = "ASK { ?s ?p '''" + value.replace("\\", "\\\\") + "''' }"
    [part] = parseQuery(read_only(typed, {}).written())[1].where.part
    assert str(part.triples[0][2].string) == value


def test_an_engine_that_misreads_an_iri_finds_no_way_into_a_string():
    typed = """ASK { FILTER(1 <rdf:a+'> "') SERVICE <x:> {} } #") }"""
    assert "ServiceGraphPattern" in repr(parseQuery(typed))
    with pytest.raises(ParseException):
        parseQuery(read_only(typed, {}).written())


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("SELECT * {\n  Service ?x {} }", "SERVICE, at line 2, column 3, is never run"),
        ("SELECT * { ?s ?p 'x'@enSERVICE <x:> {} }", "SERVICE"),
        ("PREFIX : <x:> # SELECT\ninsert data { :a :b :c }", r"update \(INSERT, at line 2"),
        *((f"{word} <x:y>", "An update") for word in ("LOAD", "clear graph", "Drop", "WITH")),
        ("SELECT * {} ; DELETE WHERE { ?s ?p ?o }", "An update"),
        ("ASK {} ; ASK {}", "Only one query .* column 8"),
        ("ASK {} ASK {}", "Only one query"),
        ("INSERTDATA{<x:a> <x:b> <x:c>}", "INSERTDATA is no keyword"),
        ("DEFINE get:soft 'soft' SELECT * {}", "DEFINE is no keyword"),
        (r"SELECT * { \u0053ERVICE <x:> {} }", "column 12: an escape is read only inside"),
        (r"ASK { ?s ?p <x:\u003E\u0020SERVICE> }", "no absolute IRI"),
        (r"ASK { ?s ?p '\d' }", r"\\d is no escape"),
        (r"ASK { ?s ?p '\uD800' }", "no escape"),
        ("ASK { ?s ?p '\ud800' }", "not valid Unicode"),
        ("ASK { ?s ?p 'open }", "column 13: this string is never closed"),
        ("ASK { ( }", "closes nothing"),
        ("ASK { {}", "column 5: this { is never closed"),
        ("ASK { ?s no:p ?o }", "prefix no: is not declared"),
        ("ASK { ?s <p> ?o }", "add a BASE"),
        ("ASK { << ?s ?p ?o >> ?q ?r }", "triple terms"),
        ("PREFIX a <x:> ASK {}", "no keyword|write PREFIX"),
        ("{ ?s ?p ?o }", "SELECT, ASK, CONSTRUCT or DESCRIBE is missing"),
        (" # nothing", "empty"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_refusal_names_its_cause(text, said):
    with pytest.raises(InputError, match=said):
        read_only(text, {})


@pytest.mark.parametrize(
    "text",
    [
        "ASK " + "{" * 50_000 + "}" * 50_000,
        "ASK {}" + " " * 500_000,
        f"PREFIX : <x:{'x' * 100_000}> ASK {{ {': ' * 1_000} }}",
    ],
    ids=["deep", "long", "expanding"],
)
def test_size_is_bounded(text):
    with pytest.raises(TooLargeError):
        read_only(text, {})


def test_known_prefixes_stand_in_and_complete_the_query(store):
    query = read_only("ask { e:a e:p ?o }", {"e": "http://e/", "unused": "x:"})
    assert query.form is QueryForm.ASK
    assert query.sparql == "PREFIX e: <http://e/>\nask { e:a e:p ?o }"
    assert answer(store, query.written()) is answer(store, query.sparql) is True


@pytest.mark.parametrize(
    ("ending", "rows"),
    [("", 3), ("LIMIT 2", 2), ("limit 9 OFFSET 1", 3), ("OFFSET 1", 3), ("VALUES ?y { 1 }", 3)],
)
def test_a_limit_is_added_or_lowered_but_never_raised(store, ending, rows):
    query = read_only(f"SELECT * {{ {{ SELECT * {{ ?s ?p ?o }} LIMIT 7 }} }} {ending}", {})
    assert answer(store, query.limited(3).written()).total() == rows
