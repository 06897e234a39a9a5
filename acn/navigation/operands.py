"""A focus inside a formula: the columns and typed values that can stand there."""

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
    """The ways to fill the argument in focus, if one is."""

    def __init__(self, context: QueryContext, focus: Focus, typed: str) -> None:
        self._context, self._focus, self._typed = context, focus, typed
        found, root = expression_in_focus(focus), focus.query.root
        self._variables = variables_in_view(root, formula_path(root, found[0])) if found else []
        self._own = witness(root)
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
        """The types of the columns, from a sample of the rows."""
        doubts = filter(None, map(self._doubt, self._filled.values()))
        ids, context = [variable.id for variable in self._variables], self._context
        return context.backend.operands(
            self._focus.required(), ids, [*trials, *doubts], context.budget
        )

    def suggestions(
        self,
        index: Index,
        has_rows: bool,
        grammar: Grammar,
        lexicon: Lexicon,
        variables: Mapping[int, str],
    ) -> dict[Kind, Iterator[NavigationLink]]:
        found: dict[Kind, list[NavigationLink]] = {"variable": [], "term": [], "operator": []}
        types, counts = index.operands.types, index.operands.counts
        wanted = wanted_types(self._focus, types) if self._filled else frozenset()
        for value, edited in self._filled.items():
            doubt = self._doubt(edited)
            safe = index.answered.get(doubt) if doubt else has_rows
            own = (
                types[value.variable]
                if isinstance(value, VariableRef)
                else {type_of_term(value.term)}
            )
            if (wanted and own and not wanted & own) or (doubt and has_rows and safe is False):
                continue
            if isinstance(value, Constant):
                term, name = value.term, lexicon.name(value.term)
                link = NavigationLink("term", str(term), name, edited, bool(safe), 1, term=term)
                found["term"].append(link)
            elif has_words(text := grammar.names[value.variable].heading, self._typed):
                name, count = variables[value.variable], counts[value.variable] or None
                link = NavigationLink(
                    "variable", name, text, edited, bool(safe), count, exact=False
                )
                found["variable"].append(link)
        if not wanted and any(type_of_term(s.term) != Type.TEXT for s in found["term"] if s.term):
            del found["term"][-1]  # Quotes make a text of what reads as a number.
        return {kind: iter(links) for kind, links in found.items()}

    def _doubt(self, edited: Query) -> Variable | None:
        needed = witness(edited.root)
        return None if needed == self._own else needed


def _constants(context: QueryContext, typed: str) -> list[GroundTerm]:
    if not typed or len(typed) > MAX_TYPED or not can_be_named(Literal(typed)):
        return []
    if len(typed) > 1 and typed[0] == typed[-1] == '"':
        return [Literal(typed[1:-1])]
    iri = context.prefixes.expand(typed)
    return [iri, Literal(typed)] if iri else [*read_constants(typed, context.language)]
