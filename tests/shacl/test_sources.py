"""An endpoint gives the results of its file, or an error."""

from contextlib import closing

import pytest

from acn.backends.budget import Limits
from acn.errors import TooLargeError
from acn.navigation.explorer import ExplorerOptions
from acn.shacl import validate
from acn.shacl.fetching import fetch_reach
from acn.shacl.reading import read_shapes
from benchmarks.validators import results_in
from tests.support.graphs import explorer_of, sparql_explorer_of
from tests.support.servers import server_of

DATA = """:Rush rdfs:subClassOf :Order . :o1 a :Rush ; :customer :ann, :bob . :ann a :Person .
    :bob :knows :cy . :cy :knows :ann ; :name "Cy" . :box :part [ :size 1 ], [ :size "x" ] ."""
DATA += "".join(f":o{n} a :Order ; :customer :ann ; :note {n} ." for n in range(2, 30))
SHAPES = {
    "walked": """:S sh:targetClass :Order ; sh:property [ sh:path :customer ; sh:class :Person ;
        sh:maxCount 1 ],
        [ sh:path (:customer [ sh:oneOrMorePath :knows ] :name) ; sh:minCount 1 ] .""",
    "closed": ":S sh:targetObjectsOf :knows ; sh:closed true ; sh:ignoredProperties (:knows) .",
    "blank": """:S sh:targetNode :box ;
        sh:property [ sh:path :part ;
        sh:property [ sh:path :size ; sh:datatype xsd:integer ] ] .""",
}


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["oxigraph", "virtuoso"])
def test_an_endpoint_gives_the_results_of_its_file(engine, opened, written):
    local = opened(DATA)
    with server_of(engine, written(DATA)) as server, closing(explorer_of(server.url)) as remote:
        for shapes in map(written, SHAPES.values()):
            here, there = (validate(each, shapes, report=True) for each in (local, remote))
            assert here.problems
            assert results_in(there.report) == results_in(here.report)
            assert [(p.text, p.count, p.exact) for p in there.problems] == [
                (p.text, p.count, True) for p in here.problems
            ]


def test_a_reply_that_is_cut_is_fetched_again_in_full(written):
    options = ExplorerOptions(limits=Limits(page=5))
    with closing(sparql_explorer_of(written(DATA), options=options)) as remote:
        found = validate(remote, written(SHAPES["walked"]))
    assert found.problems[0].text.startswith("28 of 29 orders")


def test_only_what_the_shapes_see_is_fetched_and_too_much_is_refused(written):
    with closing(sparql_explorer_of(written(DATA))) as remote:
        narrow, wide = (read_shapes([written(SHAPES[name])]) for name in ("closed", "walked"))
        assert len(fetch_reach(remote.context(), narrow, most=20).graph) == 4
        with pytest.raises(TooLargeError, match="a sample would prove nothing"):
            fetch_reach(remote.context(), wide, most=20)
