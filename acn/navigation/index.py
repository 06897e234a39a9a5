"""The index of a place: everything that can be said of the focus, with counts, in one request.

Ferré's index lists the focus values of a sample of rows and asks about those. We repeat the
pattern as a subquery, so that the source counts over all of them, blank nodes included.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.jobs.deadline import Deadline
from acn.navigation.inquiry import SAMPLE, Inquiry, counting, sample_of, solutions
from acn.navigation.values import Values, narrowed, read_values, value_query
from acn.query.edits import Insert, apply
from acn.query.focus import Focus
from acn.query.reach import nouns_in_reach
from acn.query.scope import is_determined, is_empty
from acn.query.tree import Description, Filter, Is, Noun, Or, Query, Same, any_of
from acn.rdf.terms import Iri, can_be_named
from acn.rdf.values import STRING
from acn.sources.batching import count, number_in
from acn.sources.source import Table

MOST_VOCABULARY = 30_000
_SAMPLED_TRIPLES = 100_000


@dataclass(frozen=True, slots=True)
class Search:
    """The search box: its text, and the conditions that the text can mean."""

    text: str = ""
    readings: Sequence[Is | Filter | Or] = ()

    @property
    def filters(self) -> list[Filter | Or]:
        return [reading for reading in self.readings if not isinstance(reading, Is)]


@dataclass(frozen=True, slots=True)
class Index:
    classes: dict[Iri, int]
    properties: dict[Iri, int]
    inverses: dict[Iri, int]
    values: Values
    variables: dict[int, int]
    filters: dict[Description, int]
    size: int = 0
    """The number of distinct focus values."""
    has_text: bool = True
    """Whether some focus values are entities, strings or a mixture, which sort alphabetically."""
    has_property: bool = True
    """Whether some focus values are themselves used as properties."""
    answered: dict[Query, bool] = field(default_factory=dict)
    """For each query that was tried ahead of the user, whether it has a row."""
    exact: bool = True


def fetch_index(
    inquiry: Inquiry,
    focus: Focus,
    search: Search,
    risky: Sequence[Query],
    *,
    by_name: bool,
    limit: int,
) -> Index:
    # The only reading of a search is counted along with its values.
    lone = search.filters[0] if len(search.readings) == len(search.filters) == 1 else None
    filters = [] if lone else search.filters

    def fetch(sampled: bool, deadline: Deadline) -> Index:
        sample = SAMPLE if sampled else None
        parts = _vocabulary(inquiry, focus, sample) | _counts(inquiry, focus, filters, sample)
        for query in () if sampled else risky:
            parts[query] = solutions(inquiry.compiler, query.root, [query.root.id], 1)
        order = ""
        if (root := _value_tree(focus, search)) is not None:
            values = value_query(
                inquiry,
                focus,
                root,
                typed=search.text,
                by_name=by_name,
                limit=limit,
                sample=sample,
                total=lone is not None,
            )
            parts["values"], order = values.pattern, values.order
        tables = inquiry.batcher.select(list(parts.values()), deadline, order)
        index = _read(dict(zip(parts, tables, strict=True)), limit, sampled)
        return replace(index, filters={lone: index.values.total}) if lone else index

    return inquiry.exact_or_sampled(("index", focus.required(), focus.noun.id), fetch)


def _value_tree(focus: Focus, search: Search) -> Noun | None:
    if search.text:
        return narrowed(focus, any_of(search.readings)) if search.readings else None
    root = focus.required(without_value=True)
    return None if is_empty(root.description) else root


def _vocabulary(inquiry: Inquiry, focus: Focus, sample: int | None) -> dict[Hashable, str]:
    def counted(pattern: str, node: str, keys: str) -> str:
        if sample:
            pattern = f"{{ SELECT * WHERE {{ {pattern} }} LIMIT {_SAMPLED_TRIPLES} }}"
        return (
            f"SELECT {keys} (COUNT(DISTINCT {node}) AS ?n) WHERE {{ {pattern} }} "
            f"GROUP BY {keys} ORDER BY DESC(?n) LIMIT {MOST_VOCABULARY}"
        )

    root = focus.required()
    if is_empty(root.description):
        return {
            "classes": counted("?x a ?class", "?x", "?class"),
            "properties": counted("?x ?property ?o", "?x", "?property"),
            "inverses": counted("?s ?inverse ?x", "?x", "?inverse"),
        }
    node = inquiry.compiler.variable(focus.noun.id)
    values = sample_of(inquiry.compiler, root, [focus.noun.id], sample)
    # As an OPTIONAL, the union is looked up value by value. As a join, Oxigraph may scan the graph.
    edges = (
        f"{{ {node} a ?class }} UNION {{ {node} ?property ?_o }} UNION {{ ?_s ?inverse {node} }}"
    )
    is_text = f'!isLiteral({node}) || LANG({node}) != "" || DATATYPE({node}) = <{STRING}>'
    return {
        "vocabulary": counted(
            f"{values} OPTIONAL {{ {edges} }}", node, "?class ?property ?inverse"
        ),
        "summary": f"""SELECT (COUNT(*) AS ?n) (SUM(?_text) AS ?texts) (SUM(?_used) AS ?used)
            (SUM(IF(isNumeric({node}), 1, 0)) AS ?numbers) WHERE {{
            {values}
            BIND(IF({is_text}, 1, 0) AS ?_text)
            BIND(IF(isIRI({node}) && EXISTS {{ ?_s {node} ?_o }}, 1, 0) AS ?_used) }}""",
    }


def _counts(
    inquiry: Inquiry, focus: Focus, filters: Sequence[Filter | Or], sample: int | None
) -> dict[Hashable, str]:
    """A count of focus values for each co-reference and each typed filter."""
    compiler, own = inquiry.compiler, focus.noun.id
    patterns: dict[Hashable, str] = {
        reading: sample_of(compiler, narrowed(focus, reading), [own], sample) for reading in filters
    }
    others = (
        [] if is_determined(focus.noun) else nouns_in_reach(focus.query.root, focus.query.focus)
    )
    for noun in others:
        if is_determined(noun) or not (joined := apply(focus.query, Insert(Same(noun.id)))):
            continue
        if sample:
            # Tested on the sample: to look for a cycle that is not there, a source reads it all.
            pairs = sample_of(compiler, focus.required(), [own, noun.id], sample)
            pattern = (
                f"{pairs} FILTER(sameTerm({compiler.variable(own)}, {compiler.variable(noun.id)}))"
            )
        else:
            pattern = solutions(compiler, Focus.of(joined).required(), [noun.id], None)
        patterns[Same(noun.id)] = pattern
    return {key: counting(pattern) for key, pattern in patterns.items()}


def _read(tables: Mapping[Hashable, Table], limit: int, sampled: bool) -> Index:
    vocabulary: dict[str, dict[Iri, int]] = {"class": {}, "property": {}, "inverse": {}}
    listed = [tables[k] for k in ("vocabulary", "classes", "properties", "inverses") if k in tables]
    for row in (row for table in listed for row in table.rows):
        for kind, counts in vocabulary.items():
            if isinstance(iri := row.get(kind), Iri) and can_be_named(iri):
                counts[iri] = number_in(row)
    summary = tables.get("summary")
    complete = all(table.complete for table in tables.values())
    return Index(
        classes=vocabulary["class"],
        properties=vocabulary["property"],
        inverses=vocabulary["inverse"],
        values=read_values(tables["values"], limit) if "values" in tables else Values(),
        variables={k.target: count(table) for k, table in tables.items() if isinstance(k, Same)},
        filters={k: count(table) for k, table in tables.items() if isinstance(k, Filter | Or)},
        size=count(summary) if summary else 0,
        has_text=summary is None
        or count(summary, "texts") > 0
        or 0 < count(summary, "numbers") < count(summary),
        has_property=summary is None or count(summary, "used") > 0,
        answered={k: bool(t.rows) for k, t in tables.items() if isinstance(k, Query) and complete},
        exact=complete and not sampled and all(len(t.rows) < MOST_VOCABULARY for t in listed),
    )
