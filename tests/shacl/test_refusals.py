"""Nothing passes for want of being checked."""

import re

import pytest

from acn.errors import InputError, TimeLimitError, TooLargeError
from acn.jobs.deadline import Deadline
from acn.shacl import validate
from acn.shacl.engine import Bounds, failures
from acn.shacl.reach import Reach
from acn.shacl.reading import read_shapes

DATA = ':a a :C ; :p "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!" ; :other 1, 2, 3 .'
FINE = ":Fine sh:targetClass :C ; sh:nodeKind sh:IRI ."


def on_p(constraint):
    return f":S sh:targetClass :C ; sh:property [ sh:path :p ; {constraint} ] ."


@pytest.mark.parametrize(
    ("shapes", "reason"),
    [
        (":S sh:targetClass :C ; sh:property [", "line"),
        (DATA, "has no active shape"),
        (":S a sh:NodeShape ; sh:class :C .", "has no active shape"),
        (":S sh:targetClass :C .", "has no active shape"),
        (FINE + ":Fine sh:deactivated true .", "has no active shape"),
        (":S sh:targetClass :D ; sh:class :C .", "nothing was checked"),
        (
            on_p("sh:mincount 1"),
            ":S › [ sh:path :p ]: sh:mincount is not a term of SHACL. Is it sh:minCount?",
        ),
        (on_p('sh:minCount "1"'), 'sh:minCount has "1", which is no xsd:integer'),
        (on_p('sh:class "C"'), "which is no sh:IRI"),
        (on_p("sh:nodeKind sh:Iri"), "which is no sh:NodeKind"),
        (on_p("sh:in :x"), "which is no rdf:List"),
        (on_p("sh:in _:l") + "_:l rdf:first 1 ; rdf:rest _:l .", "which is no rdf:List"),
        (on_p("sh:path :q"), "more than one sh:path"),
        (on_p('sh:pattern "("'), "The sh:pattern “(”"),
        (on_p('sh:pattern "a" ; sh:flags "z"'), "or its sh:flags"),
        (":S sh:targetClass :C ; sh:minCount 1 .", "it has no sh:path"),
        (":S sh:targetClass :C ; sh:property :Missing .", "at :Missing: it has no sh:path"),
        (":S sh:targetClass :C ; sh:path _:p . _:p sh:inversePath _:p .", "sh:path is malformed"),
        (":S sh:targetClass :C ; sh:not :S .", "itself through sh:not"),
        (
            ":S sh:targetClass :C ; sh:path :p ; sh:class :C ; sh:property :S .",
            "through sh:property",
        ),
        (on_p('sh:sparql [ sh:select "SELECT $this {}" ]'), "sh:sparql is not SHACL Core"),
        (on_p('sh:js [ sh:jsFunctionName "f" ]'), "sh:js is not SHACL Core"),
        (on_p("<http://datashapes.org/dash#singleLine> true"), "singleLine is not SHACL Core"),
        (FINE + ":T sh:target [] ; sh:class :D .", "sh:target is not SHACL Core"),
        (
            on_p(":even true") + ":E a sh:ConstraintComponent ; sh:parameter [ sh:path :even ] .",
            ":even is not SHACL Core",
        ),
    ],
)
def test_shapes_that_cannot_be_checked_are_refused(shapes, reason, opened, written):
    with pytest.raises(InputError, match=re.escape(reason)):
        validate(opened(DATA), written(shapes))


def test_what_was_left_unchecked_is_said(opened, written):
    imported = written(":Imported sh:class :C .")
    shapes = written(f"""{FINE} :Fine sh:node :Undefined . :O owl:imports <{imported.as_uri()}> .
        :Idle sh:targetClass :D ; sh:class :C .
        :Off sh:targetClass :C ; sh:deactivated true ; sh:sparql [] .""")
    found = validate(opened(DATA), shapes)
    assert found.conforms
    undefined, not_followed, idle = found.notices
    assert "Undefined> is not defined" in undefined
    assert f"{imported.name}> was not followed" in not_followed
    assert idle == "These targets match nothing: <http://example.org/D>"


def test_what_is_beyond_core_is_skipped_only_on_request_and_is_never_run(opened, written):
    shapes = written(f"""{FINE} :Fine sh:sparql [ sh:select "SELECT $this {{}}" ] ;
        sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :q ; sh:object 1 ] ;
        sh:property [ sh:path :q ; sh:maxCount 0 ] .""")
    found = validate(opened(DATA), read_shapes([shapes], core_only=True))
    assert not found.problems and not found.complete
    assert found.notices == [
        "Skipped, as not SHACL Core: sh:sparql (1)",
        "Rules were not run: the data was taken as it is.",
    ]


def test_only_the_triples_that_the_shapes_see_count_towards_the_limit(opened, written):
    shapes, deadline = read_shapes([written(on_p("sh:minCount 1"))]), Deadline.after(30)
    reach = Reach(opened(DATA).source.graph(), shapes)
    assert failures(shapes, reach, deadline, Bounds(triples=2)) == []
    with pytest.raises(TooLargeError, match="look at 2 triples, and the limit is 1"):
        failures(shapes, reach, deadline, Bounds(triples=1))


def test_a_pattern_that_backtracks_without_end_is_stopped(opened, written):
    with pytest.raises(TimeLimitError, match="takes too long"):
        validate(opened(DATA), written(on_p(r'sh:pattern "^(a|aa)+\\1$"')))


def test_a_run_with_many_results_is_split_and_too_many_are_refused(opened, written):
    shapes = read_shapes([written(on_p("sh:class :D") + FINE)])
    data = "".join(f"_:n{at} a :C ; :p _:n{at + 1} ." for at in range(30))
    reach, deadline = Reach(opened(data).source.graph(), shapes), Deadline.after(30)
    whole, split = (failures(shapes, reach, deadline, Bounds(results_at_once=n)) for n in (99, 3))
    assert [len(failure.results) for failure in split] == [30, 30]
    assert [set(f.results) for f in split] == [set(f.results) for f in whole]
    with pytest.raises(TooLargeError, match="over 59 times"):
        failures(shapes, reach, deadline, Bounds(results=59))
