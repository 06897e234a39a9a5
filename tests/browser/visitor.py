"""What a visitor does on the explorer page. Each action waits for its outcome, never for a time."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect


@contextmanager
def replacing(page, selector="#page"):
    """Wait until what is done inside has replaced a part of the page, by htmx or by loading."""
    page.locator(selector).evaluate("part => part.dataset.stale = ''")
    yield
    page.locator(f"{selector}:not([data-stale])").wait_for()
    page.wait_for_load_state()
    expect(page.locator("body.busy")).to_have_count(0)


def follow(page, link):
    with replacing(page):
        link.click()


def suggestion(page, text):
    words = page.locator(".text", has_text=re.compile(f"^{re.escape(text)}$"))
    return page.locator("#suggestions a", has=words)


def choose(page, *texts):
    for text in texts:
        follow(page, suggestion(page, text))


def search(page, text):
    with replacing(page, "#suggestions"):
        page.get_by_role("searchbox").fill(text)


def phrase(page, text):
    return page.locator("#sentence").get_by_role("link", name=text, exact=True)


def operator(page, text):
    return page.locator(".operators").get_by_role("link", name=text, exact=True)


def sentence(page):
    return page.locator("#sentence").text_content().removeprefix("give me ")


def rows(page):
    table = page.locator("tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.querySelectorAll('.name')].map(name => name.textContent))"
    )
    return sorted(map(tuple, table))


def overflow(page):
    """How far the page scrolls sideways, in pixels."""
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")
