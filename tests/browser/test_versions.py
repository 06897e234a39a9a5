"""A curator keeps a question while changing version, and sees what a release changed."""

from playwright.sync_api import expect

from acn.archive.files import create_archive
from tests.browser.visitor import follow, overflow, rows, sentence
from tests.support.versions import write_career


def test_from_a_question_to_what_changed_and_to_a_timeline(page, serve, axe, tmp_path):
    create_archive(tmp_path / "career.nav", write_career(tmp_path))
    page.goto(serve(tmp_path / "career.nav") + "/explore")
    follow(page, page.locator("#suggestions a", has_text="plays for").first)
    asked = sentence(page)
    assert rows(page) == [("Cristiano Ronaldo", "Juve")]
    page.locator(".versions summary").click()
    follow(page, page.get_by_role("link", name="08", exact=True))
    assert (sentence(page), rows(page)) == (asked, [("Cristiano Ronaldo", "Man United")])
    follow(page, page.get_by_role("link", name="Across versions"))
    expect(page.locator(".trend .count")).to_have_text(["1"] * 4)
    expect(page.locator(".lost")).to_contain_text("Sporting CP")
    page.set_viewport_size({"width": 390, "height": 800})
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.locator(".gained").get_by_role("link", name="Cristiano Ronaldo"))
    expect(page.locator("article")).to_contain_text("Real Madrid")
    assert axe(page) == [] and overflow(page) == 0
