import pytest

from acn.rdf.terms import Literal
from acn.views.geometry import Shape, point, well_known

PARIS = Shape("point", (((48.85, 2.35),),))


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("Point(2.35 48.85)", PARIS),
        ("POINT Z (2.35 48.85 35)", PARIS),
        ("<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT(2.35 48.85)", PARIS),
        ("<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(48.85 2.35)", PARIS),
        ("<http://www.opengis.net/def/crs/EPSG/0/4258> POINT(48.85 2.35)", PARIS),
        ("<urn:ogc:def:crs:EPSG::4258> POINT(48.85 2.35)", PARIS),
        ("<http://www.opengis.net/def/crs/OGC/0/CRS84h> POINT Z(2.35 48.85 35)", PARIS),
        ("SRID=4326;POINT(2.35 48.85)", PARIS),
        ("srid=4258; POINT(2.35 48.85)", PARIS),
        ("SRID=27700;POINT(5 5)", None),
        ("<http://www.opengis.net/def/crs/EPSG/0/14326> POINT(5 5)", None),
        (
            "GEOMETRYCOLLECTION(POINT EMPTY, POINT(2.35 48.85),"
            "GEOMETRYCOLLECTION(LINESTRING(1 2, 3 4)))",
            Shape("collection", (), (PARIS, Shape("line", (((2, 1), (4, 3)),)))),
        ),
        ("GEOMETRYCOLLECTION EMPTY", None),
        ("GEOMETRYCOLLECTION(CIRCULARSTRING(0 0, 1 1, 2 0))", None),
        pytest.param("GEOMETRYCOLLECTION(" * 10**5 + "POINT(1 2)" + ")" * 10**5, None, id="deep"),
        ("LINESTRING(1 2, 3 4)", Shape("line", (((2, 1), (4, 3)),))),
        ("MULTIPOINT((1 2), (3 4))", Shape("point", (((2, 1),), ((4, 3),)))),
        ("MULTIPOLYGON(((0 0,1 0,0 1,0 0)))", Shape("area", (((0, 0), (0, 1), (1, 0), (0, 0)),))),
        (
            "POLYGON((0 0,4 0,0 4,0 0),(1 1,2 1,1 2))",
            Shape("area", (((0, 0), (0, 4), (4, 0), (0, 0)), ((1, 1), (1, 2), (2, 1), (1, 1)))),
        ),
        ("MULTIPOINT(1 2, 3 4)", Shape("point", (((2, 1),), ((4, 3),)))),
        ("MULTIPOINT(EMPTY, (2.35 48.85))", PARIS),
        ("MULTILINESTRING((1 2, 3 4), (5 6, 7", None),
        ("POINT(2,35 48,85)", None),
        ("Point Reyes (1 2)", None),
        ("<http://www.wikidata.org/entity/Q405> Point(2.35 48.85)", None),
        ("<http://www.opengis.net/def/crs/EPSG/0/27700> POINT(5 5)", None),
        *(
            (bad, None)
            for bad in ("POINT EMPTY", "POINT()", "POINT(1)", "POINT(nan 1)", "POINT(1 91)")
        ),
    ],
)
def test_wkt_is_read_in_the_axis_order_of_its_system_and_only_on_earth(text, shape):
    assert well_known(Literal(text)) == shape


def test_a_pair_may_be_plain_text_but_must_be_numbers():
    assert point(Literal("48.85"), Literal("2.35")) == PARIS
    assert point(Literal("north"), Literal("2.35")) is None
    assert point(Literal("48.85"), None) is None
