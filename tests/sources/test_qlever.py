"""A stand-in with QLever's ways of running EXISTS and of writing numbers, against the evaluator."""

import itertools
import json
import random
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pyoxigraph
import pytest
from requests_mock import ANY

from acn.navigation.explorer import Explorer
from acn.rdf.reading import Reader
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import DECIMAL, DOUBLE, INTEGER, is_ill_typed
from acn.rdf.vocabulary import XSD
from acn.sources.endpoint import EndpointSource
from acn.sparql import algebra as al
from acn.sparql.importing import read_sparql
from acn.sparql.parser import parse
from acn.sparql.serializer import Serializer
from acn.sparql.templates import expression
from tests.navigation.test_walks import MORE, oracle_for
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.graphs import EX, HEADER, explorer_of, follow, random_trig
from tests.support.oracle import is_void
from tests.support.respelling import respelt
from tests.support.walks import walk

URL = "https://data.example/sparql"
PEOPLE = """:a a :P ; :age 30 ; :knows :b, :c ; :cap 35 .
:b a :P ; :age 40 ; :knows :a ; :likes :c .
:c a :P ; :age 20 ; :knows :c ; :likes :b ; :cap 10 . :d a :P ; :age 5 ; :knows :b ."""
CORRELATED = [
    "?x :age ?n FILTER NOT EXISTS { ?x :knows ?y . ?y :age ?m FILTER(?m > ?n) }",
    "?x :age ?n FILTER NOT EXISTS { ?y :age ?m FILTER(?m > ?n) }",
    "?x :age ?n FILTER NOT EXISTS { ?x :knows ?y "
    "FILTER NOT EXISTS { ?y :age ?m FILTER(?m > ?n) } }",
    "?x :knows ?y FILTER NOT EXISTS { ?x :knows ?z FILTER NOT EXISTS { ?z :likes ?y } }",
    "?x :age ?n FILTER NOT EXISTS { ?x :knows [ :age ?m ] BIND(?m - ?n AS ?d) FILTER(?d > 15) }",
    "?x :age ?n BIND(?n * 2 AS ?k) FILTER NOT EXISTS { ?y :age ?m FILTER(?m > ?k) }",
    "?x a :P OPTIONAL { ?x :cap ?k } FILTER NOT EXISTS { ?x :knows [ :age ?m ] FILTER(?m > ?k) }",
    "{ ?x :cap ?k } UNION { ?x :likes [] } FILTER NOT EXISTS { ?y :age ?m FILTER(?m > ?k) }",
]


def renamed(part, suffix):
    if isinstance(part, al.Var):
        return part if part.is_blank else al.Var(part + suffix)
    if isinstance(part, tuple):
        return tuple(renamed(each, suffix) for each in part)
    if isinstance(part, Iri | Literal) or not hasattr(part, "__match_args__"):
        return part
    return type(part)(*(renamed(getattr(part, name), suffix) for name in part.__match_args__))


def apart(node, numbers):
    """The query in which an EXISTS knows no outer value, and is joined on what it binds."""
    node = al.mapped(node, lambda part: apart(part, numbers))
    if not isinstance(node, al.Exists):
        return node
    suffix, agree = f"_apart{next(numbers)}", "!BOUND($0) || !BOUND($1) || sameTerm($0, $1)"
    tests = [expression(agree, var, renamed(var, suffix)) for var in al.in_scope(node.group)]
    return al.exists(al.select(None, [renamed(node.group, suffix)]), *map(al.Constraint, tests))


def written(cell):
    if cell.get("datatype") == INTEGER:
        return cell | {"datatype": XSD + "int"}
    if cell.get("datatype") in (DECIMAL, DOUBLE):
        text = f"{float(cell['value']):.13g}"
        return cell | {"datatype": DECIMAL, "value": text + ".0" * text.lstrip("-").isdecimal()}
    return cell


@pytest.fixture
def opened(requests_mock, tmp_path):
    """Gives the stand-in's explorer for some data, the file's explorer, and the evaluator."""
    with ExitStack() as stack:

        def opened(text, spelling=lambda cell: cell):
            (path := tmp_path / "written.trig").write_text(text)
            path = respelt(path, tmp_path)
            store = pyoxigraph.Store()
            quads = list(Reader([path]).quads())
            store.extend([*quads, *(pyoxigraph.Quad(*quad.triple) for quad in quads)])

            def answer(request, _):
                [query] = parse_qs(request.text or urlsplit(request.url).query)["query"]
                query = Serializer().query(apart(parse(query, {}).select, itertools.count()))
                reply = store.query(query).serialize(format=pyoxigraph.QueryResultsFormat.JSON)
                document = json.loads(reply, object_hook=spelling)
                return json.dumps(document | {"meta": {"result-size-total": 0}})

            requests_mock.register_uri(ANY, URL, text=answer)
            remote = stack.enter_context(closing(Explorer(EndpointSource(URL), timeout=120)))
            local = stack.enter_context(closing(explorer_of(path, timeout=120)))
            remote.context()
            assert remote.source.dialect.name == "qlever"
            return remote, local, oracle_for(local, path, budget=3_000)

        yield opened


def fault_in(remote, query, oracle):
    root = query.root
    answers = Answers(query, [] if is_void(root.description) else oracle.solutions(root))
    return answers.fault(list(remote.context().all_rows(query)))


def test_a_negation_sees_the_values_outside_it(opened):
    remote, _, oracle = opened(HEADER + PEOPLE)
    queries = {t: read_sparql(f"SELECT DISTINCT ?x {{ {t} }}", {"": EX}) for t in CORRELATED}
    assert not [text for text, query in queries.items() if fault_in(remote, query, oracle)]
    remote.source.dialect = replace(remote.source.dialect, rewrites=())
    assert all(fault_in(remote, query, oracle) for query in queries.values())


@pytest.mark.parametrize("seed", [2])
def test_walks_agree_with_the_evaluator(opened, seed):
    remote, local, oracle = opened(random_trig(seed) + MORE)
    rng, limits = random.Random(seed), {"rows": 5, "suggestions": 15, "probes": 0}
    for place, _ in (step for _ in range(2) for step in walk(local, oracle, rng, 12, **limits)):
        with suppress(Undecided):
            assert not fault_in(remote, place.query, oracle), place.sparql


def test_its_numbers_are_well_typed_and_each_that_is_offered_finds_its_thing(opened):
    sizes = ["1.5e-7", "0.12345678901234567e0", "0.30000000000000004e0", "2.5", "8000000000"]
    data = "".join(f":t{n} a :Thing ; :size {size} ." for n, size in enumerate(sizes))
    remote, _, _ = opened(HEADER + data, written)
    place = follow(remote, "a thing", "that has a size")
    assert not any(is_ill_typed(size) for _, size in place.result.rows)
    assert Literal("8000000000", INTEGER) in (size for _, size in place.result.rows)
    values = [link for link in place.suggestions if link.kind == "term"]
    assert [remote.visit(link.query).result.total for link in values] == [1] * len(sizes)
