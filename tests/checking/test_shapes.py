"""Mined shapes, in pySHACL: the data conforms, and a slip no longer does."""

from contextlib import closing

import pyshacl
import pytest
import rdflib

from acn.checking.shapes import mined_shapes
from acn.errors import InputError
from acn.navigation.explorer import Explorer, ExplorerOptions
from acn.opening import open_sources
from acn.schema.schema import DeclaredSchema
from tests.checking.messy import messy
from tests.checking.shop import PREFIXES, SLIPS, shop, turtle
from tests.support.graphs import ex

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")


def validated(data, shapes, **options):
    graphs = (rdflib.Graph().parse(data=text, format="turtle") for text in (data, shapes))
    conforms, _, report = pyshacl.validate(next(graphs), shacl_graph=next(graphs), **options)
    return conforms, report


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_a_random_graph_conforms_to_its_shapes(tmp_path, seed):
    type = ":kind" if seed % 4 == 3 else "a"
    (path := tmp_path / "messy.ttl").write_text(data := messy(seed, type))
    options = ExplorerOptions(schema=DeclaredSchema(ex("kind") if type != "a" else None))
    with closing(Explorer(open_sources([path])[0], options=options)) as explorer:
        shapes = mined_shapes(explorer)
    conforms, report = validated(data, shapes)
    assert conforms, report
    assert not validated(data + f"\n:new {type} :A .", shapes)[0] or "minCount 1 ;\n" not in shapes


@pytest.mark.parametrize(
    "slip",
    [
        "a day that does not exist",
        "a link to the wrong kind",
        "no customer",
        "two customers",
        "two preferred labels",
    ],
)
def test_the_shapes_of_a_tidy_graph_refuse_a_slip(opened, slip):
    shapes = mined_shapes(opened(turtle(shop()))[0])
    assert not validated(turtle(shop(), **SLIPS[slip][2]), shapes)[0]


def test_shapes_are_valid_shacl_and_read_as_a_person_would_write_them(opened):
    data = turtle(shop(), [(":order7", ":customer")])
    shapes = mined_shapes(opened(data)[0])
    assert validated(data, shapes, meta_shacl=True)[0]
    assert "# 100 orders\nshape:Order a sh:NodeShape ;\n    sh:targetClass :Order ;" in shapes
    lines = ["sh:path :customer ;", 'sh:name "customer" ;', "# sh:minCount 1 ; holds for all but 1"]
    assert "\n        ".join([*lines, "sh:maxCount 1 ;", "sh:class :Customer ;"]) in shapes


def test_names_from_the_data_stay_text(opened):
    data = PREFIXES + (
        '@prefix sh: <urn:own:> . :A rdfs:label "a\\n:x :y :z ." . sh:p rdfs:label "\\" ] .\\n" .'
        ":a a :A, <urn:other/A>, <urn:other/é> ; sh:p 1 ."
    )
    shapes = mined_shapes(opened(data)[0])
    graph = rdflib.Graph().parse(data=shapes, format="turtle")
    assert len(set(graph.subjects(rdflib.SH.targetClass))) == 3 and validated(data, shapes)[0]
    assert set(graph.objects(None, rdflib.SH.path)) == {rdflib.URIRef("urn:own:p")}
    assert (ex("x").to_rdflib(), None, None) not in graph


def test_a_graph_without_classes_has_no_shapes(opened):
    with pytest.raises(InputError, match="has a class to write a shape for"):
        mined_shapes(opened(PREFIXES + ":a :p :b .")[0])
