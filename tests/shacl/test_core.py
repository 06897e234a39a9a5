"""SHACL Core, against cases worked out from the standard, pySHACL, and Oxigraph."""

import random

import pyoxigraph
import pyshacl
import pytest
import rdflib

from acn.query.permalink import decode
from acn.shacl import validate
from benchmarks.validator_cases import CASES, PREFIXES, typed, values
from benchmarks.validators import results_in

CORRECTED = {
    "day": typed("gDay", "---31|---01Z", "---32|1"),
    "day of a month": typed("gMonthDay", "--02-29|--12-31", "--02-30|--04-31"),
    "zoned": typed("dateTimeStamp", "2020-01-01T00:00:00Z", "2020-01-01T00:00:00"),
    "days": typed("dayTimeDuration", "P1DT2H|PT0.5S", "P1Y|PT|P"),
    "base 64": typed("base64Binary", "QUJD|QQ==|", "QQ|$"),
    "token": typed("token", "a b", " a|a  b"),
    "long decimal": values(
        "sh:maxInclusive 90", "45.12345678901234567890", "90.00000000000000000001"
    ),
    "years in order": values(
        "sh:lessThan :q", '"1900"^^xsd:gYear ; :q "1950"^^xsd:gYear', '"1900"^^xsd:gYear ; :q 1950'
    ),
    "nested year": values(
        "sh:not [ sh:datatype xsd:gYear ]", '"x"^^xsd:gYear', '"1900"^^xsd:gYear'
    ),
    "subtraction": values('sh:pattern "^[a-z-[b]]-[0-9]$"', '"a-1"', '"b-1"'),
    "name characters": values(r'sh:pattern "^\\i\\c*$"', '"a-1"', '"1a"'),
    "block": values(r'sh:pattern "^\\p{IsBasicLatin}+$"', '"a1"', r'"é"'),
    "look ahead": values('sh:pattern "^(?!b)[a-z]$" ; sh:flags "i"', '"A"', r'"B"|"a\n"|[]'),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES | CORRECTED)
def test_the_nodes_at_fault_are_those_of_the_standard(name, opened, written):
    case = (CASES | CORRECTED)[name]
    found = validate(opened(case.data), written(case.shapes), report=True)
    assert {result[0] for result in results_in(found.report)} == case.at_fault
    assert all(
        problem.exact and decode(problem.q).root == problem.query.root for problem in found.problems
    )


def random_data(chance):
    things = [f":e{n}" for n in range(7)] + ["_:x", "_:y"]
    literals = ["1", "2", "3", '"a"', '"ab"@en', '"b"@en', '"b"@fr']
    lines = [":B rdfs:subClassOf :A ."]
    lines += (f"{thing} a :{chance.choice('AAB')} ." for thing in things[:3])
    lines += (f"{chance.choice(things)} a :{chance.choice('ABC')} ." for _ in range(6))
    for property, objects in (("p", things), ("q", things + literals), ("r", literals)):
        lines += (
            f"{chance.choice(things)} :{property} {chance.choice(objects)} ." for _ in range(10)
        )
    return "\n".join(lines)


PATHS = [":p", ":q", ":r", "[ sh:inversePath :p ]", "(:p :q)", "[ sh:alternativePath (:p :r) ]"]
PATHS += ["[ sh:zeroOrMorePath :p ]", "([ sh:oneOrMorePath :p ] :r)", "[ sh:zeroOrOnePath :q ]"]
ON_VALUES = ["sh:class :A", "sh:class :C", "sh:datatype xsd:integer", 'sh:in (:e1 :e2 1 "a")']
ON_VALUES += ["sh:nodeKind sh:BlankNodeOrLiteral", 'sh:languageIn ("en")', "sh:minLength 2"]
ON_VALUES += ['sh:pattern "[b1]"', "sh:hasValue :e1", "sh:closed true; sh:ignoredProperties (:p)"]
ON_PATHS = ["sh:minCount 1", "sh:minCount 2", "sh:maxCount 1", "sh:maxCount 2"]
ON_PATHS += ["sh:uniqueLang true", "sh:equals :q", "sh:disjoint :q"]


def random_shape(chance, depth, has_path=False):
    def inner(has_path=False):
        return f"[ {random_shape(chance, depth - 1, has_path)} ]"

    options = [chance.choice(ON_VALUES), *[chance.choice(ON_PATHS)] * has_path]
    if depth:
        options += [
            f"sh:{chance.choice(['node', 'not'])} {inner()}",
            f"sh:{chance.choice(['and', 'or', 'xone'])} ({inner()} {inner(True)})",
            f"sh:property {inner(True)}",
        ]
    if depth and has_path:
        bound = chance.choice(["Min", "Max"])
        options.append(f"sh:qualifiedValueShape {inner()} ; sh:qualified{bound}Count 1")
    return f"sh:path {chance.choice(PATHS)} ; " * has_path + chance.choice(options)


@pytest.mark.parametrize("seed", range(15))
def test_random_shapes_give_the_results_of_pyshacl_and_questions_that_count_right(
    seed, opened, written
):
    chance = random.Random(seed)
    targets = ["Class :A", "Class :B", "SubjectsOf :q", "ObjectsOf :p", "Node :e0, :e9"]
    data, shapes = random_data(chance), ""
    for number in range(8):
        shapes += f":S{number} sh:target{chance.choice(targets)} ; "
        shapes += f"sh:property [ {random_shape(chance, number % 3, True)} ] .\n"
    found = validate(opened(data), written(shapes), report=True)
    graphs = [rdflib.Graph().parse(data=PREFIXES + text) for text in (data, shapes)]
    conforms, report, _ = pyshacl.validate(graphs[0], shacl_graph=graphs[1])
    assert set(results_in(found.report)) == set(results_in(report.serialize(format="nt")))
    assert found.conforms == conforms
    store = pyoxigraph.Store()
    store.load(PREFIXES + data, pyoxigraph.RdfFormat.TURTLE)
    for problem in found.problems:
        rows = list(store.query(problem.sparql))
        assert len(rows) == problem.count, problem.sparql
        if problem.exact:
            named = {str(entity) for entity in problem.entities if str(entity)[0] == "<"}
            nodes = {str(row[0]) for row in rows}
            holders = named if any(node[0] == '"' for node in nodes) else set()
            assert {node for node in nodes if node[0] == "<"} | holders == named


def test_recursion_is_settled_on_a_dense_graph_and_along_a_long_chain(opened, written):
    shapes = written(""":S sh:targetNode :a0, :b0 ; sh:property [ sh:path :q ; sh:node :S ],
        [ sh:path :q ; sh:minCount 1 ] .""")
    clique = "".join(f":a{i} :q :a{j} ." for i in range(40) for j in range(40))
    chain = "".join(f":b{i} :q :b{i + 1} ." for i in range(100))
    [problem] = validate(opened(clique + chain), shapes).problems
    assert [entity.value[-2:] for entity in problem.entities] == ["b0"]


def test_a_recursive_shape_may_negate_one_that_does_not_lead_back(opened, written):
    shapes = written("""
        :S sh:targetNode :a, :c ; sh:not :Endless ; sh:property [ sh:path :p ; sh:node :S ] .
        :Endless sh:property [ sh:path :q ; sh:minCount 1 ; sh:node :Endless ] .""")
    data = ":a :p :b ; :q :x . :b :p :a ; :q :x . :x :q :y . :c :p :d . :d :q :d ."
    [problem] = validate(opened(data), shapes).problems
    assert [entity.value[-1] for entity in problem.entities] == ["c"]
