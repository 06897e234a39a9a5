"""Concepts in words and in SPARQL, with one request for all their labels."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

from acn.backends.blanks import BlankFacts, blank_facts
from acn.errors import QueryFailedError
from acn.language.grammars import Grammar, grammar_of
from acn.language.lexicon import Lexicon
from acn.language.notices import Notice, lazy_gettext
from acn.language.shapes import class_of, worded_step
from acn.language.speech import Speech
from acn.language.statements import in_one, stand_in, statements
from acn.navigation.context import QueryContext, variable_names_of
from acn.neighbors.concept import Clause, Concept, Concession, Neighbors, Shared
from acn.query.property_paths import properties_in
from acn.query.scope import columns, iris, is_empty
from acn.query.tree import (
    Along,
    Alongside,
    Description,
    Has,
    Part,
    Query,
    Variable,
    all_variables,
    conjuncts,
    trail,
    variable_paths,
)
from acn.rdf.terms import Term
from acn.sparql.showing import sparql_of, variable_names

_ORDINALS = ("the first", "the second", "the third", "the fourth", "the fifth")


def lexicon_for(
    query_context: QueryContext, parts: Iterable[Part], terms: Iterable[Term], blanks: BlankFacts
) -> tuple[Lexicon, list[Notice]]:
    """A lexicon for some trees and terms, with a notice if their labels could not be fetched."""
    vocabulary, entities = zip(([], []), *map(iris, parts), strict=True)
    try:
        return query_context.lexicon(chain(*vocabulary), chain(terms, *entities), blanks), []
    except QueryFailedError as error:
        notice = lazy_gettext("Labels are missing. {error}", error=str(error))
        return query_context.unlabelled, [notice]


def distinct_labels(
    lexicon: Lexicon, groups: Iterable[Sequence[Term]], blanks: BlankFacts
) -> dict[Term, str]:
    """The label of each term, with a hint if another term of its group has the same."""
    labels: dict[Term, str] = {}
    hints: dict[Term, str] = {}
    for group in groups:
        labels |= {term: lexicon.call(term, blanks) for term in group}
        hints |= lexicon.hints(group)
    return labels | {term: f"{labels[term]} ({hint})" for term, hint in hints.items()}


def worded(
    result: Neighbors, query_context: QueryContext, features: int = 0, original: Query | None = None
) -> Neighbors:
    """The result in words, with `features` for each concept. `original` is the query relaxed."""
    shared = [c._details.features(features) if features else [] for c in result.concepts]
    original = original or Query()
    parts: list[Part] = [concept.query.root for concept in result.concepts]
    parts += [*(clause.description for clause in chain(*shared)), original.root]
    members = [member for concept in result.concepts for member in concept.members]
    terms = [term for member in members for term in member if term]
    blanks = blank_facts(query_context.backend.graph(), terms)
    lexicon, notices = lexicon_for(query_context, parts, terms, blanks)
    asked = grammar_of(original, lexicon)
    variables = variable_names_of(original, asked)
    names = {variable: variables[variable] for variable in result.variables}

    def with_texts(concept: Concept, clauses: list[Clause]) -> Concept:
        is_tuple, phrases = len(columns(concept.query.root)) > 1, dict[str, Shared]()
        for phrase in (_shared(lexicon, clause, is_tuple) for clause in clauses):
            phrases.setdefault(phrase.text, phrase)
        return replace(
            concept,
            text=_reason(concept, lexicon),
            sparql=_sparql(concept, query_context, lexicon, names),
            features=list(phrases.values()),
            dropped=[_given_up(lexicon, asked, original, c) for c in concept._details.concessions],
        )

    # Homonyms in different columns of a tuple need no hint.
    by_column = ([*filter(None, column)] for column in zip(*members, strict=True))
    return replace(
        result,
        concepts=list(map(with_texts, result.concepts, shared)),
        _notices=result._notices + notices,
        _language=query_context.language,
        columns=list(names.values()),
        labels=distinct_labels(lexicon, by_column, blanks),
    )


def _sparql(
    concept: Concept, query_context: QueryContext, lexicon: Lexicon, names: dict[int, str]
) -> str:
    """A concept's SPARQL. A relaxed query selects what the original does, even if given up."""
    query = concept.query
    given = {id: names[variable] for id, variable in enumerate(concept._details.variables)}
    given |= {-1 - variable: name for variable, name in names.items()}
    given |= {variable.id: variable.name for variable in all_variables(query.root) if variable.name}
    headings = grammar_of(query, lexicon).variables
    variables, selected = variable_names(headings, given), list(names.values())
    prefixes, labelling = query_context.prefixes, query_context.labelling
    return sparql_of(query, variables, prefixes, labelling, stepwise=True, selected=selected)


def _reason(concept: Concept, lexicon: Lexicon) -> str:
    """What is said of a member: "is a country that has as language Aymara"."""
    query, text = concept._details.reason, lexicon.speech.text
    grammar, parts = grammar_of(query, lexicon), conjuncts(query.root.description)
    if all(is_empty(p.value.description if isinstance(p, Alongside) else p) for p in parts):
        return text("is anything in the graph")
    if len(shown := columns(query.root)) == 1:
        return in_one(statements(query.root, lexicon, has_noun=True), lexicon)
    if concept._details.variables:
        return grammar.subject()
    # The name of a column ends in its number.
    names = {column.id: _ordinal(lexicon.speech, int(column.name[1:]) - 1) for column in shown}
    return in_one(statements(query.root, lexicon, names=names), lexicon, names[query.root.id])


def _shared(lexicon: Lexicon, clause: Clause, is_tuple: bool) -> Shared:
    column, description, decisive, other = clause
    first, query = conjuncts(description)[0], Query(Variable(0, description))
    if isinstance(first, Has | Along) and other is not None:
        query = Query(Variable(0, replace(first, value=Variable(1))))
        description = replace(first, value=Variable(1, stand_in(_ordinal(lexicon.speech, other))))
    text = _feature(lexicon, column if is_tuple else None, description)
    property = first.property if isinstance(first, Has) else lexicon.schema.type
    if isinstance(first, Along) and not class_of(first, lexicon.schema):
        step = worded_step(first.property_path, lexicon.schema)
        property = step.property if step else next(properties_in(first.property_path))
    return Shared(text, property, decisive, query)


def _feature(lexicon: Lexicon, column: int | None, description: Description) -> str:
    name = "" if column is None else _ordinal(lexicon.speech, column)
    said = statements(Variable(0, description), lexicon, names={0: name} if name else {})
    return in_one(said, lexicon, name)


def _ordinal(speech: Speech, column: int) -> str:
    text = _ORDINALS[column] if column < len(_ORDINALS) else "number {0}"
    return speech.text(text, str(column + 1))


def _given_up(lexicon: Lexicon, grammar: Grammar, original: Query, concession: Concession) -> str:
    """A concession in words: "has a population above 5 (relaxed to: has ... at least 4)"."""
    subject, condition = grammar.names[concession.subject], concession.condition
    speech, text = lexicon.speech, grammar.predicate(condition)
    plainly = text
    has_noun = concession.subject != original.root.id and subject.noun != speech.text("thing")
    if has_noun and not class_of(condition, lexicon.schema):
        text = f"{speech.determined('the', subject.reference)} {text}"
    else:
        # A variable without a noun is named by the path to it.
        path = variable_paths(original.root)[concession.subject]
        links = [part for part in trail(original.root, path) if isinstance(part, Has)]
        for link in reversed(links):
            condition = replace(link, value=Variable(link.value.id, condition))
        text = grammar.predicate(condition)
    if concession.instead is not None:
        instead = grammar.predicate(concession.instead)
        phrase = "{0} (true only by inference)" if instead == plainly else "{0} (relaxed to: {1})"
        text = speech.text(phrase, text, instead)
    return text
