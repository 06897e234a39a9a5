"""A server that others visit: its configuration, its address, its settings and its load."""

import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from acn.errors import InputError
from acn.opening import open_sources
from acn.rdf.terms import Iri
from acn.sources.access import Access
from navigator.config import Config, read_config
from navigator.example_sets import ExampleSets
from navigator.web import admission
from navigator.wsgi import catalog_for, create_app
from tests.web.reading import LANDS

FROZEN = Path(__file__).parents[1] / "formats" / "config-v1.toml"
FILES = f"[[source]]\nfiles = '{FROZEN.with_suffix('.ttl')}'\n"
REMOTE = "[[source]]\nendpoint = 'https://data.example/sparql'\n"
CITIES = "sparql=SELECT ?c { ?c a :City }"


@pytest.fixture
def served(tmp_path, state):
    with ExitStack() as stack:

        def served(config):
            if isinstance(config, str):
                (tmp_path / "navigator.toml").write_text(config)
            app = create_app(tmp_path / "navigator.toml" if isinstance(config, str) else config)
            stack.callback(app.extensions["catalog"].close)
            return app.test_client()

        yield served


def test_the_frozen_file_of_version_1_means_what_it_did():
    config = read_config(FROZEN)
    towns, remote = config.sources
    assert (config.public, config.proxies, config.prefix) == (True, 1, "/navigator")
    assert (config.timeout, config.concurrent) == (7.5, 8)
    assert config.tile_host == "https://example.org/tiles"
    assert (towns.name, towns.title, towns.lenient) == ("towns", "Our towns", True)
    assert towns.options.labels == (Iri("http://example.org/code"),)
    assert remote.options.cache_seconds == 60
    assert remote.access == Access(
        "digest",
        "reader",
        "not-a-real-one",
        "http://proxy.example.org:3128",
        graphs=("http://example.org/main",),
        most_requests=2,
        contact="data@example.org",
    )


def test_a_source_has_its_title_labels_and_examples_and_not_its_hidden_properties(served):
    client = served(FROZEN)
    assert "Our towns" in client.get("/").text and "Every city" in client.get("/").text
    place = client.get(f"/api/place?{CITIES}").json
    assert list(place["labels"].values()) == ["ALD"]
    assert "motto" in str(place["suggestions"]) and "comment" not in str(place["suggestions"])
    facts = client.get("/api/entity?term=:a").text
    assert "Onwards" in facts and "To check" not in facts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILES + "titel = 'A'", "source 1: there is no key “titel”. Did you mean “title”"),
        ("[limit]\ntimeout = 3", "no key “limit”. Did you mean “limits”"),
        ("[limits]\ntimeout = '3'", r"\[limits\]: “timeout” must be a number .* without quotes"),
        ("[limits]\ntimeout = nan", "“timeout” must be a number"),
        ("[limits]\nconcurrent = true", "“concurrent” must be a whole number"),
        ("[source]\nname = 'a'", "double brackets"),
        ("[[source]]\nname = 'a'", "“files” or “store” or “endpoint” must be given"),
        ("[[source]]\nfiles = 'absent.ttl'", "absent.ttl, which cannot be read"),
        ("[[source]]\nendpoint = 'ftp://ann:s3cret@x'", "“endpoint” must be a URL"),
        ("[[source]]\nfiles = 'https://ann:s3cret@x/a.ttl'", "“files” must be a path, not a URL"),
        ("[[source]]\nstore = 'https://ann:s3cret@x/a'", "“store” must be a path, not a URL"),
        ("[[source]]\nfiles = [1]", "source 1: “files” must be a text in quotes, or a list"),
        (REMOTE + "password = ['s3cret']", "source 1: “password” must be a text in quotes"),
        (REMOTE + "pasword = 's3cret'", "Did you mean “password”"),
        (REMOTE + "proxy = 'ann:s3cret@x'", "“proxy” must be a URL"),
        ("source = [1]", "double brackets"),
        ("limits = 3", "“limits” must be a table"),
        ("public = 'yes'", "“public” must be true or false"),
        ("version = 2\nnew = 1", "needs a newer Navigator"),
        (FILES + "token = 's3cret'", "“token” is for an endpoint only"),
        (FILES + "labels = ['name']", "“name”, which is no full IRI"),
        (FILES * 2, "two sources are called “config-v1”"),
        (REMOTE + "password = 's3cret'", "“user” must be given"),
        (REMOTE + 'token = "s3cret\\n"', "“token” must be given for a bearer, in plain ASCII"),
        (REMOTE + "token_env = 'NAVIGATOR_UNSET'", "not set"),
        (REMOTE + "password = s3cret", "not valid TOML.*line 3"),
        ("prefix = 'x y'", "“prefix” must be a path"),
        ("proxies = 1\npublic = false", "cannot be false behind a proxy"),
        ("version = 2", "needs a newer Navigator"),
    ],
)
def test_a_mistake_is_named_and_no_secret_is(served, text, message):
    with pytest.raises(InputError, match=message) as raised:
        served(text)
    assert "navigator.toml" in str(raised.value) and "s3cret" not in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it_is_read(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(REMOTE + "title = 'Été'\n", encoding, newline="\r\n")
    assert read_config(tmp_path / "a.toml").sources[0].title == "Été"


def test_visitors_reach_nothing_but_the_configured_sources(served, requests_mock):
    client = served(FILES)
    assert client.get("/", headers={"Host": "data.example"}).status_code == 200
    assert client.get("/explore?source=https://data.example/sparql").status_code == 400
    assert client.get("/explore?source=demo").status_code == 400
    for route in ("/sources/endpoint", "/sources/file", "/saved/add"):
        assert client.post(route, data={"url": "https://data.example/sparql"}).status_code == 403
    assert not requests_mock.called


@pytest.mark.parametrize(
    ("config", "path", "headers"),
    [
        ("prefix = '/kg'\n", "/kg/explore", {}),
        ("prefix = '/kg'\n", "/explore", {}),
        ("proxies = 1\n", "/explore", {"X-Forwarded-Prefix": "/kg"}),
    ],
)
def test_under_a_prefix_every_link_has_it(served, config, path, headers):
    page = served(config + FILES).get(f"{path}?{CITIES}", headers=headers)
    own = re.findall(r'(?:href|src|action|hx-get)="(/[^"]*)"', page.text)
    assert page.status_code == 200 and len(own) > 20
    assert [link for link in own if not link.startswith("/kg/")] == []


def test_without_a_proxy_its_headers_are_not_believed(served):
    assert "/kg/" not in served(FILES).get("/", headers={"X-Forwarded-Prefix": "/kg"}).text


def test_a_visitors_settings_are_theirs_alone_and_go_along_with_links(served):
    client = served(FILES)
    assert 'value="http://example.org/motto"' in client.get("/settings").text
    own = client.get(f"/api/place?{CITIES}&label=http://example.org/motto&budget=5").json
    assert list(own["labels"].values()) == ["Onwards"]
    assert all("motto&budget=5" in link["href"] for link in own["suggestions"])
    assert list(client.get(f"/api/place?{CITIES}").json["labels"].values()) == ["Alder"]
    assert client.get("/explore?label=urn:absent").status_code == 400
    shared = client.application.extensions["catalog"].explorer()
    assert [shared.tuned(None, seconds).timeout for seconds in (5, 500)] == [5, 15]


def test_refresh_asks_the_endpoint_again_but_not_for_another_site_nor_at_will(
    served, requests_mock
):
    for method in ("GET", "POST"):
        reply = {"results": {"bindings": []}}
        requests_mock.register_uri(method, "https://data.example/sparql", json=reply)
    client = served(REMOTE)

    def asks_after(**headers):
        client.post("/refresh", headers=headers)
        before = requests_mock.call_count
        assert client.get("/api/place").status_code == 200
        return requests_mock.call_count > before

    assert client.get("/api/place").status_code == 200
    assert [asks_after(Origin="https://other.example"), asks_after(), asks_after()] == [0, 1, 0]


def test_a_full_server_says_that_it_is_busy_and_recovers(served):
    client = served("[limits]\nconcurrent = 1\n" + FILES)
    client.application.extensions["gate"] = admission.Gate(1, max_wait=0)
    source = client.application.extensions["catalog"].explorer().source
    entered, released, run = threading.Event(), threading.Event(), source.scheduler.run
    source.scheduler.run = lambda *asked: entered.set() or (released.wait(60) and run(*asked))
    with ThreadPoolExecutor(1) as threads:
        slow = threads.submit(client.application.test_client().get, "/api/place")
        entered.wait(60)
        refused = client.get("/explore")
        assert client.get("/healthz").status_code == 200
        released.set()
    assert refused.status_code == 503 and "Retry-After" in refused.headers
    assert "busy" in refused.text
    assert slow.result().status_code == client.get("/explore").status_code == 200


def test_a_file_has_the_classes_that_its_configuration_declares(served, tmp_path):
    (tmp_path / "towns.ttl").write_text("<#a> <#kind> <#Port> . <#Port> <#under> <#Town> .")
    base = (tmp_path / "towns.ttl").as_uri()
    keys = f"type_property = '{base}#kind'\nsubclass_property = '{base}#under'"
    client = served(f"public = true\n[[source]]\nfiles = 'towns.ttl'\n{keys}")
    offered = [own["text"] for own in client.get("/api/place").json["suggestions"]]
    assert "a port" in offered and "of a kind, from the tree of classes" in offered


def test_two_files_of_sentences_with_one_name_are_refused_and_the_sources_are_closed(tmp_path):
    files = [tmp_path / folder / "train.csv" for folder in ("a", "b")]
    for file in files:
        file.parent.mkdir()
        file.touch()
    [source] = open_sources([LANDS])
    process = source.copy().fork_server.process
    with pytest.raises(InputError, match=r"a/train\.csv and .*b/train\.csv have the same name"):
        catalog_for(Config(sentences=tuple(files)), lambda: [source], personal=False)
    assert process.poll() is not None
    twice = ExampleSets([files[0], files[0]], personal=False)
    assert twice.files() == {"train.csv": files[0]}
