"""Reading the application's replies as a client would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

LANDS = Path(__file__).with_name("lands.ttl")
SIGHTS = Path(__file__).with_name("sights.ttl")
AWKWARD = Path(__file__).with_name("awkward.ttl")


def ex(name):
    return f"<http://example.org/{name}>"


def get(client, address="/api/place", **parameters):
    reply = client.get(address, query_string=parameters or None)
    assert reply.status_code == 200, reply.text
    return reply.json


def offered(place, kind):
    return {found["value"]: found for found in place["suggestions"] if found["kind"] == kind}


def walk(client, *steps, **parameters):
    """The place after some steps. Each is a suggestion's kind and value, or "move" and a column."""
    place = get(client, **parameters)
    for kind, value in steps:
        if kind == "filter":
            place = get(client, q=place["q"], find=value, **parameters)
        moves = {move["column"]: move for move in place["moves"]}
        place = get(client, (moves if kind == "move" else offered(place, kind))[value]["href"])
    return place


@dataclass
class Element:
    tag: str
    attributes: dict
    text: str = ""


@dataclass
class Html(HTMLParser):
    elements: list = field(default_factory=list)
    unclosed: list = field(default_factory=list)

    @classmethod
    def of(cls, reply):
        assert reply.mimetype == "text/html"
        page = cls()
        HTMLParser.__init__(page)
        page.feed(reply.text)
        return page

    def handle_starttag(self, tag, attrs):
        self.elements.append(Element(tag, dict(attrs)))
        if tag not in ("meta", "link", "input"):
            self.unclosed.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self.unclosed.pop().tag == tag

    def handle_data(self, data):
        for element in self.unclosed:
            element.text += data

    def all(self, tag, **attributes):
        return [
            element
            for element in self.elements
            if element.tag == tag and attributes.items() <= element.attributes.items()
        ]

    def texts(self, tag, **attributes):
        return [" ".join(element.text.split()) for element in self.all(tag, **attributes)]

    def link(self, text):
        return next(a.attributes["href"] for a in self.all("a") if a.text.strip() == text)

    @property
    def main(self):
        """The page without its header."""
        return Html(self.elements[self.elements.index(self.all("main")[0]) :])

    @property
    def alert(self):
        [alert] = [a for a in self.all("p", role="alert") if "hidden" not in a.attributes]
        return alert.text
