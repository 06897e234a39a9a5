"""A key as a SPARQL query for its links, over both graphs.

A key joins two graphs on normalised values, which no pattern tree can say. So its algebra is built
here. The query normalises with only the rewrites that this data needs.
"""

import itertools
from collections.abc import Sequence

from acn.linkkeys.keys import ClassPair, KeyCondition, LinkKey, PropertyExpression, needed_by
from acn.linkkeys.known import Pair
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.sets import NOTHING, among
from acn.linkkeys.sides import SAYS_NOTHING
from acn.query.property_paths import NegatedPath, PredicatePath, SequencePath
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import GroundTerm, Iri, Literal, can_be_named, parse_term
from acn.rdf.vocabulary import TYPE
from acn.sparql import algebra as al
from acn.sparql.algebra import (
    Constraint,
    Element,
    Formula,
    TriplePattern,
    Var,
    call,
    not_exists,
    select,
)
from acn.sparql.showing import shown

GRAPHS = Iri("urn:navigator:left"), Iri("urn:navigator:right")


def sparql(outcome: LinkingOutcome, key: LinkKey, prefixes: Prefixes | None = None) -> str:
    whole = outcome.unreviewed or outcome
    rejected = outcome.rejected[among(outcome.rejected, whole.by_key.get(key, outcome.rejected))]
    return _Query(whole, key).text(prefixes or Prefixes(), list(outcome.named(rejected)))


class _Query:
    def __init__(self, outcome: LinkingOutcome, key: LinkKey) -> None:
        self._outcome, self._key = outcome, key
        self._sides, self._numbers = outcome.linking.sides, itertools.count(1)
        used = {key.classes, *needed_by(key.classes, [*outcome.keys, key])}
        self._is_apart = (
            any(
                classes[side] is None or classes[side] in self._sides[1 - side].classes
                for classes in used
                for side in (0, 1)
            )
            or outcome.linking.has_common_subjects
        )
        self._remarks: list[str] = []

    def text(self, prefixes: Prefixes, rejected: Sequence[Pair]) -> str:
        ends = Var("left"), Var("right")
        pattern = self._pattern(self._key, ends)
        if rejected:
            pattern.append(al.Minus(al.Group((al.InlineData(ends, tuple(rejected)),))))
            self._remarks.append("MINUS lists the pairs that were rejected.")
        query = shown(select(ends, pattern, distinct=True), prefixes)
        where = "with both graphs in the default graph"
        if self._is_apart:
            where = f"with the two graphs named {GRAPHS[0]} and {GRAPHS[1]}"
        return (
            "".join(
                f"# {remark}\n" for remark in (f"Run it {where}.", *dict.fromkeys(self._remarks))
            )
            + query
        )

    def _fresh(self, name: str) -> Var:
        return Var(f"{name}{next(self._numbers)}")

    def _pattern(self, key: LinkKey, ends: Sequence[Var]) -> list[Element]:
        """A key's pattern, with each side in a subquery, so that engines join on equal values."""
        halves = [self._member(key.classes, side, ends[side]) for side in (0, 1)]
        kept, joins, filters = [[end] for end in ends], [], []
        for condition in key.conditions:
            if condition.quantifier != "eq":
                shared = [self._fresh("value")] * 2
                if condition.target:
                    shared = [self._fresh("one"), self._fresh("other")]
                    joins.append(self._linked(condition, shared))
                for side in (0, 1):
                    halves[side] += self._values(key, condition, side, ends[side], shared[side])
                    kept[side].append(shared[side])
            if condition.quantifier != "in":
                filters += [self._all(key, condition, side, ends) for side in (0, 1)]
        left, right = (select(kept[side], halves[side], distinct=True) for side in (0, 1))
        return [left, *joins, right, *filters]

    def _all(
        self, key: LinkKey, condition: KeyCondition, side: int, ends: Sequence[Var]
    ) -> Element:
        """A filter that says that every value on `side` has a partner on the other side."""
        values = [self._fresh("value"), self._fresh("value")]
        ours, other = (
            self._values(key, condition, s, ends[s], values[s]) for s in (side, 1 - side)
        )
        partner = (
            self._linked(condition, values)
            if condition.target
            else Constraint(call("sameTerm", *values))
        )
        return Constraint(not_exists(*ours, Constraint(not_exists(*other, partner))))

    def _within(self, side: int, *patterns: Element) -> list[Element]:
        return (
            [al.GraphPattern(GRAPHS[side], al.Group(patterns))] if self._is_apart else [*patterns]
        )

    def _member(self, classes: ClassPair, side: int, node: Var) -> list[Element]:
        type = self._sides[side].schema.type
        if name := classes[side]:
            return self._within(side, TriplePattern(node, type, name))
        types, kind = tuple(dict.fromkeys((TYPE, type))), self._fresh("class")
        is_a = al.any_property(types)
        is_telling = call("&&", call("isIRI", kind), call("!", call("IN", kind, *SAYS_NOTHING)))
        return self._within(
            side,
            TriplePattern(node, NegatedPath(types), al.ANONYMOUS),
            Constraint(not_exists(TriplePattern(node, is_a, kind), Constraint(is_telling))),
            Constraint(not_exists(TriplePattern(al.ANONYMOUS, is_a, node))),
        )

    def _values(
        self, key: LinkKey, condition: KeyCondition, side: int, node: Var, value: Var
    ) -> list[Element]:
        path = condition.paths[side]
        steps = SequencePath(
            tuple(PredicatePath(step.property, step.inverse) for step in path.steps)
        )
        term = value if condition.target or path.reading == "exact" else self._fresh("term")
        edge, ignored = (
            self._within(side, TriplePattern(node, steps, term)),
            map(_placeholder, path.ignored),
        )
        if condition.target:
            return edge + [Constraint(call("!", call("isLiteral", term)))] * (
                condition.quantifier != "in"
            )
        if path.reading == "exact":
            useless = [call("isBlank", term), *(call("sameTerm", term, one) for one in ignored)]
            return [*edge, Constraint(call("!", al.disjunction(useless)))]
        plain = al.Extend(self._plain(key.classes, side, path, term), value)
        return [*edge, plain, Constraint(call("!", call("IN", value, "", *ignored)))]

    def _plain(self, classes: ClassPair, side: int, path: PropertyExpression, term: Var) -> Formula:
        """An expression for what `normalised` gives."""
        needs = self._sides[side].needs(classes[side], path)
        as_decimal = call("IF", call("isNumeric", term), call("xsd:decimal", term), term)
        text = call("LCASE", call("STR", as_decimal if needs.has_exponents else term))
        for pattern, replacement in needs.replacements:
            text = call("REPLACE", text, pattern, replacement)
        return call("IF", call("isIRI", term), term, text) if needs.has_entities else text

    def _linked(self, condition: KeyCondition, ends: Sequence[Var]) -> Element:
        outcome, target = self._outcome, condition.target
        if isinstance(target, ClassPair) and target not in needed_by(target, outcome.keys):
            if patterns := [
                self._pattern(key, ends) for key in outcome.keys if key.classes == target
            ]:
                return select(
                    ends, [al.union(patterns)] if len(patterns) > 1 else patterns[0], distinct=True
                )
        if isinstance(target, ClassPair):
            links = outcome.by_classes.get(target, NOTHING)
            if len(links):
                self._remarks.append(
                    "SPARQL has no fixed point, so the links on a cycle are listed."
                )
        else:
            links = outcome.linking.setting.known.same
        named = [pair for pair in outcome.named(links) if all(map(can_be_named, pair))]
        if len(named) < len(links):
            self._remarks.append(
                "Links of blank nodes cannot be listed, so answers may be missing."
            )
        return al.InlineData(tuple(ends), tuple(named)) if named else al.Group((al.NEVER,))


def _placeholder(text: str) -> GroundTerm:
    term = parse_term(text) if text[:1] in '<"' else Literal(text)
    return term if isinstance(term, Iri | Literal) else Literal("")
