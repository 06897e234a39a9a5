"""A sample gives way to the exact answer, and the user loses nothing by it."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from acn.opening import open_sources
from tests.browser.visitor import choose, search, suggestion
from tests.support.graphs import SparqlOnly
from tests.support.slow import MEMBERS, Slowed, crowded_file


@pytest.fixture
def sampled(page, serve_source, tmp_path):
    source = SparqlOnly(*open_sources([crowded_file(tmp_path)]))
    with closing(Slowed(source)) as slowed:
        page.goto(f"{serve_source(source)}/explore")
        choose(page, "a thing")
        yield slowed


def test_the_exact_answer_replaces_the_sample_and_keeps_the_keyboard_and_ticks(page, sampled, axe):
    expect(page.locator("#total")).to_contain_text("At least 2,000")
    expect(suggestion(page, "that has a p1")).to_contain_text("≥ 2,000")
    assert not axe(page)
    page.locator("#suggestions [name=term]").first.check()
    ticked = page.locator("#suggestions :checked").input_value()
    suggestion(page, "that has a p1").focus()
    address, steps = page.url, page.evaluate("history.length")
    sampled.release()
    expect(page.locator(".awaiting, main .notice")).to_have_count(0)
    expect(page.locator("#total")).to_have_text(f"{MEMBERS:,} answers")
    expect(page.locator("#to-results")).to_contain_text(f"{MEMBERS:,} answers")
    expect(suggestion(page, "that has a p1")).to_contain_text(f"{MEMBERS:,}")
    expect(suggestion(page, "that has a p1")).to_be_focused()
    assert page.locator("#suggestions :checked").input_value() == ticked
    assert (page.url, page.evaluate("history.length")) == (address, steps)


def test_a_search_made_meanwhile_stays(page, sampled):
    search(page, "m02099")
    sampled.release()
    expect(page.locator(".awaiting")).to_have_count(0)
    expect(page.locator("#suggestions a.term")).to_have_text(["m02099"])
    expect(page.get_by_role("searchbox")).to_have_value("m02099")
