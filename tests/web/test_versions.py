"""An archive in the explorer."""

from contextlib import closing

import pytest

from acn.archive.files import create_archive
from acn.opening import open_sources
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.support.versions import PREFIX, write_career
from tests.web.reading import Html, ex, get, offered

SPOKEN = PREFIX + "SELECT DISTINCT ?language { ex:CR7 ex:speaks ?language }"


@pytest.fixture(scope="module")
def career(tmp_path_factory):
    folder = tmp_path_factory.mktemp("career")
    create_archive(folder / "career.nav", write_career(folder))
    with closing(Catalog(open_sources([folder / "career.nav"]))) as catalog:
        yield create_app(catalog).test_client()


def test_a_question_is_asked_of_the_last_version_or_the_chosen_one(career):
    latest = get(career, sparql=SPOKEN)
    totals = [get(career, q=latest["q"], version=own)["total"] for own in ("02", "08", "13")]
    assert [*totals, latest["total"]] == [1, 2, 3, 3]
    first = get(career, version="02")
    assert ex("fatherOf") not in offered(first, "property")
    clubs = get(career, offered(first, "property")[ex("playsFor")]["href"])
    assert clubs["rows"] == [[ex("CR7"), ex("Sporting_CP")]]


def test_a_question_s_answers_are_counted_and_compared_across_versions(career):
    found = get(career, "/api/versions", sparql=SPOKEN, since="13", version="02")
    assert [own["count"] for own in found["versions"]] == [1, 2, 3, 3]
    assert sorted(found["removed"]["rows"]) == [['"English"'], ['"Spanish"']]
    assert found["added"] == {"total": 0, "rows": []}


@pytest.mark.parametrize(("change", "club"), [("added", "Juve"), ("removed", "Real_Madrid")])
def test_what_changed_is_a_graph_to_navigate(career, change, club):
    first = get(career, since="13", version="20", change=change)
    assert set(offered(first, "property")) == {ex("playsFor"), ex("occupation")}
    clubs = get(career, offered(first, "property")[ex("playsFor")]["href"])
    assert clubs["rows"] == [[ex("CR7"), ex(club)]]
    assert clubs["labels"][ex("CR7")] == "Cristiano Ronaldo"


def test_an_entity_that_is_gone_has_its_history_for_a_page(career):
    reply = career.get("/entity", query_string={"term": ex("Man_United")}, follow_redirects=True)
    assert Html.of(reply).texts("h1") == ["History of Man United"]
    assert get(career, "/api/history", term=ex("Man_United"))["versions"] == ["08"]


def test_an_unknown_version_or_a_source_without_any_is_named(career, client):
    reply = career.get("/api/place?version=99")
    assert reply.status_code == 400 and "No version is called “99”" in reply.json["error"]
    reply = client.get("/api/versions")
    assert reply.status_code == 400 and "lands has no versions" in reply.json["error"]


def test_the_start_page_leads_to_what_the_last_release_changed_thing_by_thing(career):
    page = Html.of(career.get(Html.of(career.get("/explore")).link("See what changed")))
    assert "1 thing changed" in page.texts("h2")
    [listed] = page.all("section", **{"aria-labelledby": "things"})
    assert all(name in listed.text for name in ("Cristiano Ronaldo", "Real Madrid", "Juve"))
    assert "Man United" not in listed.text


def test_a_changed_structure_is_listed_under_the_thing_that_holds_it(start, tmp_path):
    for name, size in (("1", 3), ("2", 4)):
        (tmp_path / f"{name}.ttl").write_text(f"{PREFIX} ex:box ex:size [ ex:value {size} ] .")
    create_archive(tmp_path / "a.nav", [tmp_path / "1.ttl", tmp_path / "2.ttl"])
    page = Html.of(start(tmp_path / "a.nav").get("/versions"))
    assert page.texts("a", **{"class": "name"}) == ["box", "3", "4"]


@pytest.fixture(scope="module")
def lookalikes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lookalikes")
    for name, word, number, depth in (("old", "cold", "1", 5), ("new", "<warm>", "+1", 6)):
        (folder / f"{name}.ttl").write_text(
            f'{PREFIX}ex:sea ex:note "{"Much water. " * 2_000}It is {word} here."; '
            f"ex:rank {number}; ex:part [ a ex:Bay; ex:floor [ ex:depth {depth} ] ] ."
        )
    create_archive(folder / "sea.nav", [folder / "old.ttl", folder / "new.ttl"])
    with closing(Catalog(open_sources([folder / "sea.nav"]))) as catalog:
        yield create_app(catalog).test_client()


@pytest.mark.parametrize("address", ["/versions", f"/history?term={ex('sea')}"])
def test_no_fact_looks_the_same_as_removed_and_as_added(lookalikes, address):
    page = Html.of(lookalikes.get(address)).main
    assert (page.texts("del"), page.texts("ins")) == (["cold"], ["<warm>"])
    assert {"“+1”, integer", "“1”, integer"} <= {*page.texts("small")}
    assert {"a bay, 5", "a bay, 6"} <= {*page.texts("a"), *page.texts("span")}


def test_rewritten_answers_show_their_words_on_the_page_and_in_json(lookalikes):
    asked = {"sparql": PREFIX + "SELECT DISTINCT ?s ?note { ?s ex:note ?note }"}
    page = Html.of(lookalikes.get("/versions", query_string=asked)).main
    assert (page.texts("del"), page.texts("ins")) == (["cold"], ["<warm>"])
    [cell] = get(lookalikes, "/api/versions", **asked)["rewritten"]
    [fact] = get(lookalikes, "/api/history", term=ex("sea"))["changes"][1]["rewritten"]
    assert (cell["removed"], cell["added"], cell["column"]) == (0, 0, 1)
    assert cell["words"] == fact["words"]
    assert get(lookalikes, "/api/versions")["rewritten_triples"] == [fact]
    assert fact["words"][1:] == [["-", "cold"], ["+", "<warm>"], ["=", " here."]]


def test_repeated_rows_are_counted_and_compared_with_their_repeats(career):
    sparql = PREFIX + "SELECT ?who { ?who ex:speaks ?language }"
    found = get(career, "/api/versions", sparql=sparql, since="02", version="13")
    assert [own["count"] for own in found["versions"]] == [1, 2, 3, 3]
    assert found["added"] == {"total": 2, "rows": [[ex("CR7")]] * 2}
    assert found["removed"]["total"] == 0


def test_the_changes_of_a_thing_that_are_cut_lead_to_the_rest(start, tmp_path):
    files = [tmp_path / "1.nt", tmp_path / "2.nt"]
    for file, size in zip(files, (1, 601), strict=True):
        file.write_text("".join(f'<urn:a> <urn:says> "w{n}" .\n' for n in range(size)))
    create_archive(tmp_path / "a.nav", files)
    client = start(tmp_path / "a.nav")
    for address, text in (("/versions", "and 590 more"), ("/history?term=<urn:a>", "and 100 more")):
        whole = Html.of(client.get(Html.of(client.get(address)).link(text)))
        assert len(whole.all("li", **{"class": "gained"})) == 601
