"""Suggestions for a focus inside an expression: the columns and typed values that fit there."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from acn.backends.replies import Index
from acn.navigation.columns import NewColumn, heading_of, new_columns
from acn.navigation.context import QueryContext
from acn.navigation.functions import types_of, wanted_types
from acn.navigation.suggestion import Kind, LinkContext, NavigationLink
from acn.query.computing import Fill, expression_in_focus, formula_path
from acn.query.edits import apply
from acn.query.expressions import Constant, Placeholder, Type, VariableRef, type_of_term
from acn.query.focus import Focus
from acn.query.narrowing import with_condition
from acn.query.reach import variables_in_view
from acn.query.scope import is_determined
from acn.query.tree import Bind, Filter, Or, Query, Range, Variable, variable_paths, walk
from acn.query.typed import MAX_TYPED, read_constants
from acn.query.witness import witness
from acn.rdf.folding import has_words
from acn.rdf.terms import GroundTerm, Literal, can_be_named
from acn.rdf.values import INTEGER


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
        self._new: list[NewColumn] = []
        if typed and isinstance(focus.part, Placeholder | VariableRef | Constant):
            for column in new_columns(context, focus.query, self._variables, typed):
                if filled := _filled_with(focus, column):
                    self._new.append(replace(column, query=filled))

    @property
    def queries(self) -> list[Query]:
        """The questions with a column that is yet to be added, whose words the links need."""
        return [column.query for column in self._new]

    def index(self, trials: Sequence[Variable]) -> Index:
        """An index with the types of the columns, taken from a sample of the rows."""
        trials = [*trials, *filter(None, map(self._trial, self._filled.values()))]
        trials += (tree for column in self._new for tree in _typed_trials(column).values())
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
        for column in self._new:
            answers = {
                kind: context.index.answered.get(t) for kind, t in _typed_trials(column).items()
            }
            if answers[Type.NUMBER if wanted == {Type.NUMBER} else None] is not False:
                text = heading_of(column, context.lexicon)
                safe = column.is_safe and bool(answers[None])
                references.append(
                    NavigationLink("variable", column.value, text, column.query, safe)
                )
        if not wanted and any(type_of_term(link.term) != Type.TEXT for link in terms if link.term):
            # Drop the reading as text, which the user can get by typing quotes.
            del terms[-1]
        return {"variable": references, "term": terms}

    def _trial(self, edited: Query) -> Variable | None:
        needed = witness(edited.root)
        return None if needed == self._witness else needed


def _filled_with(focus: Focus, column: NewColumn) -> Query | None:
    """The question with a new column, and with that in the argument that is in focus."""
    root, formula = column.query.root, focus.trail[depth := _formula_depth(focus)]
    at = next((path for path, part in walk(root) if part is formula), None)
    if at is None:
        return None
    moved = replace(column.query, focus=(*at, *focus.path[depth:]))
    return apply(moved, Fill(VariableRef(column.variable)))


def _formula_depth(focus: Focus) -> int:
    return max(depth for depth, part in enumerate(focus.trail) if isinstance(part, Bind | Filter))


def _typed_trials(column: NewColumn) -> dict[Type | None, Variable]:
    """The trees that tell whether a new column leaves a row, and whether it has numbers."""
    root = Focus.of(
        replace(column.query, focus=variable_paths(column.query.root)[column.variable])
    ).required()
    zero = Literal("0", INTEGER)
    is_number = Or((Range(zero, None), Range(None, zero)))
    return {
        None: witness(column.query.root) or root,
        Type.NUMBER: with_condition(root, column.variable, is_number),
    }


def _constants(context: QueryContext, typed: str) -> list[GroundTerm]:
    if not typed or len(typed) > MAX_TYPED or not can_be_named(Literal(typed)):
        return []
    if len(typed) > 1 and typed[0] == typed[-1] == '"':
        return [Literal(typed[1:-1])]
    iri = context.prefixes.expand(typed)
    return [iri, Literal(typed)] if iri else [*read_constants(typed, context.language)]
