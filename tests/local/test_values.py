"""Literals keep their spelling and are compared by value, with numbers of any length."""

import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pyoxigraph
import pytest

from acn.errors import QueryFailedError
from acn.navigation.place import View
from acn.query.expressions import FUNCTIONS, Call, VariableRef
from acn.query.permalink import encode
from acn.query.tree import Bind, Has, Query, Variable, all_of
from acn.rdf.terms import Literal
from acn.rdf.values import number
from acn.rdf.vocabulary import XSD
from acn.sparql.importing import read_sparql
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.conformance.comparing import canonical
from tests.support.graphs import EX, HEADER, ex, follow
from tests.support.oracle import term_of
from tests.web.reading import Html

SPELT = {
    "code": Literal("007", XSD + "int"),
    "price": Literal("1.50", XSD + "decimal"),
    "mass": Literal("2.50", XSD + "double"),
    "at": Literal("2021-05-06T07:08:09.100000", XSD + "dateTime"),
    "sold": Literal("1", XSD + "boolean"),
}
ITEM = ":a a :Item ; " + " ; ".join(f":{name} {term}" for name, term in SPELT.items()) + " ."
LONG = 10**30 + 7


def query(text):
    return read_sparql(text, {"": EX, "xsd": XSD})


def rows(explorer, text):
    result = explorer.visit(query(text), View(rows=10_000)).result
    assert result.exact
    return [tuple(term and term.value.removeprefix(EX) for term in row) for row in result.rows]


def test_pages_and_downloads_have_each_literal_as_in_the_file(explore):
    explorer = explore(ITEM)
    client = create_app(Catalog([explorer.source])).test_client()
    q = encode(query("SELECT DISTINCT ?p ?v { :a ?p ?v FILTER(isLiteral(?v)) }"))

    def download(format):
        return client.get("/download", query_string={"q": q, "format": format}).data

    for format in ("json", "tsv"):
        syntax = pyoxigraph.QueryResultsFormat.from_extension(format)
        solutions = pyoxigraph.parse_query_results(download(format), syntax)
        assert {term_of(row["v"]) for row in solutions} == set(SPELT.values())
    triples = pyoxigraph.parse(download("ttl"), pyoxigraph.RdfFormat.TURTLE)
    assert {term_of(triple.object) for triple in triples} == set(SPELT.values())
    assert all(f",{term.value}\r".encode() in download("csv") for term in SPELT.values())
    cells = Html.of(client.get("/explore", query_string={"q": q})).texts("td")
    assert {"007", "1.50", "2.50"} <= {*cells}


@pytest.mark.parametrize(
    "spellings",
    [
        ['"007"^^xsd:int', "7", "+7.00", "7e0"],
        ["true", '"1"^^xsd:boolean'],
        [f'"2021-05-06T{time}"^^xsd:dateTime' for time in ("07:00:00.10Z", "09:00:00.1+02:00")],
        ['"2021-05-06Z"^^xsd:date', '"2021-05-06+00:00"^^xsd:date'],
        [str(LONG), f"0{LONG}.0"],
    ],
    ids=lambda spellings: spellings[0],
)
def test_the_spellings_of_a_value_are_one_suggestion_that_finds_them_all(explore, spellings):
    text = "".join(f":s{at} :size {spelling} ." for at, spelling in enumerate(spellings))
    explorer = explore(f"{text} :other :size {LONG + 1} .")
    sizes = follow(explorer, "that has a size")
    first, second = (link for link in sizes.suggestions if link.kind == "term")
    assert (first.count, second.count) == (len(spellings), 1)
    assert [explorer.visit(link.query).result.total for link in (first, second)] == [
        len(spellings),
        1,
    ]


def test_a_literal_in_a_pasted_pattern_finds_the_spellings_of_its_type_and_value(explore):
    explorer = explore(ITEM + ":b :code 7.0 ; :price 1.5e0 ; :mass 2.5 ; :sold 1 .")
    at = '"2021-05-06T07:08:09.1"^^xsd:dateTime'
    for pattern in (":code 7", ":price 1.5", ":mass 2.5e0", ":sold true", f":at {at}"):
        assert rows(explorer, f"SELECT ?x {{ ?x {pattern} }}") == [("a",)], pattern


def test_instants_are_sorted_and_bounded_whatever_their_zones(explore):
    times = ["01-02T01:00:00+14:00", "01-01T12:00:00Z", "01-01T08:00:00-05:00", "03-01T00:00:00"]
    explorer = explore(
        "".join(f':t{n} :at "2020-{t}"^^xsd:dateTime .' for n, t in enumerate(times))
    )
    ordered = rows(explorer, "SELECT ?x { ?x :at ?t } ORDER BY ?t")
    assert ordered == [("t0",), ("t1",), ("t2",), ("t3",)]
    later = 'SELECT ?x { ?x :at ?t FILTER(?t > "2020-01-01T12:00:00Z"^^xsd:dateTime) }'
    assert rows(explorer, later) == [("t2",), ("t3",)]


def test_long_numbers_are_bounded_sorted_and_computed_with(explore):
    explorer = explore(f":a :n {LONG} . :b :n {LONG + 1} . :c :n 5 . :d :n 0.{'0' * 24}1 .")
    assert rows(explorer, f"SELECT ?x {{ ?x :n ?n FILTER(?n > {LONG}) }}") == [("b",)]
    assert rows(explorer, "SELECT ?x { ?x :n ?n } ORDER BY DESC(?n)") == [(x,) for x in "bacd"]
    assert rows(explorer, "SELECT ?x ?y { ?x :n ?n . ?y :n ?m FILTER(?n + 1 = ?m) }") == [
        ("a", "b")
    ]
    assert rows(explorer, "SELECT (?n * ?n - 1 AS ?k) { :a :n ?n }") == [(str(LONG**2 - 1),)]
    total = f"{2 * LONG + 6}.{'0' * 24}1"
    assert rows(explorer, "SELECT (SUM(?n) AS ?k) (MAX(?n) AS ?m) { ?x :n ?n }") == [
        (total, str(LONG + 1))
    ]


@pytest.mark.parametrize("digits", [2, 9, 18, 25])
def test_sums_and_arithmetic_are_exact(explore, digits):
    rng = random.Random(digits)
    with localcontext(prec=100):
        values = [
            Decimal(rng.randrange(-(10**digits), 10**digits)).scaleb(-rng.randrange(5))
            for _ in range(300)
        ]
    explorer = explore("".join(f":s{n} :in :g{n % 7} ; :n {v:f} ." for n, v in enumerate(values)))
    sums = rows(
        explorer, "SELECT ?g (SUM(?n) AS ?s) (AVG(?n) AS ?a) { ?x :in ?g ; :n ?n } GROUP BY ?g"
    )
    assert len(sums) == 7
    for group, total, mean in sums:
        own = [*map(Fraction, values[int(group[1:]) :: 7])]
        assert Fraction(total) == sum(own)
        assert Fraction(mean) == Fraction(int(sum(own) / len(own) * 10**18), 10**18)
    results = rows(explorer, "SELECT ?n (?n * ?n + 0.1 AS ?k) { ?x :n ?n } ORDER BY ?k")
    assert all(Fraction(n) ** 2 + Fraction("0.1") == Fraction(k) for n, k in results)
    assert [Fraction(k) for _, k in results] == sorted(
        Fraction(v) ** 2 + Fraction("0.1") for v in values
    )


ARGUMENTS = [
    "0",
    "2",
    "-3",
    "2.5",
    "-0.5",
    '"1000"^^xsd:double',
    '"1.5"^^xsd:float',
    '"12"',
    '"-4.5"',
    '"Ab"',
    '""',
    '"é\\n"@fr',
    '"b"@fr',
    '"en"',
    "true",
    ":e",
    '"x"^^:odd',
    '"2001-02-03"^^xsd:date',
    '"1999-12-31T23:10:05Z"^^xsd:dateTime',
    '"1995"^^xsd:gYear',
]


@pytest.mark.slow
@pytest.mark.parametrize("function", sorted(FUNCTIONS.keys() - {"NOW", "nothing", "BOUND"}))
def test_each_function_gives_what_oxigraph_gives(explore, function):
    rng, arity = (
        random.Random(function),
        max(FUNCTIONS[function].least, 2 * (function in ("CONCAT", "COALESCE", "IN"))),
    )
    lists = [
        [one, *rng.choices(ARGUMENTS, k=arity - 1)] for one in ARGUMENTS * 4 ** min(2, arity - 1)
    ]
    text = "".join(
        f":r{n} :p{at} {term} ." for n, each in enumerate(lists) for at, term in enumerate(each)
    )
    links = [Has(ex(f"p{at}"), Variable(at + 1, hidden=True)) for at in range(arity)]
    bind = Bind(Call(function, tuple(map(VariableRef, range(1, arity + 1)))), Variable(9))
    place = explore(text).visit(Query(Variable(0, all_of([*links, bind]))), View(rows=999))
    (store := pyoxigraph.Store()).load(HEADER + text, pyoxigraph.RdfFormat.TURTLE)
    expected = {term_of(row): value and term_of(value) for row, value in store.query(place.sparql)}
    for row, value in place.result.rows:
        given, theirs = lists[int(row.value.removeprefix(EX + "r"))], expected[row]
        if value and theirs and number(theirs) and theirs.datatype.endswith(("float", "double")):
            assert (value.datatype, float(value.value)) == (
                theirs.datatype,
                pytest.approx(float(theirs.value)),
            ), given
        # Oxigraph's decimals fail on a zero. It alone orders tagged texts, and a term with itself.
        elif not ("0" in given and function in "*/") and not (
            function[0] in "<>" and not value and theirs and is_unordered(given)
        ):
            assert canonical(value) == theirs, given


def is_unordered(arguments):
    return arguments[0] == arguments[1] or all("@" in text for text in arguments)


@pytest.mark.slow
@pytest.mark.parametrize("step", ["CONCAT(?v{0}, ?v{0})", "REPLACE(?v{0}, 'x', ?v{0})"])
def test_a_formula_that_would_fill_the_memory_is_refused(explore, step):
    binds = " ".join(f"BIND({step.format(n)} AS ?v{n + 1})" for n in range(12))
    explorer = explore(f':a :p "{"x" * 1_000_000}" .')
    with pytest.raises(QueryFailedError, match="texts that this question computes"):
        explorer.visit(query(f"SELECT (STRLEN(?v12) AS ?n) {{ ?s :p ?v0 {binds} }}"))
