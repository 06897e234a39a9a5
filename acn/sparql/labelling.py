"""The SPARQL that finds, matches and sorts by labels."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import quote

from acn.rdf.folding import fold, variants
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling
from acn.sparql.guarding import NOTHING, as_unicode, is_number
from acn.sparql.writer import Writer, block, surely_bound, union

# Virtuoso sorts by 1,900 bytes at most.
_LONGEST_KEY = 200
# The letters that sorting folds. A table of every alphabet would swamp the query that the user
# reads.
_SORTED_AS = {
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


def label_path(labelling: Labelling, writer: Writer) -> str:
    """A property path to any label."""
    properties = labelling.properties
    return "|".join(map(writer.term, properties))


def label_lookup(
    labelling: Labelling, writer: Writer, node: str, label: str, *, proxies: bool = False
) -> list[str]:
    """Lines that bind `label` to the best labels of `node`, if any. `node` must be bound."""
    if writer.dialect.shallow:
        return _lookup_apart(labelling, writer, node, label, proxies)
    # Each OPTIONAL binds the label only where those before it did not.
    lines = [f"OPTIONAL {{ {_labelled(writer, node, c, label)} }}" for c in labelling.choices]
    if proxies and labelling.proxies:
        # In two steps: Oxigraph would start a longer path from all the labels.
        path, proxy = "|".join(map(writer.term, labelling.proxies)), f"{label}Proxy"
        lines += [f"OPTIONAL {{ {proxy}0 {path} {node} }}", surely_bound(f"{proxy}0", proxy)]
        lines += label_lookup(labelling, writer, proxy, label)
    return lines


def _lookup_apart(
    labelling: Labelling, writer: Writer, node: str, label: str, proxies: bool
) -> list[str]:
    """`label_lookup` with a variable for each choice, for an engine that cannot bind one twice."""
    ways = [(node, "", choice) for choice in labelling.choices]
    if proxies and labelling.proxies:
        link = f"{label}Link"
        listed = ", ".join(map(writer.term, labelling.proxies))
        step = f"{{holder}} {link}{{n}} {node} FILTER({link}{{n}} IN ({listed})) "
        ways += [(f"{label}Proxy{n}", step, c) for n, c in enumerate(labelling.choices)]
    names = [f"{label}_{n}" for n in range(len(ways))]
    lines = [
        f"OPTIONAL {{ {step.format(holder=holder, n=name[1:])}"
        f"{_labelled(writer, holder, choice, name)} }}"
        for name, (holder, step, choice) in zip(names, ways, strict=True)
    ]
    return [*lines, f"BIND(COALESCE({', '.join(names)}) AS {label})"] if names else []


def label_edge(labelling: Labelling, writer: Writer, node: str, label: str) -> str:
    """A pattern for any label of `node`."""
    properties = labelling.properties
    if len(properties) == 1 or not writer.dialect.shallow:
        return f"{node} {label_path(labelling, writer)} {label}"
    listed = ", ".join(map(writer.term, properties))
    return f"{node} {label}By {label} FILTER({label}By IN ({listed}))"


def label_sort_key(labelling: Labelling, writer: Writer, node: str, key: str) -> list[str]:
    """Lines that bind `key` to the alphabetical sort key of `node`. Numbers sort by value."""
    label, text = key + "Label", key + "0"
    finding = label_lookup(labelling, writer, node, label)
    if writer.dialect.shallow:
        # Virtuoso would take the subject of a label for an IRI, and lose a literal there.
        thing = surely_bound(f"IF(isLiteral({node}), {NOTHING}, {node})", f"{key}Thing")
        finding = [thing, *label_lookup(labelling, writer, f"{key}Thing", label)]
    lines = [*finding, f"BIND(LCASE({_text(node, label)}) AS {text})"]
    swaps = list(_SORTED_AS.items())
    if writer.dialect.sql_values:
        # Each REPLACE is slow in Virtuoso, and most texts need none.
        folded = text
        for plain, letters in swaps:
            folded = f'REPLACE({folded}, "[{letters}]", "{plain}")'
        folded = f'SUBSTR(IF(REGEX({text}, "[^ -&(-~]"), {folded}, {text}), 1, {_LONGEST_KEY})'
        return [*lines, f"BIND(IF({is_number(writer, node)}, {node}, {folded}) AS {key})"]
    # In steps: Oxigraph's parser takes twice as long for each REPLACE nested in another.
    for step, start in enumerate(range(0, len(swaps), 4), 1):
        for plain, letters in swaps[start : start + 4]:
            text = f'REPLACE({text}, "[{letters}]", "{plain}")'
        lines.append(f"BIND({text} AS {key}{step})")
        text = f"{key}{step}"
    return [*lines, f"BIND(IF(isNumeric({node}), {node}, {text}) AS {key})"]


def label_test(
    labelling: Labelling, writer: Writer, node: str, label: str, test: Callable[[str], str]
) -> list[str]:
    """An expression for whether a label of `node` passes `test`, or its own text if it has none."""
    if writer.dialect.plans_joins:
        # Such an engine may run an EXISTS by itself, where a leading OPTIONAL has nothing to
        # extend.
        own_text_test = test(_own_text(node))
        if not labelling.choices:
            return [f"(!isBlank({node}) && {own_text_test})"]
        edge, other = (
            label_edge(labelling, writer, node, label),
            label_edge(labelling, writer, node, f"{label}Any"),
        )
        return [
            f"(EXISTS {{ {edge} FILTER({test(f'STR({label})')}) }} || "
            f"(!isBlank({node}) && {own_text_test} && NOT EXISTS {{ {other} }}))"
        ]
    lookup = (
        [f"OPTIONAL {{ {node} {label_path(labelling, writer)} {label} }}"]
        if labelling.choices
        else []
    )
    return block("EXISTS", [*lookup, f"FILTER({test(_text(node, label))})"])


def label_search(
    labelling: Labelling, writer: Writer, node: str, label: str, words: "Words", every: str
) -> list[str]:
    """Lines that bind `node` to the terms that match `words`, starting from the labels.

    Terms without a label are taken from the pattern `every`.
    """
    unlabelled = [
        every,
        # The cheap test comes first, and spares most terms the other.
        f"FILTER(IF({words.test(writer, f'STR({node})')}, "
        f"{words.test(writer, _own_text(node))}, false))",
    ]
    if not labelling.choices:
        return unlabelled
    edge = label_edge(labelling, writer, node, label)
    labelled = [f"{edge} .", f"FILTER({words.test(writer, f'STR({label})')})"]
    return union([labelled, [*unlabelled, f"FILTER NOT EXISTS {{ {edge} }}"]])


@dataclass(frozen=True, slots=True)
class Words:
    text: str
    thorough: bool = False

    def test(self, writer: Writer, subject: str) -> str:
        subject = as_unicode(writer, subject)
        patterns = (writer.string(_regex(word, self.thorough)) for word in fold(self.text).split())
        return " && ".join(f'REGEX({subject}, {pattern}, "i")' for pattern in patterns) or "true"

    def test_whole(self, writer: Writer, subject: str) -> str:
        """An expression for whether `subject` is the whole text and no more."""
        pattern = writer.string(f"^{_regex(fold(self.text), self.thorough)}$")
        return f'REGEX({as_unicode(writer, subject)}, {pattern}, "i")'


def _labelled(writer: Writer, node: str, choice: tuple[Iri, str | None], label: str) -> str:
    property, language = choice
    pattern = f"{node} {writer.term(property)} {label}"
    if language:
        return f"{pattern} FILTER(langMatches(LANG({label}), {writer.string(language)}))"
    return pattern if language is None else f'{pattern} FILTER(LANG({label}) = "")'


def _own_text(node: str) -> str:
    return f'IF(isIRI({node}), REPLACE(STR({node}), "^.*[/#]([^/#])", "$1"), STR({node}))'


def _text(node: str, label: str) -> str:
    return f"COALESCE(STR({label}), {_own_text(node)})"


def _regex(word: str, thorough: bool) -> str:
    """A pattern for every spelling that folds to `word`.

    A thorough one also covers combining accents and percent-encoding, but is unfit to be read.
    """

    def letter(plain: str) -> str:
        others = variants().get(plain, "")
        pattern = (
            f"[{plain}{others}]" if others else re.sub(r"[\\.?*+{}()\[\]|^$]", r"\\\g<0>", plain)
        )
        if thorough and (encoded := [c for c in plain + others if "\x7f" < c < "\u0180"]):
            spellings = dict.fromkeys(quote(case) for c in encoded for case in (c, c.upper()))
            pattern = f"({pattern}|{'|'.join(spellings)})"
        return pattern + "[\u0300-\u036f]*" if thorough and others else pattern

    pattern, at = "", 0
    while at < len(word):
        pair = word[at : at + 2]
        if len(pair) == 2 and pair in variants():
            pattern += f"({letter(pair[0])}{letter(pair[1])}|[{variants()[pair]}])"
            at += 2
        else:
            pattern += letter(word[at])
            at += 1
    return pattern
