"""The language of the interface, as a visitor meets and changes it."""

from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.browser.visitor import follow, overflow, rows, search
from tests.web.reading import SIGHTS


def test_the_browsers_language_is_used_until_the_menu_changes_it(new_page, lands, axe):
    page = new_page(locale="fr-BE")
    page.goto(lands)
    expect(page.locator("html")).to_have_attribute("lang", "fr")
    follow(page, page.get_by_role("link", name="lands", exact=True))
    follow(page, page.locator("#overview a.kind text").first)
    count = len(rows(page))
    expect(page.locator("#total")).to_have_text(f"{count} réponses")

    page.locator(".languages summary").click()
    assert axe(page) == []
    follow(page, page.get_by_role("link", name="Nederlands"))
    expect(page.locator("html")).to_have_attribute("lang", "nl")
    expect(page.locator("#total")).to_have_text(f"{count} antwoorden")
    search(page, "zzz")
    expect(page.locator("#announcer")).to_contain_text("Suggesties: ")
    follow(page, page.locator(".brand"))
    expect(page.get_by_role("heading", name="Verkennen")).to_be_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    assert overflow(page) == 0


def test_a_chart_has_the_words_and_numbers_of_the_language(new_page, serve):
    page = new_page(locale="es-ES")
    sparql = "SELECT ?height { ?tower :height ?height }"
    page.goto(f"{serve(SIGHTS)}/explore?{urlencode({'sparql': sparql, 'view': 'histogram'})}")
    expect(page.get_by_label("Eje: respuestas")).to_be_attached()
    expect(page.locator("[aria-roledescription]")).to_have_count(0)
    written = page.evaluate("""async () => {
        const { amount, moment } = await import("/static/views/words.js");
        return [amount(2.5), amount(1990), amount(1500000), moment(Date.UTC(2020, 2, 1))];
    }""")
    assert written == ["2,5", "1990", "1,5\xa0M", "marzo"]
