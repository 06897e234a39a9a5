"""Files as they are published, from the upload to the download."""

import io

import pytest
import rdflib

from acn.archive.exporting import Export
from acn.archive.files import create_archive
from acn.opening import make_store
from acn.rdf.terms import Literal
from navigator import uploads
from tests.support.files import PREFIXES, read, zipped
from tests.web.reading import ex, get, offered, walk

HILLS = PREFIXES + ':hill :sign "丘"@zh-classical . :dune :sign "تل"@ar--rtl . :fell :sign "x"@en .'
SIGNS = {'"丘"@zh-classical', '"تل"@ar--rtl', '"x"@en'}


def upload(client, members):
    file = io.BytesIO(zipped(members)), "all.zip"
    return client.post("/sources/file", data={"file": file})


def test_an_uploaded_zip_opens_or_says_what_is_wrong_in_it(start, state, monkeypatch):
    client = start(personal=True)
    assert upload(client, {"in/a.ttl": HILLS, "README": "Hills"}).status_code == 303
    page = upload(client, {"in/a.ttl": HILLS + "\n!"}).text
    assert "all.zip: in/a.ttl, line 5" in page and str(state) not in page
    monkeypatch.setattr(uploads, "MOST_BYTES", 2 * len(HILLS))
    assert "too much for an upload" in upload(client, dict.fromkeys("abc", HILLS)).text


@pytest.fixture(params=["file", "store", "archive"])
def hills(request, start, tmp_path):
    (path := tmp_path / "hills.ttl").write_text(HILLS)
    if request.param == "store":
        make_store([path], path := tmp_path / "store")
    elif request.param == "archive":
        create_archive(path := tmp_path / "hills.nav", [tmp_path / "hills.ttl"])
    return start(path)


@pytest.mark.slow
def test_a_value_with_an_unusual_tag_can_be_clicked(hills):
    place = walk(hills, ("property", ex("sign")))
    clicked = [get(hills, offered(place, "term")[sign]["href"]) for sign in SIGNS]
    assert [each["total"] for each in clicked] == [1, 1, 1]
    assert all(hills.get(each["page"]).status_code == 200 for each in clicked)
    assert all(get(hills, sparql=each["sparql"])["total"] == 1 for each in clicked)
    typed = offered(get(hills, q=place["q"], find="@zh-classical"), "filter")
    assert [link["count"] for link in typed.values()] == [1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("where", "wanted"),
    [
        ("?s :sign ?x", SIGNS),
        ("?s :sign ?x FILTER(LANG(?x) = 'zh-classical')", {'"丘"@zh-classical'}),
        (":hill :sign ?y BIND(REPLACE(?y, '丘', '山') AS ?x)", {'"山"@zh-classical'}),
    ],
)
def test_sparql_gives_unusual_tags_as_a_tree_and_as_text(hills, where, wanted):
    query = f"{PREFIXES} SELECT ?x {{ {where} }}"
    for reply in (get(hills, sparql=query), get(hills, "/api/sparql", sparql=query, run=1)):
        assert {row[0] for row in reply["rows"]} == wanted


def test_text_that_the_engine_cannot_parse_is_told_what_to_write(hills):
    asked = {"sparql": 'ASK { ?s ?p "丘"@zh-classical }', "run": 1}
    reply = hills.get("/api/sparql", query_string=asked)
    assert "line 1" in reply.text and "LANG(?x)" in reply.text


def test_downloads_keep_unusual_tags(hills):
    def download(format):
        query = {"q": walk(hills, ("property", ex("sign")))["q"], "format": format}
        with hills.get("/download", query_string=query) as reply:
            assert reply.status_code == 200
            return reply.get_data()

    assert all(sign.encode() in download(kind) for sign in SIGNS for kind in ("tsv", "ttl"))
    rows = rdflib.query.Result.parse(io.BytesIO(download("json")), "json")
    wanted = {Literal.tagged(*sign[1:].split('"@')).to_rdflib() for sign in SIGNS}
    assert {cell for row in rows for cell in row} >= wanted


@pytest.mark.parametrize("extension", ["nt", "ttl", "trig", "rdf", "jsonld"])
def test_an_archive_exports_unusual_tags(tmp_path, extension):
    (path := tmp_path / "hills.ttl").write_text(HILLS)
    archive = create_archive(tmp_path / "a.nav", [path])
    Export.of_tagged(archive).write(tagged := tmp_path / "tagged.ttl")
    for each in (archive, create_archive(tmp_path / "b.nav", [tagged])):
        Export.of_version(each, "hills").write(out := tmp_path / f"out.{extension}")
        assert {str(quad.object) for quad in read(out)} == SIGNS
