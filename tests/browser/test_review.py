"""A curator accepts and rejects, by mouse, by keyboard and without script."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow
from tests.support.completion import WITHOUT_KATE
from tests.support.linking import ntriples, people


@pytest.fixture
def family(serve, tmp_path):
    (path := tmp_path / "family.ttl").write_text(WITHOUT_KATE)
    return serve(path)


def test_decisions_add_up_survive_back_and_are_downloaded(page, family, axe):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{family}/missing?term=William&property=parent&top=1")
    page.get_by_role("button", name="Reject").dblclick()
    expect(page.locator("[data-tally]")).to_have_text("Accepted: 0. Rejected: 1.")
    page.goto(f"{family}/entity?term=Charlotte")
    page.get_by_role("button", name="Accept").click()
    expect(page.locator("[data-tally]")).to_have_text("Accepted: 1. Rejected: 1.")
    follow(page, page.locator("#missing").get_by_role("link", name="has as parent Kate"))
    page.go_back()
    expect(page.get_by_role("button", name="Undo: Charlotte has as parent Kate")).to_be_visible()
    page.locator("#missing").get_by_role("link", name="Review list").click()
    expect(page.locator(".proposal")).to_have_count(2)
    assert axe(page) == [] and overflow(page) == 0
    with page.expect_download() as download:
        page.get_by_role("link", name="SPARQL update").click()
    update = download.value.path().read_text()
    assert ":Charlotte :parent :Kate" in update and "William" not in update
    page.get_by_role("button", name="Undo: Charlotte").click()
    expect(page.get_by_role("link", name="SPARQL update")).to_be_hidden()
    page.go_back()
    expect(page.get_by_role("button", name="Accept: Charlotte has as parent Kate")).to_be_visible()


def test_two_files_are_linked_and_their_pairs_reviewed_by_keyboard(page, lands, tmp_path):
    paths = [tmp_path / "staff.nt", tmp_path / "town.nt"]
    for path, side in zip(paths, people(), strict=True):
        path.write_text(ntriples(side))
    page.goto(f"{lands}/link")
    page.get_by_label("Or open two files").set_input_files(paths)
    page.get_by_role("button", name="Open", exact=True).click()
    expect(page.locator("#total")).to_have_text("30 links")
    page.get_by_role("button", name="Accept").first.focus()
    for key in ("a", "r", "j", "r", "u", "k", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("[data-tally]")).to_have_text("Accepted: 2. Rejected: 1.")
    verdicts = page.locator(".decide").evaluate_all("all => all.map(one => one.dataset.verdict)")
    assert verdicts[:4] == ["accepted", "rejected", "accepted", ""]
    expect(page.locator(".decide").nth(2).get_by_role("button", name="Undo")).to_be_focused()
    page.reload()
    expect(page.locator("#total")).to_have_text("29 links")


def test_without_script_a_rejection_is_made_and_undone(new_page, family):
    page = new_page(java_script_enabled=False)
    page.goto(f"{family}/entity?term=Charlotte")
    page.get_by_role("link", name="Looking for facts that it lacks").click()
    page.get_by_role("button", name="Reject").click()
    expect(page.get_by_text("No likely fact was found.")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("button", name="Accept")).to_be_visible()


def test_a_decision_that_was_not_kept_says_so(page, family):
    page.goto(f"{family}/missing?term=Charlotte")
    page.route("**/api/review*", lambda route: route.abort())
    page.get_by_role("button", name="Accept").click()
    expect(page.locator(".proposal [role=alert]")).to_contain_text("does not answer")
    expect(page.get_by_role("button", name="Accept")).to_be_visible()
