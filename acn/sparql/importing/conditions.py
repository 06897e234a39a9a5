"""Translation of parsed SPARQL expressions to tree expressions, and of FILTERs to items."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from acn.errors import InputError, Message
from acn.query.expressions import Call, Constant, Expression, VariableRef
from acn.query.tree import Bind, Description, Filter, Not, Same, Variable, all_of, any_of, conjuncts
from acn.sparql.algebra import (
    AggregateCall,
    Apply,
    Exists,
    ExtensionCall,
    Formula,
    Group,
    Var,
    inside,
    mentioned,
)
from acn.sparql.importing.blocks import (
    FALSE,
    TRUE,
    Absent,
    Block,
    Item,
    Maybe,
    Tested,
    TripleItem,
    UnionItem,
    made_by,
)
from acn.sparql.importing.filters import Test, between, described, opposite
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.patterns import ReadPattern, bound, first_of


@dataclass(frozen=True, slots=True)
class Scope:
    """The variables that are visible to a SPARQL expression."""

    variables: Mapping[Var, tuple[int, ...]] = field(default_factory=dict)
    """The ids for each SPARQL variable, whose value is that of the first id that is bound."""
    certain: frozenset[int] = frozenset()
    entities: frozenset[int] = frozenset()
    """The variables that cannot be literals."""
    made: frozenset[int] = frozenset()
    """The results of binds and aggregates in the block that the expression belongs to."""

    def and_also(self, patterns: Sequence[ReadPattern]) -> "Scope":
        variables, certain = (
            dict(self.variables),
            self.certain.union(*(p.certain for p in patterns)),
        )
        for pattern in patterns:
            for var, variable in pattern.variables.items():
                known = (*variables.get(var, ()), variable)
                variables[var] = next(((n,) for n in known if n in certain), known)
        links = (item for p in patterns for item in p.items if isinstance(item, TripleItem))
        subjects = (link.subject for link in links if link.is_one_step)
        entities = self.entities.union(
            variable for variable in subjects if isinstance(variable, int)
        )
        return Scope(variables, certain, entities, frozenset(made_by(patterns[-1].items)))

    def variable(self, var: Formula) -> int | None:
        ids = self.variables.get(var, ()) if isinstance(var, Var) else ()
        return ids[0] if len(ids) == 1 else None


@dataclass(frozen=True, slots=True)
class FilterReader:
    scope: Scope
    exists: Callable[[Group, Scope], Block]
    fresh: Iterator[int]
    idioms: Idioms
    loose: bool

    def items(self, formulas: Sequence[Formula]) -> Block:
        def items_for(formula: Formula) -> list[Item]:
            if (test := self._as_generated(formula)) and Apply("BOUND", (test[0],)) in formulas:
                if (variable := self.scope.variable(test[0])) in self.scope.made:
                    return [Tested(variable, test[1], None)]
                if (
                    variable is not None
                    and variable not in self.scope.certain
                    and _has_pattern(formula)
                ):
                    copy = Variable(next(self.fresh), hidden=True)
                    return [Bind(VariableRef(variable), copy), Tested(copy.id, test[1], None)]
            return self._items(formula, False)

        items: list[Item] = []
        for item in (item for formula in formulas for item in items_for(formula)):
            for index, old in enumerate(items):
                if both := _as_one_range(old, item):
                    items[index] = both
                    break
            else:
                items.append(item)
        return tuple(items)

    def expression(self, formula: Formula, before: list[Item]) -> Expression:
        """The tree expression for `formula`.

        Items that must precede it are appended to `before`: an EXISTS becomes an optional block
        that binds a flag.
        """
        match formula:
            case Var():
                variables = self.scope.variables.get(formula)
                return first_of(variables) if variables else Call("nothing")
            case Apply("BOUND", (only,)) if only not in self.scope.variables:
                return FALSE
            case Apply(function, arguments):
                return Call(function, tuple(self.expression(part, before) for part in arguments))
            case Exists():
                flag = Variable(next(self.fresh), hidden=True)
                before.append(Maybe((*self._items(formula, False), Bind(TRUE, flag))))
                return bound(flag.id)
            case AggregateCall() | ExtensionCall():
                raise InputError(
                    Message("The query is not valid SPARQL: an aggregate is out of place.")
                )
        return Constant(formula)

    def _items(self, formula: Formula, negated: bool) -> list[Item]:
        """Items that hold exactly when the formula is true, or with `negated`, when it is false."""
        if (test := self.idioms.test(formula)) and (
            variable := self.scope.variable(test[0])
        ) is not None:
            if variable in self.scope.certain:
                return [Tested(variable, Not(test[1]) if negated else test[1], None)]
            if not negated and not isinstance(formula, Exists):
                return [Tested(variable, test[1], self.expression(formula, []))]
        match formula:
            case Apply("!", (inner,)):
                return self._items(inner, not negated)
            case Apply("&&" | "||" as operator, parts) if (operator == "&&") != negated:
                return [item for part in parts for item in self._items(part, negated)]
            case Apply("&&" | "||", parts) if self._can_be_union(formula):
                return [UnionItem(tuple(tuple(self._items(part, negated)) for part in parts))]
            case Exists(group):
                block = self.exists(group, self.scope)
                return [Absent(block)] if negated else list(block)
        before: list[Item] = []
        expression = self.expression(formula, before)
        expression = Call("!", (expression,)) if negated else expression
        if test_on_variable := self._described(formula, negated):
            return [
                Tested(test_on_variable[0], part, expression)
                for part in conjuncts(test_on_variable[1])
            ]
        return [*before, Filter(expression)]

    def _as_generated(self, formula: Formula) -> Test | None:
        """A variable and its description, if the formula is what we generate for a description."""
        if (whole := self.idioms.test(formula)) or not isinstance(formula, Apply):
            return whole
        if formula.function in ("isLiteral", "sameTerm"):
            return described(formula, False, loose=False)
        if formula.function not in ("!", "&&", "||"):
            return None
        tests = [test for test in map(self._as_generated, formula.arguments) if test]
        if len(tests) < len(formula.arguments) or len({test[0] for test in tests}) > 1:
            return None
        parts = (any_of if formula.function == "||" else all_of)(test[1] for test in tests)
        return tests[0][0], opposite(parts) if formula.function == "!" else parts

    def _can_be_union(self, formula: Apply) -> bool:
        """Whether to make a disjunction a union, whose branches see only certain variables."""
        seen = (self.scope.variables.get(var, ()) for var in mentioned(formula))
        if not all(self.scope.certain.issuperset(variables) for variables in seen):
            return False
        return _has_pattern(formula) or any(map(self.idioms.test, formula.arguments))

    def _described(self, formula: Formula, negated: bool) -> tuple[int, Description] | None:
        match formula:
            case Apply("sameTerm" | "=" | "!=" as sign, (Var() as left, Var() as right)):
                one, two = self.scope.variable(left), self.scope.variable(right)
                if one is None or two is None or not {one, two} <= self.scope.certain:
                    return None
                if sign == "sameTerm" or self.loose or {one, two} & self.scope.entities:
                    return one, Same(two) if negated == (sign == "!=") else Not(Same(two))
        test = described(formula, negated, loose=self.loose)
        variable = self.scope.variable(test[0]) if test else None
        return (variable, test[1]) if test and variable is not None else None


def _has_pattern(formula: Formula) -> bool:
    return any(isinstance(part, Exists) for part in inside(formula))


def _as_one_range(one: Item, two: Item) -> Tested | None:
    if isinstance(one, Tested) and isinstance(two, Tested) and one.variable == two.variable:
        if (
            one.expression
            and two.expression
            and (both := between(one.description, two.description))
        ):
            return Tested(one.variable, both, Call("&&", (one.expression, two.expression)))
    return None
