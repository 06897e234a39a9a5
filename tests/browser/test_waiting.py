"""Slow and lost replies. The tests hold requests back themselves, so no clock decides."""

import re

import pytest
from playwright.sync_api import expect

from navigator.web import SCRIPT_HOST
from tests.browser.visitor import choose, follow, replacing, rows, search, sentence, suggestion

EXPLORE = re.compile(r"/explore\?")


class Held:
    """The next request of a page that fits `pattern`, kept until `release`."""

    def __init__(self, page, pattern, action):
        self.page, self.routes = page, []
        page.route(
            pattern, lambda route: route.fallback() if self.routes else self.routes.append(route)
        )
        action()
        for _ in range(3000):
            if self.routes:
                return
            page.wait_for_timeout(10)
        pytest.fail("No request was made.")

    def release(self):
        [route] = self.routes
        route.fallback()

    def release_late(self):
        """Let it go, and return once it has been either dropped or handled."""
        self.release()
        self.routes[0].request.response()
        self.page.evaluate("fetch('/healthz').then(reply => reply.text())")
        expect(self.page.locator("body.busy")).to_have_count(0)


@pytest.fixture
def countries(page, lands):
    page.goto(f"{lands}/explore")
    choose(page, "a country")
    return page


def test_the_page_shows_that_it_is_busy_until_the_reply(countries):
    page, bar = countries, countries.locator(".busy-bar")
    expect(bar).to_have_css("opacity", "0")
    held = Held(page, EXPLORE, suggestion(page, "that has a capital").click)
    expect(bar).to_have_css("opacity", "1")
    expect(page.locator("main")).to_have_attribute("aria-busy", "true")
    with replacing(page):
        held.release()
    expect(bar).to_have_css("opacity", "0")
    expect(page.locator("#announcer")).to_contain_text("has a capital. 3 answers")


@pytest.mark.parametrize("earlier", ["step", "search"])
def test_a_late_reply_does_not_overwrite_a_newer_step(countries, earlier):
    page = countries
    actions = {
        "step": suggestion(page, "that has a neighbor").click,
        "search": lambda: page.get_by_role("searchbox").fill("east"),
    }
    held = Held(page, EXPLORE, actions[earlier])
    choose(page, "that has a capital")
    newer = page.url, page.locator("main").inner_text()
    held.release_late()
    assert (page.url, page.locator("main").inner_text()) == newer
    assert sentence(page) == "every country that has a capital"


def test_a_late_search_does_not_overwrite_a_newer_one(countries):
    page = countries
    held = Held(page, EXPLORE, lambda: page.get_by_role("searchbox").fill("east"))
    search(page, "south")
    held.release_late()
    expect(page.locator("#suggestions a.term")).to_have_text(["Southland"])
    assert page.url.endswith("find=south")


def test_a_late_reply_does_not_overwrite_back(countries):
    page = countries
    choose(page, "that has a capital")
    held = Held(page, EXPLORE, suggestion(page, "Frost").click)
    with replacing(page):
        page.evaluate("history.back()")
    held.release_late()
    assert sentence(page) == "every country"


def test_a_lost_reply_is_reported_and_the_step_can_be_repeated(countries):
    page = countries
    page.route(EXPLORE, lambda route: route.abort(), times=1)
    suggestion(page, "that has a capital").click()
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    choose(page, "that has a capital")
    expect(page.get_by_role("alert")).to_have_count(0)
    assert len(rows(page)) == 3


def test_a_refused_step_shows_why_and_leads_back(countries):
    page, link = countries, suggestion(countries, "that has a capital")
    page.route(EXPLORE, lambda route: route.fallback(url=f"{route.request.url}&sort=x"), times=1)
    follow(page, link)
    expect(page.get_by_role("alert")).to_contain_text("sort must be")
    assert "that has a capital" in page.locator("main").inner_text()
    follow(page, page.get_by_role("link", name="Go back"))
    assert sentence(page) == "every country"
    assert page.evaluate("navigation.canGoForward")


def test_a_slow_cdn_neither_delays_the_page_nor_loses_what_was_typed(page, lands):
    def visit():
        page.goto(f"{lands}/explore", wait_until="domcontentloaded")

    held = Held(page, f"{SCRIPT_HOST}/**", visit)
    page.get_by_role("searchbox").fill("frost")
    with replacing(page, "#suggestions"):
        held.release()
    expect(suggestion(page, "Frost")).to_be_visible()


def test_without_the_cdn_links_are_plain_links(page, lands):
    page.route(f"{SCRIPT_HOST}/**", lambda route: route.abort())
    page.goto(f"{lands}/explore")
    choose(page, "a country", "that has a capital", "Frost")
    assert rows(page) == [("Northland",)]
