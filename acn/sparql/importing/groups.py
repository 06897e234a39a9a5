"""From the group graph patterns of a query to blocks of items."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.errors import InputError
from acn.query.expressions import Call, Constant, Expression, VariableRef
from acn.query.property_paths import AlternativePath, NegatedPath, PropertyPath, SequencePath
from acn.query.tree import Filter
from acn.rdf.terms import GroundTerm, Iri
from acn.rdf.values import is_compared_by_value
from acn.sparql.importing.blocks import FALSE, Block, End, Item, Listed, Tested, TripleItem
from acn.sparql.importing.conditions import FilterReader, Scope
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.patterns import Algebra, ReadPattern, joined
from acn.sparql.importing.syntax import (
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
    refusal,
)


@dataclass(frozen=True, slots=True)
class Around:
    given: Scope = field(default_factory=Scope)
    """What an enclosing EXISTS has replaced by its values."""
    graph: End | None = None


class Groups:
    def __init__(
        self,
        algebra: Algebra,
        idioms: Idioms,
        subquery: Callable[[Select, End | None], ReadPattern],
        *,
        loose: bool,
    ) -> None:
        self._algebra, self._idioms, self._subquery, self._loose = algebra, idioms, subquery, loose

    def pattern(self, group: Group, around: Around) -> ReadPattern:
        return self.filtered(self._unfiltered(group, around), _filters(group), around)

    def filtered(
        self, pattern: ReadPattern, formulas: Sequence[Formula], around: Around
    ) -> ReadPattern:
        return pattern.plus(*self._conditions(around, pattern).items(formulas))

    def valued(
        self, pattern: ReadPattern, formula: Formula, around: Around
    ) -> tuple[ReadPattern, int]:
        """A variable with the formula's value."""
        if isinstance(formula, Var) and formula in pattern.variables:
            return pattern, pattern.variables[formula]
        before: list[Item] = []
        expression = self._conditions(around, pattern).expression(formula, before)
        pattern, variable = self._algebra.computed(pattern.plus(*before), expression)
        if isinstance(expression, Constant) or (
            isinstance(expression, Call) and expression.function == "BOUND"
        ):
            self._algebra.solid.add(variable)
        return pattern, variable

    def extended(self, pattern: ReadPattern, bind: Extend, around: Around) -> ReadPattern:
        var, formula = bind.var, bind.formula
        if var in pattern.variables:
            raise InputError(f"The query is not valid SPARQL: ?{var.name} has a value before AS.")
        if isinstance(formula, Iri):
            return self.with_values(pattern, InlineData((var,), ((formula,),)), around)
        pattern, variable = self.valued(pattern, formula, around)
        if variable in pattern.certain:  # It may be merged with another, so it has one name.
            pattern, variable = self._algebra.computed(pattern, VariableRef(variable))
            self._algebra.solid.add(variable)
        return self._grounded(pattern.named(var, variable), around)

    def with_values(self, pattern: ReadPattern, values: InlineData, around: Around) -> ReadPattern:
        rows = list(dict.fromkeys(values.rows) if self._loose else values.rows)
        is_set = len(set(rows)) == len(rows)
        is_full = all(cell is not None for row in rows for cell in row)
        is_bound = all(pattern.variables.get(v) in pattern.certain for v in values.vars)
        if not rows:
            found = ReadPattern((Filter(FALSE),))
        elif is_set and len(values.vars) == 1 and all(self._can_be_listed(row[0]) for row in rows):
            variable = next(self._algebra.fresh)
            listed = Listed(variable, tuple(row[0] for row in rows if row[0]))
            found = ReadPattern((listed,), {values.vars[0]: variable}, (variable,))
        elif is_set and is_full and is_bound and values.vars:
            variables = [pattern.variables[var] for var in values.vars]
            test = joined("||", [joined("&&", list(map(_is, variables, row))) for row in rows])
            return pattern.plus(Filter(test))
        else:
            branches = [self._row(values.vars, row) for row in rows]
            found = self._algebra.union(branches) if len(rows) > 1 else branches[0]
            self._algebra.solid.update(found.variables.values() if is_full else ())
        return self._algebra.join(pattern, self._grounded(found, around))

    def _can_be_listed(self, term: GroundTerm | None) -> bool:
        return term is not None and (self._loose or not is_compared_by_value(term))

    def _row(self, vars: Sequence[Var], row: Sequence[GroundTerm | None]) -> ReadPattern:
        found = ReadPattern()
        for var, term in zip(vars, row, strict=True):
            if isinstance(term, Iri):
                variable = next(self._algebra.fresh)
                found = found.plus(Listed(variable, (term,))).named(var, variable)
            elif term is not None:
                found, variable = self._algebra.computed(found, Constant(term))
                found = found.named(var, variable)
        return found

    def _conditions(self, around: Around, *patterns: ReadPattern) -> FilterReader:
        def exists(group: Group, sight: Scope) -> Block:
            return self.pattern(group, Around(sight, around.graph)).items

        sight = around.given.and_also(patterns)
        return FilterReader(sight, exists, self._algebra.fresh, self._idioms, loose=self._loose)

    def _unfiltered(self, group: Group, around: Around) -> ReadPattern:
        found, waiting = ReadPattern(), list[InlineData]()
        for element in (*group.elements, None):
            if isinstance(element, InlineData):
                # Last among the operands of a join, where it can often be a mere test.
                waiting.append(element)
                continue
            while waiting and isinstance(element, LeftJoin | Minus | Extend | None):
                found = self.with_values(found, waiting.pop(0), around)
            match element:
                case LeftJoin(inner):
                    found = self._left_join(found, inner, around)
                case Minus(inner):
                    found = self._algebra.minus(found, self.pattern(inner, around))
                case Extend():
                    found = self.extended(found, element, around)
                case TriplePattern() | Group() | Union() | GraphPattern() | Select():
                    found = self._algebra.join(found, self._operand(element, around))
        return found

    def _left_join(self, left: ReadPattern, group: Group, around: Around) -> ReadPattern:
        right = self._unfiltered(group, around)
        conditions = self._conditions(around, left, right)
        return self._algebra.left_join(left, right, lambda: conditions.items(_filters(group)))

    def _operand(self, element: Element, around: Around) -> ReadPattern:
        match element:
            case Group():
                return self.pattern(element, around)
            case Union() if search := self._idioms.search(element):
                variable = next(self._algebra.fresh)
                items = (Listed(variable, ()), Tested(variable, search[1], None))
                found = ReadPattern(items, {search[0]: variable}, (variable,), "A search for words")
            case Union(groups):
                return self._algebra.union([self.pattern(group, around) for group in groups])
            case GraphPattern():
                return self._in_graph(element, around)
            case Select():
                found = self._subquery(element, around.graph)
            case _:
                assert isinstance(element, TriplePattern)
                found = self._triple(element, around.graph)
        return self._grounded(found, around)

    def _in_graph(self, graph: GraphPattern, around: Around) -> ReadPattern:
        name = graph.name
        end = next(self._algebra.fresh) if isinstance(name, Var) else name
        found = self.pattern(graph.group, replace(around, graph=end))
        if not (end in found.certain if isinstance(end, int) else _has_triple(graph.group)):
            raise refusal("GRAPH without a required triple", "a sentence puts facts in graphs")
        if not isinstance(name, Var) or not isinstance(end, int):
            return found
        own = found.variables.get(name)
        if own in found.certain:
            return found.merged({own: end})
        if own is not None:
            found = found.plus(self._algebra.agreement(own, end, {end}))
        return self._grounded(replace(found, grain=(*found.grain, end)).named(name, end), around)

    def _triple(self, triple: TriplePattern, graph: End | None) -> ReadPattern:
        fresh, variables, tests = self._algebra.fresh, dict[Var, int](), list[Item]()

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
        else:
            steps = list(_steps(verb))
        ends = [subject, *(next(fresh) for _ in steps[1:]), end(triple.object)]
        tags = [
            next(fresh) if isinstance(step, AlternativePath | NegatedPath) else None
            for step in steps
        ]
        links = (
            TripleItem(ends[i], step, ends[i + 1], graph, tags[i]) for i, step in enumerate(steps)
        )
        grain = [
            *variables.values(),
            *(own for own in (*ends[1:-1], *tags) if isinstance(own, int)),
        ]
        return ReadPattern((*links, *tests), variables, tuple(grain))

    def _grounded(self, pattern: ReadPattern, around: Around) -> ReadPattern:
        """The pattern without the variables that an EXISTS has replaced."""
        given = around.given
        for var in [var for var in pattern.variables if var in given.variables]:
            own, outer = pattern.variables[var], given.variable(var)
            if outer is None:
                raise refusal(f"This use of ?{var.name} in EXISTS", "it has several sources")
            if outer in given.certain and own in pattern.certain:
                pattern = pattern.merged({own: outer})
            else:
                sure = given.certain | pattern.certain
                pattern = pattern.plus(self._algebra.agreement(own, outer, sure))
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


def _steps(route: PropertyPath) -> Iterator[PropertyPath]:
    if isinstance(route, SequencePath):
        yield from (step for inner in route.routes for step in _steps(inner))
    else:
        yield route


def _is(variable: int, term: GroundTerm | None) -> Expression:
    assert term is not None
    return Call("sameTerm", (VariableRef(variable), Constant(term)))
