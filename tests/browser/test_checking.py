"""A maintainer goes from the overview to a profile, to a problem, and to the thing that has it."""

from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow, rows, sentence
from tests.checking.shop import shop, turtle


def test_from_the_overview_to_a_doubtful_thing(page, serve, axe, tmp_path):
    (path := tmp_path / "shop.ttl").write_text(turtle(shop(), [(":order7", ":customer")]))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{serve(path)}/overview")
    follow(page, page.get_by_role("link", name="Each class in detail"))
    assert axe(page) == [] and overflow(page) == 0
    page.get_by_label("Class").select_option(label="customers")
    follow(page, page.get_by_role("button", name="Show"))
    expect(page.get_by_role("heading", level=1)).to_have_text("40 customers")
    follow(page, page.locator("main").get_by_role("link", name="What may be wrong"))
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.get_by_role("link", name="1 of 100 orders has no customer."))
    assert sentence(page) == "every order that has no customer" and rows(page) == [("order7",)]
    page.goto(f"{serve(path)}/entity?term=:order7")
    expect(page.locator("#problems")).to_contain_text("1 of 100 orders has no customer.")
