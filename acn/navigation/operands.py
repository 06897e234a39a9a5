"""Suggestions for a focus inside an expression: the columns and typed values that fit there."""

from collections.abc import Iterator, Mapping, Sequence

from acn.backends.replies import Index
from acn.language.grammars import Grammar
from acn.language.lexicon import Lexicon
from acn.navigation.context import QueryContext
from acn.navigation.functions import wanted_types
from acn.navigation.suggestion import Kind, NavigationLink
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
            values += (
                VariableRef(variable.id)
                for variable in self._variables
                if not is_determined(variable)
            )
            values += map(Constant, _constants(context, typed))
        edits = ((value, apply(focus, Fill(value))) for value in values)
        self._filled = {value: edited for value, edited in edits if edited}

    def index(self, trials: Sequence[Variable]) -> Index:
        """An index with the types of the columns, taken from a sample of the rows."""
        own_trials = filter(None, map(self._trial, self._filled.values()))
        ids, context = [variable.id for variable in self._variables], self._context
        return context.backend.operands(
            self._focus.required(), ids, [*trials, *own_trials], context.budget
        )

    def suggestions(
        self,
        index: Index,
        has_rows: bool,
        grammar: Grammar,
        lexicon: Lexicon,
        variables: Mapping[int, str],
    ) -> dict[Kind, Iterator[NavigationLink]]:
        by_kind: dict[Kind, list[NavigationLink]] = {"variable": [], "term": [], "operator": []}
        types, counts = index.operands.types, index.operands.counts
        wanted = wanted_types(self._focus, types) if self._filled else frozenset()
        for value, edited in self._filled.items():
            trial = self._trial(edited)
            safe = index.answered.get(trial) if trial else has_rows
            offered = (
                types[value.variable]
                if isinstance(value, VariableRef)
                else {type_of_term(value.term)}
            )
            if (wanted and offered and not wanted & offered) or (
                trial and has_rows and safe is False
            ):
                continue
            if isinstance(value, Constant):
                term, name = value.term, lexicon.name(value.term)
                link = NavigationLink("term", str(term), name, edited, bool(safe), 1, term=term)
                by_kind["term"].append(link)
            elif has_words(text := grammar.names[value.variable].heading, self._typed):
                name, count = variables[value.variable], counts[value.variable] or None
                link = NavigationLink(
                    "variable", name, text, edited, bool(safe), count, exact=False
                )
                by_kind["variable"].append(link)
        if not wanted and any(type_of_term(s.term) != Type.TEXT for s in by_kind["term"] if s.term):
            # Drop the reading as text, which the user can get by typing quotes.
            del by_kind["term"][-1]
        return {kind: iter(links) for kind, links in by_kind.items()}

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
