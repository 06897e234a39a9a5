"""Suggestions for a focus inside an expression: the columns and typed values that fit there."""

from collections.abc import Iterable, Sequence

from acn.backends.replies import Index
from acn.navigation.context import QueryContext
from acn.navigation.functions import types_of, wanted_types
from acn.navigation.suggestion import Kind, LinkContext, NavigationLink
from acn.query.computing import Fill, expression_in_focus, formula_path
from acn.query.edits import apply
from acn.query.expressions import Constant, Placeholder, Type, VariableRef, type_of_term
from acn.query.focus import Focus
from acn.query.reach import variables_in_view
from acn.query.scope import is_determined
from acn.query.tree import Query, Variable
from acn.query.typed import MAX_TYPED, read_constants
from acn.query.witness import witness
from acn.rdf.folding import has_words
from acn.rdf.terms import GroundTerm, Literal, can_be_named


class Filling:
    """The ways to fill the argument in focus. There are none if no argument is in focus."""

    def __init__(self, context: QueryContext, focus: Focus, typed: str) -> None:
        self._context, self._focus, self._typed = context, focus, typed
        focused, root = expression_in_focus(focus), focus.query.root
        self._variables = variables_in_view(root, formula_path(root, focused[0])) if focused else []
        self._witness = witness(root)
        values: list[VariableRef | Constant] = []
        if isinstance(focus.part, Placeholder | VariableRef | Constant):
            values += (VariableRef(v.id) for v in self._variables if not is_determined(v))
            values += map(Constant, _constants(context, typed))
        edits = ((value, apply(focus, Fill(value))) for value in values)
        self._filled = {value: edited for value, edited in edits if edited}

    def index(self, trials: Sequence[Variable]) -> Index:
        """An index with the types of the columns, taken from a sample of the rows."""
        trials = [*trials, *filter(None, map(self._trial, self._filled.values()))]
        ids, context = [variable.id for variable in self._variables], self._context
        return context.backend.operands(self._focus.required(), ids, trials, context.budget)

    def suggestions(self, context: LinkContext) -> dict[Kind, Iterable[NavigationLink]]:
        references, terms = list[NavigationLink](), list[NavigationLink]()
        types, counts = context.index.operands.types, context.index.operands.counts
        wanted = wanted_types(self._focus, types)
        for value, edited in self._filled.items():
            trial, offered = self._trial(edited), types_of(value, types)
            answered = context.index.answered.get(trial) if trial else context.has_rows
            is_mistyped = wanted and offered and not wanted & offered
            if is_mistyped or (context.has_rows and answered is False):
                continue
            safe = bool(answered)
            if isinstance(value, Constant):
                term, text = value.term, context.lexicon.name(value.term)
                terms.append(NavigationLink("term", str(term), text, edited, safe, 1, term=term))
            elif has_words(text := context.grammar.names[value.variable].heading, self._typed):
                name, count = context.variables[value.variable], counts[value.variable] or None
                link = NavigationLink(
                    "variable", name, text, edited, safe, count, exact=context.index.operands.exact
                )
                references.append(link)
        if not wanted and any(type_of_term(link.term) != Type.TEXT for link in terms if link.term):
            # Drop the reading as text, which the user can get by typing quotes.
            del terms[-1]
        return {"variable": references, "term": terms}

    def _trial(self, edited: Query) -> Variable | None:
        needed = witness(edited.root)
        return None if needed == self._witness else needed


def _constants(context: QueryContext, typed: str) -> list[GroundTerm]:
    if not typed or len(typed) > MAX_TYPED or not can_be_named(Literal(typed)):
        return []
    if len(typed) > 1 and typed[0] == typed[-1] == '"':
        return [Literal(typed[1:-1])]
    iri = context.prefixes.expand(typed)
    return [iri, Literal(typed)] if iri else [*read_constants(typed, context.language)]
