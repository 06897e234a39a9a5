"""Questions to try on the demo graph."""

from acn.demo.graph import RESOURCE, SCHEMA
from acn.language.messages import translatable
from acn.query import tree
from acn.query.tree import Description, Has, Is, IsA, Query, Range, Sort, Variable, all_of
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import INTEGER


def _a(kind: str) -> IsA:
    return IsA(Iri(SCHEMA + kind))


def _is(name: str) -> Is:
    return Is(Iri(RESOURCE + name))


def _has(property: str, variable: int, *parts: Description) -> Has:
    return Has(Iri(SCHEMA + property), Variable(variable, all_of(parts)))


def _above(number: int) -> Range:
    return Range(Literal(str(number), INTEGER), None, low_strict=True)


def _every(kind: str, *parts: Description, order: tuple[Sort, ...] = ()) -> Query:
    return Query(Variable(0, all_of([_a(kind), *parts])), order=order)


EXAMPLES = {
    translatable("Which neighbors of Germany have a capital of over a million people?"): _every(
        "Country",
        _has("neighbor", 1, _is("country/DE")),
        _has("capital", 2, _has("population", 3, _above(1_000_000))),
    ),
    translatable("What are the largest cities of Africa?"): _every(
        "City",
        _has("locatedIn", 1, _a("Country"), _has("continent", 2, _is("continent/AF"))),
        _has("population", 3),
        order=(Sort(3, descending=True),),
    ),
    translatable("Which countries use the euro but have no neighbor?"): _every(
        "Country", _has("currency", 1, _is("currency/EUR")), tree.Not(_has("neighbor", 2))
    ),
    translatable("Where is Portuguese or Dutch spoken?"): _every(
        "Country",
        _has("language", 1, tree.any_of([_is("language/pt"), _is("language/nl")])),
        _has("continent", 2),
    ),
    translatable("Which countries share their currency with a neighbor?"): _every(
        "Country", _has("currency", 1), _has("neighbor", 2, _has("currency", 3, tree.Same(1)))
    ),
}
