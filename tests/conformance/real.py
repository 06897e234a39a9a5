"""Questions, search, pages and downloads on real graphs, against the same on the file."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pyoxigraph

from acn.backends.requests import Facets
from acn.navigation.place import View
from acn.query.focus import Focus
from acn.query.narrowing import Search
from acn.query.tree import Matches
from acn.rdf.reading import Reader
from acn.rdf.terms import Literal
from acn.sparql.importing import read_sparql
from acn.sparql.text import read_only
from acn.views.overview import overview
from tests.conformance.cases import Case, Workload
from tests.conformance.comparing import assert_same, canonical, counts_of, multiset, require_whole
from tests.questions.answers import Expected
from tests.questions.clicking import follow
from tests.questions.fixture import GRAPHS, PREFIXES, QUESTIONS, WITH_BAD_IRIS
from tests.support.calculator import Undecided
from tests.support.graphs import explorer_of
from tools.engines.virtuoso import GRAPH

EVERY = View(suggestions=1_000)
CITIES, NAMES = "SELECT ?x { ?x a m:City }", "SELECT ?n { ?x a m:River ; m:name ?n }"
SCANNED = [("", "zuri"), ("", "lago mag"), (CITIES, "burg"), (CITIES, "LODZ"), (NAMES, "rhein")]
INDEXED = ["bodens", "lago maggi", "frankf", "zugsp"]
NAMED = "SELECT DISTINCT ?x { ?x m:name [] }"
ENTITIES = ["Switzerland", "Bodensee"]
PAGED = [
    "SELECT ?x ?n { ?x a m:City ; m:name ?n }",
    "SELECT ?x ?l { ?x a m:River ; m:length ?l } ORDER BY DESC(?l)",
    "SELECT ?x ?v { ?x a m:Lake ; ?p ?v FILTER(!isBlank(?v)) }",
]
PASTED = [
    "SELECT ?c (COUNT(*) AS ?n) { ?x a ?c FILTER(isIRI(?c)) } GROUP BY ?c",
    'ASK { ?x m:name "Switzerland" }',
    "CONSTRUCT { ?y m:capitalOf ?x } { ?x a m:Country ; m:capital ?y }",
]


def real(data, graph, stack, every=1):
    """Each `every`th question on a graph. Mondial's Europe has a share of the other cases too."""
    paths = [data / name for name in GRAPHS[graph]]
    if graph in WITH_BAD_IRIS:  # An engine would refuse the file.
        repaired = Path(stack.enter_context(TemporaryDirectory()), "repaired.nq")
        pyoxigraph.serialize(Reader(paths, lenient=True).quads(), repaired)
        paths = [repaired]
    stack.callback((local := explorer_of(*paths, timeout=120)).close)
    questions = [question for question in QUESTIONS if question.graph == graph][::every]
    cases = [question_case(local, question) for question in questions]
    if graph == "europe":
        checks = [
            *(("search", scanned, asked) for asked in SCANNED),
            *(("search", indexed, (text,)) for text in INDEXED),
            *(("pages", entity_page, (name,)) for name in ENTITIES),
            ("pages", first_page, ()),
            ("pages", class_overview, ()),
            *(("downloads", check, (text,)) for text in PAGED for check in (paged, triples)),
            *(("downloads", pasted, (text,)) for text in PASTED),
        ]
        cases += [
            Case(area, f"{check.__name__}{at}", partial(check, local, *given))
            for at, (area, check, given) in [*enumerate(checks)][:: every // 2 + 1]
        ]
    return Workload(paths, cases, full_text=graph == "europe")


class _InAnySpelling(Expected):
    def _value(self, variable, term):
        value = super()._value(variable, term)
        return canonical(value) if isinstance(value, Literal) else value


def question_case(local, question):
    query, expected = follow(local, question.clicks).query, _InAnySpelling(question, local.source)
    counts = counts_of(local.visit(query, EVERY))

    def check(endpoint):
        expected.check_in_pages(endpoint.explorer, query, question.columns)
        require_whole(place := endpoint.explorer.visit(query, EVERY))
        if not question.sampled_from:  # Engines may choose another example.
            assert_same(counts_of(place), counts)

    return Case("questions", question.id, check)


def _query(text):
    return read_sparql(text, PREFIXES)


def scanned(local, text, typed, endpoint):
    query, view = _query(text) if text else local.visit().query, replace(EVERY, find=typed)
    if text:  # The focus is on the one column.
        query = next(m.query for m in reversed([*local.visit(query).moves()]) if m.column)
    here, there = local.visit(query, view), endpoint.explorer.visit(query, view)
    expected, found = counts_of(here, ["term"]), counts_of(there, ["term"])
    assert expected and {term for _, term, _ in found} <= {term for _, term, _ in expected}
    require_whole(there)
    assert_same(found, expected)


def indexed(local, typed, endpoint):
    """On a large endpoint, the text index gives the things that have these words."""
    context, words = endpoint.bounded.context(), typed.split()
    if endpoint.engine == "oxigraph":
        raise Undecided("It has no text index.")
    assert context.traits.full_text, "The text index is not found."
    names = local.context().backend.run(
        read_only("SELECT ?x ?n { ?x m:name ?n FILTER(isIRI(?x)) }", PREFIXES),
        local.context().budget,
    )
    expected = {
        thing
        for thing, name in names.rows
        if all(re.search(rf"\b{word}", name.value.lower()) for word in words)
    }
    fitting = set(local.context().backend.search(typed, 1_000, local.context().budget))
    assert (
        expected and expected <= set(context.backend.search(typed, 100, context.budget)) <= fitting
    )
    named = Facets(Focus.of(_query(NAMED)), Search(typed, [Matches(typed)]), limit=100)
    assert expected <= context.backend.facets(named, context.budget).values.counts.keys() <= fitting


def entity_page(local, name, endpoint):
    def facts(explorer):
        page = explorer.describe(explorer.find(name))
        return [page.name, *((s.property, s.inverse, s.count) for s in page.statements)]

    assert_same(facts(endpoint.explorer), facts(local))


def first_page(local, endpoint):
    """An engine may keep 1.5 and 1.50 apart, so the values of a property are counted on it."""
    require_whole(place := endpoint.explorer.visit(view=EVERY))
    here = local.visit(view=EVERY)
    assert_same(*(counts_of(each, ["class", "property"]) for each in (place, here)))
    inverses = [link for link in place.suggestions if link.kind == "inverse"]
    assert_same(
        [link.term for link in inverses], [term for _, term, _ in counts_of(here, ["inverse"])]
    )
    dataset = f"FROM <{GRAPH}>" if endpoint.engine == "virtuoso" else ""
    for link in inverses:
        rows = endpoint.rows(f"SELECT DISTINCT ?o {dataset} {{ ?s {link.term} ?o }}")
        assert link.count == len(rows), link.term


def class_overview(local, endpoint):
    here, there = (
        {
            (kind.term, link.property): link
            for kind in overview(explorer)
            for link in kind.properties
        }
        for explorer in (local, endpoint.explorer)
    )
    assert len(there.keys() & here.keys()) > len(here) / 2
    for key in there.keys() & here.keys():
        least = here[key].count if there[key].exact else 1
        assert least <= there[key].count <= here[key].count, key


def paged(local, text, endpoint):
    query, context = _query(text), endpoint.explorer.context()
    budget = replace(context.budget, limits=replace(context.budget.limits, page=300))
    rows, expected = (
        list(context.backend.all_rows(query, budget)),
        [*local.context().all_rows(query)],
    )
    assert len(expected) > 150
    assert_same(multiset(rows), multiset(expected))
    if query.order:
        assert [float(row[-1].value) for row in rows] == [float(row[-1].value) for row in expected]


def triples(local, text, endpoint):
    def matched(explorer):
        context = explorer.context()
        return multiset(context.backend.matched_triples(_query(text), context.budget))

    assert_same(matched(endpoint.explorer), matched(local))


def pasted(local, text, endpoint):
    def answers(explorer):
        context = explorer.context()
        return multiset(
            context.backend.run(read_only(text, PREFIXES), context.budget, whole=True).rows
        )

    assert answers(local)
    assert_same(answers(endpoint.explorer), answers(local))
