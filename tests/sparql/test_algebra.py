"""The parser, the serializer, templates and rewrites, against Oxigraph's answers."""

import ast
import random
import re
from collections import Counter
from pathlib import Path

import pyoxigraph
import pytest

from acn.errors import TooLargeError
from acn.query.notation import MAX_DEPTH
from acn.query.permalink import decode, encode
from acn.query.tree import Has, IsA, Not, Optionally, Query, Variable, all_of
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Literal
from acn.rdf.vocabulary import XSD
from acn.sparql.algebra import OrderCondition, Var
from acn.sparql.compiler.select import select_of
from acn.sparql.compiler.settings import Compiler
from acn.sparql.dialects import DIALECTS, blazegraph, common, decorrelation, fuseki, oxigraph, rdf4j
from acn.sparql.dialects.virtuoso import patterns, selects, sql_values
from acn.sparql.parser import parse
from acn.sparql.queries.subqueries import batch
from acn.sparql.rewriting import rewritten
from acn.sparql.serializer import Serializer
from acn.sparql.templates import query
from tests.support.graphs import EX, HEADER, ex, random_trig
from tests.support.texts import PREFIXES, Texts

ROOT = Path(__file__).parents[2]
DATA = """:a a :C ; :p :b, :c ; :n 1, 2.5 ; :t "x", "é"@fr ; :list (1 2) . :b :p :c ; :q :a ; :n 7 .
:p :p :c . :g { :a :p :b } :h { :b :p :c }"""
FORMS = [
    "ASK { :a :p :b }",
    "CONSTRUCT { ?y :back ?x } { ?x :p ?y } ORDER BY ?x ?y LIMIT 2",
    "CONSTRUCT WHERE { ?x :p ?y }",
    "DESCRIBE :b",
    "DESCRIBE ?x { ?x :q [] }",
    "SELECT ?x { ?x :list (1 ?y) ; :p [ :q _:z ] . _:z a :C }",
    "SELECT (10 - 4 - 3 AS ?x) (10 - (4 - 3) AS ?y) (-(-2) * -3 AS ?z) (!(1 = 2) AS ?t) {}",
    "SELECT * { ?x !(:p|^:q)|^(:p/:p)* :a }",
    "SELECT * { ?x :p ?y LATERAL { SELECT ?y ?z { ?y :p ?z } ORDER BY ?z LIMIT 1 } }",
    "SELECT * { VALUES (?x ?y) { (:a UNDEF) (UNDEF 1e0) } } VALUES ?x { :a :b }",
    'SELECT (GROUP_CONCAT(DISTINCT ?t; SEPARATOR="\\"") AS ?all) { :a :t ?t FILTER(?t = "x") }',
    "SELECT ?k { ?x :n ?n } GROUP BY (STR(?x) AS ?k) HAVING(SUM(?n) > 1) (COUNT(*) NOT IN (2))",
    'BASE <http://example.org/> SELECT (IRI("a") AS ?x) (COALESCE() AS ?y) {}',
]
REWRITES = [
    (oxigraph.walk_back_from_a_constant, "?x :p+ :c", "VALUES ?_end_1 { :c } ?x :p+ ?_end_1"),
    (
        oxigraph.nest_the_joins_in_an_exists,
        "?x :n [] FILTER EXISTS { ?x :p ?y . ?y :q ?z VALUES ?z { :a } }",
        "?x :n [] FILTER EXISTS { ?x :p ?y FILTER EXISTS { ?y :q ?z FILTER(sameTerm(?z, :a)) } }",
    ),
    (
        oxigraph.stop_at_the_first_solution,
        "SELECT (COUNT(*) > 0 AS ?x) { ?s :p ?o }",
        "SELECT (COUNT(*) > 0 AS ?x) { SELECT * { ?s :p ?o } LIMIT 1 }",
    ),
    (
        decorrelation.bind_outer_variables_inside,
        "?x :n ?n FILTER NOT EXISTS { ?y :n ?m FILTER(?m > ?n) }",
        "?x :n ?n "
        "FILTER NOT EXISTS { { SELECT DISTINCT ?n { ?x :n ?n } } ?y :n ?m FILTER(?m > ?n) }",
    ),
    (
        decorrelation.mark_unbound_variables,
        "?x :n [] OPTIONAL { ?x :q ?y } FILTER EXISTS { ?y :p [] }",
        "?x :n [] OPTIONAL { ?x :q ?y } FILTER EXISTS { ?y :p [] } BIND(BOUND(?y) AS ?_y_bound)",
    ),
    (
        common.unwrap_an_exists_of_filters,
        "?x :n ?n FILTER NOT EXISTS { FILTER(?n > 2) FILTER(?n < 3) }",
        "?x :n ?n FILTER(!COALESCE(?n > 2 && ?n < 3 && true, false))",
    ),
    (
        fuseki.give_a_blank_node_no_text,
        ":a :list|:n ?n BIND(STR(?n) AS ?x)",
        ':a :list|:n ?n BIND(STR(IF(isBlank(?n), ABS(""), ?n)) AS ?x)',
    ),
    (
        fuseki.respell_a_cast_number,
        f'VALUES ?n {{ 2.5 "3" :a }} BIND(<{XSD}double>(?n) AS ?x)',
        f'VALUES ?n {{ 2.5 "3" :a }} BIND(<{XSD}double>(COALESCE(?n * 1e0, ?n)) AS ?x)',
    ),
    (
        rdf4j.keep_errors_out_of_a_condition,
        ":a :n|:t ?n BIND(IF(?n > 2, 1, 0) AS ?x)",
        ":a :n|:t ?n BIND(IF(COALESCE(!(!(?n > 2)), false), 1,"
        ' IF(COALESCE(!(?n > 2), false), 0, ABS(""))) AS ?x)',
    ),
    (
        rdf4j.guard_a_failed_bind,
        ":a :n|:t ?n BIND(-?n AS ?m) BIND(COALESCE(?m, 0) AS ?x)",
        ':a :n|:t ?n BIND(-?n AS ?m) BIND(COALESCE(IF(BOUND(?m), ?m, ABS("")), 0) AS ?x)',
    ),
    (
        rdf4j.guard_a_failed_bind_in_a_select,
        "SELECT (COALESCE(?m, 0) AS ?x) { :a :n|:t ?n BIND(-?n AS ?m) }",
        'SELECT (COALESCE(IF(BOUND(?m), ?m, ABS("")), 0) AS ?x) { :a :n|:t ?n BIND(-?n AS ?m) }',
    ),
    (
        rdf4j.take_no_ill_typed_value_for_a_number,
        ":a :n|:t|:p ?n BIND(isNumeric(?n) AS ?x)",
        ":a :n|:t|:p ?n BIND(isNumeric(COALESCE(?n * 1, isLiteral(?n))) AS ?x)",
    ),
    (rdf4j.flatten_a_group_of_triples, "?x :n ?n { ?x :p ?y }", "?x :n ?n . ?x :p ?y"),
    (
        rdf4j.name_a_graph_apart,
        "VALUES ?x { :g 1 } GRAPH ?x { ?s :p ?o }",
        "VALUES ?x { :g 1 } GRAPH ?_graph_1 { ?s :p ?o } FILTER(?_graph_1 = ?x)",
    ),
    (
        rdf4j.sort_equal_values_by_spelling,
        "SELECT ?x { ?s :n ?x } ORDER BY ?x LIMIT 2",
        "SELECT ?x { ?s :n ?x } ORDER BY ?x DATATYPE(?x) STR(?x) LIMIT 2",
    ),
    (
        rdf4j.hide_a_same_term,
        "{ SELECT ?y { ?s :p ?y } } ?x :n ?n FILTER(sameTerm(?x, ?y))",
        "{ SELECT ?y { ?s :p ?y } } ?x :n ?n FILTER(COALESCE(sameTerm(?x, ?y), false))",
    ),
    (
        blazegraph.round_only_numbers,
        ":a :n|:t ?n BIND(ROUND(?n) AS ?x)",
        ":a :n|:t ?n BIND(ROUND(?n * 1) AS ?x)",
    ),
    (
        blazegraph.compare_a_string_by_value,
        ':a ?p ?x FILTER(!sameTerm(?x, "x") && !isBlank(?x))',
        ':a ?p ?x FILTER(!(isLiteral(?x) && COALESCE(?x = "x", false)) && !isBlank(?x))',
    ),
    (patterns.test_values_in_a_filter, "?x :p ?y VALUES ?y { :b }", "?x :p ?y FILTER(?y IN (:b))"),
    (
        patterns.test_values_in_a_filter,
        "?x :p ?y { VALUES ?y { :b } } UNION { ?y :q ?z }",
        "?x :p ?y { ?x :p ?y FILTER(sameTerm(?y, :b)) } UNION { ?y :q ?z }",
    ),
    (
        common.separate_a_repeated_property,
        "?x ?x ?y",
        "?x ?_property_1 ?y FILTER(sameTerm(?_property_1, ?x))",
    ),
    (
        patterns.test_alternative_properties,
        "?x :p|:q ?y",
        "?x ?_by_1 ?y FILTER(?_by_1 IN (:p, :q))",
    ),
    (selects.limit_a_subquery, "SELECT ?x { ?x :p ?y }", "SELECT ?x { ?x :p ?y } LIMIT 2000000000"),
    (
        selects.count_a_marker,
        "SELECT (COUNT(*) AS ?x) { ?s :p ?o }",
        "SELECT (COUNT(?_each) AS ?x) { { ?s :p ?o } BIND(1 AS ?_each) }",
    ),
    (
        selects.drop_needless_sort_keys,
        "SELECT ?x { ?s :n ?x } ORDER BY isNumeric(?x) DESC(?x) ?x LIMIT 1",
        "SELECT ?x { ?s :n ?x } ORDER BY DESC(?x) LIMIT 1",
    ),
    (
        selects.sort_groups_outside,
        "SELECT ?x (SUM(?n) AS ?s) { ?x :n ?n } GROUP BY ?x ORDER BY (-?s) LIMIT 1",
        "SELECT ?x ?s { SELECT ?x (SUM(?n) AS ?s) { ?x :n ?n } GROUP BY ?x }ORDER BY (-?s) LIMIT 1",
    ),
    (
        selects.sort_many_rows_inside,
        "SELECT ?x { ?s :n ?x } ORDER BY ?x LIMIT 10000 OFFSET 1",
        "SELECT * { SELECT ?x { ?s :n ?x } ORDER BY ?x } LIMIT 10000 OFFSET 1",
    ),
    (
        sql_values.compare_terms_by_equality,
        "?x :p ?y FILTER(sameTerm(?y, :b))",
        "?x :p ?y FILTER(IF(?y = :b, true, false))",
    ),
    (
        sql_values.choose_between_subqueries,
        "?x :p ?y FILTER(EXISTS { ?x :q [] } || (isIRI(?y) && NOT EXISTS { ?y :p [] }))",
        "?x :p ?y "
        "FILTER(IF(EXISTS { ?x :q [] }, 1 = 1, IF(isIRI(?y), NOT EXISTS { ?y :p [] }, 1 = 0)))",
    ),
    (
        sql_values.match_characters,
        '?x :t ?t FILTER(REGEX(STR(?t), "^.$"))',
        '?x :t ?t FILTER(REGEX(SUBSTR(STR(?t), 1), "^.$"))',
    ),
]


def store_of(text):
    store = pyoxigraph.Store()
    store.load(text, pyoxigraph.RdfFormat.TRIG)
    return store


def answers(store, text):
    answer = store.query(text)
    if isinstance(answer, pyoxigraph.QuerySolutions):
        names = sorted(answer.variables, key=str)
        return Counter(tuple((name, row[name]) for name in names) for row in answer)
    return set(answer) if isinstance(answer, pyoxigraph.QueryTriples) else bool(answer)


@pytest.mark.parametrize("text", FORMS)
def test_a_query_of_any_form_has_the_same_answers_once_written_anew(text):
    store, text = store_of(HEADER + DATA), f"PREFIX : <{EX}> {text}"
    # Oxigraph groups a chain of subtractions from the right.
    expected = answers(store, text.replace("10 - 4 - 3", "(10 - 4) - 3"))
    assert expected and answers(store, Serializer().query(parse(text, {}))) == expected


@pytest.mark.parametrize("prefixes", [None, Prefixes({"": EX})])
def test_random_queries_are_read_back_as_they_were_written(prefixes):
    rng, store, answered = random.Random(5), store_of(random_trig(5)), 0
    for text in (PREFIXES + Texts(rng).select(2) for _ in range(150)):
        written = Serializer(prefixes).query(parse(text, {}))
        assert Serializer(prefixes).query(parse(written, {})) == written
        if not re.search("LIMIT|OFFSET|SAMPLE|GROUP_CONCAT", text):
            expected = answers(store, text)
            assert answers(store, written) == expected, text
            answered += bool(expected)
    assert answered > 20


def test_the_value_of_a_parameter_is_never_read_as_sparql():
    hostile = '" } $0 \\u0022 #'
    filled = query("SELECT $head { BIND($0 AS ?x) }", hostile, head=[Var("x")])
    [[value]] = pyoxigraph.Store().query(Serializer().query(filled))
    assert Literal(value.value) == Literal(hostile)


@pytest.mark.parametrize(("rewrite", "before", "after"), REWRITES)
def test_a_rewrite_does_what_it_says_and_keeps_the_answers(rewrite, before, after):
    before, after = (f"PREFIX : <{EX}> SELECT ?x {{ {text} }}" for text in (before, after))
    assert rewritten(parse(before, {}).select, [rewrite]) == parse(after, {}).select
    store = store_of(HEADER + DATA)
    assert answers(store, before) == answers(store, after) != Counter()


def test_a_string_is_looked_up_in_both_spellings():
    before = parse(f'SELECT DISTINCT ?x {{ ?x <{EX}t> "x" }}', {}).select
    after = Serializer().query(rewritten(before, [blazegraph.look_up_both_spellings_of_a_string]))
    store = store_of(HEADER + DATA)
    assert f'VALUES ?_string_1 {{ "x" "x"^^<{XSD}string> }}' in after
    assert answers(store, after) == answers(store, Serializer().query(before)) != Counter()


def test_only_a_request_that_can_stop_early_and_needs_no_order_gets_a_limit():
    first = query("SELECT ?x { ?x ?p ?o FILTER EXISTS { ?o ?q ?x } } LIMIT 5")
    request, store = batch(blazegraph.BLAZEGRAPH, [first], ()), store_of(HEADER + DATA)
    limited = blazegraph.limit_the_root(request)
    assert limited.limit and not limited.order and limited.where.elements == (request,)
    assert answers(store, Serializer().query(limited)) == answers(
        store, Serializer().query(request)
    )
    for parts, order in ([first.cut(None)], ()), ([first], [OrderCondition(Var("x"))]):
        request = batch(blazegraph.BLAZEGRAPH, parts, order)
        assert blazegraph.limit_the_root(request) is request


@pytest.mark.parametrize(
    "around",
    [
        lambda id, inner: Not(Has(ex("p"), Variable(id, inner))),
        lambda id, inner: Optionally(all_of([Has(ex("p"), Variable(id)), inner])),
        lambda id, inner: Has(ex("p"), Variable(id, inner, hidden=True)),
    ],
)
@pytest.mark.parametrize("dialect", ["oxigraph", "virtuoso", "rdf4j"])
def test_the_deepest_question_that_a_link_can_hold_is_written(dialect, around):
    description = all_of(IsA(ex(f"C{n}")) for n in range(200))
    for id in range(1, MAX_DEPTH):
        try:
            description = around(id, description)
            deepest = decode(encode(Query(Variable(0, description))))
        except TooLargeError:
            break
    whole = select_of(Compiler(DIALECTS[dialect]), deepest)
    assert "C199" in Serializer().query(rewritten(whole, DIALECTS[dialect].rewrites))
    assert id > 20


@pytest.mark.slow
def test_no_sparql_is_written_outside_its_package_but_examples_for_users():
    sparql = re.compile(r"\b(SELECT|ASK|VALUES|OPTIONAL|WHERE)\b[^.]*\{|\b(FILTER|BIND|COUNT)\(")
    writers = {
        str(path.relative_to(ROOT))
        for package in ("acn", "navigator")
        for path in (ROOT / package).rglob("*.py")
        for parent in ast.walk(ast.parse(path.read_text("utf-8")))
        for node in ([] if isinstance(parent, ast.Expr) else ast.iter_child_nodes(parent))
        if isinstance(node, ast.Constant) and sparql.search(str(node.value))
    }
    assert "acn/sparql/queries/values.py" in writers
    assert {path for path in writers if not path.startswith("acn/sparql/")} == set()
