"""Where the values of a query's variables come from: triples of the data, or a calculation."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from acn.query.property_paths import AlternativePath, PredicatePath, PropertyPath, SequencePath
from acn.query.tree import AggregateFunction
from acn.rdf.terms import Iri
from acn.sparql import algebra as al
from acn.sparql.algebra import Var

_CHOOSING = (AggregateFunction.MINIMUM, AggregateFunction.MAXIMUM, AggregateFunction.SAMPLE)


class Origin(NamedTuple):
    """The subject and the predicate of a triple whose object is a value. `None` is any."""

    subject: Var | Iri | None
    predicate: Var | Iri | None


Origins: TypeAlias = frozenset[Origin] | None
"""`None` if the value may be calculated, or be given by the query itself."""


def origins_of(select: al.Select) -> dict[Var, Origins]:
    """The origins of each selected variable. They mention no variable that is not selected."""
    inner = _in_group(al.Group((select.where, select.values) if select.values else (select.where,)))
    for part in (*select.group_by, *(select.head or ())):
        if isinstance(part, al.Extend):
            inner[part.var] = _of_formula(part.formula, inner)
    selected = select.selected

    def outside(origin: Origin) -> Origin:
        return Origin(*(None if isinstance(n, Var) and n not in selected else n for n in origin))

    return {
        var: None if (origins := inner[var]) is None else frozenset(map(outside, origins))
        for var in selected
        if var in inner
    }


def _in_group(group: al.Group) -> dict[Var, Origins]:
    known: dict[Var, Origins] = {}
    matched: set[Var] = set()
    for element in group.elements:
        for var, origins in _in_element(element, known).items():
            if isinstance(element, al.TriplePattern):
                # A required triple has the value, whatever else gives it too.
                known[var] = _either([origins, known.get(var) or frozenset()])
                matched.add(var)
            elif var not in matched:
                known[var] = _either([origins, known.get(var, frozenset())])
    return known


def _in_element(element: al.Element, known: Mapping[Var, Origins]) -> dict[Var, Origins]:
    match element:
        case al.TriplePattern(subject, verb, value):
            if isinstance(verb, Var | Iri):
                start = subject if isinstance(subject, Var | Iri) else None
                ends = [(value, [Origin(start, verb)])]
            else:  # A path may also start at a literal.
                ends = [(subject, _ends(verb, True)), (value, _ends(verb, False))]
            return {node: frozenset(origins) for node, origins in ends if isinstance(node, Var)}
        case al.Group():
            return _in_group(element)
        case al.LeftJoin(group) | al.Lateral(group) | al.GraphPattern(group=group):
            return _in_group(group)
        case al.Union(groups):
            branches = list(map(_in_group, groups))
            variables = {var for branch in branches for var in branch}
            return {var: _either(b[var] for b in branches if var in b) for var in variables}
        case al.Select():
            return origins_of(element)
        case al.Extend(formula, var):
            return {var: _of_formula(formula, known)}
        case al.InlineData(names):
            return dict.fromkeys(names)
    return {}


def _ends(path: PropertyPath, backwards: bool) -> list[Origin]:
    """The origins of a literal at the end of a path, or at its start."""
    match path:
        case PredicatePath(property, inverse):
            return [Origin(None, property)] if inverse == backwards else []
        case SequencePath(parts):
            return _ends(parts[0 if backwards else -1], backwards)
        case AlternativePath(parts):
            return [origin for part in parts for origin in _ends(part, backwards)]
    return [Origin(None, None)]


def _of_formula(formula: al.Formula | None, known: Mapping[Var, Origins]) -> Origins:
    match formula:
        case Var():
            return known.get(formula, frozenset())
        case Iri():
            return frozenset()
        case al.AggregateCall(function, argument) if function in _CHOOSING:
            return _of_formula(argument, known)
        case al.Apply("COALESCE" | "IF" as name, arguments):
            return _either(_of_formula(each, known) for each in arguments[name == "IF" :])
    return None


def _either(choices: Iterable[Origins]) -> Origins:
    origins: set[Origin] = set()
    for choice in choices:
        if choice is None:
            return None
        origins |= choice
    return frozenset(origins)
