import io

import pytest

from tests.support.sentences import DEMO, needs_models
from tests.web.reading import LANDS, Html, get

TEXT = "<e1>Frost</e1> is the capital of <e2>Northland</e2> <script>."


def ready(client, address, **parameters):
    while (reply := client.get(address, query_string=parameters or None)).status_code == 202:
        pass
    return reply


@pytest.mark.slow
def test_uploaded_examples_are_kept_and_a_reason_opens_as_a_question(start):
    needs_models()
    client = start(LANDS)
    form = {"text": TEXT, "source": "lands", "file": (io.BytesIO(DEMO.read_bytes()), "my.csv")}
    address = client.post("/extract", data=form).location
    assert "examples=my-" in address
    client = start(LANDS)
    page = Html.of(ready(client, address)).main
    assert page.texts("blockquote") == ["Frost1 is the capital of Northland2 <script>."]
    assert "/entity?source=lands" in page.link("Northland") and not page.all("script")
    [relation] = get(client, address.replace("/extract", "/api/extract"))["relations"]
    assert all(term.startswith("<http://example.org/") for term in relation["triple"])
    rule = relation["rules"][0]
    reason = page.link(f"True in {rule['support']} of {rule['cases']} examples")
    opened = client.get(reason).location
    assert get(client, opened.replace("/explore", "/api/place"))["total"] == rule["cases"]


def test_bad_markup_or_examples_leave_the_text_in_its_box(start):
    client = start(LANDS)
    page = Html.of(client.get("/extract", query_string={"text": "Fine.\n<e1>Paris"}))
    assert "line 2: <e1> is not closed" in page.alert
    form = {"text": "Mine.", "file": (io.BytesIO(b"No marks."), "my.txt")}
    page = Html.of(client.post("/extract", data=form))
    assert page.alert.startswith("my.txt, line 1:") and page.texts("textarea") == ["Mine."]


def test_a_public_server_offers_only_its_own_examples(start):
    client = start(LANDS, personal=False)
    assert "offers none" in client.get("/api/extract?text=Hello").json["error"]
    form = {"text": "Mine.", "file": (io.BytesIO(DEMO.read_bytes()), "my.csv")}
    assert "only the examples" in Html.of(client.post("/extract", data=form)).alert
    assert client.post("/extract/explore?text=Hello").status_code == 403


def test_the_sentences_that_gave_nothing_are_listed(start):
    needs_models()
    client, text = start(LANDS), "Lima is the capital of Peru. Is Porto the capital of Portugal?"
    page = Html.of(ready(client, "/extract", text=text)).main
    assert page.texts("h2") == ["1 fact", "1 sentence gave no fact"]
    assert page.texts("q") == ["Is Porto the capital of Portugal?"]
    [listed] = get(client, "/api/extract", text=text)["without_facts"]
    assert listed["id"] == "1.2" and listed["sentence"] == page.texts("q")[0]


def test_pairs_that_were_not_looked_at_can_be_asked_for(start):
    needs_models()
    client, text = start(LANDS), "Lima is the capital of Peru. Oslo is the capital of Norway."
    page = Html.of(ready(client, "/extract", text=text, limit=1)).main
    assert page.texts("h2")[0] == "1 fact"
    whole = Html.of(ready(client, page.link("Show more"))).main
    assert whole.texts("h2") == ["2 facts"] and "Show more" not in whole.texts("a")
