"""The SPARQL that finds, matches and sorts by labels."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from urllib.parse import quote

from acn.query.property_paths import AlternativePath, PredicatePath
from acn.rdf.folding import fold, variants
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling, path_to_text
from acn.sparql.algebra import (
    ABSENT,
    Constraint,
    Element,
    Extend,
    Formula,
    Node,
    TriplePattern,
    Var,
    Verb,
    any_property,
    call,
    conjunction,
    exists,
    not_exists,
    optional,
    union,
)
from acn.sparql.compiler.paths import path_patterns
from acn.sparql.compiler.settings import Compiler, Replaceable
from acn.sparql.templates import expression, pattern

# The letters that sorting folds. A table of every alphabet would swamp the query that the user
# reads.
SORTED_AS = {
    "a": "àáâãäåāăą",
    "ae": "æ",
    "c": "çćĉċč",
    "d": "ďđð",
    "e": "èéêëēĕėęě",
    "g": "ĝğġģ",
    "h": "ĥħ",
    "i": "ìíîïĩīĭįı",
    "k": "ķ",
    "l": "ĺļľł",
    "n": "ñńņň",
    "o": "òóôõöøōŏő",
    "oe": "œ",
    "r": "ŕŗř",
    "s": "śŝşšș",
    "ss": "ß",
    "t": "ţťŧț",
    "th": "þ",
    "u": "ùúûüũūŭůűų",
    "y": "ýÿŷ",
    "z": "źżž",
    "": "\u0300-\u036f‘’ʻ'",
}


def surely_bound(value: Formula, copy: Var) -> Extend:
    """Bind `copy` to `value`, or failing that to a term that matches nothing.

    An OPTIONAL on a variable that may be unbound matches every triple, and Oxigraph reads them all
    unless it can tell from the query's text that this cannot happen.
    """
    return Extend(call("COALESCE", value, ABSENT), copy)


def label_edge(labelling: Labelling, node: Node, label: Var) -> TriplePattern:
    """A pattern for any label of `node`."""
    return TriplePattern(node, to_text(*labelling.properties), label)


def to_text(*properties: Iri) -> Verb:
    """The verb from a thing to the text that any of some label properties gives it."""
    paths = tuple(map(path_to_text, properties))
    if all(isinstance(path, PredicatePath) for path in paths):
        return any_property(properties)
    return AlternativePath(paths) if len(paths) > 1 else paths[0]


def labelled(node: Node, choice: tuple[Iri, str | None], label: Var) -> list[Element]:
    """A pattern for the labels of `node` by one property and in one language."""
    property, language = choice
    triples = path_patterns(node, path_to_text(property), label, lambda: Var(f"{label}Node"))
    if language is None:
        return triples
    compare = "langMatches" if language[:1].isalpha() else "="
    return [*triples, Constraint(call(compare, call("LANG", label), language.lstrip("=")))]


@Replaceable
def label_lookup(
    compiler: Compiler, node: Node, label: Var, proxies: bool = False
) -> list[Element]:
    """Patterns that bind `label` to the best labels of `node`, if any. `node` must be bound."""
    # Each OPTIONAL binds the label only where those before it did not.
    labelling = compiler.labelling
    lookup: list[Element] = [optional(*labelled(node, way, label)) for way in labelling.choices]
    if proxies and labelling.proxies:
        # In two steps: Oxigraph would start a longer path from all the labels.
        holder, proxy = Var(f"{label}Proxy0"), Var(f"{label}Proxy")
        link = TriplePattern(holder, any_property(labelling.proxies), node)
        lookup += [
            optional(link),
            surely_bound(holder, proxy),
            *label_lookup(compiler, proxy, label),
        ]
    return lookup


@Replaceable
def label_sort_key(compiler: Compiler, node: Var, key: Var) -> list[Element]:
    """Patterns that bind `key` to the alphabetical sort key of `node`. Numbers sort by value."""
    label, text, swaps = Var(f"{key}Label"), Var(f"{key}0"), list(SORTED_AS.items())
    steps = [
        *label_lookup(compiler, node, label),
        Extend(call("LCASE", text_of(node, label)), text),
    ]
    # In steps: Oxigraph's parser takes twice as long for each REPLACE nested in another.
    for step, start in enumerate(range(0, len(swaps), 4), 1):
        steps.append(Extend(folded(text, swaps[start : start + 4]), text := Var(f"{key}{step}")))
    return steps + pattern("BIND(IF(isNumeric($0), $0, $1) AS $2)", node, text, key)


def folded(text: Formula, swaps: Iterable[tuple[str, str]]) -> Formula:
    for plain, letters in swaps:
        text = call("REPLACE", text, f"[{letters}]", plain)
    return text


@Replaceable
def label_test(
    compiler: Compiler, node: Node, label: Var, test: Callable[[Formula], Formula]
) -> Formula:
    """Whether a label of `node` passes `test`, or its own text if it has none."""
    labelling = compiler.labelling
    lookup = [optional(label_edge(labelling, node, label))] if labelling.choices else []
    return exists(*lookup, Constraint(test(text_of(node, label))))


def label_test_without_optional(
    compiler: Compiler, node: Node, label: Var, test: Callable[[Formula], Formula]
) -> Formula:
    """For an engine that may run an EXISTS apart, where a leading OPTIONAL extends nothing."""
    labelling, by_own_text = (
        compiler.labelling,
        [expression("!isBlank($0)", node), test(_own_text(node))],
    )
    if not labelling.choices:
        return conjunction(by_own_text)
    by_label = exists(label_edge(labelling, node, label), Constraint(test(call("STR", label))))
    has_none = not_exists(label_edge(labelling, node, Var(f"{label}Any")))
    return call("||", by_label, call("&&", *by_own_text, has_none))


def label_search(
    labelling: Labelling, node: Node, label: Var, words: "Words", every: Element
) -> list[Element]:
    """Patterns that bind `node` to the terms that match `words`, starting from the labels.

    Terms without a label are taken from the pattern `every`.
    """
    # The cheap test comes first, and spares most terms the other.
    tests = words.test(call("STR", node)), words.test(_own_text(node))
    unlabelled = [every, *pattern("FILTER(IF($0, $1, false))", *tests)]
    if not labelling.choices:
        return unlabelled
    edge = label_edge(labelling, node, label)
    by_label: list[Element] = [edge, Constraint(words.test(call("STR", label)))]
    return [union([by_label, [*unlabelled, Constraint(not_exists(edge))]])]


@dataclass(frozen=True, slots=True)
class Words:
    text: str
    thorough: bool = False

    def test(self, subject: Formula) -> Formula:
        patterns = (_regex(word, self.thorough) for word in fold(self.text).split())
        return conjunction([call("REGEX", subject, regex, "i") for regex in patterns])

    def test_whole(self, subject: Formula) -> Formula:
        """Whether `subject` is the whole text and no more."""
        return call("REGEX", subject, f"^{_regex(fold(self.text), self.thorough)}$", "i")


def _own_text(node: Node) -> Formula:
    return expression('IF(isIRI($0), REPLACE(STR($0), "^.*[/#]([^/#])", "$1"), STR($0))', node)


def text_of(node: Node, label: Var) -> Formula:
    """The text of `label`, or without one the text of `node` itself or its local name."""
    return call("COALESCE", call("STR", label), _own_text(node))


def _regex(word: str, thorough: bool) -> str:
    """A pattern for every spelling that folds to `word`.

    A thorough one also covers combining accents and percent-encoding, but is unfit to be read.
    """

    def letter(plain: str) -> str:
        others = variants().get(plain, "")
        regex = (
            f"[{plain}{others}]" if others else re.sub(r"[\\.?*+{}()\[\]|^$]", r"\\\g<0>", plain)
        )
        if thorough and (encoded := [c for c in plain + others if "\x7f" < c < "\u0180"]):
            spellings = dict.fromkeys(quote(case) for c in encoded for case in (c, c.upper()))
            regex = f"({regex}|{'|'.join(spellings)})"
        return regex + "[\u0300-\u036f]*" if thorough and others else regex

    regex, at = "", 0
    while at < len(word):
        pair = word[at : at + 2]
        if len(pair) == 2 and pair in variants():
            regex += f"({letter(pair[0])}{letter(pair[1])}|[{variants()[pair]}])"
            at += 2
        else:
            regex += letter(word[at])
            at += 1
    return regex
