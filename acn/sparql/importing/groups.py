"""Translation of a query's group graph patterns to blocks of items."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.errors import InputError, Message
from acn.query.expressions import Call, Constant, Expression, Label, VariableRef
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.query.tree import Filter
from acn.rdf.terms import GroundTerm, Iri
from acn.rdf.values import is_compared_by_value
from acn.rdf.vocabulary import LABEL
from acn.sparql.algebra import (
    Constraint,
    Element,
    Extend,
    Formula,
    GraphPattern,
    Group,
    InlineData,
    LeftJoin,
    Minus,
    Node,
    Select,
    TriplePattern,
    Union,
    Var,
    inside,
)
from acn.sparql.importing.blocks import FALSE, Block, End, Item, Listed, Tested, TripleItem
from acn.sparql.importing.conditions import FilterReader, Scope
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.patterns import BlockOperators, ReadPattern, joined
from acn.sparql.importing.refusals import refusal
from acn.sparql.label_service import LabelRequest, request_in


@dataclass(frozen=True, slots=True)
class Around:
    """The context in which a group graph pattern is evaluated."""

    given: Scope = field(default_factory=Scope)
    """The variables that an enclosing EXISTS substitutes with their values."""
    graph: End | None = None


@dataclass(frozen=True, slots=True)
class Graphs:
    """The graphs after FROM and after FROM NAMED. With neither, a query asks the whole source."""

    merged: tuple[Iri, ...] = ()
    named: tuple[Iri, ...] = ()


class Groups:
    def __init__(
        self,
        operators: BlockOperators,
        idioms: Idioms,
        subquery: Callable[[Select, End | None], ReadPattern],
        graphs: Graphs,
        *,
        loose: bool,
    ) -> None:
        self._graphs = graphs
        self._operators, self._idioms, self._subquery, self._loose = (
            operators,
            idioms,
            subquery,
            loose,
        )

    def pattern(self, group: Group, around: Around) -> ReadPattern:
        return self.filtered(self._unfiltered(group, around), _filters(group), around)

    def filtered(
        self, pattern: ReadPattern, formulas: Sequence[Formula], around: Around
    ) -> ReadPattern:
        return pattern.plus(*self._conditions(around, pattern).items(formulas))

    def valued(
        self, pattern: ReadPattern, formula: Formula, around: Around
    ) -> tuple[ReadPattern, int]:
        """The pattern, extended if need be, and the id of a variable with the formula's value."""
        if isinstance(formula, Var) and formula in pattern.variables:
            return pattern, pattern.variables[formula]
        before: list[Item] = []
        expression = self._conditions(around, pattern).expression(formula, before)
        pattern, variable = self._operators.computed(pattern.plus(*before), expression)
        if isinstance(expression, Constant) or (
            isinstance(expression, Call) and expression.function == "BOUND"
        ):
            self._operators.solid.add(variable)
        return pattern, variable

    def extended(self, pattern: ReadPattern, bind: Extend, around: Around) -> ReadPattern:
        var, formula = bind.var, bind.formula
        if var in pattern.variables:
            raise InputError(
                Message("The query is not valid SPARQL: ?{var} has a value before AS.", var=var)
            )
        if request := request_in(bind):
            return self.labelled(pattern, request, around)
        if isinstance(formula, Iri):
            return self.with_values(pattern, InlineData((var,), ((formula,),)), around)
        pattern, variable = self.valued(pattern, formula, around)
        # A certain id may be merged with another, so it gets only one name.
        if variable in pattern.certain:
            pattern, variable = self._operators.computed(pattern, VariableRef(variable))
            self._operators.solid.add(variable)
        return self._grounded(pattern.named(var, variable), around)

    def labelled(self, pattern: ReadPattern, request: LabelRequest, around: Around) -> ReadPattern:
        pattern, thing = self.valued(pattern, request.thing, around)
        label = Label(thing, request.property, request.languages)
        pattern, variable = self._operators.computed(pattern, label)
        if request.property == LABEL and thing in pattern.certain:
            self._operators.solid.add(variable)
        return self._grounded(pattern.named(request.var, variable), around)

    def with_values(self, pattern: ReadPattern, values: InlineData, around: Around) -> ReadPattern:
        rows = list(dict.fromkeys(values.rows) if self._loose else values.rows)
        is_set = len(set(rows)) == len(rows)
        is_full = all(cell is not None for row in rows for cell in row)
        is_bound = all(pattern.variables.get(v) in pattern.certain for v in values.vars)
        if not rows:
            table = ReadPattern((Filter(FALSE),))
        elif is_set and len(values.vars) == 1 and all(self._can_be_listed(row[0]) for row in rows):
            variable = next(self._operators.fresh)
            listed = Listed(variable, tuple(row[0] for row in rows if row[0]))
            table = ReadPattern((listed,), {values.vars[0]: variable}, (variable,))
        elif is_set and is_full and is_bound and values.vars:
            variables = [pattern.variables[var] for var in values.vars]
            test = joined("||", [joined("&&", list(map(_is, variables, row))) for row in rows])
            return pattern.plus(Filter(test))
        else:
            branches = [self._row(values.vars, row) for row in rows]
            table = self._operators.union(branches) if len(rows) > 1 else branches[0]
            self._operators.solid.update(table.variables.values() if is_full else ())
        return self._operators.join(pattern, self._grounded(table, around))

    def _can_be_listed(self, term: GroundTerm | None) -> bool:
        return term is not None and (self._loose or not is_compared_by_value(term))

    def _row(self, vars: Sequence[Var], row: Sequence[GroundTerm | None]) -> ReadPattern:
        pattern = ReadPattern()
        for var, term in zip(vars, row, strict=True):
            if isinstance(term, Iri):
                variable = next(self._operators.fresh)
                pattern = pattern.plus(Listed(variable, (term,))).named(var, variable)
            elif term is not None:
                pattern, variable = self._operators.computed(pattern, Constant(term))
                pattern = pattern.named(var, variable)
        return pattern

    def _conditions(self, around: Around, *patterns: ReadPattern) -> FilterReader:
        def exists(group: Group, scope: Scope) -> Block:
            return self.pattern(group, Around(scope, around.graph)).items

        scope = around.given.and_also(patterns)
        return FilterReader(scope, exists, self._operators.fresh, self._idioms, loose=self._loose)

    def _unfiltered(self, group: Group, around: Around) -> ReadPattern:
        pattern, waiting = ReadPattern(), list[InlineData]()
        for element in (*group.elements, None):
            if isinstance(element, InlineData):
                # VALUES goes last in a join, where it can often become a mere filter.
                waiting.append(element)
                continue
            while waiting and isinstance(element, LeftJoin | Minus | Extend | None):
                pattern = self.with_values(pattern, waiting.pop(0), around)
            match element:
                case LeftJoin(inner):
                    pattern = self._left_join(pattern, inner, around)
                case Minus(inner):
                    pattern = self._operators.minus(pattern, self.pattern(inner, around))
                case Extend():
                    pattern = self.extended(pattern, element, around)
                case TriplePattern() | Group() | Union() | GraphPattern() | Select():
                    pattern = self._operators.join(pattern, self._operand(element, around))
        return pattern

    def _left_join(self, left: ReadPattern, group: Group, around: Around) -> ReadPattern:
        right = self._unfiltered(group, around)
        conditions = self._conditions(around, left, right)
        return self._operators.left_join(left, right, lambda: conditions.items(_filters(group)))

    def _operand(self, element: Element, around: Around) -> ReadPattern:
        match element:
            case Group():
                return self.pattern(element, around)
            case Union() if search := self._idioms.search(element):
                variable = next(self._operators.fresh)
                items = (Listed(variable, ()), Tested(variable, search[1], None))
                pattern = ReadPattern(
                    items, {search[0]: variable}, (variable,), Message("A search for words")
                )
            case Union(groups):
                return self._operators.union([self.pattern(group, around) for group in groups])
            case GraphPattern():
                return self._in_graph(element, around)
            case Select():
                pattern = self._subquery(element, around.graph)
            case _:
                assert isinstance(element, TriplePattern)
                pattern = self._triple(element, around.graph)
        return self._grounded(pattern, around)

    def _in_graph(self, graph: GraphPattern, around: Around) -> ReadPattern:
        name = graph.name
        end = next(self._operators.fresh) if isinstance(name, Var) else name
        pattern = self.pattern(graph.group, replace(around, graph=end))
        if not (end in pattern.certain if isinstance(end, int) else _has_triple(graph.group)):
            raise refusal(
                Message("GRAPH without a required triple"),
                Message("a sentence puts facts in graphs"),
            )
        if self._graphs != Graphs():
            named = self._graphs.named
            if not (named if isinstance(end, int) else end in named):
                raise refusal(
                    Message("A GRAPH that FROM NAMED leaves out"), Message("engines differ on it")
                )
            pattern = pattern.plus(Listed(end, named)) if isinstance(end, int) else pattern
        if not isinstance(name, Var) or not isinstance(end, int):
            return pattern
        inner = pattern.variables.get(name)
        if inner in pattern.certain:
            return pattern.merged({inner: end})
        if inner is not None:
            pattern = pattern.plus(self._operators.agreement(inner, end, {end}))
        return self._grounded(
            replace(pattern, grain=(*pattern.grain, end)).named(name, end), around
        )

    def _triple(self, triple: TriplePattern, graph: End | None) -> ReadPattern:
        fresh, variables, tests = self._operators.fresh, dict[Var, int](), list[Item]()

        def end(node: Node) -> End:
            if isinstance(node, Var):
                return variables.setdefault(node, next(fresh))
            if self._can_be_listed(node):
                return node
            tests.append(Filter(_is(variable := next(fresh), node)))
            return variable

        subject, verb = end(triple.subject), triple.verb
        if isinstance(verb, Var):
            steps: Sequence[int | PropertyPath] = [variables.setdefault(verb, next(fresh))]
        elif isinstance(verb, Iri):
            steps = [PredicatePath(verb)]
        else:
            is_whole = isinstance(triple.object, Iri) and _climbs(verb) and not self._loose
            steps = [verb] if is_whole else list(_steps(verb))
        ends = [subject, *(next(fresh) for _ in steps[1:]), end(triple.object)]
        tags = [
            next(fresh) if isinstance(step, AlternativePath | NegatedPath | SequencePath) else None
            for step in steps
        ]
        links = [
            item
            for i, step in enumerate(steps)
            for item in self._in_dataset(TripleItem(ends[i], step, ends[i + 1], graph, tags[i]))
        ]
        grain = [
            *variables.values(),
            *(step_id for step_id in (*ends[1:-1], *tags) if isinstance(step_id, int)),
        ]
        return ReadPattern((*links, *tests), variables, tuple(grain))

    def _in_dataset(self, link: TripleItem) -> Block:
        """The link, kept to the graphs after FROM unless it is inside a GRAPH."""
        merged = tuple(dict.fromkeys(self._graphs.merged))
        if link.graph is not None or self._graphs == Graphs():
            return (link,)
        if not merged:
            raise refusal(
                Message("A triple outside GRAPH, with only FROM NAMED,"),
                Message("engines differ on it"),
            )
        if len(merged) == 1:
            return (replace(link, graph=merged[0]),)
        if any(isinstance(part, RepeatedPath | SequencePath) for part in inside(link.verb)):
            raise refusal(
                Message("This path under several FROM"),
                Message("a sentence keeps a path to one graph"),
            )
        graph = next(self._operators.fresh)
        return replace(link, graph=graph), Listed(graph, merged)

    def _grounded(self, pattern: ReadPattern, around: Around) -> ReadPattern:
        """The pattern with each variable that an enclosing EXISTS substitutes tied to its value."""
        given = around.given
        for var in [var for var in pattern.variables if var in given.variables]:
            inner, outer = pattern.variables[var], given.variable(var)
            if outer is None:
                raise refusal(
                    Message("This use of ?{var} in EXISTS", var=var),
                    Message("it has several sources"),
                )
            if outer in given.certain and inner in pattern.certain:
                pattern = pattern.merged({inner: outer})
            else:
                sure = given.certain | pattern.certain
                pattern = pattern.plus(self._operators.agreement(inner, outer, sure))
            if outer in given.certain:
                pattern = replace(pattern, variables=_without(pattern.variables, var))
        return pattern


def _without(variables: Mapping[Var, int], var: Var) -> dict[Var, int]:
    return {other: variable for other, variable in variables.items() if other != var}


def _filters(group: Group) -> list[Formula]:
    return [element.formula for element in group.elements if isinstance(element, Constraint)]


def _has_triple(group: Group) -> bool:
    parts = inside(group, but=(LeftJoin, Minus, Constraint, Extend, GraphPattern))
    return any(isinstance(part, TriplePattern) for part in parts)


def _climbs(path: PropertyPath) -> bool:
    """Whether a path is as `wdt:P31/wdt:P279*`, which reads better whole than step by step."""
    match path:
        case SequencePath((PredicatePath(), RepeatedPath(PredicatePath(), times))):
            return times == PathModifier.ZERO_OR_MORE
    return False


def _steps(path: PropertyPath) -> Iterator[PropertyPath]:
    if isinstance(path, SequencePath):
        yield from (step for inner in path.parts for step in _steps(inner))
    else:
        yield path


def _is(variable: int, term: GroundTerm | None) -> Expression:
    assert term is not None
    return Call("sameTerm", (VariableRef(variable), Constant(term)))
