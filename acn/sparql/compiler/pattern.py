"""From a pattern tree to a SPARQL graph pattern.

A tree is read from the top down: a part sees every variable bound around it. SPARQL evaluates
from the bottom up, so a UNION branch or an OPTIONAL sees only what it binds itself. Such a group
therefore repeats, for each outer variable that it merely tests, the triple that binds it outside:
the variable's *anchor*. Negation is NOT EXISTS, which does see outer variables.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple, assert_never

from acn.jobs.deadline import check_deadline
from acn.query.expressions import Expression, Label, referred
from acn.query.ill_typed import has_bound
from acn.query.repeats import tagged
from acn.query.scope import certain_variables, is_empty, pruned
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Anything,
    Aspect,
    Bind,
    Clause,
    Derived,
    Description,
    Filter,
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
    StringFilter,
    TopK,
    Triple,
    ValueFilter,
    Variable,
    all_variables,
    children,
    conjuncts,
    disjuncts,
    level,
    walk,
)
from acn.rdf.terms import GroundTerm, Iri, Literal
from acn.rdf.values import DECIMAL, INTEGER, is_compared_by_value
from acn.rdf.vocabulary import TYPE
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Formula, Node, Select, TriplePattern, Var, call
from acn.sparql.compiler.aliases import terms_of
from acn.sparql.compiler.conditions import fits, value_test
from acn.sparql.compiler.derived import Subqueries
from acn.sparql.compiler.formulas import condition, formula
from acn.sparql.compiler.group import GroupBuilder
from acn.sparql.compiler.ill_typed import ill_typed
from acn.sparql.compiler.label_values import label_value
from acn.sparql.compiler.labelling import Words, label_search, label_test
from acn.sparql.compiler.paths import path_patterns
from acn.sparql.compiler.settings import Compiler
from acn.sparql.templates import query

_Postponed = list[tuple[Description, Node]]
"""The parts that follow a group's triples, each with the node that it describes."""


class CandidatePattern(NamedTuple):
    """A pattern that binds a variable, and so limits its values."""

    variable: int
    pattern: Element


def pattern_of(
    compiler: Compiler, root: Variable, keep: Collection[int], among: CandidatePattern | None = None
) -> list[Element]:
    """Patterns whose solutions, projected on the variables in `keep`, are the tree's."""
    check_deadline()
    return _Translation(compiler, pruned(tagged(root)), keep).elements(among)


def subquery_of(compiler: Compiler, derived: Derived) -> Select:
    return Subqueries(compiler, pattern_of).select(derived)


def any_term(var: Node) -> Select:
    """A subquery for every term of the graph, for a root that no triple of the tree binds."""
    return query(
        "SELECT DISTINCT $0 { { $0 ?_p ?_o } UNION { ?_s ?_p $0 } UNION { ?_s $0 ?_o } }", var
    )


class _Translation:
    def __init__(self, compiler: Compiler, root: Variable, keep: Collection[int]) -> None:
        self._compiler, self._root = compiler, root
        terms = terms_of(root, keep, compiler.variable)
        self._terms, self._absorbed, self._keep = terms.of, terms.absorbed, terms.needed
        parts = list(level(root))
        self._references = [part.target for part in parts if isinstance(part, Same)]
        self._positions = {id(part): position for position, part in enumerate(parts)}
        self._wanted, self._helpers = list(dict.fromkeys(keep)), 0

    def elements(self, among: CandidatePattern | None) -> list[Element]:
        subject = self._terms[self._root.id]
        group = GroupBuilder(free={subject})
        if among and among.variable not in self._absorbed:
            group.bind(among.pattern)
        _anchor(self._group(self._root.description, subject, group), {subject})
        # An eliminated variable that is wanted is copied last, so it never ranges over all terms.
        copies = (variable for variable in self._wanted if variable in self._absorbed)
        group.optional += [al.Extend(self._terms[id], self._compiler.variable(id)) for id in copies]
        return group.elements

    def _group(self, description: Description, subject: Node, group: GroupBuilder) -> GroupBuilder:
        # Triples come first, so that every variable of this group has its anchor by the time
        # that a nested group needs it.
        compiler, later, around = self._compiler, _Postponed(), set(group.free)
        self._triples(conjuncts(description), subject, group, later)
        for part, node in sorted(later, key=lambda entry: self._evaluation_order(entry[0])):
            if isinstance(part, Optionally):
                self._optional(part.part, node, group)
            elif isinstance(part, Bind) and isinstance(part.expression, Label):
                self._label(part.expression, part.value, group)
            elif isinstance(part, Bind):
                value = formula(compiler, part.expression, self._node)
                group.optional.append(al.Extend(value, compiler.variable(part.value.id)))
                group.extended |= self._outer_in(part.expression, group)
                self._check(part.value, group)
            elif isinstance(part, GroupBy):
                for aggregate in part.aggregates:
                    self._check(aggregate.value, group)
            elif isinstance(part, Filter):
                group.filters.append(condition(compiler, part.expression, self._node, False))
                group.tested |= self._outer_in(part.expression, group)
            elif isinstance(part, Or) and self._is_union(part, group):
                self._union(part, node, group)
            elif isinstance(part, IsA) and group.is_free(node):
                group.required.append(al.union([way] for way in _inferences(part, node)))
                group.filters += [call("!", call("isLiteral", node))] if part.ranges else []
                group.bound.add(node)
            elif isinstance(part, Matches) and group.is_free(node):
                words, label = Words(part.text, compiler.thorough), self._helper("label")
                group.required += label_search(
                    compiler.labelling, node, label, words, any_term(node)
                )
                group.bound.add(node)
            else:
                group.filters.append(self._test(part, node, group))
        _anchor(group, group.free - around)
        return group

    def _evaluation_order(self, part: Description) -> tuple[bool, int]:
        is_ordered = isinstance(part, Optionally | Bind)
        return not isinstance(part, Or), self._positions[id(part)] if is_ordered else -1

    def _is_union(self, part: Or, group: GroupBuilder) -> bool:
        return not _is_test(part) and (not group.given or self._has_kept(part))

    def _has_kept(self, part: Description) -> bool:
        return any(variable.id in self._keep for variable in all_variables(part))

    def _node(self, variable: int) -> Node:
        # A focus inside an `or` leaves out the other branches, and their variables.
        return self._terms.get(variable) or self._compiler.variable(variable)

    def _outer_in(self, expression: Expression, group: GroupBuilder) -> set[Node]:
        """The variables of an expression that are bound around `group`."""
        return set(map(self._node, referred(expression))) & group.outer

    def _check(self, made: Variable, group: GroupBuilder) -> None:
        """Add the filters on the result of a bind or an aggregate, which has no anchor."""
        if not is_empty(made.description):
            node, parts = self._terms[made.id], conjuncts(made.description)
            group.filters += [self._test(part, node, GroupBuilder()) for part in parts]
            if any(isinstance(part, Not | Matches | StringFilter) for _, part in walk(made)):
                group.filters.append(call("BOUND", node))

    def _label(self, label: Label, value: Variable, group: GroupBuilder) -> None:
        if value.id not in self._keep and is_empty(value.description):
            return
        group.extended |= self._outer_in(label, group)
        _anchor(group, group.extended)
        before = [] if group.given else [*group.required, *group.optional]
        thing, var = self._node(label.variable), self._compiler.variable(value.id)
        group.optional += label_value(thing, label.property, label.languages, var, before)
        self._check(value, group)

    def _subquery(self, derived: Derived, group: GroupBuilder) -> None:
        absorbed = ((id, self._terms[id]) for id in self._absorbed)
        joined = {id: term for id, term in absorbed if isinstance(term, Var)}
        compiler = replace(self._compiler, names={**self._compiler.names, **joined})
        group.required.append(subquery := subquery_of(compiler, derived))
        for var in compiler.variables(variable.id for variable in certain_variables(derived)):
            group.anchors.setdefault(var, al.select([var], [subquery], distinct=True))
            group.bound.add(var)

    def _triples(
        self, parts: Collection[Description], subject: Node, group: GroupBuilder, later: _Postponed
    ) -> None:
        for is_hidden, part in sorted(
            ((self._only_exists(p), p) for p in parts), key=lambda p: p[0]
        ):
            if isinstance(part, IsA) and part == IsA(part.type):
                group.bind(TriplePattern(subject, TYPE, part.type))
            elif isinstance(part, Filter) and any(part is p for p in self._absorbed.values()):
                pass
            elif isinstance(part, Alongside):
                if part.value.id not in self._absorbed:
                    group.free.add(self._terms[part.value.id])
                self._describe(part.value, group, later)
            elif isinstance(part, Derived):
                self._subquery(part, group)
                later += [(part, subject)] * isinstance(part, GroupBy)
            elif isinstance(part, Has | Along | Triple | InGraph):
                if is_hidden and not _joins(part, subject, group):
                    later.append((part, subject))
                else:
                    self._edge(part, subject, group, later)
            elif (
                (terms := _listed(part)) and isinstance(subject, Var) and subject not in group.given
            ):
                group.bind(al.one_of(subject, terms))
            elif not isinstance(part, Anything):
                later.append((part, subject))

    def _edge(
        self, edge: Clause | InGraph, subject: Node, group: GroupBuilder, later: _Postponed
    ) -> None:
        clause = edge.clause if isinstance(edge, InGraph) else edge
        values = [variable for variable in children(clause) if isinstance(variable, Variable)]
        ends = [self._terms[variable.id] for variable in values]
        triples: list[Element]
        match clause:
            case IsA(kind):
                triples = [TriplePattern(subject, TYPE, kind)]
            case Along(path):
                triples = path_patterns(subject, path, ends[0], partial(self._helper, "node"))
            case Has(property, _, inverse, subproperties):
                verb = al.any_property((property, *subproperties))
                triples = [TriplePattern.of(subject, verb, ends[0], inverse)]
            case Triple(position):
                ends.insert(position, subject)
                triples = [TriplePattern(ends[0], self._named(ends[1], group), ends[2])]
        if isinstance(edge, InGraph):
            graph = self._named(self._terms[edge.graph.id], group)
            triples = [al.GraphPattern(graph, al.Group(tuple(triples)))]
            values.append(edge.graph)
        for triple in triples:
            group.bind(triple)
        for variable in values:
            self._describe(variable, group, later)

    def _named(self, node: Node, group: GroupBuilder) -> Var | Iri:
        """A node to use as a property or a graph.

        A literal there is a syntax error, so it becomes a variable and the group is made to fail.
        """
        if not isinstance(node, Literal):
            return node
        group.filters.append(al.NEVER.formula)
        return self._helper("property")

    def _describe(self, variable: Variable, group: GroupBuilder, later: _Postponed) -> None:
        absorbed = self._absorbed.get(variable.id)
        rest = [part for part in conjuncts(variable.description) if part is not absorbed]
        self._triples(rest, self._terms[variable.id], group, later)

    def _only_exists(self, part: Description) -> bool:
        """Whether an edge brings variables that nothing outside it needs."""
        if not isinstance(part, Has | Along | Triple | InGraph):
            return False
        inside = {variable.id for variable in all_variables(part)}
        if inside & self._keep or inside <= self._absorbed.keys():
            return False
        inner_references = sum(isinstance(p, Same) and p.target in inside for _, p in walk(part))
        return inner_references == sum(target in inside for target in self._references)

    def _union(self, alternatives: Or, subject: Node, group: GroupBuilder) -> None:
        branches = [self._group(part, subject, group.nested()) for part in alternatives.parts]
        for branch in branches:
            # A branch that joins on another variable would only be multiplied by the subject.
            is_joined = subject in group.anchors and not branch.bound.isdisjoint(group.anchors)
            _anchor(branch, branch.mentioned | (set() if is_joined else {subject}))
            group.tested |= branch.mentioned & group.outer
        group.required.append(al.union(branch.elements for branch in branches))
        group.bound |= set.intersection(*(branch.bound for branch in branches))

    def _optional(self, part: Description, subject: Node, group: GroupBuilder) -> None:
        if self._has_kept(part):
            body = self._group(part, subject, group.nested())
            _anchor(body, body.extended)
            group.optional.append(al.optional(*body.elements))
            group.extended |= body.mentioned & group.outer

    def _test(self, part: Description, node: Node, group: GroupBuilder) -> Formula:
        """`part` as an expression."""
        compiler = self._compiler
        group.tested.add(node)
        match part:
            case Matches(text):
                words = Words(text, compiler.thorough)
                return label_test(compiler, node, self._helper("label"), words.test)
            case StringFilter(Aspect.LABEL):
                return label_test(compiler, node, self._helper("label"), partial(fits, part))
            case Range() if part.datatype not in (INTEGER, DECIMAL):
                # Only a test for a number already fails an ill-typed value.
                return self._if_valid(node, value_test(compiler, node, part))
            case Is() | Range() | StringFilter():
                return value_test(compiler, node, part)
            case IllTyped():
                return ill_typed(compiler, node)
            case IsEntity():
                return call("!", call("isLiteral", node))
            case Same(target):
                group.tested.add(self._terms[target])
                return call("sameTerm", node, self._terms[target])
            case Not(negated):
                test = call("!", self._test(negated, node, group))
                return self._if_valid(node, test) if has_bound(negated) else test
            case And(parts) | Or(parts) if isinstance(part, Or) or _is_test(part):
                tests = [self._test(inner, node, group) for inner in parts]
                return call("&&" if isinstance(part, And) else "||", *tests)
            case IsA() if part != IsA(part.type):
                ways = al.disjunction([al.exists(way) for way in _inferences(part, node)])
                return call("&&", call("!", call("isLiteral", node)), ways)
            case Filter(expression):
                group.tested |= self._outer_in(expression, group)
                return condition(compiler, expression, self._node, True)
            case IsA() | Has() | Alongside() | Triple() | And() | Or() | Optionally() | Anything():
                return self._exists(part, node, group)
            case Along() | InGraph() | Bind() | GroupBy() | TopK():
                return self._exists(part, node, group)
            case _:
                assert_never(part)

    def _if_valid(self, node: Node, test: Formula) -> Formula:
        compiler = self._compiler
        return call("&&", test, call("!", ill_typed(compiler, node))) if compiler.guards else test

    def _exists(self, part: Description, node: Node, group: GroupBuilder) -> Formula:
        body = self._group(part, node, GroupBuilder(given=frozenset(group.outer)))
        group.tested |= body.mentioned & group.outer
        return al.exists(*body.elements)

    def _helper(self, role: str) -> Var:
        self._helpers += 1
        return Var(f"_{role}{self._helpers}")


def _joins(edge: Description, subject: Node, group: GroupBuilder) -> bool:
    """Whether to join a hidden edge rather than test it with EXISTS.

    Joins of many-valued edges multiply, so one per group is joined, and only where it helps: it
    ends in a constant, which narrows the search, or it carries on a chain in an EXISTS.
    """
    if isinstance(subject, Var) and subject not in group.bound:
        return True
    if group.joined_hidden:
        return False
    group.joined_hidden = bool(group.given) or any(isinstance(p, Is) for _, p in walk(edge))
    return group.joined_hidden


def _anchor(group: GroupBuilder, nodes: set[Node]) -> None:
    """Make `group` bind each variable among `nodes`."""
    for var in sorted(node for node in nodes - group.given if isinstance(node, Var)):
        if var not in group.bound:
            group.required.insert(0, anchor := group.anchors.get(var) or any_term(var))
            group.bound.update(al.in_scope(anchor))


def _inferences(kind: IsA, node: Node) -> list[TriplePattern]:
    return [
        *(TriplePattern(node, TYPE, iri) for iri in (kind.type, *kind.subclasses)),
        *(TriplePattern(node, iri, al.ANONYMOUS) for iri in kind.domains),
        *(TriplePattern(al.ANONYMOUS, iri, node) for iri in kind.ranges),
    ]


def _listed(part: Description) -> list[GroundTerm]:
    """The constants that `part` offers as alternatives, if that is all that it does."""
    alternatives = disjuncts(part)
    terms = [p.term for p in alternatives if isinstance(p, Is) and not is_compared_by_value(p.term)]
    return terms if len(terms) == len(alternatives) else []


def _is_test(part: Part) -> bool:
    if isinstance(part, And | Or):
        return all(_is_test(child) for child in children(part))
    return isinstance(part, Is | ValueFilter | IsEntity | Same | Not | Filter)
