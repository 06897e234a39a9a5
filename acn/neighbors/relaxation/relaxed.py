"""A query with some conditions weakened or dropped."""

import itertools
from collections.abc import Collection
from dataclasses import dataclass, replace

from acn.neighbors.concept import Concession
from acn.neighbors.context import Context
from acn.neighbors.relaxation.conjunction import Conjunction, columns_in
from acn.neighbors.relaxation.weakening import forms_of
from acn.query.atoms import Atom, Condition, Differs, Edge
from acn.query.tree import Description, Has, Not, Noun, Same


@dataclass(frozen=True, slots=True)
class Relaxed:
    strongest: list[int]
    """The forms that are kept, without those that they imply."""
    atoms: list[Atom]
    columns: dict[int, str]
    concessions: list[Concession]
    weakness: float
    """How far the conditions were weakened: 1 for each that is dropped, else less."""


class Forms:
    """Every form of every condition of a query, numbered: each condition's from strong to weak."""

    def __init__(self, conjunction: Conjunction, context: Context) -> None:
        self.conjunction = conjunction
        ladders = [forms_of(atom, context) for atom in conjunction.atoms]
        bounds = list(itertools.accumulate(map(len, ladders), initial=0))
        self.atoms = [form.atom for ladder in ladders for form in ladder]
        self.spans = [range(*pair) for pair in itertools.pairwise(bounds)]
        """The forms of each condition."""
        self._implied = [
            {span.start + weaker for weaker in form.implies}
            for span, ladder in zip(self.spans, ladders, strict=True)
            for form in ladder
        ]

    def relaxed(self, kept: Collection[int]) -> Relaxed:
        implied = {weaker for form in kept for weaker in self._implied[form]}
        strongest = sorted(set(kept) - implied)
        concessions, weakness = [], 0.0
        for span in self.spans:
            if span.start not in kept:
                atom, left = self.atoms[span.start], [form for form in strongest if form in span]
                instead = _said(self.atoms[left[0]]) if left else None
                concessions.append(Concession(atom.variable, _said(atom), instead))
                weakness += sum(form not in kept and form not in implied for form in span) / len(
                    span
                )
        atoms = list(dict.fromkeys(self.atoms[form] for form in strongest))
        atoms = [atom for atom in atoms if not any(_says_more(other, atom) for other in atoms)]
        return Relaxed(strongest, atoms, columns_in(atoms, self.conjunction), concessions, weakness)


def _says_more(atom: Atom, weaker: Atom) -> bool:
    """Whether `weaker` only asks for some value of a property that `atom` asks more of."""
    link = _said(atom)
    if atom == weaker or not isinstance(link, Has):
        return False
    return weaker == Condition(atom.variable, replace(link, value=Noun(0)))


def _said(atom: Atom) -> Description:
    match atom:
        case Condition():
            return atom.description
        case Edge():
            return atom.link
        case Differs():
            return Not(Same(atom.other))
