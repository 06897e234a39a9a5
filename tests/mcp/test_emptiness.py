"""What is blamed for an empty result, against a plain evaluation of the conditions."""

import random
import re

import pytest

from tests.support.agent import block, field, in_this_process
from tests.web.reading import LANDS


@pytest.fixture(scope="module")
def agent():
    with in_this_process(LANDS) as agent:
        yield agent


def extended(solutions, pattern, triples):
    for solution in solutions:
        for triple in triples:
            more = dict(solution)
            pairs = zip(pattern, triple, strict=True)
            if all((more.setdefault(p, t) if p[0] == "?" else p) == t for p, t in pairs):
                yield more


def after(solutions, condition, triples):
    kind, *parts = condition
    if kind == "triple":
        return list(extended(solutions, parts, triples))
    if kind == "optional":
        return [m for s in solutions for m in list(extended([s], parts, triples)) or [s]]
    if kind == "not":
        return [s for s in solutions if not any(extended([s], parts, triples))]
    values = ((s, s.get(parts[0], "")) for s in solutions)
    return [s for s, value in values if value.isdigit() and int(value) > int(parts[1])]


def written(condition):
    form = {
        "triple": "{} {} {} .",
        "optional": "OPTIONAL {{ {} {} {} . }}",
        "not": "FILTER NOT EXISTS {{ {} {} {} }}",
        "above": "FILTER({} > {})",
    }
    return form[condition[0]].format(*condition[1:])


def test_the_blamed_condition_is_the_one_at_which_the_solutions_run_out(tmp_path):
    rng, things, verbs = random.Random(5), [f":e{n}" for n in range(7)], [":p", ":q", ":r"]
    triples = {(rng.choice(things), rng.choice(verbs), rng.choice(things)) for _ in range(16)}
    triples |= {(thing, ":n", str(rng.randrange(9))) for thing in things[:5]}
    text = "PREFIX : <urn:t:>\n" + "".join(f"{s} {p} {o} .\n" for s, p, o in sorted(triples))
    (path := tmp_path / "random.ttl").write_text(text)
    known, variables, blamed_kinds = {t for each in triples for t in each}, ["?a", "?b", "?c"], []

    def condition():
        kind = rng.choice(["triple"] * 6 + ["optional", "not", "above"])
        verb = rng.choice([*verbs * 4, ":n", ":n", ":n", ":typo"])
        value = "?n" if verb == ":n" else rng.choice([*variables * 5, *things])
        parts = ("?n", str(rng.randrange(10))) if kind == "above" else None
        return kind, *(parts or (rng.choice(variables), verb, value))

    with in_this_process(path) as agent:
        for _ in range(120):
            conditions = [("triple", "?a", rng.choice(verbs), "?b")]
            conditions += [condition() for _ in range(rng.randint(1, 4))]
            reply = agent("run", query=f"SELECT * {{ {' '.join(map(written, conditions))} }}")
            solutions, blamed = [{}], None
            for each in sorted(conditions, key=lambda c: c[0] in ("not", "above")):
                before, solutions = solutions, after(solutions, each, triples)
                if not solutions:
                    blamed = each
                    break
            assert field(reply, "rows") == str(len(solutions))
            assert re.findall("^emptied by: (.*)", reply, re.M) == (
                [written(blamed)] if blamed else []
            )
            unknown = {t for each in conditions for t in each if t[0] == ":"} - known
            assert set(re.findall(r"^unknown: (\S+)", reply, re.M)) == unknown
            if blamed and blamed[0] == "triple":
                assert ("even alone" in reply) == (not after([{}], blamed, triples))
                reverse = after(before, ("triple", *blamed[:0:-1]), triples)
                assert ("other way round" in reply) == bool(reverse)
            blamed_kinds.append(blamed and blamed[0])
    assert {None, "triple", "not", "above"} <= set(blamed_kinds)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("SELECT * { ?c a :Cty }", "unknown: :Cty is in no triple. Nearest: :City."),
        ("SELECT * { ?c a <urn:other:City> }", "Nearest: :City."),
        ("SELECT * { ?c :locatedIn :Northland }", 'Nearest: :north ("Northland")'),
        ('SELECT * { ?c rdfs:label "frost" }', 'The data writes that value as: "Frost"@en'),
        ('SELECT * { ?c :founded "1815-06-09" }', 'as: "1815-06-09"^^xsd:date'),
        ("SELECT * { ?c a :City; :capital ?x }", "other way round: ?x :capital ?c"),
        ("SELECT * { ?c :population ?p FILTER(?p > 9000000) }", "range from 40000 to 2500000"),
        ("SELECT * { ?c :population ?p FILTER(?pop > 9) }", "binds ?pop"),
        ("SELECT * { :isle :population ?p }", "Properties of :isle there: "),
        ("SELECT (COUNT(*) AS ?n) { ?c a :City, :Country }", "emptied by: ?c a :Country ."),
        ("ASK { :isle a :City }", "Values of rdf:type there: :Country"),
        ("SELECT * { ?c a :City MINUS { ?c rdfs:label ?l } }", "emptied by: MINUS"),
        ("SELECT * { { SELECT ?c { ?c a :City; :founded ?d } } ?c ?p ?o }", "by: ?c :founded ?d"),
        ("SELECT * { ?c a :City } OFFSET 9", "emptied by: OFFSET 9"),
        ("SELECT * { ?c a :City } VALUES ?c { :isle }", "emptied by: VALUES"),
        ("SELECT ?c { ?c ?p ?o } GROUP BY ?c HAVING (COUNT(*) > 99)", "by: HAVING (COUNT(*) > 99)"),
        ("SELECT * { GRAPH ?g { ?c a :City } }", "The source has no named graph"),
        ("CONSTRUCT { ?c :p ?none } { ?c a :City }", "emptied by: the template"),
        ("DESCRIBE :nort", "unknown: :nort"),
    ],
)
def test_the_usual_slips_are_told_with_what_the_data_has_instead(agent, query, said):
    assert said in agent("run", query=query)


def test_nothing_is_blamed_for_a_true_zero_a_datatype_or_a_function(agent):
    text = agent(
        "run",
        query="SELECT (COUNT(?d) AS ?n) { ?c :population ?p OPTIONAL { ?c :founded ?d } "
        "FILTER(xsd:double(?p) > 1 && DATATYPE(?p) != :unit) }",
    )
    assert block(text, "?n") == ["0"] and not re.search("emptied|unknown", text)


def test_step_and_ask_explain_too(agent):
    text = agent("step", query="SELECT * { ?c a :City; :founded ?d }")
    assert field(text, "emptied by") == "?c :founded ?d ."
    assert "2500000" in agent("ask", question="cities with a population over 9 million")
