"""Changing a question, and moving through its history."""

import pytest
from playwright.sync_api import expect

from tests.browser.visitor import (
    choose,
    follow,
    operator,
    phrase,
    replacing,
    rows,
    search,
    sentence,
    suggestion,
)


def tick(page, label):
    page.get_by_role("checkbox", name=f"Tick {label}").check()


def apply_ticks(page):
    follow(page, page.get_by_role("button", name="Any of the ticked values"))


def test_back_undoes_one_step_at_a_time_and_forward_redoes(page, lands):
    page.goto(f"{lands}/explore")
    seen = [(sentence(page), rows(page))]
    for typed, text in [("coun", "a country"), ("cap", "that has a capital"), ("emb", "Ember")]:
        search(page, typed)
        choose(page, text)
        seen.append((sentence(page), rows(page)))
    assert seen[-1][1] == [("Southland",)]
    for move, index in [("back", 2), ("back", 1), ("back", 0), ("forward", 1)]:
        with replacing(page):
            page.evaluate(f"history.{move}()")
        assert (sentence(page), rows(page)) == seen[index]


def test_the_address_holds_the_question_the_page_and_the_search(page, new_page, europe):
    page.goto(f"{europe}/explore")
    choose(page, "a river", "that has a length")
    follow(page, operator(page, "sort high to low"))
    follow(page, page.get_by_role("link", name="Next"))
    search(page, "> 1000")
    other = new_page()
    other.goto(page.url)
    assert "51–100" in other.locator(".pager").inner_text()
    assert other.locator("main").inner_text() == page.locator("main").inner_text()
    assert other.title() == page.title()


@pytest.mark.parametrize("script", [True, False])
def test_ticked_values_make_an_or(new_page, lands, script):
    page = new_page(java_script_enabled=script)
    page.goto(f"{lands}/explore")
    choose(page, "a country", "that has a capital")
    tick(page, "Dawn")
    tick(page, "Ember")
    apply_ticks(page)
    assert "Dawn or Ember" in sentence(page)
    assert rows(page) == [("Eastland", "Dawn"), ("Southland", "Ember")]
    assert "/explore?" in page.url


def test_ticks_survive_searches_and_keys_can_make_them(page, lands):
    page.goto(f"{lands}/explore")
    choose(page, "a country", "that has a capital")
    tick(page, "Dawn")
    page.keyboard.press("/")
    expect(page.get_by_role("searchbox")).to_be_focused()
    search(page, "fro")
    with replacing(page, "#suggestions"):
        page.keyboard.press("Enter")
    expect(page.locator(".group a").first).to_be_focused()
    suggestion(page, "Frost").press("Space")
    search(page, "no such name")
    apply_ticks(page)
    assert rows(page) == [("Eastland", "Dawn"), ("Northland", "Frost")]


def test_a_value_is_replaced_in_place(page, lands):
    page.goto(f"{lands}/explore")
    choose(page, "a country", "that has a neighbor", "Northland")
    follow(page, phrase(page, "country"))
    choose(page, "that has a capital")
    before = sentence(page)
    assert rows(page) == [("Eastland", "Dawn"), ("Southland", "Ember")]
    follow(page, phrase(page, "Northland"))
    choose(page, "Southland")
    assert sentence(page) == before.replace("Northland", "Southland")
    assert rows(page) == [("Northland", "Frost")]


def test_showing_more_values_goes_on_where_the_list_ended(page, lands):
    page.goto(f"{lands}/explore")
    choose(page, "a country")
    page.goto(f"{page.url}&limit=2")
    values = page.locator("#group-variable a")
    with replacing(page, "#suggestions"):
        values.last.click()
    expect(values).to_have_count(4)
    expect(values.nth(2)).to_be_focused()


def test_the_sparql_stays_open_from_step_to_step_and_can_be_copied(new_page, lands):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(f"{lands}/explore")
    choose(page, "a country")
    expect(page.locator("pre")).to_be_hidden()
    page.get_by_text("SPARQL", exact=True).click()
    choose(page, "that has a capital")
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert "?country :capital ?capital" in page.evaluate("navigator.clipboard.readText()")


def test_the_menu_changes_the_language_of_labels(page, lands):
    page.goto(f"{lands}/explore")
    choose(page, "a country")
    page.locator(".top .languages summary").click()
    follow(page, page.get_by_role("link", name="français"))
    choose(page, "qui a un «\xa0capital\xa0»")
    assert ("Pays du Nord", "Frost") in rows(page)


def test_a_broken_file_stays_chosen_for_a_lenient_second_try(page, lands):
    text = b"@prefix : <http://example.org/> .\n:a a :Dog .\n:b a ] .\n:c a :Dog .\n"
    page.goto(lands)
    page.set_input_files("#file", {"name": "pets.ttl", "mimeType": "text/turtle", "buffer": text})
    follow(page, page.get_by_role("button", name="Open", exact=True))
    expect(page.locator("main").get_by_role("alert")).to_contain_text("pets.ttl, line 3")
    page.get_by_label("Skip bad statements").check()
    follow(page, page.get_by_role("button", name="Open", exact=True))
    assert "/explore?source=pets-" in page.url
    choose(page, "a dog")
    assert rows(page) == [("a",), ("c",)]


def test_a_double_click_takes_one_suggestion(page, lands):
    page.goto(f"{lands}/explore")
    box = suggestion(page, "a country").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + box["height"] / 2)
    with replacing(page):
        page.mouse.down()
        page.mouse.up()
    # The reply came between the two halves, and another suggestion is now under the pointer.
    suggestion(page, "that has a capital").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    expect(page.locator("body.busy")).to_have_count(0)
    assert sentence(page) == "every country"
    choose(page, "that has a neighbor")
    assert sentence(page) == "every country that has a neighbor"


@pytest.mark.parametrize("key", ["Enter", "ArrowDown"])
def test_a_key_just_after_typing_leads_to_the_bound_that_was_typed(page, lands, key):
    page.goto(f"{lands}/explore")
    choose(page, "a city", "that has a population")
    with replacing(page, "#suggestions"):
        page.get_by_role("searchbox").fill("above 2 million")
        page.keyboard.press(key)
    expect(suggestion(page, "above 2,000,000")).to_be_focused()
    assert sentence(page) == "every city that has a population"
    with replacing(page):
        page.keyboard.press("Enter")
    assert sentence(page).endswith("population above 2,000,000")
