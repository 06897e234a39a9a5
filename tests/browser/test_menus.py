"""The header and the menus stay whole at any width and in any language."""

import pytest
from playwright.sync_api import expect

from acn.archive.files import create_archive
from tests.browser.visitor import follow, overflow
from tests.support.versions import write_career
from tests.web.reading import LANDS

LANGUAGES = ("en", "fr", "es", "nl")
ROWS = "sparql=SELECT * { ?x :population ?n }"
# For each entry: the room between its name and its remark, and that which is left of the menu.
ROOM = """links => links.map(link => {
  const [name, remark] = [link.firstChild, link.lastChild].map(node => {
    const range = document.createRange();
    range.selectNodeContents(node);
    return range.getBoundingClientRect();
  });
  const menu = link.closest("ul").getBoundingClientRect();
  return [remark.left - name.right, Math.min(menu.right - remark.right, name.left)];
})"""


@pytest.mark.parametrize("width", [390, 880, 1280])
def test_the_source_and_its_versions_stay_in_the_header(new_page, serve, tmp_path, width):
    archive = tmp_path / "the-long-career-of-a-football-player-in-four-versions.nav"
    create_archive(archive, write_career(tmp_path))
    page = new_page(viewport={"width": width, "height": 800})
    for language in LANGUAGES:
        page.goto(f"{serve(archive)}/explore?lang={language}")
        assert page.locator(".top .source").bounding_box()["width"] >= 70
        version = page.locator(".versions summary")
        assert version.evaluate("summary => summary.scrollWidth <= summary.clientWidth")
        assert overflow(page) == 0
    version.click()
    follow(page, page.get_by_role("link", name="08", exact=True))
    expect(page.locator(".versions .name")).to_have_text("08")
    if width == 1280:
        assert page.locator(".top").bounding_box()["height"] == 42


@pytest.mark.parametrize("width", [320, 390, 1280])
@pytest.mark.parametrize("address", [f"/explore?{ROWS}", f"/sparql?run=1&{ROWS}"])
def test_no_entry_of_the_download_menu_overlaps_or_is_cut(new_page, lands, width, address):
    page = new_page(viewport={"width": width, "height": 800})
    for language in LANGUAGES:
        page.goto(f"{lands}{address}&lang={language}")
        page.locator(".download summary").click()
        for between, beside in page.locator(".download a").evaluate_all(ROOM):
            assert between >= 8 and beside >= 0, language


def test_an_upload_has_its_plain_name_and_is_removed_once_that_is_confirmed(
    new_page, lands, axe, tmp_path, monkeypatch
):
    monkeypatch.setenv("NAVIGATOR_STATE", str(tmp_path))
    page = new_page(viewport={"width": 390, "height": 800})
    page.goto(lands)
    file = {"name": "my lands.ttl", "mimeType": "text/turtle", "buffer": LANDS.read_bytes()}
    page.locator("#file").set_input_files(file)
    follow(page, page.get_by_role("button", name="Open", exact=True))
    expect(page.locator(".top .source")).to_have_text("my_lands")
    follow(page, page.get_by_role("link", name="Navigator"))
    assert axe(page) == [] and overflow(page) == 0
    page.once("dialog", lambda dialog: dialog.accept())
    follow(page, page.get_by_role("button", name="Remove: my_lands"))
    expect(page.get_by_role("link", name="my_lands")).to_have_count(0)
