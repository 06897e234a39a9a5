"""Reading a shapes graph. Whatever could not be validated is refused, so that it cannot pass."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import cast

from acn.errors import InputError, Message, TooLargeError
from acn.query import property_paths as paths
from acn.rdf.prefixes import Prefixes
from acn.rdf.reading import Reader
from acn.rdf.terms import Blank, Entity, Iri, Literal, Term, parse_term
from acn.rdf.values import BOOLEAN, INTEGER, STRING, number
from acn.rdf.vocabulary import FIRST, OWL, RDF, RDFS, REST, SUBCLASS, TYPE, XSD
from acn.shacl.shapes import BOUNDS, ORDERS, PAIRS, SH, Constraint, Shape, ShapesGraph

MOST_TRIPLES = 500_000
_MOST_PATH_PARTS = 100
_DASH = "http://datashapes.org/dash#"
_NIL = Iri(RDF + "nil")
_REPEATS = {"zeroOrMorePath": "*", "oneOrMorePath": "+", "zeroOrOnePath": "?"}
_TARGETS = ("targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf")
_NODE_KINDS = "IRI BlankNode Literal BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral"
_ON_PATHS_ONLY = ("minCount", "maxCount", "uniqueLang", *ORDERS)


def _table(names_by_kind: dict[str, str]) -> dict[str, str]:
    return {name: kind for kind, names in names_by_kind.items() for name in names.split()}


# What each parameter takes, in the words that an error uses.
_CONSTRAINTS = _table(
    {
        "xsd:integer ≥ 0": "minCount maxCount minLength maxLength qualifiedMinCount "
        "qualifiedMaxCount",
        "sh:IRI": f"class datatype nodeKind {' '.join(PAIRS)}",
        "sh:Literal": " ".join(BOUNDS),
        "xsd:string": "pattern",
        "xsd:boolean": "uniqueLang closed",
        "rdf:List": "in languageIn and or xone",
        "sh:Shape": "node not",
        "sh:IRIOrLiteral": "hasValue",
    }
)
_PARAMETERS = _CONSTRAINTS | _table(
    {
        "sh:IRI": "targetClass targetSubjectsOf targetObjectsOf severity",
        "sh:IRIOrLiteral": "targetNode",
        "sh:Literal": "message",
        "xsd:string": "flags",
        "xsd:boolean": "deactivated qualifiedValueShapesDisjoint",
        "rdf:List": "ignoredProperties alternativePath",
        "sh:Shape": "property qualifiedValueShape",
        "sh:BlankNodeOrIRI": f"path inversePath {' '.join(_REPEATS)}",
    }
)
_SINGLE = "path severity flags deactivated datatype qualifiedValueShape ignoredProperties"
# These have no effect, or only by way of something in `_BEYOND_CORE`.
_INERT = """name description order group defaultValue declare prefix namespace prefixes select ask
    construct update parameter optional labelTemplate validator nodeValidator propertyValidator
    shapesGraph suggestedShapesGraph subject predicate object condition returnType this nodes
    filterShape union intersection jsFunctionName jsLibrary jsLibraryURL resultAnnotation
    annotationProperty annotationValue annotationVarName conforms result focusNode resultPath
    resultSeverity resultMessage sourceShape sourceConstraint sourceConstraintComponent value detail
    shapesGraphWellFormed rule"""
_DASH_CONSTRAINTS = """closedByTypes coExistsWith hasValueIn hasValueWithClass nonRecursive
    reifiableBy rootClass singleLine stem subSetOf symmetric uniqueValueForClass uriStart"""
_BEYOND_CORE = {
    *(Iri(SH + name) for name in ("sparql", "js", "target", "expression", "values")),
    *(Iri(_DASH + name) for name in _DASH_CONSTRAINTS.split()),
    Iri(SH + "entailment"),
}


def read_shapes(files: Sequence[Path], *, core_only: bool = False) -> ShapesGraph:
    """The shapes of some files. With `core_only`, what is beyond Core is skipped with a notice."""
    reader, name = Reader(files), ", ".join(map(str, files))
    quads = list(islice(reader.quads(), MOST_TRIPLES + 1))
    if len(quads) > MOST_TRIPLES:
        raise TooLargeError(
            Message(
                "{name} has over {most} triples, too many for shapes.", name=name, most=MOST_TRIPLES
            )
        )
    triples = dict.fromkeys(tuple(parse_term(str(t)) for t in quad.triple) for quad in quads)
    prefixes = Prefixes({"sh": SH} | reader.prefixes, [XSD])
    return _Parser(name, list(triples), prefixes).graph(core_only)


def _prefixed(name: str) -> str:
    return f"sh:{name}"


def _fits(value: Term, kind: str) -> bool:
    datatype = value.datatype if isinstance(value, Literal) else None
    match kind:
        case "xsd:integer ≥ 0":
            size = number(value)
            return size is not None and 0 <= size < 2**31 and value.value.lstrip("+").isdecimal()
        case "xsd:boolean":
            return datatype == BOOLEAN and value.value in ("true", "false", "1", "0")
        case "xsd:string":
            return datatype == STRING
        case "sh:IRI" | "sh:Literal":
            return isinstance(value, Iri if kind == "sh:IRI" else Literal)
        case _:
            return not isinstance(value, Blank if kind == "sh:IRIOrLiteral" else Literal)


class _Parser:
    def __init__(self, name: str, triples: list[tuple[Term, ...]], prefixes: Prefixes) -> None:
        self._name, self._triples, self._prefixes = name, triples, prefixes
        self._objects = defaultdict[tuple[Term, Term], list[Term]](list)
        self._subjects = defaultdict[tuple[Term, Term], list[Term]](list)
        for subject, property, value in triples:
            self._objects[subject, property].append(value)
            self._subjects[property, value].append(subject)
        self._described = {subject for subject, _, _ in triples}
        self._shapes, self._pending = dict[Term, Shape](), list[Shape]()
        self._notices = list[str]()

    def graph(self, core_only: bool) -> ShapesGraph:
        skipped = self._beyond_core()
        if skipped and not core_only:
            subject, term = skipped[0]
            reason = Message(
                "{term} is not SHACL Core, and would go unchecked. Remove it, or pass "
                "--core-only to skip it.",
                term=term,
            )
            raise self._error(subject, reason)
        if skipped:
            uses = Counter(term for _, term in skipped)
            terms = ", ".join(f"{term} ({count:,})" for term, count in uses.items())
            self._notices.append(Message("Skipped, as not SHACL Core: {terms}", terms=terms))
        if any(property == Iri(SH + "rule") for _, property, _ in self._triples):
            self._notices.append(Message("Rules were not run: the data was taken as it is."))
        both = [Iri(SH + "ShapeClass"), Iri(_DASH + "ShapeClass")]
        classes = self._instances(Iri(RDFS + "Class"), Iri(OWL + "Class"), *both)
        classes &= self._instances(Iri(SH + "NodeShape"), Iri(SH + "PropertyShape"), *both)
        targeting = {Iri(SH + name) for name in _TARGETS}
        for subject, property, _ in self._triples:
            if property in targeting or subject in classes:
                self._shape(subject)
        for shape in self._pending:
            if not self._is(shape.node, "deactivated"):
                self._fill(shape, shape.node in classes)
        shapes = self._pending
        if not any(s.targets for s in shapes) or not any(s.constraints for s in shapes):
            raise InputError(
                Message(
                    "{name} has no active shape with a target and a constraint, so nothing would "
                    "be checked. Is it the right file?",
                    name=self._name,
                )
            )
        for imported in (o for _, p, o in self._triples if p == Iri(OWL + "imports")):
            if imported not in self._described:
                self._notices.append(
                    Message(
                        "The import of {iri} was not followed. If it holds shapes, give its file "
                        "too.",
                        iri=imported,
                    )
                )
        cycles = self._cycles()
        return ShapesGraph(self._name, shapes, cycles, self._prefixes, self._notices, not skipped)

    def _beyond_core(self) -> list[tuple[Term, str]]:
        """The active uses of terms that we cannot check. Raises for one that seems misspelt."""
        known, uses = [*_PARAMETERS, *_INERT.split()], []
        declared = {
            path
            for component in self._instances(Iri(SH + "ConstraintComponent"))
            for parameter in self._objects[component, Iri(SH + "parameter")]
            for path in self._objects[parameter, Iri(SH + "path")]
            if not path.value.startswith(SH)
        }
        for subject, property, value in self._triples:
            is_beyond = property in _BEYOND_CORE or property in declared
            name = property.value.removeprefix(SH)
            if not is_beyond and (name == property.value or name in known):
                continue
            if self._is(subject, "deactivated") or self._is(value, "deactivated"):
                continue
            if not is_beyond and (guess := get_close_matches(name, known, 1, 0.85)):
                reason = Message(
                    "{term} is not a term of SHACL. Is it {guess}?",
                    term=self._shown(property),
                    guess=_prefixed(guess[0]),
                )
                raise self._error(subject, reason)
            uses.append((subject, self._shown(property)))
        return uses

    def _fill(self, shape: Shape, is_class: bool) -> None:
        node = shape.node
        if node not in self._described and isinstance(node, Iri):
            self._notices.append(
                Message("The shape {shape} is not defined, so anything fits it.", shape=node)
            )
        for name in _TARGETS:
            shape.targets += ((name, cast(Iri, value)) for value in self._values(node, name))
        if is_class and isinstance(node, Iri):
            shape.targets.append(("targetClass", node))
        shape.path = next((self._path(p, node, []) for p in self._values(node, "path")), None)
        shape.severity = cast(Iri, next(iter(self._values(node, "severity")), shape.severity))
        shape.messages = cast(list[Literal], self._values(node, "message"))
        for inner in self._values(node, "property"):
            if not (self._values(inner, "path") or self._is(inner, "deactivated")):
                raise self._lacks(inner, "path")
            shape.properties.append(self._shape(inner))
        for name in _CONSTRAINTS:
            for value in self._values(node, name):
                if name in _ON_PATHS_ONLY and not shape.path:
                    raise self._lacks(node, "path")
                shape.constraints += self._constraint(node, name, value)

    def _constraint(self, node: Term, name: str, value: Term) -> Iterator[Constraint]:
        """The constraint, unless it is switched off."""
        terms, shapes, flags = list[Term](), list[Term](), ""
        match name:
            case "uniqueLang" | "closed" if value.value != "true":
                return
            case "closed":
                for ignored in self._values(node, "ignoredProperties"):
                    terms += self._list(ignored, node, "ignoredProperties", "sh:IRI")
                for inner in self._values(node, "property"):
                    terms += (p for p in self._values(inner, "path") if isinstance(p, Iri))
            case "in" | "languageIn":
                kind = "sh:IRIOrLiteral" if name == "in" else "xsd:string"
                terms = self._list(value, node, name, kind)
            case "and" | "or" | "xone":
                shapes = self._list(value, node, name, "sh:Shape")
            case "node" | "not":
                shapes = [value]
            case "qualifiedMinCount" | "qualifiedMaxCount":
                if not (own := self._values(node, "qualifiedValueShape")):
                    self._notices.append(self._lacks(node, "qualifiedValueShape").args[0])
                    return
                shapes = [*own, *(other for other in self._siblings(node) if other not in own)]
            case "pattern":
                flags = "".join(flag.value for flag in self._values(node, "flags"))
            case "nodeKind" if value.value not in [SH + kind for kind in _NODE_KINDS.split()]:
                raise self._misfit(node, name, value, "sh:NodeKind")
        if _CONSTRAINTS[name].startswith("xsd:integer"):
            value = Literal(str(int(value.value)), INTEGER)
        yield Constraint(name, value, tuple(terms), tuple(map(self._shape, shapes)), flags)

    def _siblings(self, node: Term) -> Iterator[Term]:
        if self._is(node, "qualifiedValueShapesDisjoint"):
            for parent in self._subjects[Iri(SH + "property"), node]:
                for sibling in self._values(parent, "property"):
                    yield from self._values(sibling, "qualifiedValueShape")

    def _path(self, node: Term, shape: Term, met: list[Term]) -> paths.PropertyPath:
        """`met` counts the parts of the whole path, so that one that holds itself is refused."""
        met.append(node)
        if isinstance(node, Iri) and node != _NIL:
            return paths.PredicatePath(node)

        def parts(head: Term) -> tuple[paths.PropertyPath, ...]:
            if not (members := self._list(head, shape, "path", "sh:BlankNodeOrIRI")):
                raise self._misfit(shape, "path", head, "sh:path")
            return tuple(self._path(member, shape, met) for member in members)

        kinds = ("inversePath", "alternativePath", *_REPEATS)
        forms = [(kind, inner) for kind in kinds for inner in self._values(node, kind)]
        if len(met) > _MOST_PATH_PARTS or not (len(forms) == 1 or self._objects[node, FIRST]):
            raise self._error(
                shape,
                Message(
                    "its sh:path is malformed, or has over {most} parts.", most=_MOST_PATH_PARTS
                ),
            )
        if self._objects[node, FIRST]:
            return paths.sequence(*parts(node))
        [(kind, inner)] = forms
        if kind == "alternativePath":
            return paths.AlternativePath(both) if len(both := parts(inner)) > 1 else both[0]
        if kind == "inversePath":
            return paths.backwards(self._path(inner, shape, met))
        return paths.RepeatedPath(self._path(inner, shape, met), paths.PathModifier(_REPEATS[kind]))

    def _cycles(self) -> list[list[Shape]]:
        """Mutually recursive shapes have the same descendants, and more than those they use."""
        cycles = defaultdict[frozenset[Shape], list[Shape]](list)
        for shape in self._pending:
            if shape in (descendants := shape.descendants()):
                cycles[descendants].append(shape)
        for cycle in cycles.values():
            for shape in cycle:
                nested = set(shape.properties)
                for _ in cycle:
                    nested |= {inner for outer in nested for inner in outer.properties}
                negated = {
                    (each.parameter, inner)
                    for each in shape.constraints
                    for inner in each.shapes[each.parameter == "qualifiedMinCount" :]
                    if each.parameter not in ("node", "and", "or")
                }
                for name, inner in negated | {("property", shape) for s in nested if s is shape}:
                    if inner in cycle:
                        reason = Message(
                            "it refers to itself through {term}, which has no agreed meaning.",
                            term=_prefixed(name),
                        )
                        raise self._error(shape.node, reason)
        return [cycles[descendants] for descendants in sorted(cycles, key=len)]

    def _shape(self, node: Term) -> Shape:
        if node not in self._shapes:
            self._shapes[node] = Shape(cast(Entity, node))
            self._pending.append(self._shapes[node])
        return self._shapes[node]

    def _instances(self, *classes: Term) -> set[Term]:
        kinds = list(classes)
        for kind in kinds:
            kinds += [below for below in self._subjects[SUBCLASS, kind] if below not in kinds]
        return {node for kind in kinds for node in self._subjects[TYPE, kind]}

    def _values(self, node: Term, name: str) -> list[Term]:
        values = self._objects.get((node, Iri(SH + name)), [])
        if len(values) > 1 and name in _SINGLE.split():
            raise self._error(node, Message("it has more than one {term}.", term=_prefixed(name)))
        for value in values:
            if not _fits(value, _PARAMETERS[name]):
                raise self._misfit(node, name, value, _PARAMETERS[name])
        return values

    def _is(self, node: Term, name: str) -> bool:
        return any(value.value == "true" for value in self._values(node, name))

    def _list(self, head: Term, shape: Term, name: str, kind: str) -> list[Term]:
        members = dict[Term, Term]()
        while head != _NIL:
            first, rest = self._objects[head, FIRST], self._objects[head, REST]
            if len(first) != 1 or len(rest) != 1 or head in members:
                raise self._misfit(shape, name, head, "rdf:List")
            if not _fits(first[0], kind):
                raise self._misfit(shape, name, first[0], kind)
            members[head], head = first[0], rest[0]
        return list(members.values())

    def _shown(self, term: Term) -> str:
        if isinstance(term, Iri):
            return self._prefixes.shorten(term)
        return "[ … ]" if isinstance(term, Blank) else str(term)[:80]

    def _lacks(self, node: Term, name: str) -> InputError:
        return self._error(node, Message("it has no {term}.", term=_prefixed(name)))

    def _misfit(self, node: Term, name: str, value: Term, kind: str) -> InputError:
        reason = Message(
            "{term} has {value}, which is no {kind}.",
            term=_prefixed(name),
            value=self._shown(value),
            kind=kind,
        )
        return self._error(node, reason)

    def _error(self, node: Term, reason: str) -> InputError:
        """An error at a node. A blank one is told by its path, and by the named shape above it."""
        parents = {value: subject for subject, _, value in self._triples}
        names, seen = list[str](), set[Term]()
        while isinstance(node, Blank) and node not in seen:
            seen.add(node)
            for name in ("path", "targetClass"):
                named = (v for v in self._objects[node, Iri(SH + name)] if isinstance(v, Iri))
                names += (f"[ sh:{name} {self._shown(value)} ]" for value in named)
            node = parents.get(node, node)
        names += [self._shown(node)] * (isinstance(node, Iri) or not names)
        place = " › ".join(reversed(names))
        return InputError(
            Message("{name}, at {place}: {reason}", name=self._name, place=place, reason=reason)
        )
