"""An imported query must give the rows that an engine gives for its text."""

import random
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pyoxigraph
import pytest

from acn.errors import InputError, TooLargeError
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.sentence import phrase
from acn.navigation.place import View
from acn.query.focus import focusable
from acn.query.permalink import decode, encode
from acn.query.tree import trail
from acn.schema.labelling import Labelling
from acn.sparql.importing import read_sparql, read_to_relax
from tests.support.cases import LABEL, Bench
from tests.support.engine import opened, tangle
from tests.support.graphs import EX, explorer_of, follow
from tests.support.oracle import term_of
from tests.support.texts import PREFIXES, Texts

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
SELECT ?a ?c { ?a :p ?b OPTIONAL { ?b :q ?c } }
SELECT ?a { ?a :p ?b OPTIONAL { ?a :w ?c } FILTER(!BOUND(?c)) }
SELECT ?a ?n { ?a a :A OPTIONAL { ?a :w ?n } OPTIONAL { ?a :v ?n } }
SELECT ?a ?b { { ?a :p ?b } UNION { ?b :q ?a } }
SELECT ?a ?kind { { ?a a :A BIND("a" AS ?kind) } UNION { ?a a :B BIND("b" AS ?kind) } }
SELECT ?a { ?a :p ?b MINUS { ?a :w ?c } }
SELECT ?a { ?a :p ?b MINUS { ?c :q ?d } }
SELECT ?a ?p { ?a ?p :e1 }
SELECT ?a ?b { ?a :p+/:q? ?b }
SELECT ?a { ?a :v 2e0 }
SELECT ?a ?n { ?a :v ?n FILTER(?n+1>2*-1-1&&?n-2*3<9) }
SELECT ?a ?n { VALUES ?n { 2 5 } ?a :v ?n }
SELECT ?a ?z { ?a a :A { FILTER(!BOUND(?a)) } }
SELECT ?a ?b ?c { ?a :v ?b, ?c FILTER(?b * 2 < ?c && NOT EXISTS { ?a :w [] }) }
SELECT ?a (IF(EXISTS { ?a :w [] }, 1, 0) AS ?has) { ?a :p [] }
SELECT (COUNT(*) AS ?n) { { ?a :p ?b } UNION { ?a :p ?b } }
SELECT ?a (COUNT(?a) AS ?n) { ?a :p/:p ?b } GROUP BY ?a HAVING(COUNT(?a) > 1) ORDER BY ?n
SELECT ?k (SUM(?n) AS ?s) { ?a :v ?n ; :p ?b FILTER(?n > 4) } GROUP BY (FLOOR(?n / 10) AS ?k)
SELECT (AVG(?n) AS ?mean) { { SELECT (COUNT(?b) AS ?n) { ?a :p ?b } GROUP BY ?a } }
SELECT ?a ?n { ?a :v ?n { SELECT (MAX(?m) AS ?n) { [] :v ?m FILTER(?m > 4) } } }
SELECT ?a ?n { ?a :v ?n FILTER(?n > 4) } ORDER BY DESC(?n) STR(?a) LIMIT 1
SELECT DISTINCT ?n { ?a :v ?n FILTER(?n > 4) } ORDER BY DESC(?n) LIMIT 2 OFFSET 1
SELECT DISTINCT ?a { ?a :size ?n } ORDER BY DESC(?n) LIMIT 2
SELECT ?a ?n { ?a :size [] OPTIONAL { ?a :rank ?n } } ORDER BY ?n LIMIT 1
SELECT ?a { ?a :p ?b } ORDER BY STR(?a) LIMIT 7
SELECT ?a { ?a :p ?b } ORDER BY DESC(STR(?a)) OFFSET 3
SELECT ?n { ?a :v ?n FILTER(?n > 4) } ORDER BY DESC(?n) LIMIT 10
SELECT (COUNT(*) AS ?n) { VALUES ?a { 1 1 } }
SELECT ?a { VALUES ?a { :e1 :e2 :e1 } ?a :p [] }
SELECT ?a { { ?a :p ?b } UNION { ?a :p ?b } }
SELECT ?a { { ?a a :A } UNION { ?a a :B } UNION { ?a :p [] } }
SELECT ?a { ?a :p/:p [] }
SELECT ?a { ?a !:p ?b }
SELECT ?_thing { ?_thing a :A }
SELECT ?a { ?a :p/:q* :e1 }
SELECT DISTINCT ?a { ?a :p/:q* :e1 } ORDER BY STR(?a) ?typo LIMIT 3
SELECT (COUNT(*) AS ?n) { ?a :p/:q* :e1 ; !(:p|:v) ?b }
SELECT ?a ?b ?c { ?a :p ?b { ?a :q [ :p ?c ] } UNION { ?b :q [ :p ?c ] } }
SELECT ?a ?b { { ?a :q ?c } UNION { ?b :q ?c } ?a :p ?b }
SELECT ?a ?c { ?a :p ?b OPTIONAL { { ?a :r ?c } UNION { ?b :r ?c } } }
SELECT ?a { ?a :p ?b { SELECT DISTINCT ?a ?c { { ?a :q ?c } UNION { ?b :q ?c } } } }
SELECT (COUNT(?b) AS ?n) { ?a :p ?b } GROUP BY ?a
SELECT (SUM(?n) AS ?s) { { SELECT ?n { ?a :v ?n FILTER(?n > 4) } ORDER BY ?n LIMIT 9 } }
"""
REFUSED = {
    "SELECT DISTINCT ?a { ?a :p ?b, ?c } ORDER BY ?b ?c LIMIT 3": "LIMIT with DISTINCT",
    "SELECT ?g { GRAPH ?g { } }": "GRAPH without",
    "SELECT * { GRAPH ?g { { SELECT ?a { ?a a :A } LIMIT 1 } } }": "LIMIT inside GRAPH",
    "SELECT ?a { SERVICE <http://endpoint.test/> { ?a :p ?b } }": "SERVICE cannot",
    "SELECT ?a FROM :g { GRAPH :g { ?a :p ?b } }": "FROM NAMED leaves out",
    "SELECT ?a FROM NAMED :g { ?a :p ?b }": "only FROM NAMED",
    "SELECT ?a FROM :g FROM :h { ?a :p+ ?b }": "under several FROM",
    "SELECT ?a { INCLUDE %none }": "no WITH above has the name %none",
    "SELECT (xsd:byte(xsd:short(1)) AS ?a) { }": "XMLSchema#byte",
    "SELECT ?a { ?a :p ?b FILTER(RAND() < 0.5) }": "RAND cannot",
    "SELECT ?a { ?a :p ?b FILTER(:near(?a, ?b)) }": "function <http://example.org/near>",
    "SELECT ?b { ?a :p ?b } GROUP BY ?a": "GROUP BY must name it",
    "SELECT ?a { ?a :p ?b BIND(STR(?a) AS ?b) }": "has a value before AS",
    "SELECT ?a { ?a :p ?b FILTER(COUNT(?b) > 1) }": "out of place",
    "SELECT ?_a { ?_a :p ?b }": "Rename",
    "SELECT * { }": "no variable",
    "SELECT ?a { ?a <relative> ?b }": "no absolute IRI",
    "SELECT ?a { ?a nope:p ?b }": "nope",
    "CONSTRUCT WHERE { ?a :p ?b }": "CONSTRUCT cannot",
    "DESCRIBE :e1": "DESCRIBE cannot",
    "DELETE WHERE { ?a ?p ?b }": "update is never run",
    "SELECT ?a {\n ?a :p ?b .\n ?b :q }": "line 4",
}


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    words = '\n:e0 :w "Sea", "sea"@en, "seas"@en-GB, "Été 2"@fr, 12, :e2, [], "x2"^^:odd .'
    words += ":e0 :size 9, 8 ; :rank 1 . :e1 :size 7 . :e2 :size 1 ; :rank 2 . :e3 :v 2e0 ."
    with opened(tmp_path_factory.mktemp("graph"), tangle(5, edges=45, values=5) + words) as both:
        yield both


@pytest.mark.slow
@pytest.mark.parametrize("text", READ.strip().splitlines())
def test_the_tree_has_the_columns_and_rows_of_the_text(graph, text):
    finder, plain = graph
    query = read_sparql(PREFIXES + text, {})
    place = finder.explorer.visit(decode(encode(query)), View(rows=1_000))
    selected = [variable.value for variable in plain.store.query(PREFIXES + text).variables]
    assert [column.name for column in place.columns] == selected
    rows = Counter(place.result.rows)
    assert rows == Counter(plain.rows(PREFIXES + text)) and place.result.total == rows.total() > 0
    assert Counter(plain.rows(place.sparql)) == rows
    assert Counter(finder.explorer.context().all_rows(query)) == rows


def test_a_choice_of_properties_gives_a_row_for_each_that_holds(graph):
    """As the standard and rdflib have it. Oxigraph gives such a row once."""
    finder, plain = graph
    place = finder.explorer.visit(
        read_sparql(f"{PREFIXES} SELECT * {{ ?a :p|:p|:q ?b }}", {}), View(rows=1_000)
    )
    union = "SELECT ?a ?b { { ?a :p ?b } UNION { ?a :p ?b } UNION { ?a :q ?b } }"
    assert Counter(place.result.rows) == Counter(plain.rows(PREFIXES + union))


@pytest.mark.parametrize("choice", [":p|:q", ":p|:p|^:q/:r"])
def test_an_aggregate_counts_each_property_of_a_choice(graph, choice):
    union = " UNION ".join(f"{{ ?a {path} ?b }}" for path in choice.split("|"))
    text = PREFIXES + "SELECT ?a (COUNT(*) AS ?n) { %s } GROUP BY ?a"
    place = graph[0].explorer.visit(read_sparql(text % f"?a {choice} ?b", {}))
    assert Counter(place.result.rows) == Counter(graph[1].rows(text % union))


def test_the_sentence_says_what_repeats_a_row_and_one_click_ends_that(graph):
    explorer = graph[0].explorer
    place = explorer.visit(read_sparql("SELECT ?owner { ?owner :size ?n }", {"": EX}))
    assert place.sentence.endswith("(once per size)") and place.result.total == 4
    assert [column.heading for column in place.columns] == ["owner"]
    [once] = [link for link in place.suggestions if link.value == "distinct"]
    assert explorer.visit(once.query).result.total == 3


@pytest.mark.parametrize(("text", "message"), REFUSED.items())
def test_what_a_tree_cannot_hold_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        read_sparql(PREFIXES + text, {})


@pytest.mark.parametrize(("pattern", "answer"), [("?a :p ?b", "true"), (":e0 :absent 1", "false")])
def test_an_ask_is_a_yes_or_no_question(graph, pattern, answer):
    place = graph[0].explorer.visit(read_sparql(f"{PREFIXES} ASK {{ {pattern} }}", {}))
    assert [[cell.value for cell in row] for row in place.result.rows] == [[answer]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_texts_keep_their_rows(seed):
    bench, rng, answered = Bench(seed, stepwise=bool(seed % 2)), random.Random(seed), 0
    for text in (PREFIXES + Texts(rng).select(2) for _ in range(200)):
        # Oxigraph drops the repeats of a choice of properties.
        spelt_out = re.sub(
            r"(\S+) \((:\w+)\|(:\w+)\) (\S+)", r"{ \1 \2 \4 } UNION { \1 \3 \4 }", text
        )
        rows = Counter(bench.rows(spelt_out))
        assert Counter(bench.rows(bench.sparql(read_sparql(text, {})))) == rows, text
        answered += bool(rows)
    assert answered > 80


def test_a_union_keeps_its_rows_whatever_its_branches_share_with_the_rest():
    bench, rng, answered = Bench(1, stepwise=True), random.Random(0), 0

    def triples(count, names="abcde"):
        verbs = (":knows", ":hasPart", ":locatedIn")
        pairs = (rng.sample(names, 2) for _ in range(count))
        return " ".join(f"?{s} {rng.choice(verbs)} ?{o} ." for s, o in pairs)

    for _ in range(150):
        union = " UNION ".join(
            f"{{ {triples(rng.choice([1, 2]))} }}" for _ in range(rng.choice([2, 3]))
        )
        forms = ["%s", "%s", "OPTIONAL { %s }", "{ SELECT DISTINCT ?a ?c { %s } }", "MINUS { %s }"]
        forms += ["{ %s FILTER(!BOUND(?b)) }", "{ SELECT ?a ?b ?d { %s } }"]
        parts = [triples(1, "ab"), rng.choice(forms) % union, triples(rng.choice([0, 1]), "abc")]
        head = rng.choice(["?a ?c", "DISTINCT ?b ?d", "?e ?a ?b", "(COUNT(*) AS ?n)"])
        text = f"{PREFIXES} SELECT {head} {{ {' '.join(rng.sample(parts, 3))} }}"
        if len(rows := bench.rows(text)) < 3_000:
            query = read_sparql(text, {})
            assert Counter(bench.rows(bench.sparql(query))) == Counter(rows), text
            spans = grammar_of(query, Lexicon()).sentence()
            assert all(phrase(spans, path) for path, _ in focusable(query.root)), text
            assert all(trail(query.root, span.path) for span in spans if span.path is not None)
            answered += bool(rows)
    assert answered > 80


def test_a_union_is_joined_in_its_branches_and_multiplies_nothing(graph):
    text = "SELECT DISTINCT * { ?a a :A ; :p ?b { ?a :q ?c } UNION { ?b :r ?c } }"
    sparql = graph[0].explorer.visit(read_sparql(text, {"": EX})).sparql
    assert "{ ?a :q ?c }" in sparql and "{ ?b :r ?c }" in sparql and "FILTER" not in sparql


@pytest.mark.parametrize(
    "text",
    [
        "SELECT ?a ?b FROM :g { ?a :p ?b }",
        "SELECT ?a ?c FROM :g { ?a :p+ ?b OPTIONAL { ?b :q ?c } }",
        "SELECT ?a ?c FROM :g FROM :h { ?a :p/:q ?c FILTER NOT EXISTS { ?c :p [] } }",
        "SELECT ?g ?a FROM :h FROM NAMED :g { GRAPH ?g { ?a :p ?b } ?b :q [] }",
    ],
)
def test_from_keeps_a_sentence_to_its_graphs(tmp_path, text):
    data = """:g { :a :p :b . :b :p :c . :c :q :d } :h { :b :q :e . :x :p :b }
        :other { :y :p :b . :b :q :z . :e :p :a }"""
    (path := tmp_path / "graphs.trig").write_text(PREFIXES + data)
    store = pyoxigraph.Store()
    store.load(path=path)
    expected = [tuple(t and term_of(t) for t in row) for row in store.query(PREFIXES + text)]
    with closing(explorer_of(path)) as explorer:
        rows = explorer.visit(read_sparql(PREFIXES + text, {})).result.rows
    assert expected and Counter(rows) == Counter(expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_our_own_sparql_keeps_its_rows(seed):
    bench = Bench(seed, stepwise=False)
    for _, text, answers in bench.cases(80, 4, rich=seed > 0):
        again = bench.sparql(read_sparql(text, {}, Labelling(((LABEL, None),))))
        assert not answers.fault([*dict.fromkeys(bench.rows(again))]), text


@pytest.mark.parametrize("typed", ["sea", "2..8", "< 2001-01-01", "1995", "se*", "@en", "/^S/"])
def test_our_own_filters_and_sorts_come_back_in_the_same_words(graph, typed):
    explorer = graph[0].explorer
    place = follow(explorer, "that has a w" if typed[0] in "s@/" else "that has a v")
    links = explorer.visit(place.query, View(find=typed)).suggestions
    for link in [link for link in links if link.kind == "filter"] or [None]:
        sorts = [s for s in explorer.visit(link.query).suggestions if s.value == "descending"]
        place = explorer.visit(sorts[0].query)
        again = read_sparql(place.sparql, {}, explorer.context().labelling)
        assert explorer.visit(again).sentence == place.sentence


def test_a_star_selects_in_the_order_of_the_text(graph):
    query = read_sparql("SELECT * { ?z :p ?m . ?m :q ?a }", {"": EX})
    assert [column.name for column in graph[0].explorer.visit(query).columns] == ["z", "m", "a"]


def test_the_query_s_prefixes_win_over_the_source_s_and_may_share_a_namespace():
    known = {"": "urn:other:", "ex": EX}
    expected = read_sparql(f"SELECT ?a {{ ?a <{EX}p> <{EX}q>, <{EX}r> }}", {})
    text = f"PREFIX : <{EX}> PREFIX two: <{EX}> SELECT ?a {{ ?a :p two:q, ex:r }}"
    assert read_sparql(text, known) == expected


def test_paging_is_reported():
    assert read_to_relax(PREFIXES + "SELECT ?a { ?a a :A } LIMIT 3", {}).is_paged
    assert not read_to_relax(PREFIXES + "SELECT ?a { ?a a :A }", {}).is_paged


def test_a_query_too_deep_for_the_parser_is_refused_and_harms_no_other():
    def attempt(depth):
        try:
            return read_sparql(f"{PREFIXES} SELECT ?a {'{' * depth} ?a a :A {'}' * depth}", {})
        except TooLargeError:
            return None

    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(attempt, [1, 3_000, 2, 1]))
    assert found[1] is None and found[0] == found[2] == found[3] is not None
