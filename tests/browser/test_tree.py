"""A newcomer opens a tree of classes, with the keyboard and without script."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow, rows, sentence
from tests.support.graphs import HEADER
from tests.web.test_tree import ANIMALS


@pytest.fixture(scope="module")
def animals(serve, tmp_path_factory):
    breeds = "".join(f":Breed{n:02} a owl:Class ; rdfs:subClassOf :Cat ." for n in range(60))
    (path := tmp_path_factory.mktemp("tree") / "animals.ttl").write_text(HEADER + ANIMALS + breeds)
    return serve(path)


def toggle(page, name):
    return page.get_by_label(f"What is under {name}", exact=True)


def member(page, name):
    return page.locator(".level").get_by_role("link", name=name, exact=True)


@pytest.mark.parametrize("width", [1280, 390])
def test_the_keyboard_opens_the_tree_and_back_returns_to_it(page, animals, axe, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{animals}/explore")
    expect(toggle(page, "cat")).to_have_attribute("role", "button")
    toggle(page, "cat").focus()
    page.keyboard.press("ArrowLeft")
    expect(member(page, "Breed00")).to_be_hidden()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowRight")
    expect(toggle(page, "dog")).to_have_attribute("aria-expanded", "true")
    page.keyboard.press("ArrowRight")
    expect(member(page, "puppy")).to_be_focused()
    assert axe(page) == [] and overflow(page) == 0
    follow(page, member(page, "1 subclass").first)
    assert sentence(page) == "everything that is, directly or not, a subclass of fowl"
    assert rows(page) == [("hen",)]
    page.go_back()
    expect(member(page, "puppy")).to_be_visible()
    expect(member(page, "Breed00")).to_be_hidden()


def test_a_level_is_continued_in_place_and_a_failure_is_told_there(page, animals):
    page.goto(f"{animals}/overview")
    member(page, "and 10 more").click()
    expect(member(page, "Breed50")).to_be_focused()
    member(page, "and 1 deprecated").click()
    expect(member(page, "dodo")).to_be_visible()
    page.route("**/tree?*", lambda route: route.abort(), times=1)
    toggle(page, "fowl").click()
    expect(page.locator(".tree [role=alert]")).to_contain_text("could not be fetched")
    toggle(page, "fowl").click()
    expect(member(page, "hen")).to_be_visible()
    expect(page.locator(".tree [role=alert]")).to_have_count(0)


def test_without_script_each_level_is_a_page(new_page, animals):
    page = new_page(java_script_enabled=False)
    page.goto(f"{animals}/overview")
    toggle(page, "dog").click()
    expect(page.locator(".level .member")).to_have_text(["puppy"])
    page.get_by_role("textbox", name="Find in the tree").fill("hen")
    page.keyboard.press("Enter")
    expect(page.locator(".trail a")).to_have_text(["Top of the tree", "animal", "fowl"])
