"""Each view, drawn by its real library under the page's policy."""

import csv
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from navigator.web import TILE_HOST
from tests.browser.visitor import choose, follow, overflow, phrase, replacing, rows, sentence
from tests.web.reading import SIGHTS

PICTURE = {
    "content_type": "image/svg+xml",
    "body": '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>',
}
VISITS = "SELECT * { ?tower :visit ?visit . ?visit :year ?year ; :people ?people }"
SIZES = "SELECT * { ?tower :height ?height ; :steps ?steps }"


@pytest.fixture
def sights(serve, page):
    """Open a view of a query. Gives the list to which the page's requests are added."""
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    for host in (TILE_HOST, "https://pictures.test"):
        page.route(f"{host}/**", lambda route: route.fulfill(**PICTURE))

    def sights(sparql="SELECT * { ?tower a :Tower }", view=""):
        page.goto(f"{serve(SIGHTS)}/explore?{urlencode({'sparql': sparql, 'view': view})}")
        return requests

    return sights


def switch(page, name):
    follow(page, page.locator("#views").get_by_role("link", name=name))


def assert_sound(page, axe):
    assert axe(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => (document.querySelector('svg.marks')?.clientWidth ?? 0) <= 390")
    assert overflow(page) == 0


def test_a_map_loads_on_demand_follows_the_question_and_refines_it(page, sights, axe):
    requests = sights()
    assert not [url for url in requests if "leaflet" in url or "vega" in url]
    switch(page, "Map")
    expect(page.locator(".site")).to_have_count(3)
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    ash, birch, cedar = (site.bounding_box() for site in page.locator(".site").all())
    assert birch["x"] < ash["x"] < cedar["x"] and birch["y"] < ash["y"] < cedar["y"]
    choose(page, "that has a height")
    page.locator(".site").last.hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text("<img src=//markup.test/x>")
    follow(page, page.locator(".site").first)
    assert "Ash" in sentence(page)
    expect(page.locator(".site")).to_have_count(1)
    assert sum(url.endswith("leaflet.js") for url in requests) == 1
    assert not [url for url in requests if "vega" in url]
    page.go_back()
    expect(page.locator(".site")).to_have_count(3)
    assert_sound(page, axe)


@pytest.mark.parametrize(
    ("view", "sparql", "mark"),
    [
        ("bar", SIZES, ".mark-rect [aria-label='Birch, 110']"),
        ("line", VISITS, ".mark-symbol [aria-label='Birch, 2002: 15']"),
        ("scatter", SIZES, "[aria-label='Birch, height 20, steps 110']"),
    ],
    ids=["bar", "line", "scatter"],
)
def test_a_click_on_a_mark_of_a_chart_keeps_it(page, sights, axe, view, sparql, mark):
    sights(sparql, view)
    page.locator(mark).hover()
    expect(page.locator(".tip strong")).to_have_text("Birch")
    assert_sound(page, axe)
    follow(page, page.locator(mark))
    assert "Birch" in sentence(page)
    assert f"view={view}" in page.url


def test_dragging_across_a_histogram_keeps_that_range(page, sights, axe):
    sights()
    choose(page, "that has a height")
    switch(page, "Histogram")
    page.locator("[aria-label='20 to below 22, 1 answer']").hover()
    with replacing(page):
        page.mouse.down()
        page.locator("[aria-label='34 to below 36, 1 answer']").hover(force=True)
        page.mouse.up()
    expect(page.locator("#total")).to_have_text("2 answers")
    page.locator("svg.marks").wait_for()
    assert_sound(page, axe)
    page.get_by_role("combobox", name="to below").select_option(index=0)
    follow(page, page.get_by_role("button", name="Keep this range"))
    assert rows(page) == [("Birch", "20")]


def test_an_image_is_fetched_only_once_its_host_is_agreed_to(page, sights, axe):
    requests = sights(view="slides")
    load = page.get_by_role("button", name="Load images from pictures.test")
    load.wait_for()
    assert not [url for url in requests if urlsplit(url).hostname.endswith(".test")]
    load.click()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("img", name="Birch")).to_have_js_property("naturalWidth", 9)
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_role("button", name="Load images from other.test")).to_be_visible()
    assert_sound(page, axe)
    follow(page, page.get_by_role("button", name="Keep only this"))
    assert "Cedar" in sentence(page)


@pytest.mark.parametrize(
    ("view", "missing", "words"),
    [
        ("map", "**/leaflet.js", "script could not be loaded"),
        ("bar", "**/vega-interpreter.min.js", "script could not be loaded"),
        ("map", f"{TILE_HOST}/**", "background could not be loaded"),
    ],
)
def test_a_view_says_what_it_could_not_load(page, sights, view, missing, words):
    page.route(missing, lambda route: route.abort())
    sights(SIZES, view)
    expect(page.locator(".figure [role=status]")).to_contain_text(words)
    switch(page, "Table")
    assert len(rows(page)) == 3


def test_a_swap_into_another_view_brings_its_scripts(page, sights):
    sights(SIZES)
    phrase(page, "height").evaluate("link => { link.href += '&view=map'; htmx.process(link) }")
    phrase(page, "height").click()
    expect(page.locator(".site")).to_have_count(3)


def test_the_nested_table_downloads_as_plain_rows(page, sights, axe):
    sights(VISITS, "nested")
    expect(page.locator("td[rowspan='2']")).to_have_count(2)
    page.get_by_text("Download", exact=True).click()
    assert_sound(page, axe)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV all rows").click()
    with download.value.path().open(newline="") as file:
        assert sorted(row["people"] for row in csv.DictReader(file)) == ["10", "15", "25", "30"]


def test_a_map_whose_coordinates_cannot_be_paired_is_empty_and_says_why(page, serve, tmp_path):
    (path := tmp_path / "moved.nt").write_text(
        "".join(f'<urn:a> <urn:x:{axis}> "{n}" .\n' for axis in ("lat", "long") for n in (1, 50))
    )
    page.route("https://tile.openstreetmap.org/**", lambda route: route.abort())
    page.goto(f"{serve(path)}/explore?view=map&sparql=SELECT DISTINCT ?x {{ ?x <urn:x:lat> [] }}")
    expect(page.locator(".leaflet-tile").first).to_be_attached()
    expect(page.locator("figcaption")).to_contain_text("which of its latitudes")
    expect(page.locator(".site")).to_have_count(0)
