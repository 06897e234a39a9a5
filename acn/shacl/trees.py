"""Pattern trees that may have a constraint's results for their rows.

A tree compares numbers by value and an ill-typed literal passes some of its tests, so each is only
a candidate, to be checked against what the engine found.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, count

from acn.query import property_paths as paths
from acn.query import tree as t
from acn.query.expressions import Call, Constant, Expression, VariableRef
from acn.rdf.terms import Blank, GroundTerm, Iri, Literal, Term, fits_in_link
from acn.rdf.values import ORDERED_TYPES, number
from acn.shacl.shapes import BOUNDS, ORDERS, SH, Constraint, Failure, Shape

MOST_LISTED = 200
_MOST_SPELT_OUT, _MOST_VARIABLES = 3, 40
_KIND_TESTS = {"IRI": "isIRI", "BlankNode": "isBlank", "Literal": "isLiteral"}
_OTHER_KIND = {
    "BlankNodeOrIRI": "Literal",
    "BlankNodeOrLiteral": "IRI",
    "IRIOrLiteral": "BlankNode",
}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class _NoTreeError(Exception):
    """No tree says it, or only a very large one."""


def _not(description: t.Description) -> t.Description:
    if isinstance(description, t.Anything):
        raise _NoTreeError
    return description.part if isinstance(description, t.Not) else t.Not(description)


def _any(parts: Sequence[t.Description]) -> t.Description:
    if not parts or t.Anything() in parts:
        raise _NoTreeError
    return t.any_of(parts)


def _all(parts: Sequence[t.Description]) -> t.Description:
    return t.all_of(part for part in parts if part != t.Anything())


def _call(function: str, *arguments: Expression | GroundTerm | int) -> Call:
    """An `int` is the id of a variable."""
    return Call(
        function,
        tuple(
            VariableRef(a)
            if isinstance(a, int)
            else Constant(a)
            if isinstance(a, GroundTerm)
            else a
            for a in arguments
        ),
    )


def _one_of(terms: Sequence[Term]) -> t.Description:
    named = [term for term in terms if not isinstance(term, Blank) and fits_in_link(term)]
    return _any([t.Is(term) for term in named[:MOST_LISTED]])


def _link(path: paths.PropertyPath, value: t.Variable) -> t.Description:
    if isinstance(path, paths.PredicatePath):
        return t.Has(path.property, value, path.inverse)
    return t.Along(path, value)


class Trees:
    """The first column of each tree is the focus node, whose id is 0."""

    def __init__(self, shapes: Sequence[Shape], subclasses: dict[Iri, tuple[Iri, ...]]) -> None:
        self._subclasses, self._ids, self._is_strict = subclasses, count(1), False
        self._parents: dict[Shape, list[Shape]] = {shape: [] for shape in shapes}
        for shape in shapes:
            for inner in shape.properties:
                self._parents[inner].append(shape)

    def class_of(self, shape: Shape) -> Iri | None:
        """The class of a shape's focus nodes, if they are the instances of one."""
        targets, pending = set[tuple[str, Term]](), [shape]
        for each in pending:
            targets.update(each.targets)
            pending += self._parents[each]
        if len(targets) != 1 or any(parent.path for parent in pending[1:]):
            return None
        [(name, term)] = targets
        return Iri(term.value) if name == "targetClass" else None

    @staticmethod
    def shows_values(failure: Failure) -> bool:
        """Whether the second column of a candidate holds the values of the results."""
        is_other = failure.constraint.parameter in ("closed", "equals")
        return failure.results[0].value is not None and not is_other

    def candidates(self, failure: Failure) -> Iterator[t.Query]:
        """The trees that say what is wrong, the most readable first."""
        shape, values = failure.shape, {r.value for r in failure.results if r.value}
        for self._is_strict in (False, True):
            with suppress(_NoTreeError):
                self._ids = count(1)
                yield self._violation(failure)
        if shape.path and 0 < len(values) <= MOST_LISTED:
            with suppress(_NoTreeError):
                self._ids = count(1)
                value = t.Variable(self._id(), _one_of(sorted(values, key=str)))
                yield t.Query(t.Variable(0, _all([self._focus(shape), _link(shape.path, value)])))

    def listing(self, shape: Shape, nodes: Sequence[Term]) -> t.Query:
        """The tree that names some nodes. If none has a name, that of all the focus nodes."""
        self._ids = count(1)
        with suppress(_NoTreeError):
            return t.Query(t.Variable(0, _one_of(nodes)))
        with suppress(_NoTreeError):
            return t.Query(t.Variable(0, self._focus(shape)))
        return t.Query(t.Variable(0, t.IsEntity()))

    def _id(self) -> int:
        if (id := next(self._ids)) > _MOST_VARIABLES:
            raise _NoTreeError
        return id

    def _focus(self, shape: Shape) -> t.Description:
        parts = list[t.Description]()
        for name, term in dict.fromkeys(shape.targets):
            if name == "targetNode":
                parts.append(t.Is(term))
            elif name == "targetClass":
                parts.append(self._is_a(term))
            else:
                value = t.Variable(self._id(), hidden=True)
                parts.append(t.Has(Iri(term.value), value, name == "targetObjectsOf"))
        for parent in self._parents[shape]:
            with suppress(_NoTreeError):  # A parent may only serve as the value of `sh:node`.
                outer = self._focus(parent)
                if parent.path:
                    holder = t.Variable(self._id(), outer, hidden=True)
                    outer = _link(paths.backwards(parent.path), holder)
                parts.append(outer)
        return _any(parts[:MOST_LISTED])

    def _is_a(self, kind: Term) -> t.IsA:
        return t.IsA(Iri(kind.value), self._subclasses.get(Iri(kind.value), ()))

    def _violation(self, failure: Failure) -> t.Query:
        shape, constraint = failure.shape, failure.constraint
        name, focus = constraint.parameter, self._focus(shape)
        if name == "closed" and not shape.path:
            used = sorted(
                {result.property for result in failure.results if result.property}, key=str
            )
            fault = _any([t.Has(iri, t.Variable(self._id(), hidden=True)) for iri in used])
        elif name.endswith("Count") and shape.path and int(constraint.value.value) > 1:
            value = self._counted(constraint)
            has = _link(shape.path, value)
            is_least = "min" in name.lower()
            source = t.Variable(0, _all([focus, t.Optionally(has) if is_least else has]))
            bounds = _range("<" if is_least else ">", constraint.value)
            size = t.Aggregate(t.AggregateFunction.COUNT, value.id, t.Variable(self._id(), bounds))
            return t.Query(t.Variable(self._id(), t.GroupBy(source, (0,), (size,)), hidden=True))
        else:
            fault = self._breaks(shape, constraint, 0, is_shown=True)
        return t.Query(t.Variable(0, _all([focus, fault])))

    def _fits(self, shape: Shape, node: int) -> t.Description:
        self._id()  # A recursive shape ends here.
        parts = [_not(self._breaks(shape, each, node)) for each in shape.constraints]
        for inner in shape.properties:
            if shape.path:
                value = t.Variable(id := self._id(), _not(self._fits(inner, id)), hidden=True)
                parts.append(t.Not(_link(shape.path, value)))
            else:
                parts.append(self._fits(inner, node))
        return _all(parts)

    def _counted(self, constraint: Constraint, *others: int, hidden: bool = False) -> t.Variable:
        """A value that counts for a constraint, and differs from some others."""
        id = self._id()
        parts = [self._fits(shape, id) for shape in constraint.shapes]
        parts[1:] = map(_not, parts[1:])
        parts += (_not(self._same(id, other)) for other in others)
        return t.Variable(id, _all(parts), hidden)

    def _same(self, node: int, other: int) -> t.Description:
        return t.Filter(_call("sameTerm", node, other)) if self._is_strict else t.Same(other)

    def _breaks(
        self, shape: Shape, constraint: Constraint, node: int, *, is_shown: bool = False
    ) -> t.Description:
        """What holds of a focus node that breaks a constraint."""
        name, path = constraint.parameter, shape.path
        if not path:
            return self._value_breaks(constraint, node)
        if name.endswith("Count"):
            is_least, values = "min" in name.lower(), list[t.Variable]()
            if (size := int(constraint.value.value) + (not is_least)) > _MOST_SPELT_OUT:
                raise _NoTreeError
            for _ in range(size):
                is_hidden = is_least or not is_shown or bool(values)
                values.append(self._counted(constraint, *(v.id for v in values), hidden=is_hidden))
            has = _all([_link(path, value) for value in values])
            return _not(has) if is_least else has
        id, other, is_hidden = self._id(), self._id(), not is_shown
        second = paths.PredicatePath(Iri(constraint.value.value))
        match name:
            case "hasValue":
                return t.Not(_link(path, t.Variable(id, _one_of([constraint.value]), True)))
            case "equals":
                return t.any_of(
                    _all([_link(one, t.Variable(a, hidden=True)), t.Not(_link(two, same))])
                    for one, two, a in ((path, second, id), (second, path, other))
                    for b in [self._id()]
                    for same in [t.Variable(b, self._same(b, a), True)]
                )
            case "disjoint":
                beside = _link(second, t.Variable(other, self._same(other, id), True))
            case "lessThan" | "lessThanOrEquals":
                test = t.Filter(_call(_OPPOSITE[ORDERS[name]], id, other))
                beside = _all([_link(second, t.Variable(other)), test])
            case "uniqueLang":
                tags = _call("LANG", id), _call("LANG", other)
                tests = _call("=", *tags), _call("!=", tags[0], Literal(""))
                twin = t.Variable(other, _not(self._same(other, id)), True)
                beside = _all([_link(path, twin), *map(t.Filter, tests)])
            case _:
                value = t.Variable(id, self._value_breaks(constraint, id), is_hidden)
                return _link(path, value)
        return _all([_link(path, t.Variable(id, hidden=is_hidden)), beside])

    def _value_breaks(self, constraint: Constraint, node: int) -> t.Description:
        """What holds of a value node that breaks a constraint."""
        name, value = constraint.parameter, constraint.value
        if isinstance(value, GroundTerm) and not fits_in_link(value):
            raise _NoTreeError

        def members() -> list[t.Description]:
            return [self._fits(shape, node) for shape in constraint.shapes]

        match name:
            case "class":
                return t.Not(self._is_a(value))
            case "datatype":
                other = t.Not(t.StringFilter(t.Aspect.DATATYPE, t.Fit.EQUALS, value.value))
                return t.any_of([other, t.IllTyped()]) if value.value in ORDERED_TYPES else other
            case "nodeKind":
                kind = value.value.removeprefix(SH)
                test = t.Filter(_call(_KIND_TESTS[_OTHER_KIND.get(kind, kind)], node))
                return test if kind in _OTHER_KIND else t.Not(test)
            case _ if name in BOUNDS and isinstance(value, Literal):
                if number(value) is None and value.datatype not in ORDERED_TYPES:
                    return t.Not(t.Filter(_call(BOUNDS[name], node, value)))
                if self._is_strict or not node:
                    return t.Not(_range(BOUNDS[name], value))
                return _range(_OPPOSITE[BOUNDS[name]], value)
            case "minLength" | "maxLength" if isinstance(value, Literal):
                length = _call("STRLEN", _call("STR", node))
                return t.Not(t.Filter(_call(">=" if name == "minLength" else "<=", length, value)))
            case "pattern" if constraint.flags in ("", "i") and not self._is_strict:
                ignores_case = constraint.flags == "i"
                return t.Not(
                    t.StringFilter(t.Aspect.TEXT, t.Fit.PATTERN, value.value, ignores_case)
                )
            case "languageIn":
                tags = (tag.value for tag in constraint.terms)
                return t.Not(
                    _any([t.StringFilter(t.Aspect.LANGUAGE, t.Fit.STARTS, g) for g in tags])
                )
            case "in" | "hasValue":
                return t.Not(_one_of(constraint.terms if name == "in" else [value]))
            case "node" | "and":
                return _not(_all(members()))
            case "or":
                return _not(_any(members()))
            case "not":
                return members()[0]
            case "xone":
                pairs = combinations(constraint.shapes, 2)
                both = [_all([self._fits(shape, node) for shape in pair]) for pair in pairs]
                return _any([_not(_any(members())), *both])
        raise _NoTreeError


def _range(comparison: str, bound: Term) -> t.Range:
    assert isinstance(bound, Literal)
    if ">" in comparison:
        return t.Range(bound, None, low_strict=comparison == ">")
    return t.Range(None, bound, high_strict=comparison == "<")
