"""From the formulas of a query to expressions, and from its filters to items."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from acn.errors import InputError
from acn.query.expressions import Call, Expression, Fixed, Refer
from acn.query.tree import Computed, Description, Holds, Not, Noun, Same, all_of, any_of, conjuncts
from acn.sparql.importing.blocks import (
    FALSE,
    TRUE,
    Absent,
    Block,
    Choice,
    Item,
    Link,
    Maybe,
    Tested,
    made_by,
)
from acn.sparql.importing.filters import Test, between, described, opposite
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.patterns import Pattern, bound, first_of
from acn.sparql.importing.syntax import (
    Aggregation,
    Apply,
    Exists,
    Formula,
    Group,
    Variable,
    inside,
    mentioned,
)


@dataclass(frozen=True, slots=True)
class Sight:
    """The variables that a formula sees."""

    nouns: Mapping[Variable, tuple[int, ...]] = field(default_factory=dict)
    """Each has the value of the first of its nouns that is bound."""
    certain: frozenset[int] = frozenset()
    entities: frozenset[int] = frozenset()
    """The nouns that cannot be literals."""
    made: frozenset[int] = frozenset()
    """The computed values and measures in the block that the formula belongs to."""

    def and_also(self, patterns: Sequence[Pattern]) -> "Sight":
        nouns, certain = dict(self.nouns), self.certain.union(*(p.certain for p in patterns))
        for pattern in patterns:
            for variable, noun in pattern.nouns.items():
                known = (*nouns.get(variable, ()), noun)
                nouns[variable] = next(((n,) for n in known if n in certain), known)
        links = (item for p in patterns for item in p.items if isinstance(item, Link))
        subjects = (link.subject for link in links if link.is_one_step)
        entities = self.entities.union(noun for noun in subjects if isinstance(noun, int))
        return Sight(nouns, certain, entities, frozenset(made_by(patterns[-1].items)))

    def noun(self, variable: Formula) -> int | None:
        found = self.nouns.get(variable, ()) if isinstance(variable, Variable) else ()
        return found[0] if len(found) == 1 else None


@dataclass(frozen=True, slots=True)
class Conditions:
    sight: Sight
    exists: Callable[[Group, Sight], Block]
    fresh: Iterator[int]
    idioms: Idioms
    loose: bool

    def items(self, formulas: Sequence[Formula]) -> Block:
        def own(formula: Formula) -> list[Item]:
            if (test := self._ours(formula)) and Apply("BOUND", (test[0],)) in formulas:
                if (noun := self.sight.noun(test[0])) in self.sight.made:
                    return [Tested(noun, test[1], None)]
                if noun is not None and noun not in self.sight.certain and _has_pattern(formula):
                    copy = Noun(next(self.fresh), hidden=True)
                    return [Computed(Refer(noun), copy), Tested(copy.id, test[1], None)]
            return self._items(formula, False)

        found: list[Item] = []
        for item in (item for formula in formulas for item in own(formula)):
            for index, old in enumerate(found):
                if both := _as_one_range(old, item):
                    found[index] = both
                    break
            else:
                found.append(item)
        return tuple(found)

    def expression(self, formula: Formula, before: list[Item]) -> Expression:
        """`before` gets what must come before it: an EXISTS is an optional part that binds."""
        match formula:
            case Variable():
                nouns = self.sight.nouns.get(formula)
                return first_of(nouns) if nouns else Call("nothing")
            case Apply("BOUND", (only,)) if only not in self.sight.nouns:
                return FALSE
            case Apply(function, arguments):
                return Call(function, tuple(self.expression(part, before) for part in arguments))
            case Exists():
                flag = Noun(next(self.fresh), hidden=True)
                before.append(Maybe((*self._items(formula, False), Computed(TRUE, flag))))
                return bound(flag.id)
            case Aggregation():
                raise InputError("The query is not valid SPARQL: an aggregate is out of place.")
        return Fixed(formula)

    def _items(self, formula: Formula, negated: bool) -> list[Item]:
        """What holds just when the formula is true, or with `negated`, just when it is false."""
        if (test := self.idioms.test(formula)) and (noun := self.sight.noun(test[0])) is not None:
            if noun in self.sight.certain:
                return [Tested(noun, Not(test[1]) if negated else test[1], None)]
            if not negated and not isinstance(formula, Exists):
                return [Tested(noun, test[1], self.expression(formula, []))]
        match formula:
            case Apply("!", (inner,)):
                return self._items(inner, not negated)
            case Apply("&&" | "||" as operator, parts) if (operator == "&&") != negated:
                return [item for part in parts for item in self._items(part, negated)]
            case Apply("&&" | "||", parts) if self._is_choice(formula):
                return [Choice(tuple(tuple(self._items(part, negated)) for part in parts))]
            case Exists(group):
                block = self.exists(group, self.sight)
                return [Absent(block)] if negated else list(block)
        before: list[Item] = []
        expression = self.expression(formula, before)
        expression = Call("!", (expression,)) if negated else expression
        if said := self._described(formula, negated):
            return [Tested(said[0], part, expression) for part in conjuncts(said[1])]
        return [*before, Holds(expression)]

    def _ours(self, formula: Formula) -> Test | None:
        """A description, if the formula is what we would write for one."""
        if (whole := self.idioms.test(formula)) or not isinstance(formula, Apply):
            return whole
        if formula.function in ("isLiteral", "sameTerm"):
            return described(formula, False, loose=False)
        if formula.function not in ("!", "&&", "||"):
            return None
        tests = [test for test in map(self._ours, formula.arguments) if test]
        if len(tests) < len(formula.arguments) or len({test[0] for test in tests}) > 1:
            return None
        parts = (any_of if formula.function == "||" else all_of)(test[1] for test in tests)
        return tests[0][0], opposite(parts) if formula.function == "!" else parts

    def _is_choice(self, formula: Apply) -> bool:
        """A branch sees only the certain nouns."""
        seen = (self.sight.nouns.get(variable, ()) for variable in mentioned(formula))
        if not all(self.sight.certain.issuperset(nouns) for nouns in seen):
            return False
        return _has_pattern(formula) or any(map(self.idioms.test, formula.arguments))

    def _described(self, formula: Formula, negated: bool) -> tuple[int, Description] | None:
        match formula:
            case Apply("sameTerm" | "=" | "!=" as sign, (Variable() as left, Variable() as right)):
                one, two = self.sight.noun(left), self.sight.noun(right)
                if one is None or two is None or not {one, two} <= self.sight.certain:
                    return None
                if sign == "sameTerm" or self.loose or {one, two} & self.sight.entities:
                    return one, Same(two) if negated == (sign == "!=") else Not(Same(two))
        test = described(formula, negated, loose=self.loose)
        noun = self.sight.noun(test[0]) if test else None
        return (noun, test[1]) if test and noun is not None else None


def _has_pattern(formula: Formula) -> bool:
    return any(isinstance(part, Exists) for part in inside(formula))


def _as_one_range(one: Item, two: Item) -> Tested | None:
    if isinstance(one, Tested) and isinstance(two, Tested) and one.noun == two.noun:
        if (
            one.expression
            and two.expression
            and (both := between(one.description, two.description))
        ):
            return Tested(one.noun, both, Call("&&", (one.expression, two.expression)))
    return None
