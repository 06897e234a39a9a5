"""Detection of a source's profile: which properties hold its labels, and what traits it has."""

import re
from collections import Counter, defaultdict
from contextlib import suppress

from acn.backends.budget import Limits
from acn.backends.profile import Profile, Traits, label_choices
from acn.backends.sparql.batching import Batcher, number_in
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
from acn.sparql.algebra import Select, Var, select
from acn.sparql.compiler.labelling import label_edge
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries import survey
from acn.sparql.queries.bounded import beyond
from acn.sparql.queries.text_index import text_hits
from acn.sparql.results import Row, Table

_STANDARD = (
    Iri(SKOS + "prefLabel"),
    Iri(RDFS + "label"),
    Iri("https://schema.org/name"),
    Iri("http://schema.org/name"),
    Iri("http://xmlns.com/foaf/0.1/name"),
    Iri("http://purl.org/dc/terms/title"),
    Iri("http://purl.org/dc/elements/1.1/title"),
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
_MOST_PROPERTIES, _TRIED_WORDS = 5, 3
_GRAPH_SECONDS = 2
_NONE = Literal("0", INTEGER)
_USUAL = frozenset(("en", "mul"))


def detect_profile(
    batcher: Batcher, declared: DeclaredSchema, limits: Limits, deadline: Deadline
) -> Profile:
    """One request of bounded size. An endpoint and a Wikibase get a few probes too."""
    schema = assumed = declared.over(batcher.dialect.schema or RDFS_SCHEMA)
    is_large = _is_large(batcher, limits.small_graph, deadline.share(0.3))
    size = limits.large_survey if is_large else batcher.source.survey_size
    tables, is_slow = _surveyed(batcher, schema, size, deadline)
    languages: dict[Iri, set[str]] = defaultdict(set)
    texts: dict[Iri, list[Row]] = defaultdict(list)
    used: Counter[Iri] = Counter()
    for row in (row for table in tables for row in table.rows):
        if isinstance(property := row.get("p"), Iri) and can_be_named(property):
            used[property] += number_in(row)
            if "language" in row:
                languages[property].add(row["language"].value.lower().partition("-")[0])
                texts[property].append(row)
    if not (batcher.dialect.schema or declared.type == TYPE):
        schema = declared.over(detect_schema(batcher, used, size, deadline))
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
        _has_text_index(
            batcher, Labelling(tuple(label_choices(labels, "en"))), deadline.share(0.3)
        ),
        is_large or (is_slow and not batcher.source.is_local),
        any(row.get("illTyped") == _NONE for table in tables for row in table.rows)
        and used.total() < size,
    )
    return Profile(
        labels,
        _PROXIES if _PROXIES[0] in used else (),
        Prefixes(
            batcher.source.prefixes,
            dict.fromkeys(split_iri(p.value)[0] for p in [*ranked, schema.type]),
        ),
        traits,
        {property: frozenset(languages[property]) for property in ranked if property in texts},
    )


def _is_used(batcher: Batcher, property: Iri, deadline: Deadline) -> bool:
    return bool(batcher.select([survey.objects_of(property, 1)], deadline)[0].rows)


def _has_text_index(batcher: Batcher, labelling: Labelling, deadline: Deadline) -> bool:
    """Whether a search for words of known labels finds something. A missing index seldom fails."""
    if batcher.dialect.text_index is None or not labelling.choices:
        return False
    compiler, thing, label = Compiler(batcher.dialect, labelling), Var("e"), Var("label")
    with suppress(QueryFailedError):
        [sample] = batcher.select(
            [select([label], [label_edge(labelling, thing, label)], limit=50)], deadline
        )
        text = " ".join(row[label].value for row in sample.rows if label in row)
        words = list(dict.fromkeys(re.findall(r"\b[A-Za-z]{5,20}\b", text)))[:_TRIED_WORDS]
        hits = filter(None, (text_hits(compiler, thing, word) for word in words))
        tables = batcher.select([select([thing], [each], limit=1) for each in hits], deadline)
        return any(thing in row for table in tables for row in table.rows)
    return False


def _is_large(batcher: Batcher, small: int, deadline: Deadline) -> bool:
    """Whether the source is an endpoint that may have over `small` triples."""
    if batcher.source.is_local:
        return False
    try:
        return any("beyond" in row for row in batcher.select([beyond(small)], deadline)[0].rows)
    except QueryFailedError:
        return True


def _surveyed(
    batcher: Batcher, schema: Schema, size: int, deadline: Deadline
) -> tuple[list[Table], bool]:
    """The replies on the first `size` triples, and whether only fewer could be read."""
    compiler, source = Compiler(batcher.dialect), batcher.source
    # The sample of a large graph may miss a standard property, so each is also asked for by name.
    standard = (*_STANDARD, _PROXIES[0], schema.subclass, WIKIDATA_SCHEMA.type)
    probes: list[Select] = [*map(survey.languages_of, standard)]
    # The long lists go last, so that a row cap cuts those.
    parts = probes + survey.text_statistics(compiler, survey.first_triples(size))
    # An engine's first triples may all have one property, and those of some instances do not.
    things = _instances(batcher, schema, size // 30, deadline) if size < source.survey_size else []
    if things:
        parts += survey.text_statistics(compiler, survey.triples_of(things, size))
    if source.is_local:
        parts.append(survey.ill_typed_count(compiler, size))
    is_single = isinstance(source, EndpointSource) and source.has_one_graph
    graphs = [] if is_single or not batcher.dialect.has_graphs else [survey.any_named_graph()]
    found: list[Table] = []
    if graphs and size < source.survey_size:
        # To find that there is none, an engine may read every triple.
        with suppress(QueryFailedError):
            brief = Deadline.after(min(_GRAPH_SECONDS, deadline.remaining / 5))
            found = batcher.select(graphs, brief)
        graphs = []
    share = deadline.share(0.6)
    # A store of triples may refuse GRAPH.
    for attempt in [graphs + parts, parts] if graphs else [parts]:
        try:
            return found + batcher.select(attempt, share), False
        except TimeLimitError:
            break
        except QueryFailedError:
            continue
    few = survey.triples_of(things, 1_000) if things else survey.first_triples(1_000)
    return found + batcher.select(probes + survey.text_statistics(compiler, few), deadline), True


def _instances(batcher: Batcher, schema: Schema, most: int, deadline: Deadline) -> list[Iri]:
    """Asked for apart: Blazegraph reads the whole graph to join it with a subquery."""
    with suppress(QueryFailedError):
        [table] = batcher.select([survey.instances(schema.type, max(1, most))], deadline.share(0.2))
        things = dict.fromkeys(row.get("s") for row in table.rows)
        return [thing for thing in things if isinstance(thing, Iri) and can_be_named(thing)]
    return []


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
