"""A whole question in the search box."""

import pytest
from playwright.sync_api import expect

from acn.asking.model import LanguageModel
from acn.opening import open_sources
from tests.browser.visitor import follow, overflow, replacing, rows, search, suggestion
from tests.support.chat import chat_server, large_cities
from tests.support.servers import oxigraph_server
from tests.web.reading import LANDS

CITIES = "which cities are in Northland"
FOUND = [("Frost",), ("Newport",)]


def first_reading(page):
    return page.locator("#readings a.read").first


@pytest.mark.parametrize("width", [1280, 390])
def test_readings_appear_after_a_pause_and_the_arrows_reach_them(new_page, lands, axe, width):
    page = new_page(viewport={"width": width, "height": 800})
    page.goto(f"{lands}/explore")
    search(page, CITIES)
    expect(first_reading(page)).to_contain_text("2 answers")
    expect(page.locator("#announcer")).to_contain_text("Readings of your question")
    assert not axe(page) and overflow(page) <= 0
    page.keyboard.press("ArrowDown")
    expect(first_reading(page)).to_be_focused()
    with replacing(page):
        page.keyboard.press("Enter")
    assert rows(page) == FOUND


def test_enter_opens_the_first_reading_and_back_lists_them(page, lands):
    page.goto(f"{lands}/explore")
    with replacing(page):
        page.get_by_role("searchbox").fill("which blorpy cities are in Northland")
        page.keyboard.press("Enter")
    assert rows(page) == FOUND
    expect(page.locator("#results .notice")).to_contain_text("not used: blorpy")
    page.go_back()
    expect(first_reading(page)).to_contain_text("Not used: blorpy")


def test_enter_on_a_name_goes_to_its_suggestion(page, lands):
    page.goto(f"{lands}/explore")
    search(page, "Île Seule")
    page.keyboard.press("Enter")
    expect(suggestion(page, "Île Seule")).to_be_focused()


def test_it_works_without_script(new_page, lands):
    page = new_page(java_script_enabled=False)
    page.goto(f"{lands}/explore")
    page.get_by_role("searchbox").fill(CITIES)
    page.keyboard.press("Enter")
    first_reading(page).click()
    expect(page.locator("#total")).to_have_text("2 answers")


def test_an_endpoint_is_not_asked_by_the_keystrokes_after_an_enter(page, serve):
    with oxigraph_server(LANDS) as url:
        page.goto(f"{serve(url)}/explore")
        search(page, "blorp zzz")
        page.keyboard.press("Enter")
        expect(page.locator("#announcer")).to_contain_text("Unknown words: blorp, zzz")
        search(page, CITIES)
        page.get_by_role("link", name="Read it as a question").click()
        expect(first_reading(page)).to_be_focused()


@pytest.mark.parametrize("script", [True, False])
def test_the_button_adds_the_model_s_reading(new_page, serve_source, axe, script):
    page = new_page(java_script_enabled=script)
    with chat_server() as chat:
        site = serve_source(*open_sources([LANDS]), model=LanguageModel(chat.url, "small"))
        page.goto(f"{site}/explore?find=blorp+zzz&ask=1")
        assert not chat.requests and not (script and axe(page))
        chat.script += large_cities()
        page.get_by_role("button", name="Ask the language model").click()
        expect(first_reading(page)).to_contain_text("by the language model")
    if script:
        expect(first_reading(page)).to_be_focused()
        follow(page, first_reading(page))
        assert rows(page)[0][0] == "Frost"
