"""A survey of an endpoint: which properties hold its labels, and what traits it has."""

import re
from collections.abc import Mapping
from contextlib import suppress

from acn.backends.budget import Limits
from acn.backends.conventions import TELLING
from acn.backends.profile import Profile, Traits, label_choices
from acn.backends.sparql.batching import Batcher, number_in
from acn.backends.sparql.schema_detection import detect_schema
from acn.backends.survey import PROXIES, STANDARD_LABELS, Survey
from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.rdf.terms import Iri, can_be_named
from acn.rdf.vocabulary import TYPE
from acn.schema.labelling import Labelling
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import DeclaredSchema, Schema
from acn.schema.skos import LITERAL_FORM, XL_LABELS
from acn.schema.wikibase import WIKIDATA_SCHEMA
from acn.sources.endpoint import EndpointSource
from acn.sparql.algebra import Select, Var, select
from acn.sparql.compiler.labelling import label_edge
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries import survey
from acn.sparql.queries.bounded import beyond
from acn.sparql.queries.text_index import text_hits
from acn.sparql.results import Table

_TRIED_WORDS, _GRAPH_SECONDS = 3, 2


def detect_profile(
    batcher: Batcher,
    prefixes: Mapping[str, str],
    declared: DeclaredSchema,
    limits: Limits,
    deadline: Deadline,
) -> Profile:
    """One request of bounded size. An endpoint and a Wikibase get a few probes too."""
    schema = assumed = declared.over(batcher.dialect.schema or RDFS_SCHEMA)
    is_large = _is_large(batcher, limits.small_graph, deadline.share(0.3))
    size = limits.large_survey if is_large else limits.survey
    tables, is_slow = _surveyed(batcher, schema, size, is_large, deadline)
    seen = Survey()
    for row in (row for table in tables for row in table.rows):
        if isinstance(property := row.get("p"), Iri) and can_be_named(property):
            seen.used[property] += number_in(row)
            if "language" in row:
                counts = (number_in(row, name) for name in ("n", "distinct", "names"))
                seen.texts[property].add(row["language"].value, *counts)
    if not (batcher.dialect.schema or declared.type == TYPE):
        schema = declared.over(detect_schema(batcher, seen.used, size, deadline))
    labelling = Labelling(tuple(label_choices(seen.labels(schema), "en")))
    traits = Traits(
        schema.subclass in seen.used
        or (schema != assumed and _is_used(batcher, schema.subclass, deadline)),
        any("g" in row for table in tables for row in table.rows),
        schema,
        _has_text_index(batcher, labelling, deadline.share(0.3)),
        is_large or is_slow,
    )
    return seen.profile(prefixes, traits)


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
    """Whether the endpoint may have over `small` triples."""
    try:
        return any("beyond" in row for row in batcher.select([beyond(small)], deadline)[0].rows)
    except QueryFailedError:
        return True


def _surveyed(
    batcher: Batcher, schema: Schema, size: int, is_large: bool, deadline: Deadline
) -> tuple[list[Table], bool]:
    """The replies on the first `size` triples, and whether only fewer could be read."""
    compiler, source = Compiler(batcher.dialect), batcher.source
    # The sample of a large graph may miss a standard property, so each is also asked for by name.
    standard = [*STANDARD_LABELS, PROXIES[0], schema.subclass, WIKIDATA_SCHEMA.type]
    standard += (XL_LABELS[0], LITERAL_FORM, *TELLING)
    probes: list[Select] = [*map(survey.languages_of, standard)]
    # The long lists go last, so that a row cap cuts those.
    parts = probes + survey.text_statistics(compiler, survey.first_triples(size))
    # An engine's first triples may all have one property, and those of some instances do not.
    things = _instances(batcher, schema, size // 30, deadline) if is_large else []
    if things:
        parts += survey.text_statistics(compiler, survey.triples_of(things, size))
    is_single = isinstance(source, EndpointSource) and source.has_one_graph
    graphs = [] if is_single or not batcher.dialect.has_graphs else [survey.any_named_graph()]
    found: list[Table] = []
    if graphs and is_large:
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
