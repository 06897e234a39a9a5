"""Queries on the archive and on the tagged graph, against a store of the plain versions."""

from collections import Counter
from itertools import pairwise

import pyoxigraph as ox
import pytest
import rdflib

from acn.archive import querying
from acn.archive.archive import Part
from acn.archive.changes import Diff, History
from acn.archive.exporting import Export
from acn.archive.names import graph_iri
from acn.archive.querying import Querier
from acn.archive.scopes import VersionScope
from acn.archive.tagged.queries import over_tagged
from acn.errors import InputError
from acn.sparql.text import read_only
from tests.support.versions import (
    EX,
    PREFIX,
    archive_of,
    career,
    random_history,
    tagged_store,
    turtle,
    version_of,
)


def plain_store(history, kind, *names):
    """The dataset of a scope, made the obvious way."""
    order, sets = list(history), {name: set(quads) for name, quads in history.items()}
    steps = list(pairwise(order))
    default, named = order[-1], {graph_iri(name): sets[name] for name in order}
    if kind == "version":
        default, named = names[0], {}
    elif kind == "delta":
        old, default = names
        named = {"urn:added": sets[default] - sets[old], "urn:removed": sets[old] - sets[default]}
    elif kind == "deltas":
        named = {graph_iri(new, "urn:added:"): sets[new] - sets[old] for old, new in steps}
        named |= {graph_iri(new, "urn:removed:"): sets[old] - sets[new] for old, new in steps}
    store = ox.Store()
    store.extend(ox.Quad(*quad.triple) for quad in sets[default])
    store.extend(sets[default] if kind == "version" else [])
    for iri, quads in named.items():
        store.add_graph(ox.NamedNode(iri))
        store.extend(ox.Quad(*quad.triple, ox.NamedNode(iri)) for quad in quads)
    return store


def bag(answer):
    if isinstance(answer, ox.QueryBoolean):
        return bool(answer)
    if isinstance(answer, ox.QueryTriples):
        return set(answer)
    names = sorted(variable.value for variable in answer.variables)
    return Counter(
        frozenset((n, str(row[n])) for n in names if row[n] is not None) for row in answer
    )


def asked(archive, text, kind, *names):
    return read_only(PREFIX + text, {}), getattr(VersionScope, f"of_{kind}")(archive, *names)


CHANGES = "SELECT ?change ?p ?o { GRAPH ?change { ex:CR7 ?p ?o } }"
NINE = {
    "Q1-a": ("SELECT ?team { ex:CR7 ex:playsFor ?team }", ["version", "13"], 1),
    "Q1-b": ("SELECT ?job { ex:CR7 ex:occupation ?job }", ["version", "13"], 2),
    "Q2-a": ("SELECT ?v { GRAPH ?v { ex:CR7 ex:playsFor ex:Juve } }", ["versions"], 1),
    "Q2-b": ('SELECT ?v { GRAPH ?v { ex:CR7 ex:occupation "Entrepreneur" } }', ["versions"], 2),
    "Q2-c": ("SELECT ?p ?v { GRAPH ?v { ex:CR7 ?p ex:Madeira } }", ["versions"], 4),
    "Q3-a": ("SELECT ?o { GRAPH <urn:added> { ex:CR7 ex:speaks ?o } }", ["delta", "02", "08"], 1),
    "Q4-a": (CHANGES, ["delta", "02", "20"], 6),
    "Q5-a": (CHANGES, ["delta", "13", "20"], 4),
    "Q6-a": ("SELECT ?p ?o { ex:CR7 ?p ?o }", ["version", "08"], 7),
    "every change": (CHANGES, ["deltas"], 14),
}


@pytest.mark.parametrize("name", NINE)
def test_the_papers_questions_on_both_forms(name):
    (text, scope, count), archive = NINE[name], archive_of(career())
    expected = bag(plain_store(career(), *scope).query(PREFIX + text))
    assert expected.total() == count
    assert bag(Querier(archive).run(*asked(archive, text, *scope))) == expected
    generated = over_tagged(archive, *asked(archive, text, *scope))
    assert bag(tagged_store(archive).query(generated)) == expected


@pytest.mark.parametrize("name", ["Q1-a", "Q3-a", "Q6-a"])
def test_the_generated_query_is_standard_enough_for_a_second_engine(name):
    (text, scope, _), archive = NINE[name], archive_of(career())
    graph = rdflib.Graph().parse(data=b"".join(Export.of_tagged(archive).lines()), format="nt")
    rows = graph.query(over_tagged(archive, *asked(archive, text, *scope)))
    found = Counter(frozenset((k, v.n3()) for k, v in row.asdict().items()) for row in rows)
    assert found == bag(plain_store(career(), *scope).query(PREFIX + text))


BODIES = [
    "?s ?p ?o",
    "?s ?p ?s",
    "?s ?s ?o",
    "ex:a ex:a ?o , ?x ; ; ex:b [] .",
    "?s <http://example.org/a?v=1> ?o",
    'ex:a ?p 1 . OPTIONAL { ?s ?p "a#b"@en }',
    "?s ex:a ?o OPTIONAL { ?o ex:b ?x FILTER(?x != ?s) }",
    "?s ex:b ?o FILTER NOT EXISTS { ?o ex:a ?s }",
    "?s ex:b ?o BIND(EXISTS { ?s ex:a ?o } AS ?both) MINUS { ?s ex:c ?o }",
    "{ ?s ex:a ?o } UNION { ?o ex:b ?s } VALUES ?s { ex:a ex:b }",
    "[ ex:a ?o ; ex:b [ ?p ?x ] ] ex:c _:n . _:n ex:a ?y",
    "?s ex:a/^ex:b ?o",
    "?s (ex:b|^ex:c)/ex:b ?o",
]
# Oxigraph drops the repeated solutions of a path, which the standard keeps.
SPELT_OUT = {
    BODIES[-2]: "?s ex:a _:m . ?o ex:b _:m",
    BODIES[-1]: "{ ?s ex:b [ ex:b ?o ] } UNION { [ ex:c ?s ; ex:b ?o ] }",
}
WHOLE_PATHS = ["?s ex:b+ ?o", "ex:a (ex:b|ex:a)+ ?o . ?o ex:c ?x", "?s (^ex:a)+ ?o", "?s !ex:a ?s"]
WHOLE_PATHS += ["?s ex:b* ?o", "?s ex:c ?x . ?x ex:b? ?o"]
FORMS = [
    "SELECT * { %s }",
    "SELECT * { GRAPH ?g { %s } }",
    "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { %s } } GROUP BY ?g HAVING (COUNT(*) > 1)",
    "CONSTRUCT { ?g ex:has ?o } { ?s ex:c ?any { SELECT DISTINCT ?g ?o { GRAPH ?g { %s } } } }",
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["version", "versions", "delta", "deltas"])
def test_queries_on_a_random_history_agree_with_the_plain_versions(seed, kind):
    archive = archive_of(random_history(100 + seed, graphs=seed % 2 == 1))
    # As exported, so that blank nodes have the same labels on all sides.
    history = {name: version_of(archive, name) for name in archive.names}
    ends = {"version": archive.names[:1], "delta": [archive.names[0], archive.names[-1]]}
    scope = [kind, *ends.get(kind, ())]
    plain, tagged, querier = plain_store(history, *scope), tagged_store(archive), Querier(archive)
    for at, body in enumerate(BODIES + WHOLE_PATHS):
        for form in (FORMS[1], FORMS[(0, 2, 3)[(at + seed) % 3]]):
            query = asked(archive, form % body, *scope)
            is_rewritten = kind != "version" and "GRAPH" in form
            text = form % SPELT_OUT.get(body, body)
            if body in WHOLE_PATHS:  # So that Oxigraph follows a path within one graph at a time.
                names = " ".join(map(str, plain.named_graphs()))
                text = text.replace("GRAPH ?g", f"VALUES ?g {{ {names} }} GRAPH ?g")
            expected = bag(plain.query(PREFIX + text))
            if is_rewritten or body not in SPELT_OUT:
                assert bag(querier.run(*query)) == expected, form % body
            if body in BODIES and (at + seed) % 2:
                assert bag(tagged.query(over_tagged(archive, *query))) == expected, form % body


@pytest.mark.parametrize(
    "text",
    [
        "SELECT * FROM <urn:version:02> FROM <urn:version:08> { ?s ex:speaks ?o }",
        "SELECT * FROM NAMED <urn:version:02> { { ?s ?p ?o } UNION { GRAPH ?g { ?s ex:born ?o }}}",
        "CONSTRUCT FROM <urn:version:02> WHERE { ?s ex:speaks ?o }",
        "ASK { GRAPH <urn:version:02> { ex:CR7 ex:playsFor ex:Juve } }",
        "SELECT * { ?s ?p ?o FILTER NOT EXISTS { GRAPH <urn:version:02> { ?s ?p ?o } } }",
        "SELECT * { GRAPH ?g { ?s ex:born ?o GRAPH ?h { ?s ex:fatherOf ?x } } FILTER(?g != ?h) }",
        "SELECT ?g { GRAPH ?g {} } ORDER BY DESC(?g) LIMIT 2",
        "SELECT * { GRAPH ex:nowhere { ?s ?p ?o } }",
        "SELECT * { GRAPH ?g { ?s ex:list (?first [ ex:p ?x ] ()) } }",
        "SELECT (COUNT(*) * 2 AS ?service) { GRAPH ?g { ?s a ?c } } VALUES ?c { ex:Player }",
    ],
)
def test_datasets_and_forms(text):
    history = career()
    history["13"] += turtle(f"{PREFIX}ex:CR7 a ex:Player; ex:list (1 [ex:p 2] ()) .")
    archive = archive_of(history)
    plain = plain_store({name: version_of(archive, name) for name in history}, "versions")
    if text.count("FROM <") == 2:  # Oxigraph repeats a triple that both graphs hold.
        plain_text = text.replace("*", "DISTINCT *")
    else:
        plain_text = text.replace("?service", "?_0")
    expected, query = bag(plain.query(PREFIX + plain_text)), asked(archive, text, "versions")
    assert bag(Querier(archive).run(*query)) == expected
    assert bag(tagged_store(archive).query(over_tagged(archive, *query))) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SELECT * { GRAPH <urn:version:09> { ?s ?p ?o } }", "No version is called “09”"),
        ("SELECT * { GRAPH <urn:added> { ?s ?p ?o } }", "only with --between"),
        ("SELECT * { ?s ?p }", "line 2, column"),
        ("SELECT * { ?s ex:p+ ?o }", "cannot follow tagged predicates"),
    ],
)
def test_a_query_that_cannot_be_right_says_why(text, cause):
    archive = archive_of(career())
    with pytest.raises(InputError, match=cause):
        over_tagged(archive, *asked(archive, text, "versions"))


def test_only_the_stores_used_last_are_kept(monkeypatch):
    archive, made, make = archive_of(career()), [], querying.materialised
    monkeypatch.setattr(
        querying, "materialised", lambda a, part: made.append(part) or make(a, part)
    )
    querier = Querier(archive, kept=2)
    for name in ("02", "08", "02", "13", "02", "08"):
        assert querier.run(*asked(archive, "ASK { ?s ?p ?o }", "version", name))
    assert made == [Part.version(at) for at in (0, 1, 2, 1)]


@pytest.mark.parametrize("seed", range(10))
def test_a_patch_turns_one_exported_version_into_the_other(seed):
    archive = archive_of(random_history(seed, graphs="blank"))
    old, new = archive.names[-1], archive.names[0]
    lines, wanted = (
        set(b"".join(Export.of_version(archive, name).lines()).split(b"\n")) for name in (old, new)
    )
    first, *rows, last = Diff.between(archive, old, new).patch()
    assert (first, last) == ("TX .\n", "TC .\n")
    for row in rows:
        line = row[2:-1].encode()
        assert (line in lines) == (row[0] == "D")
        lines ^= {line}
    assert lines == wanted


def test_a_history_has_facts_in_both_directions_and_what_its_blank_nodes_say():
    texts = ["ex:a ex:p [ex:q [ex:r 1]] .", "ex:b ex:p 1 .", "ex:b ex:p ex:a ."]
    archive = archive_of({str(at): turtle(PREFIX + text) for at, text in enumerate(texts)})
    history = History.of(archive, f"<{EX}a>")
    assert (history.versions, len(history.facts), len(history.details)) == (0b101, 2, 2)
    steps = [(at, len(diff.added), len(diff.removed)) for at, diff in history.steps()]
    assert steps == [(0, 1, 0), (1, 0, 1), (2, 1, 0)]
