"""The record of Virtuoso's dialect."""

from acn.rdf.terms import Iri, Literal
from acn.sparql.algebra import Element, VendorSyntax
from acn.sparql.compiler.conditions import value_test
from acn.sparql.compiler.derived import aggregated
from acn.sparql.compiler.ill_typed import ill_typed
from acn.sparql.compiler.labelling import (
    label_lookup,
    label_sort_key,
    label_test,
    label_test_without_optional,
)
from acn.sparql.compiler.select import tie_breakers
from acn.sparql.dialect import Dialect, Signs, TextIndex, TextSearch, Timeout
from acn.sparql.dialects.virtuoso import (
    fragment,
    labels,
    patterns,
    replies,
    requests,
    selects,
    sql_values,
    system_graphs,
)
from acn.sparql.queries.bounded import edges_into
from acn.sparql.queries.labels import homonyms
from acn.sparql.queries.subqueries import described, in_full, trial
from acn.sparql.queries.survey import text_statistics
from acn.sparql.queries.text_index import holders
from acn.sparql.queries.values import value_query
from acn.sparql.queries.vocabulary import kinds, vocabulary
from acn.sparql.templates import expression


def _hits(search: TextSearch) -> list[Element]:
    words = Literal(" AND ".join(f"'{word}'" for word in search.words))
    return holders(search, lambda text: [VendorSyntax((text, Iri("bif:contains"), words, "."))])


VIRTUOSO = Dialect(
    "virtuoso",
    Signs(
        headers=["X-SPARQL-default-graph"],
        body=rb'"results": \{ "distinct": false, "ordered": true,|<results distinct="false"',
        quirk=expression("1 / 2 = 0"),
        error=r"\bVirtuoso \w{5} Error ",
        time_out=r"\bVirtuoso S1T",
        echo="\nSPARQL query:",
        row_cap_header="X-SPARQL-MaxRows",
        interrupted_header="X-SQL-State",
        default_graph_header="X-SPARQL-default-graph",
    ),
    rewrites=(
        patterns.test_values_in_a_filter,
        patterns.match_both_spellings_of_a_string,
        patterns.test_alternative_properties,
        selects.limit_a_subquery,
        selects.count_a_marker,
        selects.drop_needless_sort_keys,
        selects.sort_a_least_text_by_its_letters,
        selects.sort_groups_outside,
        selects.sort_many_rows_inside,
        sql_values.compare_terms_by_equality,
        sql_values.match_characters,
        sql_values.find_the_empty_text,
        sql_values.choose_between_subqueries,
    ),
    replacements=dict(
        [
            value_test.by(sql_values.guarded_value_test),
            ill_typed.by(lambda _, node: sql_values.ill_typed_text(node)),
            aggregated.by(sql_values.sum_of_numbers_only),
            tie_breakers.by(sql_values.ties_by_datatype),
            label_lookup.by(labels.lookup_into_separate_variables),
            label_sort_key.by(labels.short_sort_key),
            label_test.by(label_test_without_optional),
            homonyms.by(labels.homonyms_by_joins),
            in_full.by(replies.with_digits),
            trial.by(requests.trial_without_listing_terms),
            described.by(requests.facts_apart),
            value_query.by(requests.values_in_flat_parts),
            vocabulary.by(requests.vocabulary_by_joins),
            edges_into.by(requests.edges_into_the_same_terms),
            kinds.by(requests.kinds_and_uses_apart),
            text_statistics.by(requests.statistics_of_texts_only),
        ]
    ),
    text_index=TextIndex(_hits, keeps_to_dataset=True),
    plans_joins=True,
    aggregates_skip_unbound=True,
    joins_numbers_by_value=True,
    trusts=fragment.trusts,
    keeps_order=True,
    most_sorted=selects.MOST_SORTED,
    stable_blanks=True,
    respelt=replies.respelt,
    retry=replies.reading_literals,
    find_dataset=system_graphs.without_system_graphs,
    timeout=Timeout("{}000", slack=1),
    posts_all_parameters=True,
)
