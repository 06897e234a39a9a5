"""The similar-entities pane and almost matches, in the browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import choose, follow, rows, search, sentence


def setting(page, name):
    return page.locator(".settings").get_by_role("link", name=name, exact=True)


def test_the_pane_opens_from_a_cell_and_its_reason_opens_as_a_question(page, europe):
    page.goto(f"{europe}/explore")
    choose(page, "a country", "that has a neighbor", "Germany")
    follow(page, page.get_by_role("link", name="Similar to Denmark"))
    expect(page.locator("#similar")).to_be_focused()
    expect(page.locator("#group-1")).to_be_visible()
    expect(page.locator(".refining")).to_have_count(0)
    assert len(rows(page)) == 9
    nearest = page.locator(".groups h3 .name").all_text_contents()
    assert {"Sweden", "Norway"} <= set(nearest[:5])
    expect(page.locator(".nesting circle.listed")).to_have_count(10)
    assert page.locator(".nesting .edge").count() >= 10

    follow(page, page.locator("#group-1 .reason"))
    assert sentence(page).startswith("every country that")
    assert {("Denmark",), (nearest[0],)} <= set(rows(page))
    page.go_back()
    follow(page, page.get_by_role("link", name="Close the similar entities"))
    expect(page.locator("#similar")).to_have_count(0)


def test_the_pane_refines_by_itself_and_leaves_the_address_alone(page, europe):
    address = f"{europe}/entity?term=Etna&depth=2&seconds=0"
    with page.expect_request(lambda request: "seconds=0.15" in request.url):
        page.goto(address)
    expect(page.locator(".refining")).to_have_count(0)
    expect(page.locator("#group-10")).to_be_visible()
    assert page.url == address


def test_the_class_can_be_lifted_a_property_ignored_and_two_compared(page, europe):
    page.goto(f"{europe}/entity?term=Mont Blanc")
    follow(page, setting(page, "only"))
    follow(page, page.get_by_role("link", name="Ignore the property of: is located in").first)
    expect(page.get_by_role("link", name="Stop ignoring located in")).to_be_visible()
    expect(page.locator(".shared", has_text="is located in")).to_have_count(0)
    follow(page, setting(page, "no matter"))
    expect(setting(page, "no matter")).to_have_attribute("aria-current", "true")
    page.get_by_label("An entity to compare with").fill("Matterhorn")
    follow(page, page.get_by_role("button", name="Compare"))
    expect(page.locator("tr", has_text="in mountains").locator(".both")).to_have_text("Alps")


def test_a_bound_that_nothing_meets_leads_to_almost_matches(page, europe):
    page.goto(f"{europe}/explore")
    choose(page, "a mountain", "that has an elevation")
    search(page, "> 9000")
    follow(page, page.get_by_role("link", name="See what almost matches"))
    follow(page, setting(page, "1"))
    first = page.locator(".misses > li").first
    expect(first).to_contain_text("the elevation is above 9000 (relaxed to:")
    follow(page, first.locator(".reason"))
    assert rows(page) and all(float(height) > 4_000 for _, height in rows(page))


@pytest.mark.parametrize("part", ["#groups", "#missing"])
@pytest.mark.parametrize("failure", ["status", "connection"])
def test_a_part_that_fails_to_load_says_so_and_leaves_its_page(page, lands, part, failure):
    def fail(route):
        if route.request.headers.get("hx-target") != part[1:]:
            route.fallback()
        elif failure == "status":
            route.fallback(url=f"{lands}/explore?sort=x")
        else:
            route.abort()

    page.route(re.compile(r"/(entity|missing)\?"), fail)
    # Each case has a search of its own, which is not finished when the page comes.
    page.goto(f"{lands}/entity?term=Frost&seconds=0&depth={20 + len(part + failure)}")
    said = "sort must be" if failure == "status" else "does not answer"
    expect(page.locator(f"{part} .problem")).to_contain_text(said)
    expect(page.locator("h1")).to_have_text("Frost")
