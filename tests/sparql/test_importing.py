"""An imported query must give the rows that an engine gives for its text."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from acn.errors import InputError, TooLargeError
from acn.navigation.place import View
from acn.query.permalink import decode, encode
from acn.sparql.importing import read_sparql
from tests.support.engine import opened, tangle
from tests.support.graphs import EX

PREFIXES = f"PREFIX : <{EX}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
READ = """
SELECT ?a { ?a a :A }
SELECT DISTINCT ?b ?a WHERE { ?a :p ?b . ?b :q ?c }
select $a { $a :p ?b . ?b :p ?c . ?c :q $a }
SELECT ?a { ?a :p ?a }
SELECT ?a { ?a :p ?b . :e1 :p ?a }
SELECT ?a ?t { ?a a ?t }
SELECT ?a { ?a :p [ :q [ a :B ] ] }
SELECT ?a ?b { ?a :p/^:q ?b }
SELECT ?a ?b { ?a a :A . ?b a :B }
SELECT ?a ?b { { ?a :p ?b } { ?b :v ?n FILTER(?n > 2) } }
SELECT ?n ?a { ?a :v ?n FILTER(?n >= 2 && 40 > ?n) }
SELECT ?a { ?a :v ?n FILTER(?n < -1 || ?n > 1e2) }
SELECT ?a { ?a :v ?n FILTER(?n = 2) }
SELECT ?a ?n { ?a :v ?n FILTER(?n IN (1, "two", 2.5)) }
SELECT ?a ?b { ?a :p ?b FILTER(?b NOT IN (:e1, :e2) && ?a != :e0) }
SELECT ?a ?b { ?a :p ?c . ?b :p ?c FILTER(?a != ?b) }
SELECT ?a { ?a :p ?b ; :q ?c FILTER(sameTerm(?b, ?c)) }
SELECT ?a { ?a :p ?b ; :q ?c FILTER(!sameTerm(?b, ?c)) }
SELECT ?a ?d { ?a :v ?d FILTER(YEAR(?d) > 2000) }
SELECT ?a ?d { ?a :v ?d FILTER(?d > "2001-01-01"^^xsd:date) }
SELECT ?a ?b { ?a :r ?b FILTER(!isLiteral(?b)) }
SELECT ?a ?n { ?a :w ?n FILTER(CONTAINS(?n, "2")) }
SELECT ?a ?n { ?a :w ?n FILTER(CONTAINS(STR(?n), "2")) }
SELECT ?a ?n { ?a :w ?n FILTER(!STRSTARTS(LCASE(?n), "ét")) }
SELECT ?a ?n { ?a :w ?n FILTER(!STRENDS(STR(?n), "2")) }
SELECT ?a ?n { ?a :w ?n FILTER(UCASE(STR(?n)) = "ÉTÉ 2") }
SELECT ?a ?n { ?a :w ?n FILTER("Sea" != STR(?n)) }
SELECT ?a ?n { ?a :w ?n FILTER regex(?n, "^s[a-e]+$", "i") }
SELECT ?a ?n { ?a :w ?n FILTER regex(STR(?n), "\\\\d") }
SELECT ?a ?n { ?a :w ?n FILTER(LANG(?n) = "en") }
SELECT ?a ?n { ?a :w ?n FILTER(LANG(?n) != "") }
SELECT ?a ?n { ?a :w ?n FILTER(langMatches(LANG(?n), "EN") || LANG(?n) = "") }
SELECT ?a ?n { ?a :w ?n FILTER(!langMatches(LANG(?n), "*")) }
SELECT ?a ?n { ?a :w ?n FILTER(DATATYPE(?n) != xsd:integer) }
SELECT ?a ?n { ?a :w ?n FILTER(isIRI(?n) || isBlank(?n)) }
SELECT ?a ?n { ?a :w ?n FILTER(!isIRI(?n) && !isBlank(?n) && !sameTerm("Sea", ?n)) }
SELECT ?a ?d { ?a :v ?d FILTER(?d > "2000-01-01T00:00:00Z"^^xsd:dateTime) }
SELECT ?a ?b { VALUES ?a { :e1 :e2 :absent } ?a :p ?b }
SELECT ?a ?b { ?a :p ?b } VALUES ?b { :e1 :e2 }
SELECT ?a ?b { ?a :p ?b } ORDER BY DESC(?b) ?a
"""
REFUSED = {
    "SELECT ?a { ?a :p ?b OPTIONAL { ?b :q ?c } }": "OPTIONAL cannot",
    "SELECT ?a { { ?a :p ?b } UNION { ?a :q ?b } }": "UNION cannot",
    "SELECT ?a { ?a :p ?b MINUS { ?a :q ?b } }": "MINUS cannot",
    "SELECT ?a { GRAPH ?g { ?a :p ?b } }": "GRAPH cannot",
    "SELECT ?a { SERVICE <http://endpoint.test/> { ?a :p ?b } }": "SERVICE cannot",
    "SELECT ?a { { SELECT ?a { ?a :p ?b } } }": "subquery cannot",
    "SELECT (COUNT(?a) AS ?n) { ?a :p ?b }": "aggregate",
    "SELECT ?a { ?a :p ?b } GROUP BY ?a": "aggregate|GROUP BY",
    "SELECT ?a FROM :g { ?a :p ?b }": "FROM cannot",
    "SELECT ?a { ?a ?p ?b }": "variable as a property",
    "SELECT ?a { ?a :p+ ?b }": "path with",
    "SELECT ?a { ?a :p ?b . :e1 :p :e2 }": "without a variable",
    'SELECT ?a { ?a :v ?b FILTER regex(?b, "x(?=y)") }': "test of the text",
    'SELECT ?a { ?a :v ?b FILTER regex(?b, "x", "s") }': "test of the text",
    'SELECT ?a { ?a :v ?b FILTER(LCASE(?b) = "Sea") }': "test of the text",
    "SELECT ?a { ?a :v ?b FILTER CONTAINS(?b, ?a) }": "plain string",
    "SELECT ?a { ?a :v ?b FILTER(STRLEN(?b) > 2) }": "STRLEN cannot",
    "SELECT ?a { ?a :v ?b FILTER NOT EXISTS { ?a :p ?c } }": "NOT EXISTS cannot",
    "SELECT ?a { ?a :v ?b, ?c FILTER(?b < ?c) }": "between two variables",
    "SELECT ?a { ?a :v ?b FILTER(?b * 2 > 3) }": "Arithmetic",
    'SELECT ?a { ?a :v ?b FILTER(?b > "m") }': "no number",
    "SELECT ?a { ?a :v ?b FILTER(?a = :e1 || ?b = 2) }": "different variables",
    "SELECT ?a { ?a :v ?b FILTER(false) }": "compares no variable",
    'SELECT ?a { ?a :v ?b FILTER("") }': "compares no variable",
    "SELECT ?a { ?a :v ?b FILTER(?b > 1 && 0) }": "compares no variable",
    "SELECT ?a { ?a :v ?b { FILTER(?b > 2) } }": r"tests \?b",
    "SELECT ?z { ?a :p ?b }": r"\?z is selected",
    "SELECT * { }": "no variable",
    "SELECT ?a { ?a :p ?b } ORDER BY ?b": "ORDER BY",
    "SELECT ?a { ?a <relative> ?b }": "not valid RDF",
    "SELECT ?a { ?a nope:p ?b }": "nope",
    "ASK { ?a :p ?b }": "ASK cannot",
    "CONSTRUCT WHERE { ?a :p ?b }": "CONSTRUCT cannot",
    "DESCRIBE :e1": "DESCRIBE cannot",
    "DELETE WHERE { ?a ?p ?b }": "update cannot",
    "SELECT ?a {\n ?a :p ?b .\n ?b :q }": "line 4",
}


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    words = '\n:e0 :w "Sea", "sea"@en, "seas"@en-GB, "Été 2"@fr, 12, :e2, [], "x2"^^:odd .'
    with opened(tmp_path_factory.mktemp("graph"), tangle(5, edges=45, values=5) + words) as both:
        yield both


@pytest.mark.parametrize("text", READ.strip().splitlines())
def test_the_tree_has_the_columns_and_rows_of_the_text(graph, text):
    finder, plain = graph
    query = read_sparql(PREFIXES + text, {}).query
    place = finder.explorer.visit(decode(encode(query)), View(rows=1_000))
    selected = [variable.value for variable in plain.store.query(PREFIXES + text).variables]
    assert [column.name for column in place.columns] == selected
    assert set(place.result.rows) == set(plain.rows(PREFIXES + text)) != set()
    assert set(plain.rows(place.sparql)) == set(place.result.rows)


@pytest.mark.parametrize(("text", "message"), REFUSED.items())
def test_what_a_tree_cannot_hold_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        read_sparql(PREFIXES + text, {})


def test_a_star_selects_in_the_order_of_the_text(graph):
    query = read_sparql("SELECT * { ?z :p ?m . ?m :q ?a }", {"": EX}).query
    assert [column.name for column in graph[0].explorer.visit(query).columns] == ["z", "m", "a"]


def test_the_query_s_prefixes_win_over_the_source_s_and_may_share_a_namespace():
    known = {"": "urn:other:", "ex": EX}
    expected = read_sparql(f"SELECT ?a {{ ?a <{EX}p> <{EX}q>, <{EX}r> }}", {})
    text = f"PREFIX : <{EX}> PREFIX two: <{EX}> SELECT ?a {{ ?a :p two:q, ex:r }}"
    assert read_sparql(text, known) == expected


def test_paging_is_reported():
    assert read_sparql(PREFIXES + "SELECT ?a { ?a a :A } LIMIT 3", {}).is_paged
    assert not read_sparql(PREFIXES + "SELECT ?a { ?a a :A }", {}).is_paged


def test_a_query_too_deep_for_the_parser_is_refused_and_harms_no_other():
    def attempt(depth):
        try:
            return read_sparql(f"{PREFIXES} SELECT ?a {'{' * depth} ?a a :A {'}' * depth}", {})
        except TooLargeError:
            return None

    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(attempt, [1, 3_000, 2, 1]))
    assert found[1] is None and found[0] == found[2] == found[3] is not None
