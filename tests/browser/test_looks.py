"""Every kind of page, to axe-core in both colour schemes, and on a phone."""

import re

import pytest
from playwright.sync_api import expect

from acn.query.permalink import encode
from acn.query.tree import IsA, Query, Variable
from acn.rdf.terms import Iri
from tests.browser.visitor import choose, follow, operator, overflow, search

NOTHING = encode(Query(Variable(0, IsA(Iri("http://example.org/Dragon")))))
CITIES = encode(Query(Variable(0, IsA(Iri("http://example.org/City")))))
PHONE = {"width": 390, "height": 800}


def home(page, lands, _):
    page.goto(lands)
    page.get_by_label("address of a SPARQL endpoint").fill("ftp://endpoint.test/")
    follow(page, page.get_by_role("button", name="Connect"))


def start(page, lands, _):
    page.goto(f"{lands}/explore")
    page.locator(".top .languages summary").click()


def table(page, lands, _):
    page.goto(f"{lands}/explore")
    choose(page, "a city", "that has a population")
    follow(page, operator(page, "optional"))
    page.get_by_text("SPARQL", exact=True).click()
    page.get_by_role("checkbox").first.check()
    search(page, "no such name")


def gap(page, lands, _):
    page.goto(f"{lands}/explore")
    choose(page, "a country", "that has a capital", "Frost")
    follow(page, operator(page, "or…"))


def long_words(page, _, awkward):
    page.goto(f"{awkward}/explore")
    follow(page, page.locator("#suggestions a.class", has_text="pneumono"))
    follow(page, page.locator("#suggestions a.property", has_text="floccin"))


def odd_values(page, _, awkward):
    page.goto(f"{awkward}/explore")
    follow(page, page.locator("#suggestions a.property", has_text="remark"))


def at(address):
    return lambda page, lands, awkward: page.goto(address.format(lands=lands, awkward=awkward))


PAGES = {
    **{arrive.__name__: arrive for arrive in (home, start, table, gap, long_words, odd_values)},
    "long start": at("{awkward}/explore"),
    "no answers": at("{lands}/explore?q=" + NOTHING),
    "entity": at("{awkward}/entity?term=:one"),
    "long entity": at("{awkward}/entity?term=:three"),
    "pane": at("{lands}/explore?similar=:frost&ignore=:population&q=" + CITIES),
    "long pane": at("{awkward}/similar?term=:one&depth=2"),
    "comparison": at("{awkward}/compare?term=:one&term=:three"),
    "picture": at("{awkward}/picture?term=:three"),
    "almost": at("{lands}/relax?sparql=SELECT * {{ ?x :capital ?c . ?c :population 5 }}"),
    "misread": at("{lands}/relax?sparql=SELECT"),
    "as text": at("{lands}/sparql?run=1&sparql=SELECT * {{ ?x :population ?n }}"),
    "replay": at("{lands}/replay?step=1&q=" + CITIES),
    "settings": at("{awkward}/settings"),
    "failure": at("{lands}/explore?limit=x&q=" + NOTHING),
    "consent": at("{lands}/explore?source=https://endpoint.test/" + "long" * 30),
}


@pytest.mark.parametrize("arrive", PAGES.values(), ids=PAGES)
def test_a_page_is_accessible_and_fits_a_phone(page, lands, awkward, axe, arrive):
    arrive(page, lands, awkward)
    assert axe(page) == []
    assert overflow(page) == 0
    page.set_viewport_size(PHONE)
    assert overflow(page) == 0


def test_a_wide_real_table_is_accessible_on_a_phone_and_scrolls_by_itself(new_page, europe, axe):
    page = new_page(viewport=PHONE, has_touch=True)
    page.goto(f"{europe}/explore")
    choose(page, "a country", "that has a neighbor", "Germany", "that has a capital")
    choose(page, "that is the capital of something", "that has a government")
    assert overflow(page) == 0
    assert page.locator(".table").evaluate("table => table.scrollWidth > table.clientWidth")
    column = page.locator("th.in-focus").bounding_box()
    assert 0 <= column["x"] < 390 - column["width"] / 2
    assert axe(page) == []


def test_on_a_phone_the_rows_are_a_tap_away_and_stay_in_view_when_paging(new_page, europe):
    page = new_page(viewport=PHONE, has_touch=True)
    page.goto(f"{europe}/explore")
    choose(page, "a city")
    page.get_by_role("link", name="answers ↓").click()
    expect(page.locator("tbody tr").nth(10)).to_be_in_viewport()
    follow(page, page.get_by_role("link", name="Next", exact=True))
    expect(page.locator("tbody tr").nth(10)).to_be_in_viewport()


def test_axe_sees_a_fault(page, lands, axe):
    page.goto(lands)
    page.locator("h1").evaluate("title => title.style.color = 'var(--line)'")
    assert [found.partition(":")[0] for found in axe(page)] == [
        "light, color-contrast",
        "dark, color-contrast",
    ]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_every_surface_follows_the_colour_scheme(new_page, lands, scheme):
    page = new_page(color_scheme=scheme)
    table(page, lands, None)
    for part in ("body", ".top", ".question", ".results", ".code", "th", "th.in-focus", "#find"):
        colour = page.locator(part).first.evaluate("e => getComputedStyle(e).backgroundColor")
        channels = [int(channel) for channel in re.findall(r"\d+", colour)]
        assert len(channels) == 3, part
        assert max(channels) < 80 if scheme == "dark" else min(channels) > 180, part
