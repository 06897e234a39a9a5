"""The SPARQL box, with its editor and without. `new_page` fails on a request to another host."""

import pytest
from playwright.sync_api import expect

from navigator.web import SCRIPT_HOST
from tests.browser.visitor import follow, overflow, replacing, rows, sentence

CAPITALS = "SELECT ?x { ?x :capital [] }"


def editor(page):
    return page.locator(".editor").get_by_role("textbox")


def test_a_query_is_written_and_opened_by_keyboard_with_completions(page, lands, axe):
    page.goto(f"{lands}/explore")
    follow(page, page.get_by_role("link", name="Paste SPARQL"))
    expect(editor(page)).to_be_focused()
    for typed, offered in [
        ("PREFIX rdfs", "rdfs: <http://www.w3.org/2000/01/rdf-schema#>"),
        (" SELECT DISTINCT ?land { ?l", "?land"),
        (" a :c", ":C"),
        (" ; :popu", ":population population"),
    ]:
        page.keyboard.type(typed)
        expect(page.get_by_role("option").first).to_contain_text(offered)
        if offered == ":C":
            assert {*page.get_by_role("option").all_inner_texts()} == {
                ":City  city",
                ":Country  country",
            }
            assert axe(page) == []
        page.keyboard.press("Enter")
        expect(page.get_by_role("option")).to_have_count(0)  # The editor picks at its next frame.
    page.keyboard.insert_text("\n[] }")  # As dictation does, with no key pressed.
    expect(page.locator(".cm-keyword").nth(1)).to_have_text("SELECT")
    page.keyboard.press("Tab")
    expect(page.get_by_role("button", name="Open as a sentence")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    with replacing(page):
        page.keyboard.press("Control+Enter")
    assert sentence(page) == "every city that has a population"


def test_a_completion_uses_the_query_s_own_prefix_and_the_editor_outlives_a_swap(page, lands, axe):
    page.goto(f"{lands}/sparql?run=1&sparql=PREFIX my: <http://example.org/> {CAPITALS} %23 a note")
    follow(page, page.get_by_role("link", name="x", exact=True))
    page.locator(".editor").click()
    page.keyboard.press("Control+End")
    page.keyboard.type("\ncapi")
    page.keyboard.press("Control+Space")
    expect(page.get_by_role("option")).to_contain_text(["my:capital"])
    page.keyboard.press("Escape")
    expect(page.get_by_role("option")).to_have_count(0)
    assert axe(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert overflow(page) == 0 and page.evaluate("localStorage.length") == 0


@pytest.mark.parametrize("has_script", [False, True])
def test_the_plain_box_works_without_script_or_without_the_library(new_page, lands, has_script):
    page = new_page(java_script_enabled=has_script)
    page.route(f"{SCRIPT_HOST}/@zazuko/**", lambda route: route.abort())
    page.goto(f"{lands}/sparql")
    page.locator("textarea").fill(CAPITALS)
    page.get_by_role("button", name="Run as text").click()
    expect(page.locator("#total")).to_be_visible()
    assert ("Northland",) in rows(page)
