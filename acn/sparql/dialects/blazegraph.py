"""Blazegraph, with its own text index."""

from dataclasses import replace

from acn.query.property_paths import AlternativePath
from acn.rdf.terms import Iri, Literal
from acn.sparql import algebra as al
from acn.sparql.algebra import Apply, Element, Group, Select, TriplePattern, Var, VendorSyntax
from acn.sparql.dialect import Signs, TextIndex, TextSearch, Timeout
from acn.sparql.dialects.common import (
    is_string,
    separate_a_repeated_property,
    spellings,
    unwrap_an_exists_of_filters,
)
from acn.sparql.dialects.planning import PLANNING
from acn.sparql.queries.subqueries import LAST
from acn.sparql.queries.text_index import MOST_HITS, holders
from acn.sparql.rewriting import Surroundings, rewrite_of, rewrite_of_elements, substituted

_SEARCH = "http://www.bigdata.com/rdf/search#"
_SEARCH_FOR = Iri(_SEARCH + "search")
_SERVICE_PARAMETER = Iri("http://www.bigdata.com/rdf#serviceParam")
_HINT = "http://www.bigdata.com/queryHints#"
_RUN_FIRST = VendorSyntax((Iri(_HINT + "Prior"), Iri(_HINT + "runFirst"), al.TRUE, "."))
_NO_LIMIT = 2_000_000_000


def _hits(search: TextSearch) -> list[Element]:
    arguments = (
        *(_SEARCH_FOR, Literal(" ".join(search.words)), ";"),
        *(Iri(_SEARCH + "matchAllTerms"), Literal("true"), ";"),
        *(Iri(_SEARCH + "maxRank"), Literal(str(MOST_HITS)), "."),
    )
    return holders(search, lambda text: [VendorSyntax((text, *arguments))])


def name_the_searches(request: Select) -> Select:
    """Blazegraph asks its text index from a named subquery, but from no other kind."""
    names: dict[VendorSyntax, str] = {}

    def included(part: object) -> VendorSyntax | None:
        if isinstance(part, VendorSyntax) and _SEARCH_FOR in part.pieces:
            return VendorSyntax(("INCLUDE", names.setdefault(part, f"%hits{len(names)}")))
        return None

    including = substituted(request, included)
    named = (("WITH", al.select(al.in_scope(s), [s]), "AS", name) for s, name in names.items())
    return replace(including, clauses=tuple(map(VendorSyntax, named))) if names else request


@rewrite_of(Apply)
def round_only_numbers(call: Apply, _: Surroundings) -> Apply:
    """Blazegraph ends the query where ABS or a rounding meets another term, even after a `&&`."""
    match call:
        case Apply("ABS" | "CEIL" | "FLOOR" | "ROUND" as function, (operand,)):
            return al.call(function, al.call("*", operand, 1))
    return call


@rewrite_of_elements
def look_up_both_spellings_of_a_string(
    element: Element, _: Group, around: Surroundings
) -> list[Element] | None:
    """Blazegraph keeps "x" and "x"^^xsd:string apart."""
    match element:
        case TriplePattern(subject) if subject == _SERVICE_PARAMETER:
            return None
        case al.InlineData((var,), rows) if any(is_string(term) for (term,) in rows):
            return [al.one_of(var, spellings(term for (term,) in rows if term))]
        case TriplePattern(subject, verb, Literal() as value) if is_string(value):
            string = around.fresh("string")
            return [al.one_of(string, spellings([value])), TriplePattern(subject, verb, string)]
    return None


@rewrite_of(Apply)
def compare_a_string_by_value(call: Apply, _: Surroundings) -> Apply:
    """Blazegraph's `=` takes "x" for "x"^^xsd:string, and its sameTerm does not."""
    match call:
        case Apply("sameTerm", (term, Literal() as value)) if is_string(value):
            equal = al.call("COALESCE", al.call("=", term, value), al.FALSE)
            return al.call("&&", al.call("isLiteral", term), equal)
    return call


@rewrite_of_elements
def separate_the_ends_of_a_cycle(
    element: Element, _: Group, around: Surroundings
) -> list[Element] | None:
    """Blazegraph ignores that a property path has one variable at both ends."""
    match element:
        case TriplePattern(Var() as start, verb, end) if start == end:
            if not isinstance(verb, Var | Iri):
                same = al.call("sameTerm", other := around.fresh("end"), start)
                return [TriplePattern(start, verb, other), al.Constraint(same)]
    return None


@rewrite_of(al.Union)
def enclose_a_filtered_choice(union: al.Union, _: Surroundings) -> al.Union:
    """Blazegraph fails on a branch that is only a filter and another UNION, or a path `p|q`."""

    def enclosed(branch: Group) -> list[Element]:
        match [element for element in branch.elements if not isinstance(element, al.Constraint)]:
            case [al.Union() | TriplePattern(verb=AlternativePath())] if len(branch.elements) > 1:
                return [al.select(None, branch.elements)]
        return [*branch.elements]

    return al.union(map(enclosed, union.groups))


@rewrite_of(Group)
def start_from_the_listed_values(group: Group, _: Surroundings) -> Group:
    """Blazegraph may start from the far end of a join, and read it once for each listed value."""
    listed, triples = next(iter(group.elements), None), group.elements[1:]
    if not isinstance(listed, al.InlineData) or sum(type(e) is TriplePattern for e in triples) < 2:
        return group
    for at, element in enumerate(group.elements):
        if isinstance(element, TriplePattern) and {*element.variables} & {*listed.vars}:
            return Group((*group.elements[: at + 1], _RUN_FIRST, *group.elements[at + 1 :]))
    return group


def limit_the_root(request: Select) -> Select:
    """Blazegraph streams joins only if the root has a LIMIT and no ORDER BY.

    Otherwise a subquery reads all that comes before an EXISTS or a path, whatever its own LIMIT.
    The query hint for this does not reach an EXISTS. Rows may leave a subquery in another order, so
    a request that needs its order stays as it is.
    """
    parts = list(al.inside(request.where))
    is_sorted = any(condition.formula != LAST for condition in request.order)
    if is_sorted or request.is_cut or not any(map(_stops_early, parts)):
        return request
    # A streamed join loses rows where it looks up the value of a BIND.
    computed = {part.var for part in parts if isinstance(part, al.Extend)}
    joined = [part for part in parts if isinstance(part, TriplePattern | al.LeftJoin | al.Exists)]
    if not computed.isdisjoint(al.mentioned(joined)):
        return request
    return al.select(request.selected, [request], limit=_NO_LIMIT)


def _stops_early(part: object) -> bool:
    return isinstance(part, Select) and part.limit is not None and not part.order


BLAZEGRAPH = replace(
    PLANNING,
    name="blazegraph",
    signs=Signs(
        error=r"com\.bigdata\.rdf\.",
        time_out=r"java\.util\.concurrent\.TimeoutException|QueryTimeoutException",
    ),
    rewrites=(
        unwrap_an_exists_of_filters,
        look_up_both_spellings_of_a_string,
        compare_a_string_by_value,
        round_only_numbers,
        separate_a_repeated_property,
        separate_the_ends_of_a_cycle,
        start_from_the_listed_values,
        enclose_a_filtered_choice,
    ),
    rewrite_root=lambda request: name_the_searches(limit_the_root(request)),
    text_index=TextIndex(_hits),
    binds_exists_of_paths=False,
    timeout=Timeout(),
)
