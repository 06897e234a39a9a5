"""Every result pickles, and shows briefly with its texts escaped."""

import pickle
from html.parser import HTMLParser

import pytest

import acn
from acn.checking.problem import Problem, Problems
from acn.display import Display, Displayed
from tests.support.graphs import ex
from tests.web.reading import LANDS

MARKUP = "<img src=x> & 'it'"
TEXT = "SELECT ?c ?name { ?c a :City ; rdfs:label ?name ; :population ?n FILTER(?n > 1300000) }"
DOUBT = Problem(
    "odd", MARKUP, 1, False, 1.0, None, [ex("a")], [(ex("a"), None)], acn.Query(), "", ""
)
RESULTS = {
    "place": lambda graph: graph.place(TEXT),
    "query": lambda graph: graph.query(TEXT),
    "readings": lambda graph: graph.ask("capital of Northland"),
    "connections": lambda graph: graph.connect("Southland", "Dawn", without=()),
    "similar": lambda graph: graph.similar("Ember"),
    "relaxed": lambda graph: graph.relax(TEXT.replace("?c ?name", "?c")),
    "predictions": lambda graph: graph.predict("Île Seule", "capital"),
    "problems": lambda _: Problems([DOUBT], 1, True, [MARKUP], {ex("a"): MARKUP}),
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("markup") / "lands.ttl"
    text = LANDS.read_text("utf-8").replace('"Frost"', f'"Frost {MARKUP}"')
    path.write_text(text + ":frost :near :ember, :dawn .", "utf-8")
    with acn.KnowledgeGraph(path) as graph:
        return {name: result_of(graph) for name, result_of in RESULTS.items()}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_pickles_and_shows_its_texts_as_text(results, name):
    result = results[name]
    thawed = pickle.loads(pickled := pickle.dumps(result))
    assert thawed == result and thawed._repr_html_() == result._repr_html_()
    assert b"acn.backends" not in pickled and b"acn.sources" not in pickled
    page = Page(result._repr_html_())
    assert MARKUP in page.text and "img" not in page.tags and "td" in page.tags
    assert repr(result).startswith(f"<{type(result).__name__}: ") and len(repr(result)) < 200


@pytest.mark.parametrize("name", ["similar", "relaxed"])
def test_unpickled_concepts_keep_what_is_computed_on_demand(results, name):
    def computed(found):
        return found.nesting(), [(c.extent, c.intent, c.similarity) for c in found.concepts]

    thawed = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(results[name]))))
    assert computed(thawed) == computed(results[name]) and thawed.concepts[0].extent


def test_a_display_is_bounded_and_says_what_it_leaves_out():
    class Wide(Displayed):
        def _display(self):
            rows = iter(lambda: [acn.Literal('"' * 10**5)] * 30, None)
            return Display("a\n\x1b" + "b" * 10**5, ["h"] * 30, rows, 10**6)

    page = Page(html := Wide()._repr_html_())
    assert page.tags.count("td") == 200 and len(html) < 10**6
    assert "10 of 1,000,000" in page.text and "20 of 30 columns" in page.text
    assert repr(Wide()).isprintable() and len(repr(Wide())) < 200
