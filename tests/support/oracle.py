"""A direct evaluator of pattern trees over a set of triples. It knows nothing of SPARQL.

It shares the tree's classes with the product and nothing else.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from decimal import Decimal
from functools import cache, lru_cache
from urllib.parse import unquote

import pyoxigraph

from acn.query.tree import (
    Alongside,
    And,
    Anything,
    Has,
    Is,
    IsA,
    IsEntity,
    Matches,
    Not,
    Noun,
    Optionally,
    Or,
    Range,
    Same,
    Spelt,
    Triple,
)
from acn.rdf.reading import Reader
from acn.rdf.terms import Blank, Iri, Literal

XSD = "http://www.w3.org/2001/XMLSchema#"
TYPE = Iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
NUMBERS = {XSD + name for name in ("integer", "decimal", "double", "float", "int")}
LIGATURES = {"ø": "o", "ł": "l", "ß": "ss", "ı": "i", "đ": "d", "æ": "ae", "œ": "oe", "ð": "d"}


class TooMuchWork(Exception):
    pass


def term_of(node):
    if isinstance(node, pyoxigraph.NamedNode):
        return Iri(node.value)
    if isinstance(node, pyoxigraph.BlankNode):
        return Blank(node.value)
    return Literal(node.value, node.datatype.value, node.language or "")


def read_triples(*paths):
    """Through a store, so that each number has the one spelling that a source gives it."""
    store = pyoxigraph.Store()
    store.extend(Reader(paths).quads())
    term = cache(term_of)
    return {tuple(map(term, quad.triple)) for quad in store}


def value_of(term):
    if isinstance(term, Literal) and term.datatype in NUMBERS:
        return Decimal(term.value)
    return term


def below(part):
    match part:
        case (
            Noun(description=child)
            | Has(value=child)
            | Alongside(child)
            | Not(child)
            | Optionally(child)
        ):
            return [child]
        case Triple(first=first, second=second):
            return [first, second]
        case And(parts) | Or(parts):
            return list(parts)
    return []


def is_void(part):
    if isinstance(part, And | Or | Not | Optionally):
        return all(map(is_void, below(part)))
    return isinstance(part, Anything)


def as_required(part, path):
    """The tree without the `not`, `optional` and other branches on the way to `path`."""
    if not path:
        return part
    inner = as_required(below(part)[path[0]], path[1:])
    match part:
        case Noun():
            return Noun(part.id, inner)
        case Has():
            return Has(part.property, inner, part.inverse, part.subproperties)
        case Alongside():
            return Alongside(inner)
        case Triple():
            return Triple(part.position, *((inner, part.second), (part.first, inner))[path[0]])
        case And(parts):
            return And((*parts[: path[0]], inner, *parts[path[0] + 1 :]))
    return inner


def bare(text):
    text = text.lower().translate(str.maketrans(LIGATURES))
    return "".join(c for c in unicodedata.normalize("NFD", text) if not "\u0300" <= c <= "\u036f")


class Oracle:
    def __init__(self, triples, label_properties=(), budget=300_000):
        self.triples = set(triples)
        self.label_properties = label_properties
        self.budget = budget
        self.at = [defaultdict(list) for _ in range(3)]
        self.linked = defaultdict(list)
        for triple in self.triples:
            s, p, o = triple
            for position, term in enumerate(triple):
                self.at[position][term].append(triple)
            self.linked[s, p, False].append(o)
            self.linked[o, p, True].append(s)
        self.terms = {term for index in self.at for term in index}
        self.solutions = lru_cache(16)(self.solutions)
        self.index = lru_cache(16)(self.index)

    def index(self, values):
        """How many of `values` have each class, each property, and each property inversely."""
        counts = {"class": Counter(), "property": Counter(), "inverse": Counter()}
        for value in values:
            outgoing, incoming = self.at[0].get(value, ()), self.at[2].get(value, ())
            counts["class"].update({o for _, p, o in outgoing if p == TYPE and isinstance(o, Iri)})
            counts["property"].update({p for _, p, _ in outgoing})
            counts["inverse"].update({p for _, p, _ in incoming})
        return counts

    def solutions(self, root):
        """Every assignment of terms to the ids of the nouns."""
        if is_void(root.description):
            return [{root.id: term} for term in self.terms]
        self.left = self.budget
        return [
            found
            for term in self.candidates(root.description)
            for found in self.scope(root.description, term, {root.id: term})
        ]

    def candidates(self, description):
        """Terms among which are all that fit, so that a large graph is not read whole each time."""
        found = self.terms
        for part in description.parts if isinstance(description, And) else [description]:
            if isinstance(part, Has) and not part.subproperties:
                end = 2 if part.inverse else 0
                found = found & {triple[end] for triple in self.at[1].get(part.property, ())}
            elif isinstance(part, IsA) and part == IsA(part.type):
                found = found & set(self.linked.get((part.type, TYPE, True), ()))
            elif isinstance(part, Is) and isinstance(part.term, Iri):
                found = found & {part.term}
        self.spend(len(found))
        return found

    def rows(self, root, ids):
        return {tuple(found.get(id) for id in ids) for found in self.solutions(root)}

    def scope(self, description, term, known):
        """First all that is certainly bound, then the parts that may refer to it."""
        for found, waiting in self.bind(description, term, known, ()):
            results = [found]
            for part, subject in waiting:
                results = [new for old in results for new in self.check(part, subject, old)]
            yield from results

    def bind(self, part, term, known, waiting):
        if is_void(part):
            yield known, waiting
        elif isinstance(part, And):
            yield from self.bind_all([(p, term) for p in part.parts], known, waiting)
        elif isinstance(part, Has | Alongside):
            for other in self.terms if isinstance(part, Alongside) else self.values(term, part):
                self.spend()
                yield from self.bind(
                    part.value.description, other, known | {part.value.id: other}, waiting
                )
        elif isinstance(part, Triple):
            for triple in self.at[part.position].get(term, ()):
                self.spend()
                first, second = (t for i, t in enumerate(triple) if i != part.position)
                yield from self.bind_all(
                    [(part.first.description, first), (part.second.description, second)],
                    known | {part.first.id: first, part.second.id: second},
                    waiting,
                )
        elif isinstance(part, Or | Not | Optionally | Same):
            yield known, (*waiting, (part, term))
        elif self.holds(part, term):
            yield known, waiting

    def values(self, term, has):
        properties = (has.property, *has.subproperties)
        return [other for p in properties for other in self.linked.get((term, p, has.inverse), ())]

    def bind_all(self, parts, known, waiting):
        if not parts:
            yield known, waiting
            return
        for found, more in self.bind(*parts[0], known, waiting):
            yield from self.bind_all(parts[1:], found, more)

    def check(self, part, term, known):
        match part:
            case Same(target):
                return [known] if known[target] == term else []
            case Or(parts):
                return [f for p in parts if not is_void(p) for f in self.scope(p, term, known)]
            case Not(inner):
                return [] if next(self.scope(inner, term, known), None) else [known]
            case Optionally(inner):
                return list(self.scope(inner, term, known)) or [known]

    def holds(self, part, term):
        match part:
            case IsA(type):
                return (
                    any((term, TYPE, kind) in self.triples for kind in (type, *part.subclasses))
                    or any((term, p, False) in self.linked for p in part.domains)
                    or (
                        not isinstance(term, Literal)
                        and any((term, p, True) in self.linked for p in part.ranges)
                    )
                )
            case Is(constant):
                return value_of(term) == value_of(constant)
            case IsEntity():
                return not isinstance(term, Literal)
            case Range():
                return self.within(part, term)
            case Spelt("language", "starts", text):
                tags = filter(None, self.aspects("language", term))
                return any(text == "*" or f"{tag}-".startswith(f"{text.lower()}-") for tag in tags)
            case Spelt(aspect, fit, text, any_case):
                form = {"equals": r"\A{}\Z", "starts": r"\A{}", "ends": r"{}\Z", "contains": "{}"}
                pattern = text if fit == "pattern" else form[fit].format(re.escape(text))
                flags = re.IGNORECASE if any_case else 0
                return any(re.search(pattern, own, flags) for own in self.aspects(aspect, term))
            case Matches(text):
                words = bare(text).split()
                return any(all(w in bare(name) for w in words) for name in self.names(term))

    def aspects(self, aspect, term):
        is_literal = isinstance(term, Literal)
        return {
            "label": self.names(term),
            "text": [term.value] * (not isinstance(term, Blank)),
            "string": [term.value] * (is_literal and term.datatype.lower().endswith("string")),
            "language": [term.language] if is_literal else [],
            "datatype": [term.datatype] if is_literal else [],
        }[aspect]

    def names(self, term):
        labels = [o for p in self.label_properties for o in self.linked.get((term, p, False), ())]
        if labels or isinstance(term, Blank):
            return [label.value for label in labels if not isinstance(label, Blank)]
        if isinstance(term, Iri):
            return [unquote(re.search(r"[^/#]*[/#]*$", term.value)[0])]
        return [term.value]

    def within(self, bounds, term):
        if not isinstance(term, Literal):
            return False
        scale, kind = (
            (bounds.low or bounds.high).datatype.removeprefix(XSD),
            term.datatype.removeprefix(XSD),
        )
        if scale == "gYear":
            fits = kind in ("gYear", "gYearMonth", "date", "dateTime")
            read = lambda literal: int(re.match(r"-?\d+", literal.value)[0])  # noqa: E731
        elif scale == "date":
            fits = kind in ("date", "dateTime")
            read = lambda literal: literal.value[:10]  # noqa: E731
        else:
            fits, read = term.datatype in NUMBERS, value_of
        if not fits:
            return False
        value = read(term)
        if bounds.low and (
            value < read(bounds.low) or (bounds.low_strict and value == read(bounds.low))
        ):
            return False
        return (
            not bounds.high
            or value < read(bounds.high)
            or (not bounds.high_strict and value == read(bounds.high))
        )

    def spend(self, steps=1):
        self.left -= steps
        if self.left < 0:
            raise TooMuchWork
