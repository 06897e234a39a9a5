"""From a pattern tree to a SPARQL graph pattern.

A tree is read from the top down: a part sees every variable bound around it. SPARQL evaluates
from the bottom up, so a UNION branch or an OPTIONAL sees only what it binds itself. Such a group
therefore repeats, for each outer variable that it merely tests, the triple that binds it outside:
the variable's *anchor*. Negation is NOT EXISTS, which does see outer variables.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import assert_never

from acn.query.scope import pruned
from acn.query.tree import (
    Alongside,
    And,
    Anything,
    Aspect,
    Description,
    Filter,
    Has,
    Is,
    IsA,
    IsEntity,
    Matches,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Range,
    Same,
    Spelt,
    Triple,
    children,
    conjuncts,
    disjuncts,
    nouns,
    walk,
)
from acn.rdf.terms import Constant
from acn.rdf.values import is_compared_by_value
from acn.sparql.conditions import equals, fits, spelt, within
from acn.sparql.labelling import Labelling, Words
from acn.sparql.writer import Writer, block, union


@dataclass(frozen=True, slots=True)
class Compiler:
    writer: Writer
    labelling: Labelling
    names: Mapping[int, str] = field(default_factory=dict)
    thorough: bool = False
    """Match words in rare spellings too, at the cost of a long regular expression."""
    stepwise: bool = False
    """Nest an EXISTS for each triple of an EXISTS. Oxigraph plans no join there: for every row, it
    would read all the triples of each property."""

    def variable(self, noun: int) -> str:
        return "?" + self.names.get(noun, f"v{noun}")

    def pattern(self, root: Noun, keep: Collection[int]) -> list[str]:
        """Lines whose solutions, projected on the nouns in `keep`, are the tree's."""
        return _Translation(self, pruned(root), keep).lines()


@dataclass(frozen=True, slots=True)
class _Anchor:
    line: str
    variables: frozenset[str]


@dataclass(slots=True)
class _Group:
    """One pair of braces."""

    anchors: dict[str, _Anchor]
    given: frozenset[str] = frozenset()
    """Variables that an enclosing EXISTS has already replaced by their values."""
    free: set[str] = field(default_factory=set)
    """The variables, here or around, that range over all terms unless some triple binds them."""
    required: list[str] = field(default_factory=list)
    optional: list[str] = field(default_factory=list)
    filters: list[str] = field(default_factory=list)
    bound: set[str] = field(default_factory=set)
    tested: set[str] = field(default_factory=set)
    extended: set[str] = field(default_factory=set)
    """Variables that an OPTIONAL in the group expects to be bound before it."""
    joined_hidden: bool = False

    @property
    def lines(self) -> list[str]:
        return self.required + self.optional + self.filters

    @property
    def mentioned(self) -> set[str]:
        return self.bound | self.tested | self.extended

    def nested(self) -> "_Group":
        return _Group(dict(self.anchors), self.given, set(self.free))

    @property
    def outer(self) -> set[str]:
        """The variables that have a value wherever this group is evaluated."""
        return {*self.free, *self.anchors, *self.given}

    def bind(self, line: str, *terms: str) -> None:
        variables = frozenset(term for term in terms if term.startswith("?"))
        self.required.append(line)
        self.bound |= variables
        for variable in variables:
            self.anchors.setdefault(variable, _Anchor(line, variables))


class _Translation:
    def __init__(self, compiler: Compiler, root: Noun, keep: Collection[int]) -> None:
        self._compiler, self._writer = compiler, compiler.writer
        self._root, self._keep = root, set(keep)
        self._terms: dict[int, str] = {}
        self._absorbed: dict[int, Description] = {}
        self._references = [part.target for _, part in walk(root) if isinstance(part, Same)]
        self._helpers = 0
        self._name_nouns()

    def lines(self) -> list[str]:
        subject = self._terms[self._root.id]
        group = self._group(self._root.description, subject, _Group({}, free={subject}))
        self._anchor(group, {subject})
        return group.lines

    def _name_nouns(self) -> None:
        """A noun that is not kept and stands for a constant or another noun needs no variable."""
        aliases: dict[int, int] = {}

        def resolved(noun: int) -> int:
            while noun in aliases:
                noun = aliases[noun]
            return noun

        free = {part.value.id for _, part in walk(self._root) if isinstance(part, Alongside)}
        for noun in nouns(self._root):
            self._terms[noun.id] = self._compiler.variable(noun.id)
            if noun is self._root or noun.id in self._keep or noun.id in free:
                continue
            for part in conjuncts(noun.description):
                if isinstance(part, Same) and resolved(part.target) != noun.id:
                    aliases[noun.id] = part.target
                elif isinstance(part, Is) and not is_compared_by_value(part.term):
                    self._terms[noun.id] = self._writer.term(part.term)
                else:
                    continue
                self._absorbed[noun.id] = part
                break
        for alias in aliases:
            self._terms[alias] = self._terms[resolved(alias)]

    def _group(self, description: Description, subject: str, group: _Group) -> _Group:
        # Triples come first, so that every variable of this group has its anchor by the time
        # that a nested group needs it.
        later: list[tuple[Description, str]] = []
        around = set(group.free)
        self._triples(conjuncts(description), subject, group, later)
        later.sort(key=lambda entry: not isinstance(entry[0], Or))
        for part, node in later:
            if isinstance(part, Optionally):
                self._optional(part.part, node, group)
            elif isinstance(part, Or) and not _is_test(part) and not group.given:
                self._union(part, node, group)
            elif isinstance(part, IsA) and self._is_free(node, group):
                group.required += union([way] for way in self._inferences(part, node))
                group.filters += [f"FILTER(!isLiteral({node}))"] if part.ranges else []
                group.bound.add(node)
            elif isinstance(part, Matches) and self._is_free(node, group):
                words, every = Words(part.text, self._compiler.thorough), self._any_term(node).line
                labelling, label = self._compiler.labelling, self._helper("label")
                group.required += labelling.find(self._writer, node, label, words, every)
                group.bound.add(node)
            else:
                group.filters += _filter(self._test(part, node, group))
        self._anchor(group, group.free - around)
        return group

    def _triples(
        self,
        parts: Collection[Description],
        subject: str,
        group: _Group,
        later: list[tuple[Description, str]],
    ) -> None:
        hidden = [part for part in parts if self._only_exists(part)]
        for part in (*(part for part in parts if not any(part is h for h in hidden)), *hidden):
            if isinstance(part, IsA) and not _is_inferred(part):
                group.bind(f"{subject} a {self._writer.term(part.type)} .", subject)
            elif isinstance(part, Alongside):
                group.free.add(self._terms[part.value.id])
                self._triples(
                    conjuncts(part.value.description), self._terms[part.value.id], group, later
                )
            elif isinstance(part, Has | Triple):
                if any(part is h for h in hidden) and not self._joins(part, subject, group):
                    later.append((part, subject))
                else:
                    self._edge(part, subject, group, later)
            elif (terms := _listed(part)) and self._takes_values(subject, group):
                group.bind(self._writer.values(subject, terms), subject)
            elif not isinstance(part, Anything):
                later.append((part, subject))

    def _takes_values(self, subject: str, group: _Group) -> bool:
        """VALUES cannot hold a variable that an enclosing EXISTS has replaced."""
        nested = self._compiler.stepwise and bool(group.given) and subject not in group.free
        return subject[0] == "?" and subject not in group.given and not nested

    def _edge(
        self, edge: Has | Triple, subject: str, group: _Group, later: list[tuple[Description, str]]
    ) -> None:
        if isinstance(edge, Has):
            values = [edge.value]
            path = "|".join(map(self._writer.predicate, (edge.property, *edge.subproperties)))
            triple = [subject, path, self._terms[edge.value.id]]
            if edge.inverse:
                triple.reverse()
        else:
            values = [edge.first, edge.second]
            triple = [self._terms[noun.id] for noun in values]
            triple.insert(edge.position, subject)
        if triple[1][0] == '"':
            # A literal as a property is a syntax error, where we want no answer.
            triple[1] = self._helper("property")
            group.filters.append("FILTER(1 = 0)")
        group.bind(" ".join(triple) + " .", *triple)
        for noun in values:
            absorbed = self._absorbed.get(noun.id)
            rest = [part for part in conjuncts(noun.description) if part is not absorbed]
            self._triples(rest, self._terms[noun.id], group, later)

    def _only_exists(self, part: Description) -> bool:
        """Whether an edge brings variables that nothing outside it needs."""
        if not isinstance(part, Has | Triple):
            return False
        inside = {noun.id for noun in nouns(part)}
        if inside & self._keep or inside <= self._absorbed.keys():
            return False
        own = sum(isinstance(p, Same) and p.target in inside for _, p in walk(part))
        return own == sum(target in inside for target in self._references)

    def _joins(self, edge: Description, subject: str, group: _Group) -> bool:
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

    def _union(self, alternatives: Or, subject: str, group: _Group) -> None:
        branches = []
        for part in alternatives.parts:
            branch = self._group(part, subject, group.nested())
            self._anchor(branch, branch.mentioned | {subject})
            branches.append(branch)
        group.required += union(branch.lines for branch in branches)
        group.bound |= set.intersection(*(branch.bound for branch in branches))
        for branch in branches:
            group.tested |= branch.mentioned & group.outer

    def _optional(self, part: Description, subject: str, group: _Group) -> None:
        if any(noun.id in self._keep for noun in nouns(part)):
            body = self._group(part, subject, group.nested())
            self._anchor(body, body.extended)
            group.optional += block("OPTIONAL", body.lines)
            group.extended |= body.mentioned & group.outer

    @staticmethod
    def _is_free(node: str, group: _Group) -> bool:
        """Whether `node` is a root that no triple has bound."""
        return node[0] == "?" and node not in (*group.bound, *group.anchors, *group.given)

    def _anchor(self, group: _Group, variables: set[str]) -> None:
        for variable in sorted(variables - group.given):
            if variable[0] != "?" or variable in group.bound:
                continue
            anchor = group.anchors.get(variable) or self._any_term(variable)
            group.required.insert(0, anchor.line)
            group.bound |= anchor.variables

    @staticmethod
    def _any_term(variable: str) -> _Anchor:
        """What the root ranges over when no triple of the tree binds it."""
        places = (f"{variable} ?_p ?_o", f"?_s ?_p {variable}", f"?_s {variable} ?_o")
        terms = " UNION ".join(f"{{ {place} }}" for place in places)
        return _Anchor(
            f"{{ SELECT DISTINCT {variable} WHERE {{ {terms} }} }}", frozenset([variable])
        )

    def _test(self, part: Description, node: str, group: _Group) -> str:
        """`part` as an expression, which may run over several lines."""
        if node[0] == "?":
            group.tested.add(node)
        match part:
            case Is(term):
                return equals(self._writer, node, term)
            case Range():
                return within(self._writer, node, part)
            case IsEntity():
                return f"!isLiteral({node})"
            case Same(target):
                group.tested.add(self._terms[target])
                return f"sameTerm({node}, {self._terms[target]})"
            case Matches(text):
                words = Words(text, self._compiler.thorough)
                return self._has_label(node, lambda label: words.test(self._writer, label))
            case Spelt(Aspect.LABEL):
                return self._has_label(node, lambda label: fits(self._writer, label, part))
            case Spelt():
                return spelt(self._writer, node, part)
            case Not(negated):
                test = self._test(negated, node, group)
                exists = isinstance(negated, Matches | Spelt) or not (
                    _is_test(negated) or isinstance(negated, Or)
                )
                return f"NOT {test}" if exists and test.startswith("EXISTS") else f"!({test})"
            case And(parts) | Or(parts) if isinstance(part, Or) or _is_test(part):
                operator = " && " if isinstance(part, And) else " || "
                return operator.join(f"({self._test(p, node, group)})" for p in parts)
            case IsA() if _is_inferred(part):
                tests = " || ".join(f"EXISTS {{ {way} }}" for way in self._inferences(part, node))
                return f"(!isLiteral({node}) && ({tests}))"
            case IsA() | Has() | Alongside() | Triple() | And() | Or() | Optionally() | Anything():
                return self._exists(part, node, group)
            case _:
                assert_never(part)

    def _has_label(self, node: str, test: Callable[[str], str]) -> str:
        label = self._helper("label")
        return "\n".join(self._compiler.labelling.matches(self._writer, node, label, test))

    def _exists(self, part: Description, node: str, group: _Group) -> str:
        outer = group.outer
        body = self._group(part, node, _Group({}, frozenset(outer)))
        group.tested |= body.mentioned & outer
        lines = body.lines
        if self._compiler.stepwise and not body.free:
            # With no free variable, each required line is a triple.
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


def _listed(part: Description) -> list[Constant]:
    """The constants that `part` offers as alternatives, if that is all that it does."""
    alternatives = disjuncts(part)
    terms = [p.term for p in alternatives if isinstance(p, Is) and not is_compared_by_value(p.term)]
    return terms if len(terms) == len(alternatives) else []


def _is_inferred(kind: IsA) -> bool:
    return bool(kind.subclasses or kind.domains or kind.ranges)


def _is_test(part: Part) -> bool:
    if isinstance(part, And | Or):
        return all(_is_test(child) for child in children(part))
    return isinstance(part, Is | Filter | IsEntity | Same | Not)


def _filter(test: str) -> list[str]:
    bare = test.startswith(("EXISTS", "NOT EXISTS"))
    return (f"FILTER {test}" if bare else f"FILTER({test})").split("\n")
