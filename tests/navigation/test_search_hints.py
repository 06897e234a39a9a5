"""When a search shows another name of what it finds."""

from acn.navigation.matching import Closeness
from acn.navigation.search import best_match


def test_another_name_is_shown_only_where_the_label_does_not_hold_the_text():
    match = best_match("south", "Southland", ["south"])
    assert (match.closeness, match.other_name) == (Closeness.WHOLE, "")
    assert best_match("brinjal", "Eggplant", ["Brinjal"]).other_name == "Brinjal"
    assert best_match("colour", "Color", ["Colour"], slips=True).other_name == "Colour"
