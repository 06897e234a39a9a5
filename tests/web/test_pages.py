"""The pages, as HTML."""

import pytest

from navigator.demo.examples import EXAMPLES
from tests.web.reading import Html, ex, get, walk

MARKUP = '<marquee onstart="x()">One</marquee> & {{ 7 * 7 }}'


def opened(client, address, **parameters):
    reply = client.get(address, query_string=parameters or None, follow_redirects=True)
    assert reply.status_code == 200, reply.text
    return Html.of(reply)


@pytest.fixture
def many(start, tmp_path):
    """A client of 120 items."""
    path = tmp_path / "many.nt"
    kind = f"<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> {ex('Item')}"
    path.write_text("".join(f"{ex(f'n{i}')} {kind} .\n" for i in range(120)))
    return start(path)


def test_pages_hold_each_row_once_under_the_true_total(many):
    page = opened(many, walk(many, ("class", ex("Item")))["page"])
    seen = page.texts("td")
    for _ in range(2):
        page = opened(many, page.link("Next"))
        seen += page.texts("td")
        assert page.texts("h2", id="total") == ["120 answers"]
    assert sorted(seen) == sorted(f"n{i}" for i in range(120))
    assert not page.all("a", rel="next")
    assert opened(many, page.link("Previous")).texts("td") == seen[50:100]


def test_a_page_past_the_end_leads_back_to_rows(many):
    page = opened(many, walk(many, ("class", ex("Item")))["page"] + "&offset=900")
    assert "This page lies past the last answer." in page.texts("p")
    assert len(opened(many, page.link("Previous")).all("td")) == 50


def test_a_header_moves_the_focus_and_its_column_is_marked(client):
    place = walk(client, ("class", ex("Country")), ("property", ex("capital")))
    page = opened(client, place["page"])

    def marked(page):
        return [cell.text.strip() for cell in page.all("th") + page.all("td") if is_marked(cell)]

    def is_marked(cell):
        return "in-focus" in cell.attributes["class"]

    assert sorted(marked(page)) == ["Dawn", "Ember", "Frost", "capital"]
    header = [a for a in page.all("a") if a.text == "country"][-1]
    moved = opened(client, header.attributes["href"])
    assert sorted(marked(moved)) == ["Eastland", "Northland", "Southland", "country"]


def test_a_cell_inserts_its_value_in_its_own_column_or_opens_its_page(client):
    place = walk(client, ("class", ex("City")), ("property", ex("population")))
    page = opened(client, place["page"])
    [keep] = page.all("a", **{"aria-label": "Keep only Ember"})
    assert opened(client, keep.attributes["href"]).texts("td")[-1] == "1,200,000"
    number = [a for a in page.all("a") if a.text == "90,000"][-1]
    assert opened(client, number.attributes["href"]).texts("td") == ["Dawn"]
    [name] = [a for a in page.all("a", **{"class": "name"}) if a.text == "Ember"]
    assert opened(client, name.attributes["href"]).texts("h1") == ["Ember"]


def test_properties_of_both_directions_are_listed_by_count(client):
    page = opened(client, "/explore")
    links = [a for a in page.all("a") if a.attributes.get("class") in ("property", "inverse")]
    counts = [int(link.text.split()[-1]) for link in links]
    assert len(counts) == 14
    assert counts == sorted(counts, reverse=True)


def test_an_entity_has_its_facts_both_ways_as_a_page_and_as_json(client):
    page = opened(client, "/entity", term="ember")
    terms = zip(page.all("dt"), page.texts("dd"), strict=True)
    assert {term.text: values for term, values in terms if "://" in str(term.attributes)} == {
        "label": "Ember en",
        "located in": "Southland",
        "population": "1,200,000",
        "capital of": "Southland",
    }
    twin = get(client, "/api/entity", term=":ember")
    assert (twin["term"], twin["label"], twin["classes"]) == (ex("ember"), "Ember", [ex("City")])
    incoming = [(fact["property"], fact["values"]) for fact in twin["facts"] if fact["inverse"]]
    assert incoming == [(ex("capital"), [ex("south")])]


def test_markup_in_the_data_or_the_request_stays_text(client):
    things = [("class", ex("Thing"))]
    notes = walk(client, *things, ("property", ex("note")), source="awkward")
    chosen = walk(client, *things, ("term", ex("one")), source="awkward")
    addresses = [
        "/explore?source=awkward",
        notes["page"],
        chosen["page"],
        notes["page"] + '&find="><marquee>',
        "/entity?source=awkward&term=:one",
        "/entity?source=awkward&term=<javascript:x()>",
        "/entity?source=awkward&term=<marquee>One",
        "/explore?source=<marquee>",
        f"/explore?q={notes['q']}&limit=<marquee>",
    ]
    for address in addresses:
        page = Html.of(client.get(address))
        assert not page.all("marquee"), address
        for element in page.elements:
            assert not [name for name in element.attributes if name.startswith("on")], address
            assert not element.attributes.get("href", "").startswith("javascript:"), address
    assert MARKUP in opened(client, notes["page"]).texts("td")
    assert MARKUP in opened(client, chosen["page"]).texts("h1")[0]
    assert opened(client, addresses[4]).texts("h1") == [MARKUP]


@pytest.mark.slow
def test_every_link_among_awkward_values_has_a_name_and_leads_to_a_page(client):
    place = walk(client, ("class", ex("Thing")), ("property", ex("note")), source="awkward")
    for address in (place["page"], "/entity?source=awkward&term=:one"):
        for link in opened(client, address).all("a"):
            assert link.text.strip() or link.attributes["aria-label"]
            if link.attributes["href"].startswith("/download?"):
                with client.get(link.attributes["href"]) as file:
                    assert file.headers["Content-Disposition"].startswith("attachment")
            elif (
                link.attributes["href"].startswith("/")
                and "similar=" not in link.attributes["href"]
            ):
                page = opened(client, link.attributes["href"])
                assert page.texts("h2", id="total") != ["No answers"], link


def test_a_cache_is_told_that_a_search_gets_only_a_fragment(client):
    fragment = client.get("/explore?find=city", headers={"HX-Target": "suggestions"})
    assert not Html.of(fragment).all("html")
    assert {"HX-Target", "Accept-Language"} <= set(fragment.vary)


def test_the_home_page_lists_the_sources_and_examples_that_have_answers(client):
    home = opened(client, "/")
    assert home.main.texts("li")[0] == "lands 42 triples"
    for question in EXAMPLES:
        assert opened(client, home.link(question)).all("td"), question


def test_links_stay_under_the_prefix_that_the_application_is_mounted_at(client):
    q = walk(client, ("class", ex("Country")))["q"]
    for address in ("/", f"/explore?q={q}", "/entity?term=:north"):
        page = Html.of(client.get(address, base_url="http://localhost/graphs"))
        links = [e.attributes.get(name, "") for e in page.elements for name in ("href", "action")]
        assert {link.split("/")[1] for link in links if link.startswith("/")} == {"graphs"}
