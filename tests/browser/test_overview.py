"""A newcomer starts a question from the diagram."""

from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow, rows, sentence


def test_an_arrow_of_the_first_page_opens_as_a_question(page, lands, axe):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{lands}/explore")
    expect(page.locator("#overview .kind")).to_have_count(2)
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.locator("#overview .arrow text"))
    assert sentence(page) == "every city that is located in a country" and len(rows(page)) == 5
    page.get_by_text("More", exact=True).click()
    follow(page, page.get_by_role("link", name="Overview"))
    assert axe(page) == [] and overflow(page) == 0
