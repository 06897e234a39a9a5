"""How a source names things, and the SPARQL that finds, matches and sorts by those names."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import quote

from acn.rdf.folding import fold, variants
from acn.rdf.terms import Iri
from acn.sparql.writer import Writer, block, surely_bound, union

# What sorting folds. A table of every alphabet would swamp the query that the user reads.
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


@dataclass(frozen=True, slots=True)
class Labelling:
    choices: tuple[tuple[Iri, str | None], ...] = ()
    """Label property and language, best first. "" is no language, and `None` is any."""
    proxies: tuple[Iri, ...] = ()
    """Properties that point from the holder of a label to the property that it names."""

    def path(self, writer: Writer) -> str:
        """A property path to any label."""
        properties = dict.fromkeys(property for property, _ in self.choices)
        return "|".join(map(writer.term, properties))

    def lookup(self, writer: Writer, node: str, label: str, *, proxies: bool = False) -> list[str]:
        """Bind `label` to the best labels of `node`, which must be bound, if it has some."""
        lines = []
        for property, language in self.choices:
            pattern = f"{node} {writer.term(property)} {label}"
            if language:
                pattern += f" FILTER(langMatches(LANG({label}), {writer.string(language)}))"
            elif language is not None:
                pattern += f' FILTER(LANG({label}) = "")'
            # Each one binds the label only where those before it did not.
            lines.append(f"OPTIONAL {{ {pattern} }}")
        if proxies and self.proxies:
            # In two steps: Oxigraph would start a longer path from all the labels.
            path, proxy = "|".join(map(writer.term, self.proxies)), f"{label}Proxy"
            lines += [f"OPTIONAL {{ {proxy}0 {path} {node} }}", surely_bound(f"{proxy}0", proxy)]
            lines += self.lookup(writer, proxy, label)
        return lines

    def sort_key(self, writer: Writer, node: str, key: str) -> list[str]:
        """Bind `key` to what orders `node` alphabetically. Numbers keep their own order."""
        label, text = key + "Label", key + "0"
        lines = [*self.lookup(writer, node, label), f"BIND(LCASE({_text(node, label)}) AS {text})"]
        swaps = list(_SORTED_AS.items())
        # In steps: Oxigraph's parser takes twice as long for each REPLACE nested in another.
        for step, start in enumerate(range(0, len(swaps), 4), 1):
            for plain, letters in swaps[start : start + 4]:
                text = f'REPLACE({text}, "[{letters}]", "{plain}")'
            lines.append(f"BIND({text} AS {key}{step})")
            text = f"{key}{step}"
        return [*lines, f"BIND(IF(isNumeric({node}), {node}, {text}) AS {key})"]

    def matches(
        self, writer: Writer, node: str, label: str, test: Callable[[str], str]
    ) -> list[str]:
        """An expression: a label of `node`, or failing any its own text, passes a test."""
        lookup = [f"OPTIONAL {{ {node} {self.path(writer)} {label} }}"] if self.choices else []
        return block("EXISTS", [*lookup, f"FILTER({test(_text(node, label))})"])

    def find(self, writer: Writer, node: str, label: str, words: "Words", every: str) -> list[str]:
        """Bind `node` to the terms of the pattern `every` that match, starting from the labels."""
        unlabelled = [
            every,
            # The cheap test comes first, and spares most terms the other.
            f"FILTER(IF({words.test(writer, f'STR({node})')}, "
            f"{words.test(writer, _own_text(node))}, false))",
        ]
        if not self.choices:
            return unlabelled
        edge = f"{node} {self.path(writer)} {label}"
        labelled = [f"{edge} .", f"FILTER({words.test(writer, f'STR({label})')})"]
        return union([labelled, [*unlabelled, f"FILTER NOT EXISTS {{ {edge} }}"]])


@dataclass(frozen=True, slots=True)
class Words:
    text: str
    thorough: bool = False

    def test(self, writer: Writer, subject: str) -> str:
        patterns = (writer.string(_regex(word, self.thorough)) for word in fold(self.text).split())
        return " && ".join(f'REGEX({subject}, {pattern}, "i")' for pattern in patterns) or "true"

    def test_whole(self, writer: Writer, subject: str) -> str:
        """An expression: `subject` is the text and no more."""
        pattern = writer.string(f"^{_regex(fold(self.text), self.thorough)}$")
        return f'REGEX({subject}, {pattern}, "i")'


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
