"""The values of a property as a page lists them, and the headings above them."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from acn.backends.blanks import BlankFacts, Facts, value_of
from acn.backends.requests import EdgePattern
from acn.language.claims import snaks
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.unnamed import Describer
from acn.navigation.context import QueryContext
from acn.query.tree import Query
from acn.rdf.folding import fold
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named
from acn.rdf.values import number
from acn.rdf.vocabulary import FIRST
from acn.schema import claims, owl
from acn.schema.nodes import is_value_property

Key: TypeAlias = tuple[Iri, bool]
"""A property, and whether it points to the entity."""

OTHER_LANGUAGES = 5
"""The `language_rank` of a text that is neither the reader's, plain nor English."""
_MOST_VALUES = 1_000


@dataclass(frozen=True, slots=True)
class Value:
    term: Term
    text: str
    hint: str = ""
    is_deprecated: bool = False
    """Whether the value is a statement that Wikibase keeps but marks as wrong."""
    lead: "Value | None" = None
    """What the page shows and links in place of `text`, where `details` say the rest."""
    details: "tuple[tuple[str, Value], ...]" = ()
    """Its qualifiers or, for an unnamed node, its own values. Each comes after its heading."""
    references: "tuple[Value, ...]" = ()


def language_rank(term: Term, language: str) -> int:
    """A key that puts first the texts in the reader's language, then the plain and English ones."""
    tag = term.language if isinstance(term, Literal) else ""
    order = [tag == language, tag.startswith(f"{language}-"), tag in ("", "mul")]
    return [*order, tag == "en", tag.startswith("en-"), True].index(True)


def opened(value: Value, lexicon: Lexicon, by: Key, start: Term | None = None) -> Value:
    """A value with its details, if it is an unnamed node. `by` led to it from `start`."""
    facts, describer = lexicon.nodes.get(value.term), Describer(lexicon)
    if not facts or lexicon.label_in(facts) or value_of(facts, FIRST):
        return value
    if isinstance(filler := value_of(facts, owl.SOME), Iri) and not by[1]:
        return replace(value, lead=Value(filler, value.text))
    if value_of(facts, claims.RANK):
        main = [Value(term, text) for _, term, text in snaks(facts, "statement/", describer)]
        lead = main[0] if main else Value(value.term, lexicon.speech.text("no value"))
        qualifiers = snaks(facts, "qualifier/", describer)
        details = ((lexicon.words(p, is_class=False), Value(v, text)) for p, v, text in qualifiers)
        sources = (Value(v, describer.name(v)) for p, v in facts if p == claims.REFERENCE)
        return replace(value, lead=lead, details=tuple(details), references=tuple(sources))
    if any(is_value_property(p) or p in owl.ENCODING for p, _ in facts):
        return value
    said = [
        (p, v)
        for p, v in facts
        if p != lexicon.schema.type and not (by[1] and p == by[0] and start in (v, None))
    ]
    kinds = sorted(
        lexicon.class_noun(v) for p, v in facts if p == lexicon.schema.type and isinstance(v, Iri)
    )
    if not (said and kinds):
        return value
    lead = Value(value.term, lexicon.speech.unquoted(kinds[0]))
    return replace(value, lead=lead, details=details_of(describer.in_order(said), lexicon))


def details_of(facts: Facts, lexicon: Lexicon) -> tuple[tuple[str, Value], ...]:
    name = Describer(lexicon).name
    details = [(lexicon.words(p, is_class=False), Value(v, name(v))) for p, v in facts]
    return tuple(details)


def listed_values(
    lexicon: Lexicon,
    terms: Sequence[Term],
    blanks: BlankFacts,
    hints: Mapping[Term, str],
    deprecated: Container[Term],
) -> list[Value]:
    """The values of one property, in the order in which they are shown."""
    described = {t: blanks[t] for t in terms if isinstance(t, Blank) and t in blanks}
    hints = {**hints, **{t: hint for t, hint in lexicon.blank_hints(described).items() if hint}}
    values = [Value(t, lexicon.call(t, blanks), hints.get(t, ""), t in deprecated) for t in terms]

    def rank(value: Value) -> tuple[object, ...]:
        first = value.is_deprecated, isinstance(value.term, Blank)
        return (
            *first,
            language_rank(value.term, lexicon.reader),
            number(value.term) or 0,
            fold(value.text),
        )

    return sorted(values, key=rank)


def deprecated_among(
    context: QueryContext, values: Mapping[Key, Sequence[Term]], blanks: BlankFacts
) -> set[Term]:
    """The values that are deprecated Wikibase statements. Other data costs no request."""
    statements = [
        term
        for (property, inverse), terms in values.items()
        if _leads_to_statement(property, inverse)
        for term in terms
        if isinstance(term, Iri) and can_be_named(term)
    ]
    patterns = [
        EdgePattern(statements[at : at + _MOST_VALUES], [claims.RANK], [claims.DEPRECATED])
        for at in range(0, len(statements), _MOST_VALUES)
    ]
    replies = context.backend.edges(patterns, context.budget)
    deprecated = {statement for edges in replies for statement, _, _ in edges.triples}
    return deprecated | {
        blank for blank, facts in blanks.items() if (claims.RANK, claims.DEPRECATED) in facts
    }


def _leads_to_statement(property: Iri, inverse: bool) -> bool:
    role = claims.role_of(property)
    return role is not None and (
        role.startswith(("statement/", "qualifier/")) if inverse else not role
    )


def headings(lexicon: Lexicon, keys: Iterable[Key]) -> dict[Key, str]:
    """A heading for each property and direction, with its IRI where two would read alike."""
    texts = {key: _heading(lexicon, *key) for key in keys}
    uses = Counter(map(fold, texts.values()))
    return {
        key: f"{text} ({lexicon.address(key[0])})" if uses[fold(text)] > 1 else text
        for key, text in texts.items()
    }


def _heading(lexicon: Lexicon, property: Iri, inverse: bool) -> str:
    if not inverse:
        return lexicon.words(property, is_class=False)
    return grammar_of(Query(), lexicon).inverse_heading(property)
