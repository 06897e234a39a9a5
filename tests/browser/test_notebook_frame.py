"""`graph.explore()` in a frame of another site, as a notebook shows it."""

import threading

from playwright.sync_api import expect
from werkzeug.serving import make_server
from werkzeug.wrappers import Response

import acn
from tests.web.reading import LANDS


def test_clicks_and_back_in_the_frame_reach_python(page):
    with acn.KnowledgeGraph(LANDS) as graph:
        view = graph.explore()
        notebook = make_server("127.0.0.1", 0, Response(view._repr_html_(), mimetype="text/html"))
        threading.Thread(target=notebook.serve_forever, args=(0.05,), daemon=True).start()
        try:
            page.goto(f"http://127.0.0.1:{notebook.port}/")
            frame = page.frame_locator("iframe")
            suggestions, rows = frame.locator("#suggestions"), frame.locator("#results tbody tr")
            suggestions.get_by_role("link", name="a city").first.click()
            expect(rows).to_have_count(5)
            suggestions.get_by_role("link", name="population").first.click()
            expect(rows).to_have_count(4)
            assert view.place.to_pandas()["population"].sum() == 3_830_000
            page.frames[1].evaluate("history.back()")
            expect(rows).to_have_count(5)
            assert view.place.sentence == "give me every city"
            page.reload()
            expect(rows).to_have_count(5)
        finally:
            notebook.shutdown()
