"""Conversion of a tree's parts to JSON values and back. docs/formats.md describes each form."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import assert_never

from acn.errors import InputError, Message, TooLargeError
from acn.query.expressions import (
    LANGUAGE_TAG,
    Call,
    Constant,
    Expression,
    Label,
    Placeholder,
    VariableRef,
    completed,
    is_well_formed,
)
from acn.query.property_paths import (
    MOST_ROUNDS,
    AlternativePath,
    NegatedPath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
    has_test,
    subpaths,
)
from acn.query.string_filters import is_sound
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    Alongside,
    And,
    Anything,
    Aspect,
    Bind,
    Clause,
    Description,
    Filter,
    Fit,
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
    Part,
    Range,
    Same,
    Sort,
    StringFilter,
    TopK,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    any_of,
    is_variable_name,
)
from acn.query.typed import MAX_TYPED, is_bound
from acn.rdf.terms import GroundTerm, Iri, Literal, can_be_named, parse_term

MAX_DEPTH = 100
MAX_ROWS = 2**31 - 1

SINCE_VERSION_2 = ('["ill-typed"]', ',"repeats"]', '["label",', ',"_')
"""Pieces of JSON that occur in the forms added by version 2 of the permalink."""
SINCE_VERSION_3 = ('["test",',)

_REPEATS = "repeats"
_LINKS = ("has", "of", "has-fact", "of-fact")


def damaged(cause: str) -> InputError:
    return InputError(
        Message(
            "The query in this link is damaged: {cause}. Was the link copied whole?", cause=cause
        )
    )


def written(part: Part) -> object:
    match part:
        case Variable():
            plain = [part.id, written(part.description)]
            if part.repeats:
                return [*plain, 1, part.name, _REPEATS]
            return [*plain, int(part.hidden), part.name] if part.hidden or part.name else plain
        case Has():
            kind = _LINKS[part.inverse + 2 * part.statement]
            link = [kind, part.property.value, written(part.value)]
            return link + [iri.value for iri in part.subproperties]
        case IsA():
            inferred = (part.subclasses, part.domains, part.ranges)
            lists = [[iri.value for iri in iris] for iris in inferred] if any(inferred) else []
            return ["a", part.type.value, *lists]
        case Alongside():
            return ["with", written(part.value)]
        case Anything() | Placeholder():
            return []
        case Is():
            return ["is", str(part.term)]
        case And():
            return ["and", *map(written, part.parts)]
        case Or():
            return ["or", *map(written, part.parts), *[_REPEATS] * part.repeats]
        case Not():
            return ["not", written(part.part)]
        case Optionally():
            return ["optional", written(part.part)]
        case Same():
            return ["same", part.target]
        case Range():
            low, high = (str(bound) if bound else None for bound in (part.low, part.high))
            return ["range", low, high, int(part.low_strict), int(part.high_strict)]
        case Matches():
            return ["matches", part.text]
        case StringFilter():
            return ["spelt", part.aspect, part.fit, part.text, int(part.any_case)]
        case Triple():
            return ["triple", int(part.position), written(part.first), written(part.second)]
        case IsEntity():
            return ["entity"]
        case IllTyped():
            return ["ill-typed"]
        case Along():
            link = ["along", _written_property_path(part.property_path), written(part.value)]
            return link + [_REPEATS] * part.repeats
        case InGraph():
            return ["graph", written(part.clause), written(part.graph)]
        case Filter():
            return ["holds", written(part.expression)]
        case Bind():
            return ["computed", written(part.expression), written(part.value)]
        case GroupBy():
            aggregates = [
                [a.function, a.of, written(a.value), a.over, int(a.strict), a.separator]
                for a in part.aggregates
            ]
            return ["summary", written(part.source), part.keys, *aggregates]
        case TopK():
            cut = [written_order(part.order), part.limit, part.offset, part.per, part.over]
            return ["top", written(part.source), *cut]
        case Call():
            return [part.function, *map(written, part.arguments)]
        case VariableRef():
            return part.variable
        case Label():
            return ["label", part.variable, part.property.value, *part.languages]
        case Constant():
            return str(part.term)
        case _:
            assert_never(part)


def written_order(order: Iterable[Sort]) -> list[list[int]]:
    return [[sort.variable, int(sort.descending), int(sort.alphabetical)] for sort in order]


def _written_property_path(path: PropertyPath) -> object:
    match path:
        case PredicatePath():
            return ["step", int(path.inverse), path.property.value]
        case NegatedPath():
            return ["other", int(path.inverse), *(iri.value for iri in path.properties)]
        case RepeatedPath():
            repeat = ["repeat", path.times, _written_property_path(path.inner)]
            return repeat + [path.most] * bool(path.most)
        case NodeTest():
            return ["test", path.property.value, path.value.value]
        case SequencePath() | AlternativePath():
            kind = "chain" if isinstance(path, SequencePath) else "fork"
            return [kind, *map(_written_property_path, path.parts)]


def read_variable(plain: object, depth: int = 0) -> Variable:
    match plain:
        case [id, description]:
            return read_variable([id, description, 0, ""], depth)
        case [id, description, 1, name, "repeats"]:
            return replace(read_variable([id, description, 1, name], depth), repeats=True)
        case [int(id), description, int(hidden), str(name)] if 0 <= id < 10**9:
            if not name or is_variable_name(name):
                return Variable(int(id), _description(description, depth + 1), bool(hidden), name)
    raise damaged(Message("a variable is malformed"))


def _description(plain: object, depth: int) -> Description:
    depth = _deeper(depth)
    match plain:
        case []:
            return Anything()
        case ["a", str(iri)]:
            return IsA(_iri(iri))
        case ["a", str(iri), list(subclasses), list(domains), list(ranges)]:
            return IsA(_iri(iri), _iris(subclasses), _iris(domains), _iris(ranges))
        case ["with", value]:
            return Alongside(read_variable(value, depth))
        case ["is", str(term)]:
            return Is(_constant(term))
        case [str(link), str(iri), value, *narrower] if link in _LINKS:
            statement, inverse = map(bool, divmod(_LINKS.index(link), 2))
            return Has(_iri(iri), read_variable(value, depth), inverse, _iris(narrower), statement)
        case ["or", *parts, "repeats"] if len(parts) > 1:
            return any_of([_description(part, depth) for part in parts], repeats=True)
        case ["and" | "or" as connective, *parts] if len(parts) > 1:
            combine = all_of if connective == "and" else any_of
            return combine([_description(part, depth) for part in parts])
        case ["not", part]:
            return Not(_description(part, depth))
        case ["optional", part]:
            return Optionally(_description(part, depth))
        case ["same", int(target)]:
            return Same(int(target))
        case ["range", str() | None as low, str() | None as high, int(above), int(below)]:
            return _range(low, high, bool(above), bool(below))
        case ["matches", str(text)] if text.strip() and len(text) <= MAX_TYPED:
            return Matches(_constant(str(Literal(text))).value)
        case ["spelt", str(aspect), str(fit), str(text), int(any_case)]:
            with suppress(ValueError):
                if is_sound(test := StringFilter(Aspect(aspect), Fit(fit), text, bool(any_case))):
                    return test
        case ["triple", 0 | 1 | 2 as position, first, second]:
            others = read_variable(first, depth), read_variable(second, depth)
            return Triple(TriplePosition(position), *others)
        case ["entity"]:
            return IsEntity()
        case ["ill-typed"]:
            return IllTyped()
        case ["along", path, value, *flag] if flag in ([], [_REPEATS]):
            return Along(_property_path(path, depth), read_variable(value, depth), bool(flag))
        case ["graph", part, graph]:
            clause = _description(part, depth)
            if isinstance(clause, Clause):
                if not isinstance(clause, IsA) or clause == IsA(clause.type):
                    return InGraph(clause, read_variable(graph, depth))
        case ["holds", formula] if formula != []:
            return Filter(_expression(formula, depth))
        case ["computed", ["label", int(variable), str(iri), *tags], value] if tags:
            if all(isinstance(tag, str) and re.fullmatch(LANGUAGE_TAG, tag) for tag in tags):
                label = Label(int(variable), _iri(iri), tuple(map(str, tags)))
                return Bind(label, read_variable(value, depth))
        case ["computed", formula, value]:
            if completed(expression := _expression(formula, depth)) != Placeholder():
                return Bind(expression, read_variable(value, depth))
        case ["summary", source, list(keys), *plain_aggregates]:
            aggregates = tuple(_aggregate(aggregate, depth) for aggregate in plain_aggregates)
            return GroupBy(read_variable(source, depth), _ids(keys), aggregates)
        case ["top", source, list(order), int() | None as limit, int(skip), list(per), list(over)]:
            if all(0 <= number <= MAX_ROWS for number in (limit or 0, skip)):
                limit, sorts = None if limit is None else int(limit), read_order(order)
                root = read_variable(source, depth)
                return TopK(root, sorts, limit, int(skip), _ids(per), _ids(over))
    raise damaged(Message("a condition is malformed, or comes from a newer Navigator"))


def _range(low: str | None, high: str | None, low_strict: bool, high_strict: bool) -> Range:
    first, last = (None if text is None else _constant(text) for text in (low, high))
    if not isinstance(first, Iri) and not isinstance(last, Iri) and (first or last):
        interval = Range(first, last, low_strict, high_strict)
        if all(is_bound(bound, like=interval.datatype) for bound in (first, last) if bound):
            return interval
    raise damaged(Message("a filter's bounds are not numbers, years or dates"))


def _iri(text: object) -> Iri:
    return Iri(_constant(f"<{text}>").value)


def _iris(texts: Iterable[object]) -> tuple[Iri, ...]:
    return tuple(map(_iri, texts))


def _constant(text: str) -> GroundTerm:
    term = parse_term(text)
    if not isinstance(term, Iri | Literal) or not can_be_named(term):
        raise damaged(Message("{text} cannot stand in a query", text=ascii(text[:80])))
    return term


def _deeper(depth: int) -> int:
    if depth > MAX_DEPTH:
        raise TooLargeError(
            Message("The query is nested more than {most} levels deep.", most=MAX_DEPTH)
        )
    return depth + 1


def read_order(plain: list[object]) -> tuple[Sort, ...]:
    sorts = []
    for sort in plain:
        match sort:
            case [int(variable), int(descending), int(alphabetical)]:
                sorts.append(Sort(int(variable), bool(descending), bool(alphabetical)))
            case _:
                raise damaged(Message("it sorts by something that is no column"))
    return tuple(sorts)


def _ids(plain: list[object]) -> tuple[int, ...]:
    ids = tuple(int(id) for id in plain if isinstance(id, int))
    if len(ids) != len(plain):
        raise damaged(Message("a variable is malformed"))
    return ids


def _aggregate(plain: object, depth: int) -> Aggregate:
    match plain:
        case [str(name), int() | None as of, value, list(over), int(strict), str(separator)]:
            with suppress(ValueError):
                function, text = AggregateFunction(name), _constant(str(Literal(separator))).value
                of, result = None if of is None else int(of), read_variable(value, depth)
                return Aggregate(function, of, result, _ids(over), bool(strict), text)
    raise damaged(Message("an aggregate is malformed, or comes from a newer Navigator"))


def _expression(plain: object, depth: int) -> Expression:
    depth = _deeper(depth)
    match plain:
        case []:
            return Placeholder()
        case int(variable):
            return VariableRef(int(variable))
        case str(term):
            return Constant(_constant(term))
        case [str(function), *arguments]:
            call = Call(function, tuple(_expression(argument, depth) for argument in arguments))
            if is_well_formed(call):
                return call
    raise damaged(Message("a formula is malformed, or comes from a newer Navigator"))


def _property_path(plain: object, depth: int) -> PropertyPath:
    depth = _deeper(depth)
    match plain:
        case ["step", int(inverse), str(iri)]:
            return PredicatePath(_iri(iri), bool(inverse))
        case ["other", int(inverse), *iris] if iris:
            return NegatedPath(_iris(iris), bool(inverse))
        case ["chain" | "fork" as kind, *paths] if len(paths) > 1:
            parts = tuple(_property_path(inner, depth) for inner in paths)
            return SequencePath(parts) if kind == "chain" else AlternativePath(parts)
        case ["repeat", "*" | "+" | "?" as times, path]:
            if not has_test(inner := _property_path(path, depth)):
                return RepeatedPath(inner, PathModifier(times))
        case ["repeat", "*" | "+" as times, path, int(most)] if 0 < most <= MOST_ROUNDS:
            inner = _property_path(path, depth)
            is_nested = any(isinstance(p, RepeatedPath) and p.most for p in subpaths(inner))
            if has_test(inner) and not is_nested:
                return RepeatedPath(inner, PathModifier(times), most)
        case ["test", str(property), str(value)]:
            return NodeTest(_iri(property), _iri(value))
    raise damaged(Message("a property path is malformed, or comes from a newer Navigator"))
