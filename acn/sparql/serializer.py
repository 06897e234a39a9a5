"""The one serializer. Every query that Navigator builds becomes text here, and only here."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from acn.errors import InputError, Message
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    PredicatePath,
    RepeatedPath,
    SequencePath,
)
from acn.query.tree import AggregateFunction
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import GroundTerm, Iri, Literal, can_be_named, quoted
from acn.rdf.values import BOOLEAN, DECIMAL, INTEGER, STRING
from acn.rdf.vocabulary import TYPE, XSD
from acn.sparql import algebra as al

_BARE = {
    INTEGER: re.compile(r"-?[0-9]+"),
    DECIMAL: re.compile(r"-?[0-9]+\.[0-9]+"),
    BOOLEAN: re.compile("true|false"),
}
_BACKSLASH_U = re.compile(r"(\\\\)([uU])|\\.")
_CONNECTIVES = {"&&", "||"}
_INFIX = {"+", "-", "*", "/", "=", "!=", "<", "<=", ">", ">="}
_PREFIX = {"negative": "-", "!": "!"}
_OPERATORS = {*_CONNECTIVES, *_INFIX, *_PREFIX, "IN"}
_AGGREGATES = {function: keyword for keyword, function in al.AGGREGATES.items()}
_LONGEST_LINE = 90


def string_text(text: str) -> str:
    """A string literal.

    Some engines expand \\u escapes before they parse, some after. So a `u` that follows a backslash
    is itself escaped, and every escape has the eight-digit form, which nothing after it can
    prolong.
    """
    if not can_be_named(Literal(text)):
        raise InputError(
            Message("{text} is not valid Unicode, so no query can name it.", text=ascii(text[:200]))
        )
    escaped = _BACKSLASH_U.sub(
        lambda match: f"{match[1]}\\U{ord(match[2]):08X}" if match[1] else match[0], quoted(text)
    )
    return re.sub(r"\\\\|\\u", lambda m: "\\U0000" if m[0] == "\\u" else m[0], escaped)


class Serializer:
    """Writes one query. With `prefixes` the text is for people: it uses them, and is indented."""

    def __init__(self, prefixes: Prefixes | None = None) -> None:
        self._prefixes, self._break = prefixes, "\n  " if prefixes else "\n"
        self._used: dict[str, str] = {}
        self._blanks: dict[str, int] = {}
        self._written: dict[int, tuple[object, str]] = {}
        """The text of each term and group that was written, with the node that keeps its id."""

    def query(self, query: al.Select | al.QueryUnit) -> str:
        """A whole query, with the prefixes that it needs."""
        if isinstance(query, al.Select):
            query = al.QueryUnit(al.QueryForm.SELECT, query)
        base = f"BASE {Serializer().text(Iri(query.base))}\n" if query.base else ""
        head = str(query.form)
        if query.form is al.QueryForm.SELECT:
            head = self._head(query.select)
        elif query.form is al.QueryForm.CONSTRUCT:
            head += f" {self.text(al.Group(query.template))}"
        elif query.form is al.QueryForm.DESCRIBE:
            head += f" {self._listed(query.described, ' ') or '*'}"
        head += "".join(f"\nFROM {self.text(graph)}" for graph in query.dataset)
        head += "".join(f"\nFROM NAMED {self.text(graph)}" for graph in query.named)
        return self._declared(f"{base}{head}\n{self._clauses(query.select)}")

    def insertion(self, triples: Iterable[al.TriplePattern]) -> str:
        return self._declared(f"INSERT DATA {self._block([*map(self.text, triples)])}")

    def text(self, node: object) -> str:
        """A pattern, an expression or a property path."""
        return _WRITERS[type(node)](self, node)

    def _declared(self, body: str) -> str:
        header = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in sorted(self._used.items()))
        return f"{header}\n{body}" if header else body

    def _listed(self, nodes: Iterable[object], separator: str = ", ") -> str:
        return separator.join([_WRITERS[type(node)](self, node) for node in nodes])

    def _block(self, lines: list[str]) -> str:
        return "\n".join(["{", *lines]).replace("\n", self._break) + "\n}"

    def _var(self, var: al.Var) -> str:
        if not var.startswith("_:"):
            return "?" + var
        return (
            "[]" if var == al.ANONYMOUS else f"_:b{self._blanks.setdefault(var, len(self._blanks))}"
        )

    def _term(self, term: GroundTerm) -> str:
        if known := self._written.get(id(term)):
            return known[1]
        if not can_be_named(term):
            raise InputError(
                Message(
                    "{term} is not valid RDF, so no query can name it.", term=ascii(str(term)[:200])
                )
            )
        if isinstance(term, Literal):
            text = self._literal(term)
        elif self._prefixes and (prefixed := self._prefixes.split(term)):
            self._used[prefixed[0]], text = prefixed[1], f"{prefixed[0]}:{prefixed[2]}"
        else:
            text = str(term)
        self._written[id(term)] = term, text
        return text

    def _literal(self, literal: Literal) -> str:
        if (bare := _BARE.get(literal.datatype)) and bare.fullmatch(literal.value):
            return literal.value
        text = (_short_string if len(literal.value) < 2_000 else string_text)(literal.value)
        if literal.language:
            return f"{text}@{literal.language}"
        is_plain = literal.datatype == STRING and not isinstance(literal, al.TypedString)
        return text if is_plain else f"{text}^^{self._term(Iri(literal.datatype))}"

    def _apply(self, node: al.Apply) -> str:
        function, arguments = node.function, node.arguments
        if function not in _OPERATORS:
            if function.startswith("xsd:"):
                function = self._term(Iri(XSD + function.removeprefix("xsd:")))
            return f"{'COALESCE' if function == 'nothing' else function}({self._listed(arguments)})"
        if function == "IN":
            return f"{self._operand(arguments[0])} IN ({self._listed(arguments[1:])})"
        if function == "!" and isinstance(arguments[0], al.Exists):
            return f"NOT {self.text(arguments[0])}"
        if function in _PREFIX:
            return _PREFIX[function] + self._operand(arguments[0])
        looser = _CONNECTIVES if function in _CONNECTIVES else _OPERATORS
        return f" {function} ".join([self._operand(part, looser) for part in arguments])

    def _operand(self, node: al.Formula, looser: set[str] = _OPERATORS) -> str:
        """An operand, in brackets if its own operator is among the `looser` ones."""
        text = _WRITERS[type(node)](self, node)
        is_compound = isinstance(node, al.Apply) and node.function in looser
        return f"({text})" if is_compound or text[0] == "-" else text

    def _aggregate(self, node: al.AggregateCall) -> str:
        argument = "*" if node.argument is None else self.text(node.argument)
        if node.function == AggregateFunction.LIST:
            argument += f"; SEPARATOR={string_text(node.separator)}"
        return f"{_AGGREGATES[node.function]}({'DISTINCT ' * node.distinct}{argument})"

    def _verb(self, verb: al.Verb) -> str:
        return "a" if isinstance(verb, Iri) and verb == TYPE else self.text(verb)

    def _negated(self, path: NegatedPath) -> str:
        others = f"!({'|'.join(map(self._verb, path.properties))})"
        return f"^({others})" if path.inverse else others

    def _repeated(self, path: RepeatedPath) -> str:
        is_simple = isinstance(path.inner, PredicatePath) and not path.inner.inverse
        return (self.text(path.inner) if is_simple else f"({self.text(path.inner)})") + path.times

    def _joined(self, path: SequencePath | AlternativePath) -> str:
        steps = (
            self.text(part)
            if isinstance(part, PredicatePath | RepeatedPath)
            else f"({self.text(part)})"
            for part in path.parts
        )
        return ("/" if isinstance(path, SequencePath) else "|").join(steps)

    def _group(self, group: al.Group) -> str:
        if known := self._written.get(id(group)):
            return known[1]
        lines = [_WRITERS[type(element)](self, element) for element in group.elements]
        is_short = all(line.startswith("FILTER") for line in lines[1:])
        if (
            is_short
            and sum(map(len, lines)) < _LONGEST_LINE
            and not any("\n" in x or x[0] == "#" for x in lines)
        ):
            text = " ".join(["{", *(line.removesuffix(" .") for line in lines), "}"])
        else:
            text = self._block(lines)
        self._written[id(group)] = group, text
        return text

    def _constraint(self, node: al.Constraint) -> str:
        test = node.formula
        inner = test.arguments[0] if isinstance(test, al.Apply) and test.function == "!" else test
        return ("FILTER {}" if isinstance(inner, al.Exists) else "FILTER({})").format(
            self.text(test)
        )

    def _assignment(self, node: al.Formula | al.Extend) -> str:
        if isinstance(node, al.Extend):
            return f"({self.text(node.formula)} AS {self._var(node.var)})"
        return self._var(node) if isinstance(node, al.Var) else f"({self.text(node)})"

    def _values(self, data: al.InlineData) -> str:
        if len(data.vars) == 1:
            cells = self._listed((row[0] for row in data.rows), " ")
            return f"VALUES {self._var(data.vars[0])} {{ {cells} }}"
        rows = [f"({self._listed(row, ' ')})" for row in data.rows]
        return f"VALUES ({self._listed(data.vars, ' ')}) {self._block(rows)}"

    def _condition(self, condition: al.OrderCondition) -> str:
        key = self.text(condition.formula)
        if condition.descending:
            return f"DESC({key})"
        return key if isinstance(condition.formula, al.Var) else f"ASC({key})"

    def _head(self, query: al.Select) -> str:
        head = "*" if query.head is None else " ".join(map(self._assignment, query.head))
        return f"SELECT {'DISTINCT ' * query.distinct}{head}"

    def _clauses(self, query: al.Select) -> str:
        where = [_WRITERS[type(element)](self, element) for element in query.where.elements]
        lines = [*map(self.text, query.clauses), f"WHERE {self._block(where)}"]
        if query.group_by:
            lines.append(f"GROUP BY {' '.join(map(self._assignment, query.group_by))}")
        if query.having:
            lines.append("HAVING" + " ".join(f"({self.text(test)})" for test in query.having))
        if query.order:
            lines.append(f"ORDER BY {' '.join(map(self._condition, query.order))}")
        lines += [f"LIMIT {query.limit}"] * (query.limit is not None)
        lines += [f"OFFSET {query.offset}"] * bool(query.offset)
        return "\n".join([*lines, self._values(query.values)] if query.values else lines)

    def _subquery(self, query: al.Select) -> str:
        if not (known := self._written.get(id(query))):
            text = self._block([f"{self._head(query)} {self._clauses(query)}"])
            known = self._written[id(query)] = query, text
        return known[1]


_short_string = lru_cache(256)(string_text)
_WRITERS: dict[type, Callable[[Serializer, Any], str]] = {
    **dict.fromkeys((Iri, Literal, al.TypedString), Serializer._term),
    type(None): lambda _, __: "UNDEF",
    al.Var: Serializer._var,
    al.Apply: Serializer._apply,
    al.ExtensionCall: lambda s, n: f"{s.text(n.function)}({s._listed(n.arguments)})",
    al.Exists: lambda s, n: f"EXISTS {s._group(n.group)}",
    al.AggregateCall: Serializer._aggregate,
    PredicatePath: lambda s, n: "^" * n.inverse + s._verb(n.property),
    NegatedPath: Serializer._negated,
    RepeatedPath: Serializer._repeated,
    **dict.fromkeys((SequencePath, AlternativePath), Serializer._joined),
    al.TriplePattern: lambda s, n: f"{s.text(n.subject)} {s._verb(n.verb)} {s.text(n.object)} .",
    al.Group: Serializer._group,
    al.Union: lambda s, n: "\nUNION ".join([s._group(group) for group in n.groups]),
    al.LeftJoin: lambda s, n: f"OPTIONAL {s._group(n.group)}",
    al.Minus: lambda s, n: f"MINUS {s._group(n.group)}",
    al.Lateral: lambda s, n: f"LATERAL {s._group(n.group)}",
    al.GraphPattern: lambda s, n: f"GRAPH {s.text(n.name)} {s._group(n.group)}",
    al.Service: lambda s, n: f"SERVICE {s.text(n.name)} {s._group(n.group)}",
    al.Constraint: Serializer._constraint,
    al.Extend: lambda s, n: f"BIND{s._assignment(n)}",
    al.InlineData: Serializer._values,
    al.Select: Serializer._subquery,
    al.Comment: lambda _, n: f"# {' '.join(n.text.split())}".replace("\\", "/"),
    al.VendorSyntax: lambda s, n: " ".join(p if type(p) is str else s.text(p) for p in n.pieces),
}
