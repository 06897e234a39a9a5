"""The server behind `graph.explore()`, and the example notebook in a real kernel."""

import os
import socket
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
import requests
from click.testing import CliRunner
from nbclient import NotebookClient

import acn
from navigator.cli import main
from navigator.web import create_app
from tests.web.reading import LANDS

ROOT = Path(__file__).parents[2]
CITIES = "SELECT ?x { ?x a :City }"


@pytest.fixture(scope="module")
def lands():
    with acn.KnowledgeGraph(LANDS) as graph:
        yield graph


@pytest.fixture
def client():
    with requests.Session() as session:
        session.trust_env = False
        yield session


def page_of(view, route="explore"):
    return view.url.removesuffix("resume") + route


def test_each_cell_has_the_question_that_its_page_last_showed(lands, client):
    first, second = lands.explore(), lands.explore(CITIES, language="fr")
    assert urlsplit(first.url).port == urlsplit(second.url).port
    countries = lands.place().choose("a country")
    client.get(page_of(first), params={"q": lands.permalink(countries)}).raise_for_status()
    assert first.place == countries and second.place == lands.place(CITIES, language="fr")
    assert "Pays du Nord" not in client.get(first.url).text
    assert lands.permalink(countries) in client.get(first.url).url
    part = {"Sec-Fetch-Dest": "empty", "HX-Request": "true", "HX-Target": "suggestions"}
    assert client.get(page_of(first), headers=part).ok
    assert client.get(page_of(first), params={"q": "1.broken"}).status_code == 400
    assert first.place == countries


def test_a_question_about_other_data_is_not_passed_off_as_the_graph_s(lands, client):
    view = lands.explore()
    client.get(page_of(view), params={"source": "demo"}).raise_for_status()
    with pytest.raises(acn.InputError, match="another source"):
        view.place  # noqa: B018


def test_only_the_latest_version_of_an_archive_is_the_graph(client, tmp_path):
    for version in ("v1", "v2"):
        (tmp_path / f"{version}.ttl").write_text(f"<urn:{version}> a <urn:City> .")
    archive, files = str(tmp_path / "a.nav"), sorted(map(str, tmp_path.glob("*.ttl")))
    assert CliRunner().invoke(main, ["archive", "create", archive, *files]).exit_code == 0
    with acn.KnowledgeGraph(archive) as graph:
        view = graph.explore("SELECT ?x { ?x a <urn:City> }")
        client.get(view.url, params={"version": "v2"}).raise_for_status()
        assert view.place.to_dict() == {"x": ["urn:v2"]}
        client.get(page_of(view), params={"version": "v1"}).raise_for_status()
        with pytest.raises(acn.InputError, match="version"):
            view.place  # noqa: B018


def test_the_pages_need_the_secret_and_keep_the_guards(lands, client):
    view = lands.explore()
    root = f"http://{urlsplit(view.url).netloc}"
    for path in ("/", "/explore", "/api/place", "/wrong/explore", "//explore"):
        assert client.get(root + path).status_code == 404
    assert client.get(page_of(view), headers={"Host": "other.test"}).status_code == 400
    assert client.get(page_of(view), headers={"Via": "1.1 proxy"}).status_code == 403
    posted = client.post(page_of(view, "refresh"), headers={"Origin": "http://localhost:8888"})
    assert posted.status_code == 403

    def ancestors(reply):
        return reply.headers["Content-Security-Policy"].partition("frame-ancestors ")[2].split()

    allowed = ancestors(client.get(view.url))
    assert "http://localhost:*" in allowed and "*" not in allowed
    assert ancestors(create_app().test_client().get("/")) == ["'self'"]


def test_the_server_stops_quietly_with_the_graph(client, caplog):
    before = set(threading.enumerate())
    with acn.KnowledgeGraph(LANDS) as graph:
        view = graph.explore()
        client.get(view.url).raise_for_status()
        port = urlsplit(view.url).port
        assert port == urlsplit(graph.explore(port=port).url).port
        serving = [t for t in {*threading.enumerate()} - before if t.name.startswith("waitress")]
    for thread in serving:
        thread.join(10)
    assert serving and not any(thread.is_alive() for thread in serving)
    socket.create_server(("127.0.0.1", port)).close()
    assert not caplog.records
    with pytest.raises(acn.SourceError, match="closed"):
        view.place  # noqa: B018


def test_a_bad_argument_fails_in_the_cell(lands):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for options in ({"port": taken.getsockname()[1]}, {"port": -1}, {"height": '"><b>'}):
            with pytest.raises(acn.InputError, match=next(iter(options))):
                lands.explore(**options)


def test_the_library_loads_neither_flask_nor_pandas_to_answer_a_query():
    program = (
        f"import acn, sys; acn.KnowledgeGraph({str(LANDS)!r}).query({CITIES!r}).to_dict(); "
        "sys.exit(bool({'flask', 'pandas'} & {*sys.modules}))"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT, timeout=120)


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "docs/example.ipynb", 4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in cells for output in cell.outputs]
    assert [output for output in outputs if output.output_type != "execute_result"] == []
    assert len(outputs) == len(cells) - 1
    html = "".join(output.data.get("text/html", "") for output in outputs)
    assert "<iframe" in html and 'class="dataframe"' in html and "Peru" in html


def test_the_example_in_the_docs_runs(data, monkeypatch):
    page, names = (ROOT / "docs/python.md").read_text("utf-8"), {}
    monkeypatch.chdir(data / "mondial")
    exec(page.partition("## Notebooks\n\n```python")[2].partition("```")[0], names)
    assert names["result"] and names["result"].columns == ["country", "other"]
