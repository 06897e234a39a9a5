"""The grammar of SPARQL 1.1's SELECT and ASK.

rdflib's parser will not do. It respells numbers, turns the tabs in strings into spaces, loses the
property in `!^p`, and runs out of stack on queries that we write ourselves.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from acn.query.expressions import FUNCTIONS
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
    backwards,
)
from acn.query.tree import AggregateFunction
from acn.rdf.terms import GroundTerm, Iri, Literal
from acn.rdf.values import BOOLEAN, INTEGER
from acn.rdf.vocabulary import RDF, TYPE, XSD
from acn.sparql.importing.scanning import Scanner
from acn.sparql.importing.syntax import (
    AggregateCall,
    Apply,
    Constraint,
    Element,
    Exists,
    Extend,
    Formula,
    GraphPattern,
    Group,
    InlineData,
    LeftJoin,
    Minus,
    Node,
    OrderCondition,
    Select,
    TriplePattern,
    Union,
    Var,
    in_scope,
    refusal,
)

T = TypeVar("T")

_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH")
_AGGREGATES = {
    "COUNT": AggregateFunction.COUNT,
    "SUM": AggregateFunction.SUM,
    "AVG": AggregateFunction.AVERAGE,
    "MIN": AggregateFunction.MINIMUM,
    "MAX": AggregateFunction.MAXIMUM,
    "SAMPLE": AggregateFunction.SAMPLE,
    "GROUP_CONCAT": AggregateFunction.LIST,
}
_BUILT_IN = {name.upper(): name for name in FUNCTIONS if name not in ("negative", "nothing", "IN")}
_BUILT_IN |= {"URI": "IRI", "ISURI": "isIRI"}
_CLAUSES = ("HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")


def parse(text: str, prefixes: Mapping[str, str]) -> tuple[Select, bool]:
    """The query, and whether it is an ASK. `prefixes` stand in for those that it lacks."""
    return _Parser(Scanner(text, prefixes)).query()


def parse_group(text: str) -> Group:
    return _Parser(Scanner(f"{{ {text}\n}}", {})).group()


class _Parser:
    def __init__(self, text: Scanner) -> None:
        self._text = text
        self._blanks = (Var(f"_: {number}") for number in itertools.count())

    def query(self) -> tuple[Select, bool]:
        text = self._text
        if text.word in _UPDATES:
            raise refusal("An update", "Navigator never changes data")
        if text.word in ("CONSTRUCT", "DESCRIBE"):
            raise refusal(text.word, "it gives triples, and a sentence gives rows")
        is_ask = bool(text.takes("ASK"))
        select = self._clauses(None, distinct=False) if is_ask else self._select()
        if not text.is_done:
            raise text.invalid("expected the end of the query")
        return select, is_ask

    def _needed(self, found: T | None, what: str) -> T:
        if found is None:
            raise self._text.invalid(f"expected {what}")
        return found

    def _separated(self, read: Callable[[], T], separator: str) -> tuple[T, ...]:
        found = [read()]
        while self._text.takes(separator):
            found.append(read())
        return tuple(found)

    def _select(self) -> Select:
        text = self._text
        text.expect("SELECT")
        distinct = text.takes("DISTINCT", "REDUCED") == "DISTINCT"
        if text.takes("*"):
            return self._clauses(None, distinct)
        head: list[Var | Extend] = []
        while not head or text.sees_variable() or text.sees("("):
            head.append(self._bind() if text.sees("(") else self._needed(text.var(), "a variable"))
        return self._clauses(tuple(head), distinct)

    def _clauses(self, head: tuple[Var | Extend, ...] | None, distinct: bool) -> Select:
        text = self._text
        if text.sees("FROM"):
            raise refusal("FROM", "a sentence asks the whole source. Use GRAPH to ask one graph")
        text.takes("WHERE")
        where = self.group()
        group_by = self._conditions("GROUP BY", self._grouping)
        having = self._conditions("HAVING", self._constraint)
        order = self._conditions("ORDER BY", self._key)
        cut: dict[str, int] = {}
        while word := text.takes(*{"LIMIT", "OFFSET"} - cut.keys()):
            cut[word] = text.count()
        values = self._values() if text.takes("VALUES") else None
        if head is None:
            head = tuple(in_scope(Group((where, values) if values else (where,))))
        limit, offset = cut.get("LIMIT"), cut.get("OFFSET", 0)
        return Select(head, where, distinct, group_by, having, order, limit, offset, values)

    def _conditions(self, keywords: str, read: Callable[[], T]) -> tuple[T, ...]:
        if not self._text.sees(keywords.split()[0]):
            return ()
        for keyword in keywords.split():
            self._text.expect(keyword)
        found = [read()]
        while not (self._text.is_done or self._text.sees("}", *_CLAUSES)):
            found.append(read())
        return tuple(found)

    def _grouping(self) -> Formula | Extend:
        if not self._text.takes("("):
            return self._text.var() or self._constraint()
        formula = self._formula()
        found = formula if self._text.sees(")") else Extend(formula, self._name())
        self._text.expect(")")
        return found

    def _key(self) -> OrderCondition:
        descending = self._text.takes("ASC", "DESC") == "DESC"
        return OrderCondition(self._text.var() or self._constraint(), descending)

    def _name(self) -> Var:
        self._text.expect("AS")
        return self._needed(self._text.var(), "a variable")

    def _bind(self) -> Extend:
        self._text.expect("(")
        found = Extend(self._formula(), self._name())
        self._text.expect(")")
        return found

    def _values(self) -> InlineData:
        text = self._text

        def cell() -> GroundTerm | None:
            return None if text.takes("UNDEF") else self._needed(text.constant(), "a value")

        def row(read: Callable[[], T]) -> tuple[T, ...]:
            text.expect("(")
            return tuple(read() for _ in iter(lambda: text.takes(")"), ")"))

        only = text.var()
        vars = (only,) if only else row(lambda: self._needed(text.var(), "a variable"))
        if len(set(vars)) < len(vars):
            raise text.invalid("VALUES names a variable twice")
        text.expect("{")
        rows = []
        while not text.takes("}"):
            rows.append((cell(),) if only else row(cell))
            if len(rows[-1]) != len(vars):
                raise text.invalid("a row of VALUES needs one value for each variable")
        return InlineData(vars, tuple(rows))

    def group(self) -> Group:
        text = self._text
        text.expect("{")
        if text.sees("SELECT"):
            select = self._select()
            text.expect("}")
            return Group((select,))
        elements: list[Element] = []
        lacks_stop = False
        while not text.takes("}"):
            if element := self._element():
                elements.append(element)
            elif lacks_stop or text.is_done:
                raise text.invalid("expected . or }")
            else:
                elements += self._triples()
            lacks_stop = not text.takes(".") and not element
        return Group(tuple(elements))

    def _element(self) -> Element | None:
        text = self._text
        if text.sees("{"):
            groups = self._separated(self.group, "UNION")
            return Union(groups) if len(groups) > 1 else groups[0]
        if text.sees("SERVICE"):
            raise refusal("SERVICE", "Navigator asks one source, and finds labels by itself")
        if text.sees("LATERAL"):
            raise refusal("LATERAL", "it is not part of SPARQL 1.1")
        match text.takes("OPTIONAL", "MINUS", "GRAPH", "FILTER", "BIND", "VALUES"):
            case "OPTIONAL":
                return LeftJoin(self.group())
            case "MINUS":
                return Minus(self.group())
            case "GRAPH":
                return GraphPattern(self._needed(text.var() or text.iri(), "a graph"), self.group())
            case "FILTER":
                return Constraint(self._constraint())
            case "BIND":
                return self._bind()
            case "VALUES":
                return self._values()
        return None

    def _triples(self) -> list[TriplePattern]:
        subject, found = self._node()
        if not found or self._sees_verb():
            found += self._properties(subject)
        return found

    def _sees_verb(self) -> bool:
        text = self._text
        return text.sees_variable() or text.sees_iri() or bool(text.sees("A", "^", "!", "("))

    def _properties(self, subject: Node) -> Iterator[TriplePattern]:
        while True:
            verb = self._text.var() or self._route()
            for value, more in self._separated(self._node, ","):
                yield TriplePattern(subject, verb, value)
                yield from more
            stops = list(iter(lambda: self._text.takes(";"), ""))
            if not stops or not self._sees_verb():
                return

    def _node(self) -> tuple[Node, list[TriplePattern]]:
        """A term, and the triples that its brackets stand for."""
        text = self._text
        if text.sees("<<"):
            raise refusal("A triple term", "it is not part of SPARQL 1.1")
        if text.takes("["):
            node = next(self._blanks)
            found = [] if text.sees("]") else list(self._properties(node))
            text.expect("]")
            return node, found
        if text.takes("("):
            members = [self._node() for _ in iter(lambda: text.takes(")"), ")")]
            cells: list[Node] = [*(next(self._blanks) for _ in members), Iri(RDF + "nil")]
            found = []
            for (member, more), cell, rest in zip(members, cells, cells[1:], strict=False):
                found += [TriplePattern(cell, PredicatePath(Iri(RDF + "first")), member), *more]
                found.append(TriplePattern(cell, PredicatePath(Iri(RDF + "rest")), rest))
            return cells[0], found
        term: Node | None = text.var() or text.blank() or text.constant()
        return self._needed(term, "a variable or a value"), []

    def _route(self) -> PropertyPath:
        def chain() -> PropertyPath:
            routes = self._separated(self._step, "/")
            return SequencePath(routes) if len(routes) > 1 else routes[0]

        routes = self._separated(chain, "|")
        return AlternativePath(routes) if len(routes) > 1 else routes[0]

    def _step(self) -> PropertyPath:
        text = self._text
        inverse = text.takes("^")
        if text.takes("("):
            route = self._route()
            text.expect(")")
        else:
            route = self._others() if text.takes("!") else PredicatePath(self._property())
        if times := text.takes(*PathModifier):
            route = RepeatedPath(route, PathModifier(times))
        return backwards(route) if inverse else route

    def _property(self) -> Iri:
        return TYPE if self._text.takes("A") else self._needed(self._text.iri(), "a property")

    def _others(self) -> PropertyPath:
        def step() -> tuple[bool, Iri]:
            return bool(self._text.takes("^")), self._property()

        if self._text.takes("("):
            steps = self._separated(step, "|")
            self._text.expect(")")
        else:
            steps = (step(),)
        routes = tuple(
            NegatedPath(tuple(iri for inverse, iri in steps if inverse == way), way)
            for way in dict(steps)
        )
        return AlternativePath(routes) if len(routes) > 1 else routes[0]

    def _constraint(self) -> Formula:
        if not (self._text.sees("(") or self._text.word or self._text.sees_iri()):
            raise self._text.invalid("expected ( or a function")
        return self._primary()

    def _formula(self) -> Formula:
        def joined(operator: str, parts: tuple[Formula, ...]) -> Formula:
            return Apply(operator, parts) if len(parts) > 1 else parts[0]

        def conjunction() -> Formula:
            return joined("&&", self._separated(self._comparison, "&&"))

        return joined("||", self._separated(conjunction, "||"))

    def _comparison(self) -> Formula:
        text, left = self._text, self._sum()
        if sign := text.takes("=", "!=", "<=", ">=", "<", ">"):
            return Apply(sign, (left, self._sum()))
        if not text.sees("IN", "NOT"):
            return left
        is_negated = text.takes("NOT")
        text.expect("IN")
        listed = self._arguments()
        found = Apply("IN", (left, *listed)) if listed else Literal("false", BOOLEAN)
        return Apply("!", (found,)) if is_negated else found

    def _sum(self) -> Formula:
        found = self._product()
        while sign := self._text.takes_sign():
            found = Apply(sign, (found, self._product()))
        return found

    def _product(self) -> Formula:
        found = self._signed()
        while sign := self._text.takes("*", "/"):
            found = Apply(sign, (found, self._signed()))
        return found

    def _signed(self) -> Formula:
        match self._text.takes("!", "-", "+"):
            case "!":
                return Apply("!", (self._signed(),))
            case "-":
                return Apply("negative", (self._signed(),))
            case "+":
                return Apply("*", (self._signed(), Literal("1", INTEGER)))
        return self._primary()

    def _primary(self) -> Formula:
        text = self._text
        if text.takes("("):
            formula = self._formula()
            text.expect(")")
            return formula
        term: Node | None = text.var() or text.constant()
        if isinstance(term, Iri) and text.sees("("):
            if (name := term.value.replace(XSD, "xsd:")) in FUNCTIONS and XSD in term.value:
                return self._call(name)
            raise refusal(f"The function {str(term)[:200]}", "it is not part of SPARQL 1.1")
        if term:
            return term
        word = self._needed(text.word or None, "a value, a variable or a function")
        if word in ("RAND", "UUID", "STRUUID", "BNODE"):
            raise refusal(word, "it gives something else each time")
        if word in ("NOT", "EXISTS"):
            is_negated = text.takes("NOT")
            text.expect("EXISTS")
            return Apply("!", (Exists(self.group()),)) if is_negated else Exists(self.group())
        if word not in _AGGREGATES and word not in _BUILT_IN:
            raise text.invalid(f"{word[:40]} is no function of SPARQL 1.1")
        text.expect(word)
        return self._aggregation(word) if word in _AGGREGATES else self._call(_BUILT_IN[word])

    def _arguments(self) -> tuple[Formula, ...]:
        self._text.expect("(")
        found = () if self._text.sees(")") else self._separated(self._formula, ",")
        self._text.expect(")")
        return found

    def _call(self, function: str) -> Formula:
        arguments, signature = self._arguments(), FUNCTIONS[function]
        if not arguments and function in ("CONCAT", "COALESCE"):
            return Literal("") if function == "CONCAT" else Apply("nothing")
        if not signature.least <= len(arguments) <= signature.most:
            raise self._text.invalid(f"{function} has the wrong number of arguments")
        if function == "BOUND" and not isinstance(arguments[0], Var):
            raise self._text.invalid("BOUND takes a variable")
        if function == "IRI" and self._text.base:
            raise refusal("The function IRI under a BASE", "a sentence has no base. Remove BASE")
        return Apply(function, arguments)

    def _aggregation(self, word: str) -> AggregateCall:
        text, separator = self._text, " "
        text.expect("(")
        distinct = bool(text.takes("DISTINCT"))
        argument = None if word == "COUNT" and text.takes("*") else self._formula()
        if word == "GROUP_CONCAT" and text.takes(";"):
            text.expect("SEPARATOR")
            text.expect("=")
            separator = self._needed(text.string(), "a string")
        text.expect(")")
        return AggregateCall(_AGGREGATES[word], argument, distinct, separator)
