"""What each view is given to draw, against the data read by eye or by another engine."""

import json
import random
from contextlib import closing

import pytest
import rdflib

from acn.opening import open_sources
from acn.sources.files import FileSource
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.graphs import HEADER, SparqlOnly
from tests.web.reading import SIGHTS, Html, ex, get, offered, walk

TOWERS = [("class", ex("Tower"))]
HEIGHTS = [*TOWERS, ("property", ex("height"))]
STYLES = [*TOWERS, ("property", ex("style"))]
VISITS = "SELECT * { ?tower :visit ?visit . ?visit :year ?year ; :people ?people }"
CEDAR = "<img src=//markup.test/x> ' \" Cedar"
PREFIXES = """@prefix geo: <http://www.w3.org/2003/01/geo/wgs84_pos#> .
@prefix gs: <http://www.opengis.net/ont/geosparql#> . @prefix schema: <https://schema.org/> .
@prefix wdt: <http://www.wikidata.org/prop/direct/> .
"""


@pytest.fixture(scope="module")
def sights():
    with closing(Catalog(open_sources([SIGHTS]))) as catalog:
        yield create_app(catalog, tile_host="https://tiles.test/osm/").test_client()


@pytest.fixture
def graph(graph):
    return lambda turtle: graph(PREFIXES + turtle)


def page(client, asked, view=""):
    place = get(client, sparql=asked) if isinstance(asked, str) else walk(client, *asked)
    reply = client.get(f"{place['page']}&view={view}")
    assert reply.status_code == 200
    return Html.of(reply)


def data(html):
    return json.loads(html.all("data")[0].attributes["value"])


def marks(html, *keys):
    return [tuple(mark[key] for key in keys) for mark in data(html)["marks"]]


def notes(html):
    return html.texts("span", **{"class": "partial"})


def followed(client, address, **parameters):
    reply = client.get(address, query_string=parameters or None)
    assert reply.status_code == 303, reply.text
    return get(client, reply.location.replace("/explore", "/api/place"))


@pytest.mark.parametrize(
    ("asked", "tabs"),
    [
        (TOWERS, "Table Map Images Lattice and rules"),
        (HEIGHTS, "Table Bars Histogram"),
        (STYLES, "Table Nested Bars Picture Lattice and rules"),
        ([("property", ex("style")), ("term", ex("round"))], ""),
        ([("property", ex("people")), ("move", "thing"), ("operator", "or")], "Table Bars"),
        (VISITS, "Table Nested Map Bars Lines Scatter Images Picture Lattice and rules"),
    ],
)
def test_only_the_views_that_fit_are_offered(sights, asked, tabs):
    assert " ".join(page(sights, asked).texts("nav", id="views")) == tabs


def test_a_table_that_offers_views_still_takes_three_requests(start, monkeypatch):
    monkeypatch.setattr("acn.opening.FileSource", lambda *a, **k: SparqlOnly(FileSource(*a, **k)))
    sent, select = [], FileSource.select
    monkeypatch.setattr(FileSource, "select", lambda *a: sent.append(a) or select(*a))
    client = start(SIGHTS)
    address = offered(get(client), "class")[ex("Tower")]["href"].replace("/api/place", "/explore")
    sent.clear()
    assert Html.of(client.get(address)).link("Map")
    assert len(sent) == 3


def test_the_table_stands_in_for_a_view_that_does_not_fit_and_links_keep_the_view(sights):
    html = page(sights, TOWERS, "line")
    assert "Elm" in html.texts("td")
    assert "view=line" in html.link("tower")
    assert "view=" not in html.link("New question") + html.link("Table")
    assert sights.get("/explore?view=pie").status_code == 400


def test_the_nested_table_unfolds_to_the_plain_one(sights):
    asked = "SELECT * { ?tower :style ?style ; :height ?height ; :visit ?v . ?v :year ?year }"
    plain, nested = page(sights, asked).all("td"), page(sights, asked, "nested").all("td")
    cells, covering, unfolded = iter(nested), [(None, 0)] * 5, []
    for position in range(len(plain)):
        text, left = covering[position % 5]
        if not left:
            cell = next(cells)
            text, left = cell.text, int(cell.attributes.get("rowspan", 1))
        covering[position % 5] = text, left - 1
        unfolded.append(text)
    assert unfolded == [cell.text for cell in plain]
    assert [[cell.text for cell in nested].count(text) for text in ("Ash", "12")] == [1, 1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("turtle", "columns"),
    [
        ("geo:lat 10 ; geo:long 20", "geo:lat ?a ; geo:long ?b"),
        (':latitude "10" ; :Longitude "20"', ":latitude ?a ; :Longitude ?b"),
        ("geo:location :spot . :spot geo:lat 10 ; geo:long 20", "geo:location ?a"),
        (
            "schema:geo [ schema:latitude 10 ; schema:longitude 20 ]",
            "schema:geo ?g . ?g schema:latitude ?a ; schema:longitude ?b",
        ),
        (
            'gs:hasGeometry [ gs:asWKT "POINT(20 10)"^^gs:wktLiteral ]',
            "gs:hasGeometry ?g . ?g gs:asWKT ?a",
        ),
        ('wdt:P625 "Point(20 10)"^^gs:wktLiteral', "wdt:P625 ?a"),
    ],
)
def test_coordinates_are_found_in_columns_and_on_entities(graph, turtle, columns):
    client = graph(f":far a :Tower . :here a :Tower ; {turtle} .")
    own = page(client, TOWERS, "map")
    assert page(client, TOWERS).link("Map")
    assert notes(own) == ["1 answer has no coordinates."]
    for html in (own, page(client, f"SELECT * {{ ?x {columns} }}", "map")):
        assert marks(html, "name", "parts") == [("here", [[[10, 20]]])]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("asked", "lost"),
    [
        ("?x { ?x a :Tower }", 1),
        ("* { ?x geo:lat ?a ; geo:long ?b }", 4),
        ("* { ?x geo:lat ?a ; geo:long ?b FILTER(?a != 50 && ?b != 20) }", 1),
        ("DISTINCT ?n ?a ?b { ?x :name ?n ; geo:lat ?a ; geo:long ?b }", 4),
    ],
)
def test_a_map_makes_up_no_place_from_several_latitudes_and_longitudes(graph, asked, lost):
    client = graph("""
        :moved a :Tower ; :name "moved" ; geo:lat 10, 50 ; geo:long 20, -70 .
        :rounded a :Tower ; :name "rounded" ; geo:lat 1.5, 1.5001 ; geo:long 2.5, 2.5001 .
        :plain a :Tower ; :name "plain" ; geo:lat 3 ; geo:long 4 .""")
    html = page(client, f"SELECT {asked}", "map")
    drawn = {(n, *(round(x, 2) for x in parts[0][0])) for n, parts in marks(html, "name", "parts")}
    assert drawn == {("rounded", 1.5, 2.5), ("plain", 3, 4)}
    [note] = notes(html)
    assert note.startswith(f"{lost} answer") and "latitudes goes with" in note


@pytest.mark.slow
@pytest.mark.parametrize(
    ("turtle", "where"),
    [
        ("geo:lat 10 ; schema:latitude 5 ; schema:longitude 6 ; geo:long 20", [[10, 20], [5, 6]]),
        ("geo:lat 10, 11 ; geo:long 20, 21 ; schema:latitude 5 ; schema:longitude 6", [[5, 6]]),
        ('geo:lat 10, 11 ; geo:long 20, 21 ; wdt:P625 "Point(21 10)"^^gs:wktLiteral', [[10, 21]]),
        ('geo:lat "?", 10 ; schema:longitude 20', [[10, 20]]),
    ],
)
def test_coordinates_that_can_be_paired_are_preferred(graph, turtle, where):
    [(_, [[drawn]])] = marks(
        page(graph(f":a a :Tower ; {turtle} ."), TOWERS, "map"), "name", "parts"
    )
    assert drawn in where


def test_a_view_of_part_of_the_rows_says_so(limited, tmp_path):
    towers = "".join(
        f":t{n} a :Tower ; :height {n} ; geo:lat {n} ; geo:long 0 ." for n in range(1, 71)
    )
    (path := tmp_path / "towers.ttl").write_text(HEADER + PREFIXES + towers)
    client = limited(path, drawn=3)
    assert notes(page(client, HEIGHTS, "map")) == ["Drawn from the first 3 of 70 answers."]
    bars = page(client, HEIGHTS, "bar")
    assert marks(bars, "name", "x") == [(f"t{n}", n) for n in range(70, 10, -1)]
    assert notes(bars) == ["Drawn from the largest 60 of 70 answers."]
    assert sum(count for (count,) in marks(page(client, HEIGHTS, "histogram"), "count")) == 70


def test_axes_come_from_the_types_of_the_columns(sights):
    assert marks(page(sights, STYLES, "bar"), "name", "x") == [("plain", 3), ("round", 1)]
    lines = [("Ash", 2001, 10), ("Ash", 2002, 30), ("Birch", 2001, 25), ("Birch", 2002, 15)]
    assert sorted(marks(page(sights, VISITS, "line"), "name", "x", "y")) == lines
    dots = page(sights, "SELECT * { ?tower :height ?height ; :steps ?steps }", "scatter")
    assert marks(dots, "name", "x", "y") == [
        ("Ash", 12, 60),
        ("Birch", 20, 110),
        (CEDAR, 35.5, 170),
    ]


def test_periods_that_are_named_as_in_a_data_cube_are_times(graph):
    cube = graph("[ :when :2017-Q1 ; :n 5 ] . [ :when :2017-Q3 ; :n 7 ] .")
    html = page(cube, "SELECT * { ?o :when ?when ; :n ?n }", "line")
    assert sorted(marks(html, "x", "y")) == [(1483228800_000, 5), (1498867200_000, 7)]


def test_only_web_addresses_are_slides(sights):
    html = page(sights, TOWERS, "slides")
    assert marks(html, "name", "host") == [
        ("Ash", "pictures.test"),
        ("Birch", "pictures.test"),
        (CEDAR, "other.test"),
    ]
    assert not html.all("img")


VALUES = {
    "whole": lambda r: r.randint(-3, 8),
    "decimal": lambda r: f"{r.uniform(-1, 1):.2f}",
    "skewed": lambda r: int(10 ** r.uniform(-1, 7)),
    "years": lambda r: f'"{r.randint(-400, 2000):04}"^^xsd:gYear'.replace('"-', '"-0'),
    "days": lambda r: f'"2020-02-{r.randint(1, 29):02}"^^xsd:date',
    "weeks": lambda r: (
        f'"2020-0{r.randint(1, 4)}-{r.randint(1, 28):02}T23:30:00-05:00"^^xsd:dateTime'
    ),
    "quarters": lambda r: f'"202{r.randint(0, 4)}-{r.randint(1, 12):02}-01"^^xsd:date',
}


@pytest.mark.slow
@pytest.mark.parametrize("value", VALUES.values(), ids=VALUES)
def test_a_bar_of_the_histogram_counts_the_rows_that_its_range_keeps(graph, value):
    rng = random.Random(1)
    client = graph("".join(f":e{i} :v {value(rng)} .\n" for i in range(80)) + ':odd :v "none" .')
    place = walk(client, ("property", ex("v")))
    html = Html.of(client.get(place["page"] + "&view=histogram"))
    bins = marks(html, "low", "high", "count")
    assert sum(count for *_, count in bins) == 80
    assert notes(html) == ["1 answer has no value to draw."]
    for low, high, count in (bins[0], bins[len(bins) // 2], bins[-1]):
        ends = {"from": low, "below": high}
        assert followed(client, "/explore/choose", q=place["q"], **ends)["total"] == count


def test_a_second_range_narrows_the_first(sights):
    place = walk(sights, *HEIGHTS, ("filter", "> 12"))
    ends = {"from": rdflib.Literal(10).n3(), "below": rdflib.Literal(40).n3()}
    narrowed = followed(sights, "/explore/choose", q=place["q"], **ends)
    assert {row[0] for row in narrowed["rows"]} == {ex("birch"), ex("cedar")}
    assert "10" not in narrowed["sentence"]


@pytest.mark.parametrize(
    ("below", "cause"),
    [
        ("", "is not an RDF term"),
        ('"9"', "needs two numbers"),
        (ex("a"), "needs two numbers"),
        (rdflib.Literal(1).n3(), "must start below its end"),
    ],
)
def test_a_range_that_makes_no_sense_is_refused(sights, below, cause):
    asked = {"q": walk(sights, *HEIGHTS)["q"], "from": rdflib.Literal(5).n3(), "below": below}
    reply = sights.get("/explore/choose", query_string=asked)
    assert reply.status_code == 400 and cause in Html.of(reply).alert


def test_a_range_of_instants_is_refused(sights):
    ends = [f'"200{n}-01-01T00:00:00Z"^^<{rdflib.XSD.dateTime}>' for n in (1, 2)]
    asked = {"q": walk(sights, *HEIGHTS)["q"], "from": ends[0], "below": ends[1]}
    reply = sights.get("/explore/choose", query_string=asked)
    assert reply.status_code == 400 and "two years or two days" in Html.of(reply).alert


def test_each_view_is_allowed_only_what_it_needs(sights):
    def policy(view):
        return sights.get(f"/explore?view={view}").content_security_policy

    assert policy("nested") == policy("")
    assert policy("").img_src is policy("bar").img_src is None
    assert policy("map").img_src == "'self' https://tiles.test/osm/ data:"
    assert "vega" not in str(policy("map"))
    for view in ("map", "bar"):
        assert "unsafe" not in str(policy(view))
        for address, integrity in data(page(sights, HEIGHTS, view))["files"]:
            assert address in policy(view).to_header().replace(";", "").split()
            assert integrity.startswith("sha384-")


@pytest.mark.slow
def test_the_views_that_are_offered_depend_on_neither_the_order_nor_the_page(graph):
    cells = [(area, year) for year in (2017, 2018, 2019) for area in range(60)]
    client = graph(
        "".join(
            f":o{year}_{area:02} :area :a{area} ; :year {year} ; :people {area + year} ."
            + f":o{year}_{area:02} :logo <https://a.test/{area}.png> ." * (year == 2017)
            for area, year in cells
        )
    )
    asked = "SELECT * { ?o :area ?area ; :year ?year ; :people ?n OPTIONAL { ?o :logo ?logo } }"
    tabs = set()
    for order in ("", "ORDER BY ?year", "ORDER BY DESC(?year)", "ORDER BY ?area", "ORDER BY ?logo"):
        address = get(client, sparql=f"{asked} {order}")["page"]
        for offset in (0, 150):
            tabs.add(*Html.of(client.get(f"{address}&offset={offset}")).texts("nav", id="views"))
    assert tabs == {"Table Bars Lines Scatter Images Picture Lattice and rules"}
    asked = "SELECT * { ?o :area ?area ; :year ?year ; :people ?n } ORDER BY ?year"
    drawn = marks(page(client, asked, "line"), "name", "x", "y")
    assert sorted(drawn) == sorted((f"a{area}", year, area + year) for area, year in cells)


def test_lines_are_not_offered_where_the_first_rows_already_zigzag(graph):
    client = graph("".join(f":o{n} :year {2000 + n % 2} ; :people {n} ." for n in range(80)))
    [tabs] = page(client, "SELECT * { ?o :year ?year ; :people ?n }").texts("nav", id="views")
    assert "Scatter" in tabs and "Lines" not in tabs


@pytest.mark.parametrize(
    "asked", ["?land :has ?town", "?land :has ?town OPTIONAL { ?land gs:asWKT ?shape }"]
)
@pytest.mark.parametrize(("placed", "drawn"), [(1, 10), (5, 5)])
def test_a_map_passes_over_a_column_that_is_almost_empty(graph, asked, placed, drawn):
    towns = (f":l{n} :has :t{n} . :t{n} geo:lat {n} ; geo:long 5 ." for n in range(10))
    lands = (f':l{n} gs:asWKT "POINT(1 {n})"^^gs:wktLiteral .' for n in range(placed))
    html = page(graph("".join([*towns, *lands])), f"SELECT * {{ {asked} }}", "map")
    assert marks(html, "name") == [(f"{'t' if drawn == 10 else 'l'}{n}",) for n in range(drawn)]


def test_a_collection_is_one_place(graph):
    shape = '"GEOMETRYCOLLECTION(POINT(1 2), LINESTRING(1 2, 3 4))"^^gs:wktLiteral'
    client = graph(f":a a :Tower ; gs:asWKT {shape} .")
    assert marks(page(client, TOWERS, "map"), "name", "kind", "members") == [
        (
            "a",
            "collection",
            [
                {"kind": "point", "parts": [[[2, 1]]]},
                {"kind": "line", "parts": [[[2, 1], [4, 3]]]},
            ],
        )
    ]
