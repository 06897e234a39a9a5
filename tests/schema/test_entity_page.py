"""The links on an entity's page ask for classes as its source states them."""

from contextlib import closing
from urllib.parse import parse_qs, urlsplit

import pytest
from requests_mock import ANY

from acn.opening import open_sources
from acn.query.permalink import decode
from acn.query.tree import IsA, walk
from acn.sources.presets import PRESETS
from navigator.catalog import Catalog
from navigator.web import create_app
from tests.sources.test_dialects import PEOPLE, WD, Engine
from tests.web.reading import Html

MORE = "".join(
    f"wd:Q{n} wdt:P31 wd:Q5 ; wdt:P19 wd:Q3 ; wdt:P27 wd:Q{8 + (n > 45)} ." for n in range(10, 50)
)


@pytest.mark.slow
@pytest.mark.parametrize("is_file", [False, True], ids=["endpoint", "file"])
def test_every_question_on_a_wikidata_entitys_page_has_rows(requests_mock, tmp_path, is_file):
    (path := tmp_path / "people.ttl").write_text(PEOPLE + MORE)
    requests_mock.register_uri(
        ANY, url := PRESETS["wikidata"].url, text=Engine(PEOPLE + MORE, index="wikidata")
    )
    with closing(Catalog(open_sources([str(path) if is_file else url]), timeout=120)) as catalog:
        client, totals = create_app(catalog).test_client(), {}
        for route, term in [
            ("entity", "Q1"),
            ("entity", "Q5"),
            ("similar", "Q1"),
            ("missing", "Q1"),
        ]:
            reply = client.get(f"/{route}", query_string={"term": f"<{WD}{term}>"})
            assert reply.status_code == 200
            for link in Html.of(reply).main.all("a"):
                for q in parse_qs(urlsplit(link.attributes["href"]).query).get("q", ()):
                    assert not any(isinstance(part, IsA) for _, part in walk(decode(q).root))
                    total = catalog.explorer().visit(decode(q)).result.total
                    assert totals.setdefault(link.text.strip(), total) and total, link.text
    assert totals["every human"] == totals["all 41"] == 41
    assert len(totals) > 3
