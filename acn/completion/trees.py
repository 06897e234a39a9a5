"""A rule as pattern trees: its cases, its examples, and its conclusion."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from acn.completion.rules import BodyAtom, Rule, X, Y
from acn.language.statements import stand_in
from acn.neighbors.kernels.layout import DIFFERS, ITSELF, NONE
from acn.query.atoms import Atom, Condition, Differs, Edge, tree_of
from acn.query.scope import occurring
from acn.query.tree import Description, Has, Is, IsA, Query, Same, TriplePosition, Variable
from acn.rdf.terms import GroundTerm, Iri, Term
from acn.rdf.vocabulary import TYPE

_SPARE = 10**6
"""An id for tree variables that stand for none of the rule's variables."""
_NAMED_Y = stand_in("Y")


@dataclass(frozen=True, slots=True)
class Trees:
    terms: Sequence[Term]
    rule: Rule

    @property
    def subject(self) -> int:
        """The variable that the rule is about."""
        rule = self.rule
        return Y if rule.entity != NONE and all(e.variable != X for e in rule.body) else X

    @property
    def _columns(self) -> dict[int, str]:
        is_pair = self.subject == X and self.rule.value == NONE
        return dict.fromkeys([X, Y] if is_pair else [self.subject], "")

    def cases(self) -> Query:
        anything = Condition(X, occurring([TriplePosition.SUBJECT, TriplePosition.OBJECT], _SPARE))
        return Query(tree_of(self._atoms(self.rule.body) or [anything], self._columns))

    def examples(self) -> Query:
        # What the head implies need not be said.
        body = [atom for atom in self.rule.body if atom != BodyAtom(X, self.rule.edge_label)]
        if len(self._columns) == 1:
            head = Condition(self.subject, self.conclusion())
        else:
            head = Condition(Y, self.clause(self.rule.edge_label ^ 1, Same(X)))
        return Query(tree_of([*self._atoms(body), head], self._columns))

    def premise(self) -> Variable:
        """The cases as a tree to be worded, without the inequalities, which are worded apart."""
        body = [element for element in self.rule.body if element.edge_label != DIFFERS]
        named = [Condition(Y, _NAMED_Y)] * (len(self._columns) == 2)
        return tree_of([*named, *map(self._atom, body)], {self.subject: ""})

    def conclusion(self) -> Description:
        rule = self.rule
        if self.subject == Y:
            return self.fact(rule.edge_label ^ 1, rule.entity)
        if rule.value != NONE:
            return self.fact(rule.edge_label, rule.value)
        return self.clause(rule.edge_label, _NAMED_Y)

    def fact(self, edge_label: int, code: int) -> Description:
        term = cast(GroundTerm, self.terms[code])
        if self.terms[edge_label >> 1] == TYPE and not edge_label & 1 and isinstance(term, Iri):
            return IsA(term)
        return self.clause(edge_label, Is(term))

    def clause(self, edge_label: int, value: Description | None = None) -> Has:
        variable = Variable(_SPARE) if value is None else Variable(_SPARE, value, hidden=True)
        return Has(Iri(self.terms[edge_label >> 1].value), variable, bool(edge_label & 1))

    def _atoms(self, body: Sequence[BodyAtom]) -> list[Atom]:
        is_fixed = self.subject == X and self.rule.entity != NONE
        fixed = [BodyAtom(X, ITSELF, NONE, self.rule.entity)] * is_fixed
        return list(map(self._atom, [*fixed, *body]))

    def _atom(self, element: BodyAtom) -> Atom:
        variable, edge_label, other, constant = element
        if edge_label == DIFFERS:
            return Differs(variable, other)
        if edge_label == ITSELF:
            return Condition(variable, Is(cast(GroundTerm, self.terms[constant])))
        if other != NONE:
            return Edge(variable, self.clause(edge_label), other)
        if constant == NONE:
            return Condition(variable, self.clause(edge_label))
        return Condition(variable, self.fact(edge_label, constant))
