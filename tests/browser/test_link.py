"""A curator links two graphs, checks the keys and downloads the links."""

import threading

from playwright.sync_api import expect

from acn.opening import open_sources
from navigator import link_jobs
from tests.browser.visitor import overflow
from tests.support.linking import ntriples, people


def test_from_two_sources_to_a_file_of_links(page, serve_source, axe, tmp_path, monkeypatch):
    go_on, whole_graph = threading.Event(), link_jobs.whole_graph
    monkeypatch.setattr(link_jobs, "whole_graph", lambda *own: go_on.wait(60) and whole_graph(*own))
    for name, side in zip(("lab", "city"), people(), strict=True):
        (tmp_path / f"{name}.nt").write_text(ntriples(side))
    page.goto(
        serve_source(*(open_sources([tmp_path / f"{name}.nt"])[0] for name in ("lab", "city")))
    )
    page.get_by_role("link", name="Find the same entities").click()
    page.get_by_role("button", name="Find links").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The search was cancelled.")).to_be_visible()
    page.get_by_role("button", name="Find links").click()
    expect(page.get_by_text("Reading the graphs")).to_be_visible()
    go_on.set()
    expect(page.locator("#total")).to_have_text("30 links")
    page.get_by_label("share an email").first.uncheck()
    expect(page.locator("#total")).to_have_text("15 links")
    page.set_viewport_size({"width": 390, "height": 800})
    assert axe(page) == [] and overflow(page) == 0
    page.get_by_role("link", name="Unlinked on the left · 15").click()
    expect(page.locator("#inspect tbody tr")).to_have_count(10)
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 16
