"""From the group graph patterns of a query to blocks of items."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.errors import InputError
from acn.query.expressions import Call, Expression, Fixed, Refer
from acn.query.routes import Chain, Fork, OtherStep, Route
from acn.query.tree import Holds
from acn.rdf.terms import Constant, Iri
from acn.rdf.values import is_compared_by_value
from acn.sparql.importing.blocks import FALSE, Block, End, Item, Link, Listed, Tested
from acn.sparql.importing.conditions import Conditions, Sight
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.patterns import Algebra, Pattern, joined
from acn.sparql.importing.syntax import (
    Bind,
    Constraint,
    Element,
    Formula,
    Graph,
    Group,
    LeftJoin,
    Minus,
    Node,
    Select,
    TriplePattern,
    Union,
    Values,
    Variable,
    inside,
    refusal,
)


@dataclass(frozen=True, slots=True)
class Around:
    given: Sight = field(default_factory=Sight)
    """What an enclosing EXISTS has replaced by its values."""
    graph: End | None = None


class Groups:
    def __init__(
        self,
        algebra: Algebra,
        idioms: Idioms,
        subquery: Callable[[Select, End | None], Pattern],
        *,
        loose: bool,
    ) -> None:
        self._algebra, self._idioms, self._subquery, self._loose = algebra, idioms, subquery, loose

    def pattern(self, group: Group, around: Around) -> Pattern:
        return self.filtered(self._unfiltered(group, around), _filters(group), around)

    def filtered(self, pattern: Pattern, formulas: Sequence[Formula], around: Around) -> Pattern:
        return pattern.plus(*self._conditions(around, pattern).items(formulas))

    def valued(self, pattern: Pattern, formula: Formula, around: Around) -> tuple[Pattern, int]:
        """A noun with the formula's value."""
        if isinstance(formula, Variable) and formula in pattern.nouns:
            return pattern, pattern.nouns[formula]
        before: list[Item] = []
        expression = self._conditions(around, pattern).expression(formula, before)
        pattern, noun = self._algebra.computed(pattern.plus(*before), expression)
        if isinstance(expression, Fixed) or (
            isinstance(expression, Call) and expression.function == "BOUND"
        ):
            self._algebra.solid.add(noun)
        return pattern, noun

    def extended(self, pattern: Pattern, bind: Bind, around: Around) -> Pattern:
        variable, formula = bind.variable, bind.formula
        if variable in pattern.nouns:
            raise InputError(
                f"The query is not valid SPARQL: ?{variable.name} has a value before AS."
            )
        if isinstance(formula, Iri):
            return self.with_values(pattern, Values((variable,), ((formula,),)), around)
        pattern, noun = self.valued(pattern, formula, around)
        if noun in pattern.certain:  # It may be merged with another, so it has one name.
            pattern, noun = self._algebra.computed(pattern, Refer(noun))
            self._algebra.solid.add(noun)
        return self._grounded(pattern.named(variable, noun), around)

    def with_values(self, pattern: Pattern, values: Values, around: Around) -> Pattern:
        rows = list(dict.fromkeys(values.rows) if self._loose else values.rows)
        is_set = len(set(rows)) == len(rows)
        is_full = all(cell is not None for row in rows for cell in row)
        is_bound = all(pattern.nouns.get(v) in pattern.certain for v in values.variables)
        if not rows:
            found = Pattern((Holds(FALSE),))
        elif (
            is_set
            and len(values.variables) == 1
            and all(self._can_be_listed(row[0]) for row in rows)
        ):
            noun = next(self._algebra.fresh)
            listed = Listed(noun, tuple(row[0] for row in rows if row[0]))
            found = Pattern((listed,), {values.variables[0]: noun}, (noun,))
        elif is_set and is_full and is_bound and values.variables:
            nouns = [pattern.nouns[variable] for variable in values.variables]
            test = joined("||", [joined("&&", list(map(_is, nouns, row))) for row in rows])
            return pattern.plus(Holds(test))
        else:
            branches = [self._row(values.variables, row) for row in rows]
            found = self._algebra.union(branches) if len(rows) > 1 else branches[0]
            self._algebra.solid.update(found.nouns.values() if is_full else ())
        return self._algebra.join(pattern, self._grounded(found, around))

    def _can_be_listed(self, term: Constant | None) -> bool:
        return term is not None and (self._loose or not is_compared_by_value(term))

    def _row(self, variables: Sequence[Variable], row: Sequence[Constant | None]) -> Pattern:
        found = Pattern()
        for variable, term in zip(variables, row, strict=True):
            if isinstance(term, Iri):
                noun = next(self._algebra.fresh)
                found = found.plus(Listed(noun, (term,))).named(variable, noun)
            elif term is not None:
                found, noun = self._algebra.computed(found, Fixed(term))
                found = found.named(variable, noun)
        return found

    def _conditions(self, around: Around, *patterns: Pattern) -> Conditions:
        def exists(group: Group, sight: Sight) -> Block:
            return self.pattern(group, Around(sight, around.graph)).items

        sight = around.given.and_also(patterns)
        return Conditions(sight, exists, self._algebra.fresh, self._idioms, loose=self._loose)

    def _unfiltered(self, group: Group, around: Around) -> Pattern:
        found, waiting = Pattern(), list[Values]()
        for element in (*group.elements, None):
            if isinstance(element, Values):
                # Last among the operands of a join, where it can often be a mere test.
                waiting.append(element)
                continue
            while waiting and isinstance(element, LeftJoin | Minus | Bind | None):
                found = self.with_values(found, waiting.pop(0), around)
            match element:
                case LeftJoin(inner):
                    found = self._left_join(found, inner, around)
                case Minus(inner):
                    found = self._algebra.minus(found, self.pattern(inner, around))
                case Bind():
                    found = self.extended(found, element, around)
                case TriplePattern() | Group() | Union() | Graph() | Select():
                    found = self._algebra.join(found, self._operand(element, around))
        return found

    def _left_join(self, left: Pattern, group: Group, around: Around) -> Pattern:
        right = self._unfiltered(group, around)
        conditions = self._conditions(around, left, right)
        return self._algebra.left_join(left, right, lambda: conditions.items(_filters(group)))

    def _operand(self, element: Element, around: Around) -> Pattern:
        match element:
            case Group():
                return self.pattern(element, around)
            case Union() if search := self._idioms.search(element):
                noun = next(self._algebra.fresh)
                items = (Listed(noun, ()), Tested(noun, search[1], None))
                found = Pattern(items, {search[0]: noun}, (noun,), "A search for words")
            case Union(groups):
                return self._algebra.union([self.pattern(group, around) for group in groups])
            case Graph():
                return self._in_graph(element, around)
            case Select():
                found = self._subquery(element, around.graph)
            case _:
                assert isinstance(element, TriplePattern)
                found = self._triple(element, around.graph)
        return self._grounded(found, around)

    def _in_graph(self, graph: Graph, around: Around) -> Pattern:
        name = graph.name
        end = next(self._algebra.fresh) if isinstance(name, Variable) else name
        found = self.pattern(graph.group, replace(around, graph=end))
        if not (end in found.certain if isinstance(end, int) else _has_triple(graph.group)):
            raise refusal("GRAPH without a required triple", "a sentence puts facts in graphs")
        if not isinstance(name, Variable) or not isinstance(end, int):
            return found
        own = found.nouns.get(name)
        if own in found.certain:
            return found.merged({own: end})
        if own is not None:
            found = found.plus(self._algebra.agreement(own, end, {end}))
        return self._grounded(replace(found, grain=(*found.grain, end)).named(name, end), around)

    def _triple(self, triple: TriplePattern, graph: End | None) -> Pattern:
        fresh, nouns, tests = self._algebra.fresh, dict[Variable, int](), list[Item]()

        def end(node: Node) -> End:
            if isinstance(node, Variable):
                return nouns.setdefault(node, next(fresh))
            if self._can_be_listed(node):
                return node
            tests.append(Holds(_is(noun := next(fresh), node)))
            return noun

        subject, verb = end(triple.subject), triple.verb
        if isinstance(verb, Variable):
            steps: Sequence[int | Route] = [nouns.setdefault(verb, next(fresh))]
        else:
            steps = list(_steps(verb))
        ends = [subject, *(next(fresh) for _ in steps[1:]), end(triple.object)]
        tags = [next(fresh) if isinstance(step, Fork | OtherStep) else None for step in steps]
        links = (Link(ends[i], step, ends[i + 1], graph, tags[i]) for i, step in enumerate(steps))
        grain = [*nouns.values(), *(own for own in (*ends[1:-1], *tags) if isinstance(own, int))]
        return Pattern((*links, *tests), nouns, tuple(grain))

    def _grounded(self, pattern: Pattern, around: Around) -> Pattern:
        """The pattern without the variables that an EXISTS has replaced."""
        given = around.given
        for variable in [variable for variable in pattern.nouns if variable in given.nouns]:
            own, outer = pattern.nouns[variable], given.noun(variable)
            if outer is None:
                raise refusal(f"This use of ?{variable.name} in EXISTS", "it has several sources")
            if outer in given.certain and own in pattern.certain:
                pattern = pattern.merged({own: outer})
            else:
                sure = given.certain | pattern.certain
                pattern = pattern.plus(self._algebra.agreement(own, outer, sure))
            if outer in given.certain:
                pattern = replace(pattern, nouns=_without(pattern.nouns, variable))
        return pattern


def _without(nouns: Mapping[Variable, int], variable: Variable) -> dict[Variable, int]:
    return {other: noun for other, noun in nouns.items() if other != variable}


def _filters(group: Group) -> list[Formula]:
    return [element.formula for element in group.elements if isinstance(element, Constraint)]


def _has_triple(group: Group) -> bool:
    parts = inside(group, but=(LeftJoin, Minus, Constraint, Bind, Graph))
    return any(isinstance(part, TriplePattern) for part in parts)


def _steps(route: Route) -> Iterator[Route]:
    if isinstance(route, Chain):
        yield from (step for inner in route.routes for step in _steps(inner))
    else:
        yield route


def _is(noun: int, term: Constant | None) -> Expression:
    assert term is not None
    return Call("sameTerm", (Refer(noun), Fixed(term)))
