"""A curator goes from the lattice of some results to the exceptions to a rule."""

from tests.browser.visitor import choose, follow, overflow, rows


def test_a_box_and_an_exception_open_as_questions(page, lands, axe):
    page.goto(f"{lands}/explore")
    choose(page, "a city")
    follow(page, page.get_by_role("link", name="Lattice"))
    page.set_viewport_size({"width": 390, "height": 800})
    assert axe(page) == [] and overflow(page) == 0
    follow(page, page.get_by_role("link", name="1 exception"))
    assert rows(page) == [("Newport",)]
    page.go_back()
    follow(page, page.locator(".lattice svg a", has_text="population").last)
    assert len(rows(page)) == 4
