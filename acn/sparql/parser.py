"""The one parser: the grammar of SPARQL 1.1's queries, with Oxigraph's LATERAL and ADJUST.

It also reads Blazegraph's named subqueries, and puts each where it is included.

rdflib's parser will not do. It respells numbers, turns the tabs in strings into spaces, loses the
property in `!^p`, and runs out of stack on queries that we write ourselves.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from acn.errors import InputError, Message, TooLargeError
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
from acn.rdf.terms import GroundTerm, Iri, Literal
from acn.rdf.values import INTEGER
from acn.rdf.vocabulary import COMMON_PREFIXES, FIRST, RDF, REST, TYPE, XSD
from acn.sparql import algebra as al
from acn.sparql.algebra import (
    Apply,
    Element,
    Formula,
    Group,
    Node,
    QueryForm,
    Select,
    TriplePattern,
    Var,
)
from acn.sparql.cleaning import cleaned
from acn.sparql.scanner import Scanner

T = TypeVar("T")

UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH")
_BUILT_IN = {name.upper(): name for name in FUNCTIONS if name not in ("negative", "nothing", "IN")}
_BUILT_IN |= {"URI": "IRI", "ISURI": "isIRI"}
_BUILT_IN |= {name: name for name in ("RAND", "UUID", "STRUUID", "BNODE", "ADJUST")}
_CLAUSES = ("HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")
_MOST_INCLUDED_PARTS = 50_000


def parse(text: str, prefixes: Mapping[str, str]) -> al.QueryUnit:
    """The algebra of a query. `prefixes` stand in for those that it does not declare."""
    parser = _Parser(Scanner(cleaned(text), prefixes))
    return parser.whole(parser.query)


def parse_template(text: str, rule: str) -> object:
    """The algebra of an "expression", a "group" or a "select" that may have parameters."""
    parser = _Parser(Scanner(text, COMMON_PREFIXES, is_template=True))
    return parser.whole(getattr(parser, rule))


class _Parser:
    def __init__(self, text: Scanner) -> None:
        self._text = text
        self._blanks = (Var(f"_: {number}") for number in itertools.count())
        self._subqueries: dict[str, Group] = {}
        self._included_parts = 0

    def whole(self, read: Callable[[], T]) -> T:
        node = read()
        if not self._text.is_done:
            raise self._text.invalid(Message("expected the end of the query"))
        return node

    def query(self) -> al.QueryUnit:
        text, template, described = self._text, None, list[Node]()
        if text.word in UPDATES:
            raise InputError(Message("An update is never run: Navigator only reads."))
        form = QueryForm(self._needed(text.sees(*QueryForm) or None, "SELECT"))
        head, distinct = self._head() if form is QueryForm.SELECT else (None, False)
        if text.takes("ASK", "CONSTRUCT", "DESCRIBE") == "DESCRIBE" and not text.takes("*"):
            described += iter(lambda: text.var() or text.iri(), None)
        elif form is QueryForm.CONSTRUCT and text.sees("{"):
            template = self.group()
        merged, named = list[Iri](), list[Iri]()
        while text.takes("FROM"):
            (named if text.takes("NAMED") else merged).append(
                self._needed(text.iri(), Message("a graph"))
            )
        while text.takes("WITH"):
            subquery = self.group()
            text.expect("AS")
            self._subqueries[self._needed(text.subquery_name(), "%name")] = subquery
        select = self._clauses(head, distinct, needs_pattern=form is not QueryForm.DESCRIBE)
        # In the short form of a CONSTRUCT, the pattern is the template too.
        made = (template or select.where).elements if form is QueryForm.CONSTRUCT else ()
        triples = tuple(element for element in made if isinstance(element, TriplePattern))
        return al.QueryUnit(
            form, select, triples, tuple(described), tuple(merged), text.base, tuple(named)
        )

    def _needed(self, node: T | None, what: str) -> T:
        if node is None:
            raise self._text.invalid(Message("expected {what}", what=what))
        return node

    def _separated(self, read: Callable[[], T], separator: str) -> tuple[T, ...]:
        nodes = [read()]
        while self._text.takes(separator):
            nodes.append(read())
        return tuple(nodes)

    def select(self) -> Select:
        return self._clauses(*self._head())

    def _head(self) -> tuple[tuple[Var | al.Extend, ...] | None, bool]:
        text = self._text
        text.expect("SELECT")
        distinct = text.takes("DISTINCT", "REDUCED") == "DISTINCT"
        if text.takes("*"):
            return None, distinct
        head: list[Var | al.Extend] = []
        while not head or text.sees_variable() or text.sees("("):
            head.append(
                self._bind() if text.sees("(") else self._needed(text.var(), Message("a variable"))
            )
        return tuple(head), distinct

    def _clauses(
        self, head: tuple[Var | al.Extend, ...] | None, distinct: bool, needs_pattern: bool = True
    ) -> Select:
        text = self._text
        where = (
            self.group() if text.takes("WHERE") or text.sees("{") or needs_pattern else Group(())
        )
        group_by = self._conditions("GROUP BY", self._grouping)
        having = self._conditions("HAVING", self._constraint)
        order = self._conditions("ORDER BY", self._key)
        cut: dict[str, int] = {}
        while word := text.takes(*{"LIMIT", "OFFSET"} - cut.keys()):
            cut[word] = text.count()
        values = self._values() if text.takes("VALUES") else None
        limit, offset = cut.get("LIMIT"), cut.get("OFFSET", 0)
        return Select(head, where, distinct, group_by, having, order, limit, offset, values)

    def _conditions(self, keywords: str, read: Callable[[], T]) -> tuple[T, ...]:
        if not self._text.sees(keywords.split()[0]):
            return ()
        for keyword in keywords.split():
            self._text.expect(keyword)
        nodes = [read()]
        while not (self._text.is_done or self._text.sees("}", *_CLAUSES)):
            nodes.append(read())
        return tuple(nodes)

    def _grouping(self) -> Formula | al.Extend:
        if not self._text.takes("("):
            return self._text.var() or self._constraint()
        formula = self.expression()
        key = formula if self._text.sees(")") else al.Extend(formula, self._name())
        self._text.expect(")")
        return key

    def _key(self) -> al.OrderCondition:
        descending = self._text.takes("ASC", "DESC") == "DESC"
        return al.OrderCondition(self._text.var() or self._constraint(), descending)

    def _name(self) -> Var:
        self._text.expect("AS")
        return self._needed(self._text.var(), Message("a variable"))

    def _bind(self) -> al.Extend:
        self._text.expect("(")
        bind = al.Extend(self.expression(), self._name())
        self._text.expect(")")
        return bind

    def _values(self) -> al.InlineData:
        text = self._text

        def cell() -> GroundTerm | None:
            return (
                None if text.takes("UNDEF") else self._needed(text.constant(), Message("a value"))
            )

        def row(read: Callable[[], T]) -> tuple[T, ...]:
            text.expect("(")
            return tuple(read() for _ in iter(lambda: text.takes(")"), ")"))

        only = text.var()
        vars = (only,) if only else row(lambda: self._needed(text.var(), Message("a variable")))
        if len(set(vars)) < len(vars):
            raise text.invalid(Message("VALUES names a variable twice"))
        text.expect("{")
        rows = []
        while not text.takes("}"):
            rows.append((cell(),) if only else row(cell))
            if len(rows[-1]) != len(vars):
                raise text.invalid(Message("a row of VALUES needs one value for each variable"))
        return al.InlineData(vars, tuple(rows))

    def group(self) -> Group:
        text = self._text
        text.expect("{")
        if text.sees("SELECT"):
            select = self.select()
            text.expect("}")
            return Group((select,))
        elements: list[Element] = []
        lacks_stop = False
        while not text.takes("}"):
            if element := self._element():
                elements.append(element)
            elif lacks_stop or text.is_done:
                raise text.invalid(Message("expected {one} or {other}", one=".", other="}"))
            else:
                elements += self._triples()
            lacks_stop = not text.takes(".") and not element
        return Group(tuple(elements))

    def _element(self) -> Element | None:
        text = self._text
        if text.sees("{"):
            groups = self._separated(self.group, "UNION")
            match groups:
                case (Group((Select() as subquery,)),):
                    return subquery
            return al.Union(groups) if len(groups) > 1 else groups[0]
        match text.takes(
            "OPTIONAL",
            "MINUS",
            "LATERAL",
            "GRAPH",
            "SERVICE",
            "FILTER",
            "BIND",
            "VALUES",
            "INCLUDE",
        ):
            case "OPTIONAL":
                return al.LeftJoin(self.group())
            case "MINUS":
                return al.Minus(self.group())
            case "LATERAL":
                return al.Lateral(self.group())
            case "GRAPH":
                return al.GraphPattern(
                    self._needed(text.var() or text.iri(), Message("a graph")), self.group()
                )
            case "SERVICE":
                text.takes("SILENT")
                return al.Service(
                    self._needed(text.var() or text.iri(), Message("a service")), self.group()
                )
            case "FILTER":
                return al.Constraint(self._constraint())
            case "BIND":
                return self._bind()
            case "VALUES":
                return self._values()
            case "INCLUDE":
                return self._included()
        return None

    def _included(self) -> Element:
        name = self._needed(self._text.subquery_name(), "%name")
        if name not in self._subqueries:
            raise self._text.invalid(Message("no WITH above has the name {name}", name=name[:80]))
        subquery = self._subqueries[name]
        self._included_parts += sum(1 for _ in al.inside(subquery))
        if self._included_parts > _MOST_INCLUDED_PARTS:
            raise TooLargeError(Message("The query is too long with its subqueries included."))
        return subquery

    def _triples(self) -> Sequence[Element]:
        subject, triples = self._node()
        if isinstance(subject, Var) and subject.startswith("$") and self._text.sees(".", "}"):
            # A template's parameter that stands for patterns.
            return [al.VendorSyntax((subject,))]
        if not triples or self._sees_verb():
            triples += self._properties(subject)
        return triples

    def _sees_verb(self) -> bool:
        text = self._text
        return text.sees_variable() or text.sees_iri() or bool(text.sees("A", "^", "!", "("))

    def _properties(self, subject: Node) -> Iterator[TriplePattern]:
        while True:
            verb: al.Verb = self._text.var() or self._property_path()
            verb = verb.property if isinstance(verb, PredicatePath) and not verb.inverse else verb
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
            raise text.invalid(Message("a triple term is not part of SPARQL 1.1"))
        if text.takes("["):
            node = next(self._blanks)
            triples = [] if text.sees("]") else list(self._properties(node))
            text.expect("]")
            return node, triples
        if text.takes("("):
            members = [self._node() for _ in iter(lambda: text.takes(")"), ")")]
            cells: list[Node] = [*(next(self._blanks) for _ in members), Iri(RDF + "nil")]
            triples = []
            for (member, more), cell, rest in zip(members, cells, cells[1:], strict=False):
                triples += [TriplePattern(cell, FIRST, member), *more]
                triples.append(TriplePattern(cell, REST, rest))
            return cells[0], triples
        term: Node | None = text.var() or text.blank() or text.constant()
        return self._needed(term, Message("a variable or a value")), []

    def _property_path(self) -> PropertyPath:
        def chain() -> PropertyPath:
            paths = self._separated(self._step, "/")
            return SequencePath(paths) if len(paths) > 1 else paths[0]

        paths = self._separated(chain, "|")
        return AlternativePath(paths) if len(paths) > 1 else paths[0]

    def _step(self) -> PropertyPath:
        text = self._text
        inverse = text.takes("^")
        if text.takes("("):
            path = self._property_path()
            text.expect(")")
        else:
            path = self._others() if text.takes("!") else PredicatePath(self._property())
        if times := text.takes(*PathModifier):
            path = RepeatedPath(path, PathModifier(times))
        return backwards(path) if inverse else path

    def _property(self) -> Iri:
        return (
            TYPE if self._text.takes("A") else self._needed(self._text.iri(), Message("a property"))
        )

    def _others(self) -> PropertyPath:
        def step() -> tuple[bool, Iri]:
            return bool(self._text.takes("^")), self._property()

        if self._text.takes("("):
            if self._text.takes(")"):
                return NegatedPath(())
            steps = self._separated(step, "|")
            self._text.expect(")")
        else:
            steps = (step(),)
        paths = tuple(
            NegatedPath(tuple(iri for inverse, iri in steps if inverse == way), way)
            for way in dict(steps)
        )
        return AlternativePath(paths) if len(paths) > 1 else paths[0]

    def _constraint(self) -> Formula:
        if not (self._text.sees("(") or self._text.word or self._text.sees_iri()):
            raise self._text.invalid(Message("expected ( or a function"))
        return self._primary()

    def expression(self) -> Formula:
        def conjunction() -> Formula:
            return al.conjunction(self._separated(self._comparison, "&&"))

        return al.disjunction(self._separated(conjunction, "||"))

    def _comparison(self) -> Formula:
        text, left = self._text, self._sum()
        if sign := text.takes("=", "!=", "<=", ">=", "<", ">"):
            return Apply(sign, (left, self._sum()))
        if not text.sees("IN", "NOT"):
            return left
        is_negated = text.takes("NOT")
        text.expect("IN")
        listed = self._arguments()
        test = Apply("IN", (left, *listed)) if listed else al.FALSE
        return Apply("!", (test,)) if is_negated else test

    def _sum(self) -> Formula:
        total = self._product()
        while sign := self._text.takes_sign():
            total = Apply(sign, (total, self._product()))
        return total

    def _product(self) -> Formula:
        product = self._signed()
        while sign := self._text.takes("*", "/"):
            product = Apply(sign, (product, self._signed()))
        return product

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
            formula = self.expression()
            text.expect(")")
            return formula
        term: Node | None = text.var() or text.constant()
        if isinstance(term, Iri) and text.sees("("):
            if (name := term.value.replace(XSD, "xsd:")) in FUNCTIONS and XSD in term.value:
                return self._call(name)
            return al.ExtensionCall(term, self._arguments())
        if term:
            return term
        word = self._needed(text.word or None, Message("a value, a variable or a function"))
        if word in ("NOT", "EXISTS"):
            is_negated = text.takes("NOT")
            text.expect("EXISTS")
            return Apply("!", (al.Exists(self.group()),)) if is_negated else al.Exists(self.group())
        if word not in al.AGGREGATES and word not in _BUILT_IN:
            raise text.invalid(Message("{word} is no function of SPARQL 1.1", word=word[:40]))
        text.expect(word)
        return self._aggregation(word) if word in al.AGGREGATES else self._call(_BUILT_IN[word])

    def _arguments(self) -> tuple[Formula, ...]:
        self._text.expect("(")
        arguments = () if self._text.sees(")") else self._separated(self.expression, ",")
        self._text.expect(")")
        return arguments

    def _call(self, function: str) -> Formula:
        arguments, signature = self._arguments(), FUNCTIONS.get(function)
        if not arguments and function in ("CONCAT", "COALESCE"):
            return Literal("") if function == "CONCAT" else Apply("nothing")
        if signature and not signature.least <= len(arguments) <= signature.most:
            raise self._text.invalid(
                Message("{function} has the wrong number of arguments", function=function)
            )
        if function == "BOUND" and not isinstance(arguments[0], Var):
            raise self._text.invalid(Message("BOUND takes a variable"))
        return Apply(function, arguments)

    def _aggregation(self, word: str) -> al.AggregateCall:
        text, separator = self._text, " "
        text.expect("(")
        distinct = bool(text.takes("DISTINCT"))
        argument = None if word == "COUNT" and text.takes("*") else self.expression()
        if word == "GROUP_CONCAT" and text.takes(";"):
            text.expect("SEPARATOR")
            text.expect("=")
            separator = self._needed(text.string(), Message("a string"))
        text.expect(")")
        return al.AggregateCall(al.AGGREGATES[word], argument, distinct, separator)
