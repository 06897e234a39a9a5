"""What the current request asks for, read from its parameters, and the frame of its page."""

import re
from typing import cast

from flask import current_app, g, render_template, request

from acn.archive.exploring import VersionedExplorer
from acn.archive.source import Revision
from acn.completion.predictor import Predictor
from acn.errors import InputError, Message, TooLargeError
from acn.jobs.deadline import off_the_clock
from acn.language.messages import LANGUAGES, Messages, spoken
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.neighbors.finder import SimilaritySearch
from acn.query.permalink import decode
from acn.query.tree import Query
from acn.rdf.terms import LONGEST_TEXT, Blank, Entity, Iri, Term
from acn.sparql.importing import Imported, read_sparql, read_to_relax
from acn.sparql.text import ReadOnly, guard
from navigator.catalog import Catalog
from navigator.web import admission
from navigator.web.addresses import Addresses
from navigator.web.packing import unpacked

ENDPOINT = "/endpoint/"
MOST_ROWS = 10_000
_LONGEST_FIND = 2_000


def catalog() -> Catalog:
    return cast(Catalog, current_app.extensions["catalog"])


def versioned_explorer() -> VersionedExplorer | None:
    return catalog().versioned_explorer(request.args.get("source"))


def revision() -> Revision | None:
    """The version to show, or the change to it. None unless the source is an archive."""
    if (versioned := versioned_explorer()) is None:
        return None
    change = compared_versions(versioned)
    return change if request.args.get("change") else Revision(change.version)


def compared_versions(versioned: VersionedExplorer) -> Revision:
    """The change from `since` to `version`: by default, from the one before it to the latest."""
    archive, change = versioned.archive, choice("change", "", "added", "removed")
    version = request.args.get("version") or archive.names[-1]
    since = request.args.get("since") or archive.names[max(archive.position(version) - 1, 0)]
    return Revision(version, since, change == "removed")


def shared_explorer() -> Explorer:
    """The explorer that all visitors share, on the version or the change that is asked for."""
    if "explorer" not in g:
        g.explorer = _opened_explorer()
    return cast(Explorer, g.explorer)


@off_the_clock()
def _opened_explorer() -> Explorer:
    latest = catalog().explorer(request.args.get("source"))
    if not ((versioned := versioned_explorer()) and (seen := revision())):
        return latest
    # Links name even the latest version, so that they outlive the next release.
    pinned = {"version": seen.version}
    if change := request.args.get("change"):
        pinned |= {"since": seen.since or "", "change": change}
    opened = versioned.explorer(seen)
    g.pinned = {latest.source.name: pinned}
    return opened


def tuned(shared: Explorer) -> Explorer:
    """A shared explorer, with the visitor's settings."""
    label, budget = request.args.get("label"), integer("budget", 0, 86_400)
    if not (label or budget):
        return shared
    personal = shared.tuned(Iri(label) if label else None, budget)
    admission.limit_time(personal.timeout)
    return personal


def explorer() -> Explorer:
    return tuned(shared_explorer())


def finder() -> SimilaritySearch:
    return catalog().finder(shared_explorer()).through(explorer())


def predictor() -> Predictor:
    return catalog().predictor(shared_explorer()).through(explorer())


def context() -> QueryContext:
    return explorer().context(language())


def entity() -> Entity:
    return explorer().find(request.args.get("term", ""), language())


def links(*kept: str) -> Addresses:
    return Addresses(explorer().source.name, *kept)


def render(template: str, *kept: str, **values: object) -> str:
    """Draw a page about the requested source. Its links carry on the parameters `kept`."""
    shown, versioned = explorer(), versioned_explorer()
    return render_template(
        template,
        links=links(*kept),
        source=shown.source,
        capabilities=shown.capabilities,
        languages=shown.languages,
        archive=versioned and versioned.archive,
        revision=revision(),
        has_page=lambda term: _has_page(term, shown),
        **values,
    )


def _has_page(term: Term | None, explorer: Explorer) -> bool:
    if isinstance(term, Iri):
        return len(term.value) <= LONGEST_TEXT
    return isinstance(term, Blank) and explorer.capabilities.has_graph


def query(*, to_relax: bool = False) -> Query:
    if (text := sparql()) is None:
        link = request.args.get("q", "").strip()
        return decode(link) if link else Query()
    if request.args.get("q"):
        raise InputError(Message("Give either q or sparql, not both."))
    if to_relax:
        return imported().query
    return read_sparql(text, context().prefixes.namespaces, context().labelling, label_language())


def sparql() -> str | None:
    """The text of a query: from a form, as it is in the address, or packed there."""
    if request.method == "POST" and "sparql" in request.form:
        return request.form["sparql"].replace("\r\n", "\n")
    if "packed" in request.args and "sparql" in request.args:
        raise InputError(Message("Give either sparql or packed, not both."))
    packed = request.args.get("packed")
    return request.args.get("sparql") if packed is None else unpacked(packed)


def read_only() -> ReadOnly:
    return guard.read_only(
        sparql() or "", explorer().context().prefixes.namespaces, label_language()
    )


def imported() -> Imported:
    if "imported" not in g:
        g.imported = read_to_relax(sparql() or "", explorer().context().prefixes.namespaces)
    return cast(Imported, g.imported)


def language() -> str:
    """The labels' language for the library, followed by the interface's if it differs: `de,fr`."""
    labels = label_language()
    needs_second = labels not in LANGUAGES and is_code(labels)
    return f"{labels},{messages().language}" if needs_second else labels


def label_language() -> str:
    return next(iter(_wanted_languages()), "en")


def messages() -> Messages:
    if "messages" not in g:
        g.messages = Messages(spoken(",".join(_wanted_languages())))
    return cast(Messages, g.messages)


def is_code(text: str) -> bool:
    return bool(re.fullmatch(r"[a-z]{2,3}", text))


def _wanted_languages() -> list[str]:
    """The languages that the visitor asks for, best first and without their regions."""
    chosen = [request.args["lang"]] if request.args.get("lang") else []
    accepted = (tag.lower().partition("-")[0] for tag, weight in request.accept_languages if weight)
    return [*(tag.lower().partition("-")[0] for tag in chosen), *filter(is_code, accepted)]


def find() -> str:
    text = request.args.get("find", "")
    if len(text) > _LONGEST_FIND:
        raise TooLargeError(
            Message("The search text is longer than {most} characters.", most=_LONGEST_FIND)
        )
    return text


def integer(name: str, default: int, most: int = MOST_ROWS) -> int:
    text = request.args.get(name, "").strip() or str(default)
    if not re.fullmatch(r"[0-9]{1,12}", text) or int(text) > most:
        raise InputError(
            Message(
                "{name} must be a whole number from 0 to {most}, not {text}.",
                name=name,
                most=most,
                text=repr(text[:30]),
            )
        )
    return int(text)


def seconds(default: float) -> float:
    """The seconds that a search may take, which are at most those of one step."""
    text = request.args.get("seconds", "").strip() or str(default)
    if not re.fullmatch(r"[0-9]{0,9}\.?[0-9]{1,9}", text):
        raise InputError(
            Message("seconds must be a number such as 0.5, not {text}.", text=repr(text[:30]))
        )
    return min(float(text), explorer().timeout)


def choice(name: str, default: str, *others: str) -> str:
    text = request.args.get(name) or default
    if text != default and text not in others:
        listed = ", ".join(filter(None, (default, *others[:-1])))
        raise InputError(
            Message(
                "{name} must be {listed} or {others}, not {text}.",
                name=name,
                listed=listed,
                others=others[-1],
                text=repr(text[:30]),
            )
        )
    return text


def flag(name: str) -> bool:
    return choice(name, "0", "1") == "1"


def is_browsing() -> bool:
    """Whether a browser asks for a page. Java's HTTP client prefers HTML too, but not XHTML."""
    weights = dict(iter(request.accept_mimetypes))
    return weights.get("text/html") == weights.get("application/xhtml+xml") == 1


def wants_json() -> bool:
    return request.path.startswith("/api/")
