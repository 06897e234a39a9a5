"""A curator pastes text, reads why each fact is proposed, and explores them."""

from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow, rows
from tests.support.sentences import needs_models


def test_from_pasted_text_to_facts_in_the_explorer(page, lands, axe):
    needs_models()
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(lands)
    follow(page, page.get_by_role("link", name="Facts from text"))
    page.get_by_label("Paste English text").fill("Lima is the capital of Peru.")
    page.get_by_role("button", name="Find facts").click()
    expect(page.locator("#total")).to_have_text("1 fact", timeout=120_000)
    expect(page.locator("blockquote mark.pattern").first).to_have_text("capital")
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.get_by_role("button", name="Explore these facts"))
    assert rows(page) == [("Peru – capital – Lima",)]
