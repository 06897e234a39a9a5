"""JSON-LD, which is held in memory, because a context may follow the data that it governs.

The standard has a parser drop a statement with an invalid IRI in silence. To report or repair it
instead, we parse without validation and validate afterwards.
"""

import json
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse, serialize

from acn.rdf.reading.document import Document
from acn.rdf.reading.iris import percent_encoded, repaired
from acn.rdf.reading.long_tags import TagMasks, tagged
from acn.rdf.reading.nodes import JsonNode, Outline, outline
from acn.rdf.reading.problems import NOTES_PER_KIND, Remedy, TextPosition, reason_of, shown
from acn.rdf.reading.schema_org import (
    NAMESPACE,
    addresses,
    contexts,
    is_schema_org,
    with_schema_org,
)

# Oxigraph recurses into nested objects, and an overflow of its stack ends the process.
_DEEPEST = 200
_MOST_CUTS = 20
_KEYWORD = re.compile(r'"@(?:context|id|graph|type|value|list)"\s*:')
_STRING = re.compile(r'"(?>[^"\\]++|\\.)*+"?')
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


def read_jsonld(document: Document, chunks: Iterator[str]) -> Iterator[Quad]:
    text = "".join(chunks)
    problems = document.problems
    if not _KEYWORD.search(text):
        advice = "Add an @context that maps its keys to IRIs, or convert it to RDF."
        raise problems.refusal("this is plain JSON, not JSON-LD", advice)
    if _depth(text) > _DEEPEST:
        raise problems.refusal(f"the JSON is nested more than {_DEEPEST} deep", "Flatten it.")
    try:
        quads = _parse(document, text)
    except SyntaxError as error:
        if error.lineno and not problems.lenient:
            where = TextPosition().at(error)
            raise problems.refusal(reason_of(error), Remedy.SKIP.advice, where) from None
        yield from _node_by_node(document, text, error)
    else:
        yield from _validated(document, quads, text, text, TextPosition())


def _depth(text: str) -> int:
    import numpy as np  # Here, as it would add a third to the start of every store's process.

    codes = np.frombuffer(_STRING.sub("", text).encode(), np.uint8) | 0x20
    brackets = codes[(codes == ord("{")) | (codes == ord("}"))]
    levels = np.cumsum(np.where(brackets == ord("{"), 1, -1))
    # Stray closing brackets must not hide the nesting that follows them.
    return int((levels - np.minimum.accumulate(np.minimum(levels, 0))).max(initial=0))


def _parse(document: Document, text: str) -> list[Quad]:
    document.work.spend(len(text))
    whole = with_schema_org(text, document.work)
    parser = parse(whole, RdfFormat.JSON_LD, base_iri=document.base, lenient=True)
    try:
        quads = list(parser)
    except SyntaxError as error:
        # A position in the changed text would mislead. Without one, the fault is looked for.
        raise error if whole is text else SyntaxError(error.msg) from None
    document.declare(parser.prefixes)
    return list(map(_with_lower_tag, quads)) if '"@language"' in text else quads


def _with_lower_tag(quad: Quad) -> Quad:
    """The quad with its language tag in lower case, as in the other formats, if it is valid."""
    value = quad.object
    if isinstance(value, Literal) and value.language and not value.language.islower():
        with suppress(ValueError):
            value = tagged(value.value, value.language, value.direction)
            return Quad(quad.subject, quad.predicate, value, quad.graph_name)
    return quad


def _node_by_node(document: Document, text: str, failure: SyntaxError) -> Iterator[Quad]:
    problems = document.problems
    parts = outline(text)
    yield from _envelope(document, text, parts)
    located, where, index = [], TextPosition(), 0
    for node in parts.nodes:
        where, index = where.after(text[index : node.start]), node.start
        located.append((node, where))
    reported = problems.count(Remedy.SKIP)
    # A node with an error is a batch of its own.
    for _, batch in groupby(located, lambda pair: pair[0].error):
        yield from _nodes(document, text, parts, list(batch))
    if problems.count(Remedy.SKIP) == reported:
        at = TextPosition().at(failure)
        problems.report(at, reason_of(failure), Remedy.SKIP, "Read the nodes around it.")


def _nodes(
    document: Document, text: str, parts: Outline, nodes: list[tuple[JsonNode, TextPosition]]
) -> Iterator[Quad]:
    """The quads of consecutive nodes. A bad one is found by bisection, as contexts can be huge."""
    (node, where), last = nodes[0], nodes[-1][0]
    done = f"Skipped lines {where.line} to {where.after(node.text).line}."
    if node.error:
        document.problems.report(*_json_fault(node.error, where), Remedy.SKIP, done)
        return
    alone = parts.document(",".join(each.text for each, _ in nodes))
    try:
        quads = _parse(document, alone)
    except SyntaxError as error:
        if half := len(nodes) // 2:
            yield from _nodes(document, text, parts, nodes[:half])
            yield from _nodes(document, text, parts, nodes[half:])
        else:
            _refuse_remote_context(document, error, node, where)
            document.problems.report(where, f"in this node, {reason_of(error)}", Remedy.SKIP, done)
    else:
        source = text[node.start : last.start + len(last.text)]
        yield from _validated(document, quads, alone, source, where)


def _envelope(document: Document, text: str, parts: Outline) -> list[Quad]:
    """The quads of the object around `@graph`. An error in it is fatal, as all nodes need it."""
    if not parts.has_graph or not parts.members:
        return []
    members = {key: node for key, node in parts.members.items() if not node.error}
    context = parts.members.get("@context") or next(iter(parts.members.values()))
    where = TextPosition().after(text[: context.start])
    if context.error:
        at, reason = _json_fault(context.error, where)
        raise document.problems.refusal(reason, "Fix it.", at)
    alone = "{" + ",".join(f'"{key}":{node.text}' for key, node in members.items()) + "}"
    try:
        return _validated(document, _parse(document, alone), alone, text, TextPosition())
    except SyntaxError as error:
        _refuse_remote_context(document, error, JsonNode(0, text), TextPosition())
        raise document.problems.refusal(reason_of(error), "Fix it.", where) from None


def _json_fault(error: json.JSONDecodeError, start: TextPosition) -> tuple[TextPosition, str]:
    reason = re.sub(r"(?: starting)? at$", "", error.msg).lower()
    return start.after(error.doc[: error.pos]), f"invalid JSON: {reason}"


def _refuse_remote_context(
    document: Document, error: SyntaxError, node: JsonNode, start: TextPosition
) -> None:
    if "LoadDocumentCallback" not in error.msg and "remote context" not in error.msg:
        return
    name, index = "", 0
    remote = ((at, url) for at, _, value in contexts(node.text) for url in addresses(value))
    for at, url in remote:
        if not is_schema_org(url):
            name, index = f' "{shown(url)}"', max(at, node.text.find(f'"{url}"', at))
            break
    where = start.after(node.text[:index])
    reason = f"the context{name} is in another document, and those are never fetched"
    raise document.problems.refusal(reason, "Put the context itself in the file.", where) from None


def _validated(
    document: Document, quads: list[Quad], parsed: str, source: str, start: TextPosition
) -> list[Quad]:
    """The quads of the text `parsed`, made valid. Problems are located in `source`."""
    if _are_valid(quads):
        return quads
    unmapped = {q.predicate.value for q in quads if not _SCHEME.match(q.predicate.value)}
    if unmapped:
        # A key without an IRI means nothing in JSON-LD, and neither does all that is under it.
        tree = json.loads(parsed, parse_int=_Number, parse_float=_Number)
        names = {quad.predicate.value for quad in quads} - unmapped
        defined = {*_defined_terms(tree), *(name.removeprefix(NAMESPACE) for name in names)}
        quads = _parse(document, _without(tree, unmapped - defined))
        quads = [quad for quad in quads if _SCHEME.match(quad.predicate.value)]
        if _are_valid(quads):
            return quads
    repair = _Repair(document, source, start)
    return [valid for quad in quads if (valid := repair.quad(quad))]


def _are_valid(quads: list[Quad]) -> bool:
    with suppress(SyntaxError):
        lines = (serialize(quads, format=RdfFormat.N_QUADS) or b"").decode()
        deque(parse(TagMasks().in_turtle(lines), RdfFormat.N_QUADS), maxlen=0)
        return True
    return False


class _Number(str):
    """A JSON number as it was written."""


def _without(tree: Any, keys: set[str]) -> str:
    """A JSON tree as text, without the members that have one of `keys`."""
    if isinstance(tree, dict):
        kept = (key for key in tree if key not in keys)
        return "{" + ",".join(f"{json.dumps(k)}:{_without(tree[k], keys)}" for k in kept) + "}"
    if isinstance(tree, list):
        return "[" + ",".join(_without(item, keys) for item in tree) + "]"
    return tree if isinstance(tree, _Number) else json.dumps(tree)


def _defined_terms(tree: Any, *, is_context: bool = False) -> Iterator[str]:
    if isinstance(tree, list):
        for item in tree:
            yield from _defined_terms(item, is_context=is_context)
    elif isinstance(tree, dict):
        for key, value in tree.items():
            yield from _defined_terms(value, is_context=key == "@context")
            if is_context and value is not None:
                yield key


class _Repair:
    """Percent-encodes the invalid IRIs of quads, and drops the quads that are invalid otherwise."""

    def __init__(self, document: Document, source: str, start: TextPosition) -> None:
        self._problems, self._source, self._start = document.problems, source, start
        self._iris: dict[str, NamedNode] = {}

    def quad(self, quad: Quad) -> Quad | None:
        try:
            return Quad(*map(self._term, quad))
        except ValueError as error:
            value = quad.object
            spelled = (isinstance(value, Literal) and value.language) or str(value)[1:-1]
            reason = f"{shown(str(value))} is not a valid value ({error})"
            where = self._find(spelled, Remedy.SKIP)
            self._problems.report(where, reason, Remedy.SKIP, "Skipped it.")
            return None

    def _term(self, term: Any) -> Any:
        if isinstance(term, Literal):
            if term.language:
                return tagged(term.value, term.language, term.direction)
            return Literal(term.value, datatype=self._term(term.datatype))
        if not isinstance(term, NamedNode):
            return term
        iri = term.value
        if iri not in self._iris:
            valid = iri
            if percent_encoded(iri) != iri:
                valid = repaired(iri, self._find(iri, Remedy.ENCODE), self._problems)
            self._iris[iri] = NamedNode(valid)
        return self._iris[iri]

    def _find(self, value: str, remedy: Remedy) -> TextPosition:
        """Where a value is first written, whole or as a prefix or a base and its last part."""
        # The search is slow, and later problems are only counted.
        if self._problems.count(remedy) < NOTES_PER_KIND:
            cuts = [mark.end() for mark in re.finditer(r"[/#:](?=.)", value)]
            for cut in (0, *cuts[-_MOST_CUTS:]):
                for ascii_only in (False, True):
                    index = self._source.find(json.dumps(value[cut:], ensure_ascii=ascii_only)[1:])
                    if index >= 0:
                        return self._start.after(self._source[: self._source.rfind('"', 0, index)])
        return self._start
