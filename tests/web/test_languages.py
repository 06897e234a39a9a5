"""Which language a page has, and that it keeps it."""

import io
from urllib.parse import parse_qs, urlsplit

import pytest

from navigator.web import create_app, languages
from tests.web.reading import LANDS, Html, get

NEW_QUESTION = {
    "en": "New question",
    "fr": "Nouvelle question",
    "es": "Nueva pregunta",
    "nl": "Nieuwe vraag",
}
PAGES = [
    "/?",
    "/explore?",
    "/explore?sparql=SELECT * {?c a :Country; :capital ?k}&similar=:north",
    "/entity?term=:north",
    "/compare?term=:north&term=:south",
    "/connect?term=:frost&term=:ember",
    "/picture?term=:north",
    "/relax?sparql=SELECT * {?c a :Country; :capital :nowhere}",
    "/explore?q=broken",
    "/nowhere?",
]


def language_of(page):
    return page.all("html")[0].attributes["lang"]


@pytest.mark.parametrize(
    ("lang", "accepted", "expected"),
    [
        ("", "", "en"),
        ("", "fr-BE, en;q=0.8", "fr"),
        ("", "en;q=0.5, NL", "nl"),
        ("", "de, es;q=0.9, en;q=0.8", "es"),
        ("", "ja, *;q=0.5", "en"),
        ("", "fr;q=0", "en"),
        ("", "<b>;;,q=", "en"),
        ("nl", "fr", "nl"),
        ("ES-mx", "", "es"),
        ("de", "it, es;q=0.9, en;q=0.8", "es"),
        ("de", "de", "en"),
    ],
)
def test_the_parameter_wins_and_then_the_browsers_best(client, lang, accepted, expected):
    reply = client.get(f"/explore?lang={lang}", headers={"Accept-Language": accepted})
    page = Html.of(reply)
    assert language_of(page) == expected
    assert NEW_QUESTION[expected] in page.texts("a")
    assert "Accept-Language" in reply.vary


def test_labels_may_be_in_a_language_that_the_interface_lacks(start, tmp_path):
    data = tmp_path / "cats.ttl"
    data.write_text(
        """@prefix : <http://example.org/> .
        :cat <http://www.w3.org/2000/01/rdf-schema#label> "Katze"@de, "chat"@fr, "cat"@en ;
            :a 1 ."""
    )
    client, french = start(data), {"Accept-Language": "fr"}
    page = Html.of(client.get("/entity?term=:cat", headers=french))
    assert page.texts("h1") == ["chat"]
    page = Html.of(client.get(f"/entity{page.link('Deutsch')}", headers=french))
    assert (page.texts("h1"), language_of(page)) == (["Katze"], "fr")
    assert "Faits" in page.texts("h2")
    relaxed = client.get("/api/relax?lang=de&sparql=SELECT * {?x :a 1; :b 2}", headers=french)
    assert "ne figure nulle part" in relaxed.json["notices"][0]


@pytest.mark.parametrize("address", PAGES)
def test_every_page_can_be_switched_and_its_links_keep_the_choice(client, address):
    path = urlsplit(address).path
    first = client.get(address)
    switched = client.get(path + Html.of(first).link("Nederlands"))
    page = Html.of(switched)
    assert (switched.status_code, language_of(page)) == (first.status_code, "nl")
    assert page.main.texts("main") != Html.of(first).main.texts("main")
    links = [a.attributes["href"] for a in page.all("a") if "lang" not in a.attributes]
    own = [link for link in links if link.startswith("/")]
    assert own and all(parse_qs(urlsplit(link).query).get("lang") == ["nl"] for link in own)


def test_an_upload_keeps_the_language_whether_it_fails_or_not(start):
    client = start(LANDS)
    [form] = Html.of(client.get("/?lang=es")).all("form", enctype="multipart/form-data")

    def send(text):
        return client.post(form.attributes["action"], data={"file": (io.BytesIO(text), "a.nt")})

    failed = Html.of(send(b"<urn:a> ]"))
    assert language_of(failed) == "es"
    assert client.get(failed.link("français")).status_code == 200
    assert "lang=es" in send(b"<urn:a> <urn:b> <urn:c> .").location


def test_a_failure_is_translated(client):
    missing = Html.of(client.get("/nowhere?lang=fr"))
    assert missing.texts("h1") == ["Cette page n’existe pas"]
    assert missing.alert.startswith("Il n’y a rien") and not missing.all("p", lang="en")
    bad = Html.of(client.get("/explore?lang=e'n", headers={"Accept-Language": "fr"}))
    assert bad.texts("h1") == ["Ouverture impossible"]
    assert bad.alert == '"e\'n" n’est pas un code de langue comme en ou fr.'
    assert bad.link("Accueil") == "/"
    assert client.get("/api/nowhere?lang=fr").json["error"].startswith("Nothing")


@pytest.mark.parametrize("source", ["https://me:secret@a.test/", "https://me:secret@a.test:x/"])
def test_the_menu_does_not_repeat_a_password(client, source):
    reply = client.get("/explore", query_string={"source": source})
    assert Html.of(reply).link("français") and "secret" not in reply.text


def test_one_search_is_worded_in_the_language_of_each_request(client):
    notices = [
        get(client, "/api/similar", term=":north", seconds=0, lang=lang)["notices"][0]
        for lang in ("nl", "en")
    ]
    assert "voortijdig gestopt" in notices[0] and "stopped early" in notices[1]


def test_the_edges_of_a_histogram_are_written_as_the_language_does(start, tmp_path):
    data = tmp_path / "sizes.ttl"
    data.write_text("".join(f"<urn:{n}> <urn:size> {n * 2_000} .\n" for n in range(20)))
    address = "/explore?view=histogram&lang=nl&sparql=SELECT ?n {?x <urn:size> ?n}"
    assert {"0", "30.000"} <= set(Html.of(start(data).get(address)).texts("option"))


def test_the_tags_of_a_text_reach_the_page(client):
    page = Html.of(client.get("/explore?lang=fr"))
    assert "Choisissez" in page.texts("strong") and "> 1000" in page.texts("kbd")
    page = Html.of(client.get("/check?lang=fr"))
    assert page.link("téléchargez leurs formes SHACL") == "/shapes?source=lands&lang=fr"


def test_a_text_is_markup_only_in_its_few_tags():
    with create_app().test_request_context("/"):
        filled = languages.gettext("<a>{name}</a> <kbd>></kbd> <img>", name="<a>", href='"&')
    assert filled.__html__() == '<a href="&#34;&amp;">&lt;a&gt;</a> <kbd>&gt;</kbd> &lt;img&gt;'
