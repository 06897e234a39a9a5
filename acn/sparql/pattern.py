"""From a pattern tree to a SPARQL graph pattern.

A tree is read from the top down: a part sees every variable bound around it. SPARQL evaluates
from the bottom up, so a UNION branch or an OPTIONAL sees only what it binds itself. Such a group
therefore repeats, for each outer variable that it merely tests, the triple that binds it outside:
the variable's *anchor*. Negation is NOT EXISTS, which does see outer variables.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, assert_never

from acn.jobs.deadline import check_deadline
from acn.query.expressions import Call, Expression, VariableRef, referred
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
from acn.rdf.terms import GroundTerm, Iri
from acn.rdf.values import DECIMAL, INTEGER, STRING, is_compared_by_value
from acn.schema.labelling import Labelling
from acn.sparql.aliases import terms_of
from acn.sparql.closures import path_pattern
from acn.sparql.conditions import equals, fits, same, string_test, within
from acn.sparql.derived import SelectText, Subqueries
from acn.sparql.formulas import formula, property_path, verdict, with_fallbacks
from acn.sparql.group import Anchor, GroupBuilder
from acn.sparql.ill_typed import ill_typed
from acn.sparql.labelling import Words, label_search, label_test
from acn.sparql.writer import Writer, block, union


class CandidatePattern(NamedTuple):
    """A pattern that binds a variable, and so limits its values."""

    variable: int
    pattern: str


@dataclass(frozen=True, slots=True)
class Compiler:
    writer: Writer
    labelling: Labelling
    names: Mapping[int, str] = field(default_factory=dict)
    thorough: bool = False
    """Whether to match words in rare spellings too, with a long regular expression."""
    stepwise: bool = False
    """Whether to nest an EXISTS for each triple of an EXISTS.

    Oxigraph plans no join there: for every row, it would read all the triples of each property.
    """
    for_trial: bool = False
    """Whether the query only asks if there is a solution."""

    def variable(self, variable: int) -> str:
        return "?" + self.names.get(variable, f"v{variable}")

    def pattern(
        self, root: Variable, keep: Collection[int], among: CandidatePattern | None = None
    ) -> list[str]:
        """Lines whose solutions, projected on the variables in `keep`, are the tree's."""
        check_deadline()
        return _Translation(self, pruned(tagged(root)), keep).lines(among)

    def subquery(self, derived: Derived) -> SelectText:
        return Subqueries(self.writer, self.variable, self.pattern, self.stepwise).select(derived)


class _Translation:
    def __init__(self, compiler: Compiler, root: Variable, keep: Collection[int]) -> None:
        self._compiler, self._writer, self._root = compiler, compiler.writer, root
        terms = terms_of(root, keep, compiler.variable, compiler.writer)
        self._terms, self._absorbed, self._keep = terms.of, terms.absorbed, terms.needed
        parts = list(level(root))
        self._references = [part.target for part in parts if isinstance(part, Same)]
        self._positions = {id(part): position for position, part in enumerate(parts)}
        self._wanted, self._helpers = list(dict.fromkeys(keep)), 0

    def lines(self, among: CandidatePattern | None) -> list[str]:
        subject = self._terms[self._root.id]
        group = GroupBuilder({}, free={subject})
        if among and among.variable not in self._absorbed:
            group.bind(among.pattern, self._compiler.variable(among.variable))
        group = self._group(self._root.description, subject, group)
        self._anchor(group, {subject})
        # An eliminated variable that is wanted is copied last, so it never ranges over all terms.
        copies = [variable for variable in self._wanted if variable in self._absorbed]
        name_of = self._compiler.variable
        group.optional += [
            f"BIND({self._terms[variable]} AS {name_of(variable)})" for variable in copies
        ]
        return group.lines

    def _group(self, description: Description, subject: str, group: GroupBuilder) -> GroupBuilder:
        # Triples come first, so that every variable of this group has its anchor by the time
        # that a nested group needs it.
        later: list[tuple[Description, str]] = []
        around, inherited = set(group.free), {*group.anchors, *group.given}
        self._triples(conjuncts(description), subject, group, later)
        later.sort(key=lambda entry: self._evaluation_order(entry[0]))
        for part, node in later:
            if isinstance(part, Optionally):
                self._optional(part.part, node, group)
            elif isinstance(part, Bind):
                text, needed = self._formula(formula, part.expression, group)
                group.optional.append(f"BIND({text} AS {self._terms[part.value.id]})")
                group.extended |= needed
                self._check(part.value, group)
            elif isinstance(part, GroupBy):
                for aggregate in part.aggregates:
                    self._check(aggregate.value, group)
            elif isinstance(part, Filter):
                write = verdict if self._writer.dialect.sql_values else formula
                text, needed = self._formula(write, part.expression, group)
                group.filters += [f"FILTER({text})", *self._join(part, group, inherited)]
                group.tested |= needed
            elif (terms := _listed(part)) and (line := self._among(terms, node, group, inherited)):
                group.filters += line
            elif isinstance(part, Or) and self._is_union(part, group):
                self._union(part, node, group)
            elif isinstance(part, IsA) and self._is_free(node, group):
                group.required += union([way] for way in self._inferences(part, node))
                group.filters += [f"FILTER(!isLiteral({node}))"] if part.ranges else []
                group.bound.add(node)
            elif isinstance(part, Matches) and self._is_free(node, group):
                words, every = (
                    Words(part.text, self._compiler.thorough),
                    any_term(node, self._writer.fence),
                )
                labelling, label = self._compiler.labelling, self._helper("label")
                group.required += label_search(labelling, self._writer, node, label, words, every)
                group.bound.add(node)
            else:
                group.filters += _filter(self._test(part, node, group))
        self._anchor(group, group.free - around)
        return group

    def _among(
        self, terms: list[GroundTerm], node: str, group: GroupBuilder, inherited: set[str]
    ) -> list[str]:
        """A choice of constants as FILTER IN, for Virtuoso, or no line where that does not apply.

        Virtuoso looks a filter's constants up, and misplaces a VALUES in a join.
        """
        is_bound_here = node in group.bound and node not in inherited
        is_plain = all(isinstance(t, Iri) or t.language or t.datatype == STRING for t in terms)
        if not (self._writer.dialect.shallow and is_bound_here and is_plain):
            return []
        listed = ", ".join(text for term in terms for text in self._writer.spellings(term))
        return [f"FILTER({node} IN ({listed}))"]

    def _join(self, test: Filter, group: GroupBuilder, inherited: set[str]) -> list[str]:
        """An extra, bare equality that Virtuoso can join by.

        It tries a guarded one on all pairs.
        """
        match test.expression:
            case Call("sameTerm" | "=", (VariableRef(one), VariableRef(two))) if (
                self._writer.dialect.shallow
            ):
                ends = [self._terms.get(variable, "") for variable in (one, two)]
                if set(ends) <= group.bound - inherited:
                    return [f"FILTER({' = '.join(ends)})"]
        return []

    def _evaluation_order(self, part: Description) -> tuple[bool, int]:
        is_ordered = isinstance(part, Optionally | Bind)
        return not isinstance(part, Or), self._positions[id(part)] if is_ordered else -1

    def _is_union(self, part: Or, group: GroupBuilder) -> bool:
        if _is_test(part):
            return False
        return not group.given or any(variable.id in self._keep for variable in all_variables(part))

    def _formula(
        self, write: Callable[..., str], expression: Expression, group: GroupBuilder
    ) -> tuple[str, set[str]]:
        """The text of an expression, and its variables that are bound around `group`."""

        def term(variable: int) -> str:
            # A focus inside an `or` leaves out the other branches, and their variables.
            return self._terms.get(variable) or self._compiler.variable(variable)

        needed = set(map(term, referred(expression))) & group.outer
        expression = with_fallbacks(expression) if self._compiler.stepwise else expression
        return write(self._writer, expression, term), needed

    def _check(self, made: Variable, group: GroupBuilder) -> None:
        """Add the filters on the result of a bind or an aggregate, which has no anchor."""
        if not is_empty(made.description):
            node = self._terms[made.id]
            tests = (
                self._test(part, node, GroupBuilder({})) for part in conjuncts(made.description)
            )
            group.filters += [line for test in tests for line in _filter(test)]
            if any(isinstance(part, Not | Matches | StringFilter) for _, part in walk(made)):
                group.filters.append(f"FILTER(BOUND({node}))")

    def _subquery(self, derived: Derived, group: GroupBuilder) -> None:
        joined = {id: term[1:] for id, term in self._terms.items() if id in self._absorbed}
        compiler = replace(self._compiler, names={**self._compiler.names, **joined})
        lines = compiler.subquery(derived).nested(self._writer)
        group.required += lines
        group.is_flat = False
        for name in (self._terms[variable.id] for variable in certain_variables(derived)):
            values = "\n".join(SelectText([name], lines, distinct=True).nested(self._writer))
            group.anchors.setdefault(name, Anchor(values, frozenset([name])))
            group.bound.add(name)

    def _triples(
        self,
        parts: Collection[Description],
        subject: str,
        group: GroupBuilder,
        later: list[tuple[Description, str]],
    ) -> None:
        hidden = [part for part in parts if self._only_exists(part)]
        last = hidden + [p for p in parts if self._writer.dialect.shallow and _listed(p)]
        for part in (*(part for part in parts if not any(part is h for h in last)), *last):
            if isinstance(part, IsA) and not _is_inferred(part):
                group.bind(f"{subject} a {self._writer.term(part.type)} .", subject)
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
                if any(part is h for h in hidden) and not self._joins(part, subject, group):
                    later.append((part, subject))
                else:
                    self._edge(part, subject, group, later)
            elif (terms := _listed(part)) and self._takes_values(subject, group):
                group.bind(self._writer.values(subject, terms), subject)
            elif not isinstance(part, Anything):
                later.append((part, subject))

    def _takes_values(self, subject: str, group: GroupBuilder) -> bool:
        """Whether VALUES can bind `subject`. It cannot if an enclosing EXISTS has replaced it."""
        if self._writer.dialect.shallow:
            return self._is_free(subject, group)
        nested = self._compiler.stepwise and bool(group.given) and subject not in group.free
        return subject[0] == "?" and subject not in group.given and not nested

    def _edge(
        self,
        edge: Clause | InGraph,
        subject: str,
        group: GroupBuilder,
        later: list[tuple[Description, str]],
    ) -> None:
        clause = edge.clause if isinstance(edge, InGraph) else edge
        values = [variable for variable in children(clause) if isinstance(variable, Variable)]
        triple = [self._terms[variable.id] for variable in values]
        if isinstance(clause, IsA):
            triple = [subject, "a", self._writer.term(clause.type)]
        elif isinstance(clause, Along) and self._writer.dialect.transitive_option:
            line = path_pattern(
                self._writer, subject, clause.property_path, triple[0], self._helper, group.given
            )
            group.bind(line, subject, *triple)
            self._describe(clause.value, group, later)
            return
        elif isinstance(clause, Along):
            if subject[0] == "?" and triple[0][0] not in '?"' and not group.given:
                # Oxigraph walks back from an end given by VALUES, but forward from every start to a
                # constant end.
                end = self._helper("end")
                group.bind(f"VALUES {end} {{ {triple[0]} }}", end)
                triple[0] = end
            triple = [subject, property_path(self._writer, clause.property_path), *triple]
        elif isinstance(clause, Has):
            path = "|".join(map(self._writer.predicate, (clause.property, *clause.subproperties)))
            triple = [subject, path, *triple][:: -1 if clause.inverse else 1]
        else:
            triple.insert(clause.position, subject)
        triple[1] = self._named(triple[1], group)
        if self._writer.dialect.shallow and triple[1][0] == "?" and triple.count(triple[1]) > 1:
            # Virtuoso ignores that the property is also an end of the triple.
            repeated, triple[1] = triple[1], self._helper("property")
            group.filters += _filter(same(self._writer, triple[1], repeated))
        if isinstance(edge, InGraph):
            graph = self._named(self._terms[edge.graph.id], group)
            if self._writer.dialect.shallow and graph in group.given:
                # In an EXISTS, Virtuoso takes the variable after GRAPH for a new one.
                outer, graph = graph, self._helper("graph")
                group.filters += _filter(same(self._writer, graph, outer))
                group.tested.add(outer)
            group.bind(f"GRAPH {graph} {{ {' '.join(triple)} }}", graph, *triple)
            values.append(edge.graph)
        else:
            group.bind(" ".join(triple) + " .", *triple)
        for variable in values:
            self._describe(variable, group, later)

    def _named(self, term: str, group: GroupBuilder) -> str:
        """A term to use as a property or a graph.

        A literal there is a syntax error, so it becomes a variable and the group is made to fail.
        """
        if term[0] != '"':
            return term
        group.filters.append("FILTER(1 = 0)")
        return self._helper("property")

    def _describe(
        self, variable: Variable, group: GroupBuilder, later: list[tuple[Description, str]]
    ) -> None:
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

    def _joins(self, edge: Description, subject: str, group: GroupBuilder) -> bool:
        """Whether to join a hidden edge rather than test it with EXISTS.

        Joins of many-valued edges multiply, so one per group is joined, and only where it helps:
        it ends in a constant, which narrows the search, or it carries on a chain in an EXISTS.
        """
        if subject[0] == "?" and subject not in group.bound:
            return True
        if group.joined_hidden:
            return False
        group.joined_hidden = bool(group.given) or any(isinstance(p, Is) for _, p in walk(edge))
        return group.joined_hidden

    def _union(self, alternatives: Or, subject: str, group: GroupBuilder) -> None:
        branches = []
        for part in alternatives.parts:
            branch = self._group(part, subject, group.nested())
            self._anchor(branch, branch.mentioned | {subject})
            branches.append(branch)
        group.required += union(branch.lines for branch in branches)
        group.is_flat = False
        group.bound |= set.intersection(*(branch.bound for branch in branches))
        for branch in branches:
            group.tested |= branch.mentioned & group.outer

    def _optional(self, part: Description, subject: str, group: GroupBuilder) -> None:
        if any(variable.id in self._keep for variable in all_variables(part)):
            body = self._group(part, subject, group.nested())
            is_fenced = self._writer.dialect.shallow and _binds_outside_unions(part)
            self._anchor(body, body.mentioned if is_fenced else body.extended)
            # Virtuoso would work out a BIND also for the rows that the OPTIONAL does not extend.
            lines = SelectText(["*"], body.lines).nested(self._writer) if is_fenced else body.lines
            group.optional += block("OPTIONAL", lines)
            group.extended |= body.mentioned & group.outer

    @staticmethod
    def _is_free(node: str, group: GroupBuilder) -> bool:
        """Whether `node` is a root that no triple has bound."""
        return node[0] == "?" and node not in (*group.bound, *group.anchors, *group.given)

    def _anchor(self, group: GroupBuilder, variables: set[str]) -> None:
        for variable in sorted(variables - group.given):
            if variable[0] != "?" or variable in group.bound:
                continue
            anchor = group.anchors.get(variable) or Anchor(
                self._any_term(variable), frozenset([variable])
            )
            group.required.insert(0, anchor.line)
            group.bound |= anchor.variables

    def _any_term(self, variable: str) -> str:
        if not (self._writer.dialect.shallow and self._compiler.for_trial):
            return any_term(variable, self._writer.fence)
        # Virtuoso would list every term before it gave the first. This way it may blank a literal.
        one, two = self._helper("any"), self._helper("any")
        triples = (f"{variable} {one} {two}", f"{one} {two} {variable}", f"{one} {variable} {two}")
        return "{ " + " UNION ".join(f"{{ {triple} }}" for triple in triples) + " }"

    def _test(self, part: Description, node: str, group: GroupBuilder) -> str:
        """`part` as an expression, which may run over several lines."""
        if node[0] == "?":
            group.tested.add(node)
        match part:
            case Is(term):
                return equals(self._writer, node, term)
            case Range():
                test = within(self._writer, node, part)
                # A test for a number already fails an ill-typed one.
                return test if part.datatype in (INTEGER, DECIMAL) else self._if_valid(node, test)
            case IllTyped():
                return ill_typed(self._writer, node)
            case IsEntity():
                return f"!isLiteral({node})"
            case Same(target):
                group.tested.add(self._terms[target])
                return same(self._writer, node, self._terms[target])
            case Matches(text):
                words = Words(text, self._compiler.thorough)
                return self._has_label(node, lambda label: words.test(self._writer, label))
            case StringFilter(Aspect.LABEL):
                return self._has_label(node, lambda label: fits(self._writer, label, part))
            case StringFilter():
                test = string_test(self._writer, node, part)
                return f"IF({test}, true, false)" if self._writer.dialect.sql_values else test
            case Not(negated):
                test = self._test(negated, node, group)
                exists = isinstance(negated, Matches | StringFilter) or not (
                    _is_test(negated) or isinstance(negated, Or)
                )
                test = f"NOT {test}" if exists and test.startswith("EXISTS") else f"!({test})"
                return self._if_valid(node, test) if has_bound(negated) else test
            case And(parts) | Or(parts) if isinstance(part, Or) or _is_test(part):
                operator = " && " if isinstance(part, And) else " || "
                return operator.join(f"({self._test(p, node, group)})" for p in parts)
            case IsA() if _is_inferred(part):
                tests = " || ".join(f"EXISTS {{ {way} }}" for way in self._inferences(part, node))
                return f"(!isLiteral({node}) && ({tests}))"
            case Filter(expression):
                text, needed = self._formula(verdict, expression, group)
                group.tested |= needed
                return text
            case IsA() | Has() | Alongside() | Triple() | And() | Or() | Optionally() | Anything():
                return self._exists(part, node, group)
            case Along() | InGraph() | Bind() | GroupBy() | TopK():
                return self._exists(part, node, group)
            case _:
                assert_never(part)

    def _if_valid(self, node: str, test: str) -> str:
        return f"({test}) && !{ill_typed(self._writer, node)}" if self._writer.guards else test

    def _has_label(self, node: str, test: Callable[[str], str]) -> str:
        label = self._helper("label")
        return "\n".join(label_test(self._compiler.labelling, self._writer, node, label, test))

    def _exists(self, part: Description, node: str, group: GroupBuilder) -> str:
        outer = group.outer
        body = self._group(part, node, GroupBuilder({}, frozenset(outer)))
        group.tested |= body.mentioned & outer
        lines = body.lines
        if self._compiler.stepwise and body.is_flat and not body.free:
            for start in range(len(body.required) - 1, 0, -1):
                lines[start:] = block("FILTER EXISTS", lines[start:])
        return "\n".join(block("EXISTS", lines))

    def _inferences(self, kind: IsA, node: str) -> list[str]:
        term = self._writer.term
        return [
            *(f"{node} a {term(iri)}" for iri in (kind.type, *kind.subclasses)),
            *(f"{node} {term(iri)} []" for iri in kind.domains),
            *(f"[] {term(iri)} {node}" for iri in kind.ranges),
        ]

    def _helper(self, role: str) -> str:
        self._helpers += 1
        return f"?_{role}{self._helpers}"


def any_term(variable: str, fence: str = "") -> str:
    """A subquery for every term of the graph, for a root that no triple of the tree binds."""
    triples = (f"{variable} ?_p ?_o", f"?_s ?_p {variable}", f"?_s {variable} ?_o")
    terms = " UNION ".join(f"{{ {triple} }}" for triple in triples)
    return f"{{ SELECT DISTINCT {variable} WHERE {{ {terms} }}{fence} }}"


def _binds_outside_unions(part: Part) -> bool:
    """Whether a part has a `Bind` outside any union, so that its OPTIONAL needs a subquery.

    A BIND in a UNION needs none, and with one Virtuoso would take the OPTIONAL for a join.
    """
    if isinstance(part, Or | Derived):
        return False
    return isinstance(part, Bind) or any(map(_binds_outside_unions, children(part)))


def _listed(part: Description) -> list[GroundTerm]:
    """The constants that `part` offers as alternatives, if that is all that it does."""
    alternatives = disjuncts(part)
    terms = [p.term for p in alternatives if isinstance(p, Is) and not is_compared_by_value(p.term)]
    return terms if len(terms) == len(alternatives) else []


def _is_inferred(kind: IsA) -> bool:
    return bool(kind.subclasses or kind.domains or kind.ranges)


def _is_test(part: Part) -> bool:
    if isinstance(part, And | Or):
        return all(_is_test(child) for child in children(part))
    return isinstance(part, Is | ValueFilter | IsEntity | Same | Not | Filter)


def _filter(test: str) -> list[str]:
    bare = test.startswith(("EXISTS", "NOT EXISTS"))
    return (f"FILTER {test}" if bare else f"FILTER({test})").split("\n")
