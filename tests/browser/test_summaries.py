"""Aggregates, formulas and hierarchies, as a visitor builds them."""

from playwright.sync_api import expect

from tests.browser.visitor import choose, follow, operator, phrase, rows, search, sentence


def from_menu(page, menu, text):
    page.locator(".operators summary", has_text=menu).click()
    follow(page, operator(page, text))


def test_a_count_per_country_is_cut_to_its_top(page, europe, axe):
    page.goto(f"{europe}/explore")
    choose(page, "a country", "that has a city")
    from_menu(page, "Summarize", "how many cities per country")
    from_menu(page, "Top", "the one with the highest")
    assert rows(page) == [("Russia", "171")]
    assert axe(page) == []


def test_a_formula_is_filled_from_a_column_and_from_the_search_box(page, europe, axe):
    page.goto(f"{europe}/explore")
    choose(page, "a country", "that has an area")
    follow(page, phrase(page, "country"))
    choose(page, "that has a population")
    from_menu(page, "Compute", "divided by…")
    assert axe(page) == []
    choose(page, "area")
    search(page, "> 10,000")
    expect(page.locator(".reading")).to_contain_text("whole number 10000")
    choose(page, "above 10,000")
    assert sentence(page).endswith("with population ÷ area (above 10,000)")
    assert [row[0] for row in rows(page)] == ["Monaco"]


def test_rivers_hang_below_their_sea_and_the_question_gets_a_yes(page, europe, axe):
    page.goto(f"{europe}/explore")
    choose(page, "a river", "that flows into something")
    follow(page, operator(page, "directly or not"))
    expect(page.locator("#group-variable .depth-1", has_text="Donau")).to_have_count(1)
    assert axe(page) == []
    choose(page, "North Sea")
    from_menu(page, "Summarize", "ask yes or no")
    expect(page.locator("#total")).to_have_text("Yes")
