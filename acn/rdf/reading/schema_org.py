"""A stand-in for schema.org's JSON-LD context, which is never fetched.

That context is mostly a vocabulary mapping. It also says which properties take an IRI or a date,
and here their names tell that.

Against release 30.0, that finds 49 of the 80 that take an IRI and 43 of the 46 that take a date,
and a made-up `fooUrl` is converted too. Words in place of an IRI stay a text, where JSON-LD drops
the statement. The terms are not listed, so a later `@vocab` or an earlier definition wins.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from acn.rdf.reading.effort import WorkLimit
from acn.rdf.vocabulary import COMMON_PREFIXES

NAMESPACE = "http://schema.org/"
"""The context's own namespace, also when it is named with `https`."""
_ADDRESS = re.compile(
    r"(?i)https?://(?:www\.)?schema\.org"
    r"(?:/|/docs/jsonldcontext\.json(?:ld)?|/version/[\w.]+/schemaorgcontext\.jsonld)?"
)
_PREFIXES = {
    **{name: iri for name, iri in COMMON_PREFIXES.items() if name not in ("geo", "wikibase")},
    "dct": COMMON_PREFIXES["dcterms"],
    "dcat": "http://www.w3.org/ns/dcat#",
    "void": "http://rdfs.org/ns/void#",
    "schema": NAMESPACE,
}
_TAKES_IRI = (
    r"url|sameAs|image|logo|screenshot|license|sdLicense|acquireLicensePage|usageInfo|hasMap|maps?"
    r"|isPartOf|isBasedOn|mainEntityOfPage|archivedAt|codeRepository|documentation|colleague"
    r"|target|speakable|inDefinedTermSet|inCodeSet|publishingPrinciples"
    r"|webFeed|(?:before|during|after)Media"
    r"|(?!original|mobile)[a-z][A-Za-z0-9]{1,30}(?:Url|Links?)"
)
_TAKES_DATE = (
    r"date(?!Sent|Received)[A-Z][A-Za-z]{1,30}|(?!job|cvd)[a-z][A-Za-z]{1,30}Date"
    r"|sdDatePublished|lastReviewed|expires"
    r"|valid(?:From|Through|Until)|priceValidUntil|availability(?:Starts|Ends)"
    r"|expectedArrival(?:From|Until)|(?:comment|scheduled)Time"
)
_STRING = r'"(?>[^"\\]++|\\.)*+"'
_CONTEXT = re.compile(r'"@context"\s*+:\s*+')
_KEY = re.compile(rf'"(?:({_TAKES_IRI})|({_TAKES_DATE}))"\s*+:')
_IRI_VALUES = re.compile(rf'("(?:{_TAKES_IRI})"\s*+:)(\s*+{_STRING}|\s*+\[(?>{_STRING}|[\s,])*+\])')
_PROSE = re.compile(r'(?s)"(?:.*\{|(?![A-Za-z][\w+.-]*:\S|\.{0,2}\\?/).*\S ).*')
_DECODER = json.JSONDecoder()


def with_schema_org(text: str, work: WorkLimit) -> str:
    """The JSON-LD text, with the stand-in wherever it refers to schema.org's context."""
    found = [each for each in contexts(text) if any(map(is_schema_org, addresses(each[2])))]
    if not found:
        return text
    stand_in, pieces, done = _stand_in(text), [], 0
    size = len(json.dumps(stand_in))
    for start, end, context in found:
        work.spend(size * sum(1 for _ in addresses(context)))
        pieces += [_prose_as_text(text[done:start]), json.dumps(_replaced(context, stand_in))]
        done = end
    return "".join([*pieces, _prose_as_text(text[done:])])


def is_schema_org(address: str) -> bool:
    return _ADDRESS.fullmatch(address) is not None


def contexts(text: str) -> Iterator[tuple[int, int, Any]]:
    """The start, the end and the value of each outermost context, up to one that is not JSON."""
    end = 0
    with suppress(ValueError):
        while key := _CONTEXT.search(text, end):
            context, end = _DECODER.raw_decode(text, key.end())
            yield key.end(), end, context


def addresses(context: Any) -> Iterator[str]:
    """The other documents that a context refers to."""
    if isinstance(context, str):
        yield context
    elif isinstance(context, list):
        for part in context:
            yield from addresses(part)
    elif isinstance(context, dict):
        yield from addresses(context.get("@import"))
        for definition in context.values():
            if isinstance(definition, dict):
                yield from addresses(definition.get("@context"))


def _stand_in(text: str) -> dict[str, Any]:
    """A context with only the terms that the text uses, as each node may have its own copy."""
    context: dict[str, Any] = {"@vocab": NAMESPACE, "id": "@id", "type": "@type"}
    context |= {name: iri for name, iri in _PREFIXES.items() if f'"{name}:' in text}
    for iri, date in sorted(set(_KEY.findall(text))):
        kind = "@id" if iri else f"{NAMESPACE}Date"
        context[iri or date] = {"@id": NAMESPACE + (iri or date), "@type": kind}
    return context | {"schema": NAMESPACE}


def _replaced(context: Any, stand_in: dict[str, Any]) -> Any:
    if isinstance(context, str):
        return stand_in if is_schema_org(context) else context
    if isinstance(context, list):
        return [_replaced(part, stand_in) for part in context]
    if not isinstance(context, dict):
        return context
    terms = {
        term: value | {"@context": _replaced(value["@context"], stand_in)}
        if isinstance(value, dict) and "@context" in value
        else value
        for term, value in context.items()
    }
    if is_schema_org(str(terms.get("@import"))):
        del terms["@import"]
        return stand_in | terms
    return terms


def _prose_as_text(text: str) -> str:
    """Keeps as texts the words and URL templates that stand where an IRI is expected."""

    def marked(string: re.Match[str]) -> str:
        return f'{{"@value":{string[0]}}}' if _PROSE.fullmatch(string[0]) else string[0]

    return _IRI_VALUES.sub(lambda member: member[1] + re.sub(_STRING, marked, member[2]), text)
