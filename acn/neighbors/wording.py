"""Concepts in words and in SPARQL, with one request for all their labels."""

from dataclasses import replace
from functools import partial, reduce
from itertools import chain
from urllib.parse import quote

from acn.backends.blanks import blank_facts
from acn.errors import QueryFailedError
from acn.language.grammars import Grammar, grammar_of
from acn.language.lexicon import Lexicon
from acn.language.notices import lazy_gettext
from acn.language.shapes import class_of, name_of
from acn.language.speech import Speech
from acn.navigation.context import QueryContext, variable_names_of
from acn.neighbors.concept import Clause, Concept, Concession, Neighbors, Shared
from acn.query.scope import columns, iris, is_empty
from acn.query.tree import (
    Alongside,
    Description,
    Has,
    Is,
    Part,
    Query,
    Variable,
    all_variables,
    conjuncts,
    trail,
    variable_paths,
)
from acn.rdf.terms import Iri
from acn.sparql.showing import sparql_of, variable_names

_ORDINALS = ("the first", "the second", "the third", "the fourth", "the fifth")


def worded(
    found: Neighbors, query_context: QueryContext, features: int = 0, original: Query | None = None
) -> Neighbors:
    """`features` is how many to word for each concept, and `original` the query relaxed."""
    shared = [concept._details.features(features) if features else [] for concept in found.concepts]
    parts: list[Part] = [concept.query.root for concept in found.concepts]
    parts += [clause.description for own in shared for clause in own]
    parts += [original.root] if original else []
    terms = [t for concept in found.concepts for member in concept.members for t in member if t]
    blanks = blank_facts(query_context.backend.graph(), terms)
    vocabulary, entities = zip(([], []), *map(iris, parts), strict=True)
    notices = list(found._notices)
    try:
        lexicon = query_context.lexicon(chain(*vocabulary), chain(terms, *entities), blanks)
    except QueryFailedError as error:
        lexicon = query_context.unlabelled
        notices.append(lazy_gettext("Labels are missing. {error}", error=str(error)))

    asked = grammar_of(original or Query(), lexicon)
    variables = variable_names_of(original or Query(), asked)
    names = {variable: variables[variable] for variable in found.variables}
    # Homonyms in different places of a tuple are told apart by their places.
    places = zip(*(member for concept in found.concepts for member in concept.members), strict=True)
    hints = {t: hint for place in places for t, hint in lexicon.hints(filter(None, place)).items()}
    concepts = []
    for concept, own in zip(found.concepts, shared, strict=True):
        is_tuple = len(columns(concept.query.root)) > 1
        phrases = [_shared(lexicon, clause, is_tuple) for clause in own]
        concepts.append(
            replace(
                concept,
                text=_reason(concept, lexicon),
                sparql=_sparql(concept, query_context, lexicon, names),
                features=[
                    p for i, p in enumerate(phrases) if all(p.text != o.text for o in phrases[:i])
                ],
                dropped=[
                    _given_up(lexicon, asked, original, c)
                    for c in concept._details.concessions
                    if original
                ],
            )
        )
    return replace(
        found,
        concepts=concepts,
        _notices=notices,
        _language=query_context.messages.language,
        columns=list(names.values()),
        labels={
            term: lexicon.call(term, blanks) + (f" ({hints[term]})" if term in hints else "")
            for term in terms
        },
    )


def _sparql(
    concept: Concept, query_context: QueryContext, lexicon: Lexicon, names: dict[int, str]
) -> str:
    """A relaxed query selects what the original does, even a variable that it has given up."""
    query = concept.query
    given = {id: names[variable] for id, variable in enumerate(concept._details.variables)}
    given |= {-1 - variable: name for variable, name in names.items()}
    given |= {variable.id: variable.name for variable in all_variables(query.root) if variable.name}
    headings = grammar_of(query, lexicon).variables
    variables, selected = variable_names(headings, given), list(names.values())
    return sparql_of(
        query,
        variables,
        query_context.prefixes,
        query_context.labelling,
        stepwise=True,
        selected=selected,
    )


def _reason(concept: Concept, lexicon: Lexicon) -> str:
    """What is said of a member: "is a country that has as language Aymara"."""
    query, text = concept._details.reason, lexicon.speech.text
    grammar, parts = grammar_of(query, lexicon), conjuncts(query.root.description)
    if all(is_empty(p.value.description if isinstance(p, Alongside) else p) for p in parts):
        return text("is anything in the graph")
    if len(columns(query.root)) > 1:
        return grammar.subject()
    if any(class_of(part, lexicon.schema) for part in parts) and not name_of(query.root):
        return text("is {0} #member", grammar.subject("a"))
    return reduce(partial(text, "{0}, and {1}"), map(grammar.predicate, parts))


def _shared(lexicon: Lexicon, clause: Clause, is_tuple: bool) -> Shared:
    place, description, decisive, other = clause
    first, query = conjuncts(description)[0], Query(Variable(0, description))
    if isinstance(first, Has) and other is not None:
        query = Query(Variable(0, replace(first, value=Variable(1))))
        # An IRI without a label reads as its local name.
        description = replace(
            first, value=Variable(1, Is(Iri(f"urn:x:{quote(_place(lexicon.speech, other))}")))
        )
    text = _feature(lexicon, place if is_tuple else None, description)
    return Shared(
        text, first.property if isinstance(first, Has) else lexicon.schema.type, decisive, query
    )


def _feature(lexicon: Lexicon, place: int | None, description: Description) -> str:
    text = grammar_of(Query(Variable(0, description)), lexicon).predicate(description)
    if text.startswith("is one that ") and len(all_variables(description)) == 1:
        subject = "it" if place is None else _place(lexicon.speech, place)
        return f"{text.removeprefix('is one that ')} {subject}"
    return text if place is None else f"{_place(lexicon.speech, place)} {text}"


def _place(speech: Speech, place: int) -> str:
    return speech.text(_ORDINALS[place] if place < len(_ORDINALS) else "number {0}", str(place + 1))


def _given_up(lexicon: Lexicon, grammar: Grammar, original: Query, concession: Concession) -> str:
    """ "the capital has a population above 5 (relaxed to: has a population of at least 4)"."""
    subject, condition = grammar.names[concession.subject], concession.condition
    speech, text = lexicon.speech, grammar.predicate(condition)
    plainly = text
    if (
        concession.subject != original.root.id
        and subject.noun != speech.text("thing")
        and not class_of(condition, lexicon.schema)
    ):
        text = f"{speech.determined('the', subject.reference)} {text}"
    else:
        # What has no noun of its own is named by the way to it.
        path = variable_paths(original.root)[concession.subject]
        for link in reversed(
            [part for part in trail(original.root, path) if isinstance(part, Has)]
        ):
            condition = replace(link, value=Variable(link.value.id, condition))
        text = grammar.predicate(condition)
    if concession.instead is not None:
        instead = grammar.predicate(concession.instead)
        phrase = "{0} (true only by inference)" if instead == plainly else "{0} (relaxed to: {1})"
        text = speech.text(phrase, text, instead)
    return text
