"""A curator reads a missing fact, checks its rule and accepts it."""

from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow, replacing, rows
from tests.support.completion import WITHOUT_KATE


def test_a_fact_arrives_on_the_entity_s_page_and_is_accepted(page, serve, axe, tmp_path):
    (path := tmp_path / "family.ttl").write_text(WITHOUT_KATE)
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{serve(path)}/entity?term=Charlotte")
    page.get_by_label("Accept: Charlotte has as parent Kate").click()
    expect(page.locator(".review-bar")).to_contain_text("Accepted: 1.")
    page.get_by_text("Other rules").click()
    expect(
        page.get_by_text("If X has as parent William, then X has as parent Kate")
    ).to_be_visible()
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.get_by_role("link", name="True in 8 of 9 cases").first)
    assert ("George", "Kate") in rows(page) and len(rows(page)) == 8


def test_one_property_is_guessed_in_place_and_a_slip_is_named(page, serve, tmp_path):
    (path := tmp_path / "family.ttl").write_text(WITHOUT_KATE)
    page.goto(f"{serve(path)}/entity?term=Charlotte")
    for typed, said in (("parnet", "The nearest are: parent"), ("parent", "has as parent Kate")):
        page.get_by_label("Best guesses for one property").fill(typed)
        with replacing(page, "#missing"):
            page.get_by_role("button", name="Guess").click()
        expect(page.locator("#missing")).to_contain_text(said)


def test_more_guesses_come_in_place(page, serve, tmp_path):
    (path := tmp_path / "family.ttl").write_text(WITHOUT_KATE)
    page.goto(address := f"{serve(path)}/missing?term=Charlotte&property=parent&top=1")
    with replacing(page, "#missing"):
        page.get_by_role("link", name="Show more").click()
    assert page.locator("#missing ol > li").count() > 1 and page.url == address
