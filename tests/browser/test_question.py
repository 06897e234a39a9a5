"""One question on Mondial, built three ways, and checked against SPARQL written by hand."""

import gzip

import pyoxigraph
import pytest

from tests.browser.visitor import (
    choose,
    follow,
    phrase,
    replacing,
    rows,
    search,
    sentence,
    suggestion,
)

QUESTION = (
    "every country that has as neighbor Germany and whose capital has a population above 1,000,000"
)
BY_HAND = """
PREFIX : <http://www.semwebtech.org/mondial/10/meta#>
SELECT ?country ?capital ?population {
  [] a :Country ; :name ?country ; :neighbor [ :name "Germany" ] ;
     :capital [ :name ?capital ; :population ?population ] .
  FILTER(?population > 1000000)
}
"""


@pytest.fixture(scope="module")
def answers(data):
    store = pyoxigraph.Store()
    text = gzip.decompress((data / "mondial/europe.ttl.gz").read_bytes())
    store.load(text, pyoxigraph.RdfFormat.TURTLE)
    found = sorted((a.value, b.value, f"{int(n.value):,}") for a, b, n in store.query(BY_HAND))
    assert len(found) > 1
    return found


def test_by_mouse(page, europe, answers):
    page.goto(europe)
    follow(page, page.get_by_role("link", name="europe"))
    choose(page, "a country", "that has a neighbor", "Germany")
    follow(page, page.get_by_role("link", name="Say more about the country"))
    choose(page, "that has a capital", "that has a population")
    search(page, "> 1000000")
    choose(page, "above 1,000,000")
    assert (sentence(page), rows(page)) == (QUESTION, answers)
    for part in ("#sentence", ".group li", "tbody tr"):
        box = page.locator(part).first.bounding_box()
        assert 0 <= box["y"] <= 800 - box["height"], part


def test_by_keyboard_alone(page, europe, answers):
    def press_until(key, target):
        for _ in range(40):
            if target.evaluate("target => target === document.activeElement"):
                return
            page.keyboard.press(key)
        pytest.fail(f"{key} does not reach {target}")

    def enter(key, target):
        press_until(key, target)
        assert target.evaluate("target => getComputedStyle(target).outlineStyle") != "none"
        with replacing(page):
            page.keyboard.press("Enter")

    def take(typed, text):
        with replacing(page, "#suggestions"):
            page.keyboard.insert_text(typed)
        enter("ArrowDown", suggestion(page, text))

    page.goto(europe)
    enter("Tab", page.get_by_role("link", name="europe"))
    take("country", "a country")
    take("neighbor", "that has a neighbor")
    take("germ", "Germany")
    enter("Shift+Tab", phrase(page, "country"))
    take("capital", "that has a capital")
    enter("Tab", suggestion(page, "that has a population"))
    take("> 1000000", "above 1,000,000")
    assert (sentence(page), rows(page)) == (QUESTION, answers)


def test_without_script(new_page, europe, answers):
    page = new_page(java_script_enabled=False)
    page.goto(f"{europe}/explore")
    choose(page, "a country", "that has a neighbor", "Germany")
    follow(page, phrase(page, "country"))
    choose(page, "that has a capital", "that has a population")
    page.get_by_role("searchbox").fill("> 1000000")
    follow(page, page.get_by_role("button", name="Search"))
    choose(page, "above 1,000,000")
    assert (sentence(page), rows(page)) == (QUESTION, answers)
    page.get_by_text("SPARQL", exact=True).click()
    assert "SELECT DISTINCT ?country" in page.locator("pre").inner_text()
