"""The boxes that take a name."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import overflow, replacing
from tests.support.graphs import HEADER
from tests.web.test_names import TOWNS


@pytest.fixture(scope="module")
def towns(serve, tmp_path_factory):
    more = ':odd rdfs:label "<b>Odd</b>" .' + "".join(f":ann :likes :t{n} ." for n in range(20))
    (path := tmp_path_factory.mktemp("names") / "towns.ttl").write_text(HEADER + TOWNS + more)
    return serve(path)


@pytest.mark.parametrize("width", [1280, 390])
def test_a_homonym_is_chosen_by_keyboard_and_the_comparison_continued(page, towns, axe, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{towns}/similar?term=Ann")
    box = page.get_by_role("combobox", name="An entity to compare with")
    box.fill("paris")
    expect(page.get_by_role("option")).to_have_count(3)
    assert axe(page) == [] and overflow(page) == 0
    box.press("Escape")
    expect(box).to_have_attribute("aria-expanded", "false")
    box.press("ArrowDown")
    expect(box).to_have_attribute("aria-expanded", "true")
    wanted = page.get_by_role("option").all_text_contents().index("Paris person")
    for _ in range(wanted + 1):
        box.press("ArrowDown")
    expect(page.get_by_role("option", selected=True)).to_have_text("Paris person")
    with replacing(page):
        box.press("Enter")
    assert "hero" in page.url
    page.get_by_role("link", name="and 8 more").click()
    expect(page.locator("tr:focus a.name")).to_have_count(20)
    assert axe(page) == [] and overflow(page) == 0


def test_names_stay_text_and_a_box_says_when_it_has_nothing(page, towns):
    page.goto(f"{towns}/similar?term=Ann")
    page.get_by_role("combobox").fill("odd")
    expect(page.get_by_role("option")).to_contain_text("<b>Odd</b>")
    page.get_by_role("combobox").fill("zzz")
    expect(page.locator(".popup")).to_have_text("Nothing has such a name.")
    page.route("**/api/names?*", lambda route: route.abort())
    page.get_by_role("combobox").fill("Parish Town")
    expect(page.locator(".popup")).to_have_text("No suggestions could be fetched.")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Ann and Parish Town")


def test_guess_suggests_properties_and_forgets_the_choice_once_it_is_edited(page, towns):
    page.goto(f"{towns}/entity?term=:parish")
    box = page.get_by_role("combobox", name="Best guesses for one property")
    box.fill("head")
    with replacing(page, "#missing"), page.expect_request("**/missing?*property=%3Chttp*mayor*"):
        page.get_by_role("option", name="head of town").click()
    expect(box).to_have_value("head of town")
    box.fill("knows")
    with page.expect_request("**/missing?*property=knows"):
        box.press("Enter")
