"""A direct evaluator of pattern trees over a set of triples. It knows nothing of SPARQL.

It shares the tree's classes and its choice of columns with the product, and nothing else.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from urllib.parse import unquote

import pyoxigraph

from acn.query.expressions import Call, Label
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    NodeTest,
    PredicatePath,
    RepeatedPath,
    SequencePath,
)
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Anything,
    Bind,
    Filter,
    GroupBy,
    Has,
    IllTyped,
    InGraph,
    Is,
    IsA,
    IsEntity,
    Matches,
    Not,
    Optionally,
    Or,
    Range,
    Same,
    StringFilter,
    TopK,
    Triple,
    Variable,
)
from acn.rdf.reading import Reader
from acn.rdf.terms import Blank, Iri, Literal
from tests.support.calculator import (
    NUMBERS,
    XSD,
    Calculator,
    Jumble,
    Rough,
    Undecided,
    amount,
    exact,
    has_no_value,
    has_placeholder,
    is_true,
    numeral,
    without_gaps,
)
from tests.support.tables import summary_rows, top_rows

TYPE = Iri("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
DEFAULT = pyoxigraph.DefaultGraph()
LIGATURES = {"ø": "o", "ł": "l", "ß": "ss", "ı": "i", "đ": "d", "æ": "ae", "œ": "oe", "ð": "d"}


class TooMuchWork(Undecided):
    pass


def term_of(node):
    if isinstance(node, pyoxigraph.NamedNode):
        return Iri(node.value)
    if isinstance(node, pyoxigraph.BlankNode):
        return Blank(node.value)
    return Literal(node.value, node.datatype.value, node.language or "")


def read_quads(*paths):
    """Each literal as it is written."""
    return quads_of(Reader(paths).quads())


def quads_of(store):
    term = cache(term_of)
    return {
        (*map(term, quad.triple), None if quad.graph_name == DEFAULT else term(quad.graph_name))
        for quad in store
    }


def read_triples(*paths):
    return {quad[:3] for quad in read_quads(*paths)}


def value_of(term):
    if isinstance(term, Literal) and term.datatype in NUMBERS and not has_no_value(term):
        return Decimal(term.value)
    return term


def below(part):
    match part:
        case (
            Variable(description=child)
            | Has(value=child)
            | Alongside(child)
            | Along(value=child)
            | Filter(child)
            | TopK(child)
            | Not(child)
            | Optionally(child)
        ):
            return [child]
        case Triple(_, first, second) | InGraph(first, second) | Bind(first, second):
            return [first, second]
        case And(parts) | Or(parts) | Call(_, parts):
            return list(parts)
        case GroupBy(source, _, measures):
            return [source, *(measure.value for measure in measures)]
    return []


def is_void(part):
    if isinstance(part, And | Or | Not | Optionally):
        return all(map(is_void, below(part)))
    return isinstance(part, Anything) or (
        isinstance(part, Filter) and has_placeholder(part.expression)
    )


def is_bounded(part):
    is_connective = isinstance(part, And | Or | Not)
    return isinstance(part, Range) or (is_connective and any(map(is_bounded, below(part))))


def stands_for_nothing(root):
    def said(part):
        if isinstance(part, And | Or | Not | Optionally):
            return [leaf for child in below(part) for leaf in said(child)]
        return [type(part)]

    kinds, with_variables = set(said(root.description)), {Alongside, Bind, GroupBy, TopK}
    return (
        root.hidden
        and kinds <= {Anything, Filter, *with_variables}
        and bool(kinds & with_variables)
    )


def as_required(part, path):
    """The tree without the `not`, `optional` and other branches on the way to `path`."""
    if not path:
        return part
    inner = as_required(below(part)[path[0]], path[1:])
    match part:
        case Variable():
            return Variable(part.id, inner)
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
    def __init__(self, statements, label_properties=(), budget=300_000, *, wary=False, type=TYPE):
        """`statements` are triples, or quads whose graph is `None` if it has no name.

        A `wary` one declines what Oxigraph fails at, unless the query makes up for it.
        """
        self.triples = {statement[:3] for statement in statements}
        named = defaultdict(list)
        for statement in statements:
            if statement[3:] not in ((), (None,)):
                named[statement[3]].append(statement[:3])
        self.graphs = {name: Oracle(triples, type=type) for name, triples in named.items()}
        self.calculator = Calculator(wary=wary)
        self.label_properties = label_properties
        self.budget, self.type = budget, type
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
            counts["class"].update(
                {o for _, p, o in outgoing if p == self.type and isinstance(o, Iri)}
            )
            counts["property"].update({p for _, p, _ in outgoing})
            counts["inverse"].update({p for _, p, _ in incoming})
        return counts

    def solutions(self, root):
        """Every assignment of terms to the ids of the variables."""
        self.left, self.tables = self.budget, {}
        self.fill_tables(root)
        return self.solve(root)

    def solve(self, root):
        if is_void(root.description):
            return [{root.id: term} for term in self.terms]
        if stands_for_nothing(root):
            return list(self.scope(root.description, None, {}))
        return [
            found
            for term in self.candidates(root.description)
            for found in self.scope(root.description, term, {root.id: term})
        ]

    def fill_tables(self, part):
        for child in below(part):
            self.fill_tables(child)
        if isinstance(part, GroupBy):
            self.tables[id(part)] = summary_rows(part, self.solve(part.source))
        elif isinstance(part, TopK):
            rows = self.solve(part.source)
            self.tables[id(part)] = top_rows(part, rows, self.spend, self.calculator.wary)

    def candidates(self, description, known=()):
        """Terms among which are all that fit, so that a large graph is not read whole each time."""
        found = self.terms
        for part in description.parts if isinstance(description, And) else [description]:
            if isinstance(part, Has) and not part.subproperties:
                end = 2 if part.inverse else 0
                found = found & {triple[end] for triple in self.at[1].get(part.property, ())}
            elif isinstance(part, IsA) and part == IsA(part.type):
                found = found & set(self.linked.get((part.type, self.type, True), ()))
            elif isinstance(part, Is) and isinstance(part.term, Iri):
                found = found & {part.term}
            elif isinstance(part, Same) and part.target in known:
                return {known[part.target]}
        self.spend(len(found))
        return found

    def rows(self, root, ids):
        return {tuple(found.get(id) for id in ids) for found in self.solutions(root)}

    def scope(self, description, term, known):
        """First all that is certainly bound, then the parts that may refer to it."""
        turns = {Same: 0, Or: 1, Optionally: 2, Bind: 2}
        for found, waiting in self.bind(description, term, known, ()):
            results = [found]
            for part, subject in sorted(waiting, key=lambda entry: turns.get(type(entry[0]), 3)):
                results = [new for old in results for new in self.check(part, subject, old)]
            yield from results

    def bind(self, part, term, known, waiting):
        if is_void(part):
            yield known, waiting
        elif isinstance(part, And):
            yield from self.bind_all([(p, term) for p in part.parts], known, waiting)
        elif isinstance(part, Has | Along | Alongside | Triple | InGraph):
            for pairs in self.ends(part, term, known):
                self.spend()
                yield from self.bind_all(
                    [(variable.description, other) for variable, other in pairs],
                    known | {variable.id: other for variable, other in pairs},
                    waiting,
                )
        elif isinstance(part, GroupBy | TopK):
            for row in self.tables[id(part)]:
                self.spend()
                if all(self.passes(variable, row[variable.id]) for variable in below(part)[1:]):
                    yield known | row, waiting
        elif isinstance(part, Or | Not | Optionally | Same | Filter | Bind):
            yield known, (*waiting, (part, term))
        elif self.holds(part, term):
            yield known, waiting

    def ends(self, part, term, known):
        """For each way in which a clause holds, its variables with their values."""
        match part:
            case IsA():
                return [[]] * self.holds(part, term)
            case Has(value=variable):
                return [[(variable, other)] for other in self.values(term, part)]
            case Along(route, variable):
                return [[(variable, other)] for other in self.reached(route, {term})]
            case Alongside(variable):
                return (
                    [(variable, other)] for other in self.candidates(variable.description, known)
                )
            case Triple(position):
                return (
                    list(zip(below(part), triple[:position] + triple[position + 1 :], strict=True))
                    for triple in self.at[position].get(term, ())
                )
            case InGraph(clause, variable):
                self.spend(len(self.graphs) // 10)
                return (
                    [*pairs, (variable, name)]
                    for name, graph in self.graphs.items()
                    for pairs in graph.ends(clause, term, known)
                )

    def reached(self, route, starts):
        match route:
            case PredicatePath(p, inverse):
                return {end for start in starts for end in self.linked.get((start, p, inverse), ())}
            case NegatedPath(excluded, inverse):
                triples = (t for start in starts for t in self.at[2 * inverse].get(start, ()))
                return {t[2 - 2 * inverse] for t in triples if t[1] not in excluded}
            case AlternativePath(routes):
                return {end for inner in routes for end in self.reached(inner, starts)}
            case SequencePath(routes):
                for inner in routes:
                    starts = self.reached(inner, starts)
                return starts
            case NodeTest(p, value):
                return {s for s in starts if value in self.linked.get((s, p, False), ())}
            case RepeatedPath(inner, times, most):
                found = new = self.reached(inner, starts)
                rounds = 1
                while new and times != "?" and rounds != most:
                    rounds += 1
                    new = self.reached(inner, new) - found
                    found = found | new
                # No steps lead from a subject or an object to itself.
                nodes = {start for start in starts if start in self.at[0] or start in self.at[2]}
                return found if times == "+" else found | nodes

    def passes(self, made, term):
        """Whether a computed value or a measure fits its description."""
        if is_void(made.description):
            return True
        if isinstance(term, Rough):
            nearby = (numeral(amount(term) + Fraction(e, 10**9), term.datatype) for e in (-1, 1))
            verdicts = {self.passes(made, Literal(n.value, n.datatype)) for n in (term, *nearby)}
            if len(verdicts) > 1 or re.search(r"Spelt|Matches|Is\(", repr(made)):
                raise Undecided(term)
            return verdicts.pop()
        return term is not None and any(True for _ in self.scope(made.description, exact(term), {}))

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
            case Not(inner) if has_no_value(term) and is_bounded(inner):
                return []
            case Not(inner):
                return [] if any(True for _ in self.scope(inner, term, known)) else [known]
            case Optionally(inner):
                return list(self.scope(inner, term, known)) or [known]
            case Filter(expression):
                return [known] if is_true(self.calculator.value(expression, known)) else []
            case Bind(Label() as label, variable):
                value = self.label(known.get(label.variable), label)
                return [known | {variable.id: value}] if self.passes(variable, value) else []
            case Bind(expression, variable):
                value = self.calculator.value(without_gaps(expression), known)
                return [known | {variable.id: value}] if self.passes(variable, value) else []

    def label(self, term, label):
        kind, values = (
            label.property.value.rpartition("#")[2],
            self.linked.get((term, label.property, False), ()),
        )
        for tag in label.languages:
            if texts := sorted(v.value for v in values if getattr(v, "language", "") == tag):
                is_list = kind == "altLabel" and len(texts) > 1
                return (
                    Jumble.tagged(", ".join(texts), tag)
                    if is_list
                    else Literal.tagged(texts[0], tag)
                )
        if kind == "label" and isinstance(term, Iri | Literal):
            return Literal(re.sub(r"^https?://[^/]+/entity/", "", exact(term).value))
        return None

    def holds(self, part, term):
        match part:
            case IsA(type):
                return (
                    any(
                        (term, self.type, kind) in self.triples for kind in (type, *part.subclasses)
                    )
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
            case IllTyped():
                return has_no_value(term)
            case Range():
                return self.within(part, term)
            case StringFilter("language", "starts", text):
                tags = filter(None, self.aspects("language", term))
                return any(text == "*" or f"{tag}-".startswith(f"{text.lower()}-") for tag in tags)
            case StringFilter(aspect, fit, text, any_case):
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
        form = Iri("http://www.w3.org/2008/05/skos-xl#literalForm")
        labels = [text for o in labels for text in self.linked.get((o, form, False), [o])]
        if labels or isinstance(term, Blank):
            return [label.value for label in labels if not isinstance(label, Blank)]
        if isinstance(term, Iri):
            return [unquote(re.search(r"[^/#]*[/#]*$", term.value)[0])]
        return [term.value]

    def within(self, bounds, term):
        if not isinstance(term, Literal) or has_no_value(term):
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
