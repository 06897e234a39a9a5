"""Pictures and connections, by pointer and without script."""

from playwright.sync_api import expect

from acn.rdf.vocabulary import LABEL
from tests.browser.visitor import choose, follow, overflow, replacing, rows

# Cytoscape.js keeps its instance on the container.
WHERE = """(canvas, label) =>
    canvas._cyreg.cy.nodes().filter(node => node.data('label') === label)[0].renderedPosition()"""


def drawn(page):
    page.locator(".canvas canvas").first.wait_for()
    return page.locator(".canvas")


def click_node(page, label):
    canvas = drawn(page)
    with replacing(page):
        canvas.click(position=canvas.evaluate(WHERE, label))


def test_a_click_expands_a_node_and_the_address_keeps_it(page, lands, axe):
    page.goto(f"{lands}/entity?term=Dawn")
    follow(page, page.get_by_role("link", name="Picture"))
    click_node(page, "Eastland")
    page.reload()
    click_node(page, "Northland")
    expect(page.locator("figcaption")).to_contain_text("6 nodes")
    drawn(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download as an image").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    page.get_by_text("The same facts as a list").click()
    assert axe(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    assert overflow(page) == 0


def test_from_an_entity_to_its_connections_and_on_to_a_question(page, lands, axe):
    page.goto(f"{lands}/entity?term=Frost")
    page.get_by_label("A thing to connect it to").fill("Ember")
    with replacing(page):
        page.get_by_label("A thing to connect it to").press("Enter")
    drawn(page)
    page.get_by_text("Ask further, or leave out").first.click()
    assert axe(page) == []
    follow(page, page.get_by_role("link", name="Leave out capital"))
    drawn(page)
    page.set_viewport_size({"width": 390, "height": 800})
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.get_by_role("link", name="1 path").first)
    assert rows(page) == [("Northland", "Southland")]


def test_compare_shows_the_first_connections(page, lands):
    page.goto(f"{lands}/compare?term=Frost&term=Ember")
    expect(page.locator("#connections .claim").first).to_contain_text("Ember")


def test_the_rows_of_a_question_are_drawn_and_expand(page, lands, axe):
    page.goto(f"{lands}/explore")
    choose(page, "a country", "that has a capital")
    follow(page, page.get_by_role("link", name="Picture"))
    click_node(page, "Northland")
    expect(page.locator("figcaption")).to_contain_text("7 nodes")
    assert axe(page) == []


def test_markup_in_a_label_stays_text(page, serve, tmp_path):
    label = "<img src=x>"
    (tmp_path / "a.nt").write_text(f'<urn:a> <urn:p> <urn:b> .\n<urn:b> {LABEL} "{label}" .')
    page.goto(f"{serve(tmp_path / 'a.nt')}/picture?term=<urn:a>")
    click_node(page, label)
    assert page.locator("img").count() == 0


def test_the_list_works_without_script(new_page, lands):
    page = new_page(java_script_enabled=False)
    page.goto(f"{lands}/picture?term=Dawn")
    page.get_by_text("The same facts as a list").press("Enter")
    page.get_by_role("link", name="Expand: Eastland").press("Enter")
    expect(page.locator("figcaption")).to_contain_text("3 nodes")
