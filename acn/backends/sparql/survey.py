"""Detection of a source's profile: which properties hold its labels, and what traits it has."""

import re
from collections import Counter, defaultdict

from acn.backends.profile import Profile, Traits, label_choices
from acn.backends.sparql.batching import Batcher, number_in
from acn.backends.sparql.probing import working_index
from acn.backends.sparql.schema_detection import detect_schema
from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, Literal, can_be_named, split_iri
from acn.rdf.values import INTEGER
from acn.rdf.vocabulary import RDFS, SKOS, TYPE, WIKIBASE
from acn.schema.labelling import Labelling
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import DeclaredSchema, Schema
from acn.schema.wikibase import WIKIDATA_SCHEMA
from acn.sources.endpoint import EndpointSource
from acn.sources.source import Row, Table
from acn.sparql.dialect import Dialect
from acn.sparql.ill_typed import ill_typed
from acn.sparql.writer import Writer

_STANDARD = tuple(
    map(
        Iri,
        (
            SKOS + "prefLabel",
            RDFS + "label",
            "https://schema.org/name",
            "http://schema.org/name",
            "http://xmlns.com/foaf/0.1/name",
            "http://purl.org/dc/terms/title",
            "http://purl.org/dc/elements/1.1/title",
        ),
    )
)
_NAME = re.compile(
    r"(has_?|pref(erred)?_?|full_?|display_?)?(name|label|title|nom|naam|nombre|nome|titre|titel)",
    re.IGNORECASE,
)
_ENDS_IN_NAME = re.compile(r".*(name|label|title)", re.IGNORECASE)
# Wikibase labels a property on the entity that points to it by one of these.
_PROXIES = tuple(
    Iri(WIKIBASE + name)
    for kind in ("directClaim", "statementValue", "qualifierValue", "referenceValue")
    for name in (kind, kind + "Normalized")
) + tuple(Iri(WIKIBASE + name) for name in ("claim", "statementProperty", "qualifier", "reference"))
_MOST_PROPERTIES = 5
_NONE = Literal("0", INTEGER)
_USUAL = frozenset(("en", "mul"))


def detect_profile(batcher: Batcher, declared: DeclaredSchema, deadline: Deadline) -> Profile:
    """One request of bounded size. An endpoint and a Wikibase get a few probes too."""
    if isinstance(batcher.source, EndpointSource):
        batcher.source.detect_engine(deadline)
    schema = assumed = declared.over(batcher.source.schema or RDFS_SCHEMA)
    tables = _surveyed(batcher, schema, deadline)
    languages: dict[Iri, set[str]] = defaultdict(set)
    texts: dict[Iri, list[Row]] = defaultdict(list)
    used: Counter[Iri] = Counter()
    for row in (row for table in tables for row in table.rows):
        if isinstance(property := row.get("p"), Iri) and can_be_named(property):
            used[property] += number_in(row)
            if "language" in row:
                languages[property].add(row["language"].value.lower().partition("-")[0])
                texts[property].append(row)
    if not (batcher.source.schema or declared.type == TYPE):
        schema = declared.over(detect_schema(batcher, used, deadline))
    ranked = sorted(used, key=lambda property: (-used[property], property.value))
    labels = {p: frozenset(languages[p]) | _USUAL for p in schema.labels} or {
        p: frozenset(languages[p])
        for p in _label_properties([p for p in ranked if p in texts], texts)
    }
    traits = Traits(
        schema.subclass in used
        or (schema != assumed and _is_used(batcher, schema.subclass, deadline)),
        any("g" in row for table in tables for row in table.rows),
        schema,
        working_index(batcher, Labelling(tuple(label_choices(labels, "en"))), deadline.share(0.3)),
        any(row.get("illTyped") == _NONE for table in tables for row in table.rows)
        and used.total() < batcher.source.survey_size,
    )
    return Profile(
        labels,
        _PROXIES if _PROXIES[0] in used else (),
        Prefixes(batcher.source.prefixes, dict.fromkeys(split_iri(p.value)[0] for p in ranked)),
        traits,
        {property: frozenset(languages[property]) for property in ranked if property in texts},
    )


def _is_used(batcher: Batcher, property: Iri, deadline: Deadline) -> bool:
    [table] = batcher.select([f"SELECT ?s WHERE {{ ?s {property} ?o }} LIMIT 1"], deadline)
    return bool(table.rows)


def _surveyed(batcher: Batcher, schema: Schema, deadline: Deadline) -> list[Table]:
    survey = _survey(batcher.source.survey_size, batcher.dialect, schema)
    if batcher.source.is_local:
        survey.append(_counting_ill_typed(batcher.source.survey_size, batcher.dialect))
    share = deadline.share(0.6)
    # A store of triples may refuse GRAPH.
    with_graphs = [*survey, "SELECT ?g WHERE { GRAPH ?g { ?s ?p ?o } } LIMIT 1"]
    is_single = isinstance(batcher.source, EndpointSource) and batcher.source.has_one_graph
    for parts in (
        (survey,) if is_single or not batcher.dialect.has_graphs else (with_graphs, survey)
    ):
        try:
            return batcher.select(parts, share)
        except TimeLimitError:
            break
        except QueryFailedError:
            continue
    return batcher.select(_survey(1_000, batcher.dialect, schema), deadline)


def _counting_ill_typed(sample: int, dialect: Dialect) -> str:
    objects = f"{{ SELECT ?o WHERE {{ ?s ?p ?o }} LIMIT {sample} }}"
    test = ill_typed(Writer(None, dialect), "?o")
    return f"""
        SELECT (COUNT(*) AS ?illTyped) WHERE {{
          {{ SELECT DISTINCT ?o WHERE {{ {objects} FILTER(isLiteral(?o)) }} }} FILTER({test})
        }}"""


def _survey(sample: int, dialect: Dialect, schema: Schema) -> list[str]:
    is_text = '(LANG(?o) != "" || DATATYPE(?o) = <http://www.w3.org/2001/XMLSchema#string>)'
    short = """STRLEN(?text) < 80 && REGEX(?text, "[^0-9 .,:/_-]{3}")
                  && !CONTAINS(?text, "://")"""
    survey = f"""
        SELECT ?p ?language (COUNT(*) AS ?n) (COUNT(DISTINCT ?text) AS ?distinct)
               (SUM(?short) AS ?names) WHERE {{
          {{ SELECT ?p ?o WHERE {{ ?s ?p ?o }} LIMIT {sample} }}
          BIND(IF(isLiteral(?o) && {is_text}, LANG(?o), ?none) AS ?language)
          BIND(IF(BOUND(?language), ?o, "") AS ?text)
          BIND(IF({short}, 1, 0) AS ?short)
        }} GROUP BY ?p ?language"""
    # The sample of a large graph may miss a standard property, so each is also asked for by name.
    probes = [
        f"""SELECT DISTINCT ({property} AS ?p) (IF(isLiteral(?o), LANG(?o), ?none) AS ?language)
            WHERE {{ {{ SELECT ?o WHERE {{ ?s {property} ?o }} LIMIT 500 }} }}"""
        for property in (*_STANDARD, _PROXIES[0], schema.subclass, WIKIDATA_SCHEMA.type)
    ]
    if dialect.shallow:
        # Virtuoso works out both sides of an IF for every triple, which takes seconds.
        triples = f"{{ SELECT ?p ?o WHERE {{ ?s ?p ?o }} LIMIT {sample} }}"
        survey = f"""
            SELECT ?p (LANG(?o) AS ?language) (COUNT(*) AS ?n) (COUNT(DISTINCT ?o) AS ?distinct)
                   (SUM(IF({short.replace("?text", "STR(?o)")}, 1, 0)) AS ?names)
            WHERE {{ {triples} FILTER(isLiteral(?o) && !isNumeric(?o) && {is_text}) }}
            GROUP BY ?p (LANG(?o))"""
        # The long lists go last, so that a row cap cuts those.
        return [*probes, survey, f"SELECT DISTINCT ?p WHERE {{ {triples} }}"]
    return [survey, *probes]


def _label_properties(ranked: list[Iri], texts: dict[Iri, list[Row]]) -> list[Iri]:
    def total(property: Iri, variable: str) -> int:
        return sum(number_in(row, variable) for row in texts[property])

    def called(pattern: re.Pattern[str]) -> list[Iri]:
        return [p for p in ranked if pattern.fullmatch(split_iri(p.value)[1])]

    named = list(dict.fromkeys([p for p in _STANDARD if p in texts] + called(_NAME)))
    # Where only the schema has standard labels, the instances keep their names elsewhere.
    labelled = sum(total(property, "n") for property in named)
    namelike = [
        property
        for property in ranked
        if total(property, "n") > 2 * labelled
        and total(property, "names") >= 0.9 * total(property, "n")
        and total(property, "distinct") >= 0.7 * total(property, "n")
    ]
    suffixed = [p for p in called(_ENDS_IN_NAME) if p in namelike or not named]
    return list(dict.fromkeys(named + (suffixed or namelike[:1])))[:_MOST_PROPERTIES]
