"""A query with some conditions weakened or dropped."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from acn.errors import Message, TooLargeError
from acn.jobs.deadline import check_deadline
from acn.neighbors.concept import Concession
from acn.neighbors.context import GraphContext
from acn.neighbors.kernels.layout import MOST_ELEMENTS
from acn.neighbors.relaxation.conjunction import Conjunction, columns_in
from acn.neighbors.relaxation.weakening import WeakerForm, forms_of
from acn.query.atoms import Atom, Condition, Differs, Edge
from acn.query.tree import Description, Has, Not, Same, Variable


@dataclass(frozen=True, slots=True)
class Relaxed:
    strongest: list[int]
    """The forms that are kept, without those that they imply."""
    holding: int
    """A bit for each form that is kept or implied."""
    columns: dict[int, str]
    steps: int
    """How many conditions were weakened or dropped."""
    weakness: float
    """How far the conditions were weakened: 1 for each that is dropped, else less."""

    def implies(self, other: "Relaxed") -> bool:
        return not other.holding & ~self.holding


class Forms:
    """The forms of all the conditions of a query, numbered, each from strong to weak."""

    def __init__(self, conjunction: Conjunction, context: GraphContext) -> None:
        self.conjunction, self._context = conjunction, context
        self.forms: list[WeakerForm] = []
        self.spans: list[range] = []
        """The forms of each condition."""
        self._implied: list[int] = []
        """For each form, the forms that it implies, as bits that start at its own number."""
        for atom in conjunction.atoms:
            check_deadline()
            start = len(self.forms)
            for position, (form, implied) in enumerate(forms_of(atom, context)):
                self.forms.append(form)
                self._implied.append(implied >> position)
            self.spans.append(range(start, len(self.forms)))
        if len(self.forms) > MOST_ELEMENTS:
            raise TooLargeError(
                Message(
                    "The query's conditions have over {most} weaker forms. Relax fewer.",
                    most=MOST_ELEMENTS,
                )
            )

    def relaxed(self, kept: int) -> Relaxed:
        """The relaxed query that keeps the forms whose bits are set in `kept`."""
        strongest, holding = [], 0
        while fresh := kept & ~holding:
            strongest.append(form := (fresh & -fresh).bit_length() - 1)
            holding |= self._implied[form] << form
        lost = [span for span in self.spans if not kept >> span.start & 1]
        weakness = sum(
            (~holding >> span.start & (1 << len(span)) - 1).bit_count() / len(span) for span in lost
        )
        atoms = [self.forms[form].atom for form in strongest]
        return Relaxed(strongest, holding, columns_in(atoms, self.conjunction), len(lost), weakness)

    def strengthened(self, relaxed: Relaxed) -> Iterator[list[int]]:
        """The forms to keep, for each smallest step by which one condition can be stronger."""
        for span in self.spans:
            current = [form for form in relaxed.strongest if form in span]
            others = [form for form in relaxed.strongest if form not in span]
            stronger = 0
            for form in reversed(range(span.start, min(current, default=span.stop))):
                implied = self._implied[form] << form
                if all(implied >> weaker & 1 for weaker in current):
                    if not implied & stronger:
                        yield sorted([*others, form])
                    stronger |= 1 << form

    def atoms(self, relaxed: Relaxed) -> list[Atom]:
        """The conditions of a relaxed query, each said once."""
        atoms = list(dict.fromkeys(map(self._spelt_out, relaxed.strongest)))
        return [atom for atom in atoms if not any(_says_more(other, atom) for other in atoms)]

    def concessions(self, relaxed: Relaxed) -> list[Concession]:
        given_up = []
        for span in self.spans:
            if span.start not in relaxed.strongest:
                atom = self.forms[span.start].atom
                left = (_said(self._spelt_out(form)) for form in relaxed.strongest if form in span)
                given_up.append(Concession(atom.variable, _said(atom), next(left, None)))
        return given_up

    def _spelt_out(self, form: int) -> Atom:
        return self.forms[form].spelt_out(self._context)


def _says_more(atom: Atom, weaker: Atom) -> bool:
    """Whether `weaker` only asks for some value of a property that `atom` asks more of."""
    link = _said(atom)
    if atom == weaker or not isinstance(link, Has):
        return False
    return weaker == Condition(atom.variable, replace(link, value=Variable(0)))


def _said(atom: Atom) -> Description:
    match atom:
        case Condition():
            return atom.description
        case Edge():
            return atom.link
        case Differs():
            return Not(Same(atom.other))
