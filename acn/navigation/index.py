"""The index of a place: everything that can be said of the focus, with counts, in one request.

Ferré's index lists the focus values of a sample of rows and asks about those. We repeat the
pattern as a subquery, so that the source counts over all of them, blank nodes included.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from acn.errors import QueryFailedError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.navigation.inquiry import SAMPLE, Inquiry, counting, sample_of, solutions
from acn.navigation.values import (
    Values,
    counted_nouns,
    filtered_rows,
    narrowed,
    read_values,
    value_query,
)
from acn.navigation.vocabulary import ILL_TYPED, most_listed, vocabulary_parts
from acn.query.edits import Insert, apply
from acn.query.expressions import Type, type_of_datatype
from acn.query.focus import Focus
from acn.query.reach import nouns_in_reach
from acn.query.scope import columns, is_determined, is_empty, may_be_literal, nouns_seen
from acn.query.summarising import is_yes_or_no
from acn.query.tree import Anything, Description, Filter, Is, Matches, Noun, Or, Query, Same, any_of
from acn.rdf.terms import Iri, can_be_named
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema
from acn.sources.batching import count, number_in
from acn.sources.source import Table
from acn.sparql.conditions import same
from acn.sparql.pattern import Compiler

_MOST_CO_REFERENCES = 20
"""Each is counted by a query as long as the question."""
_TYPES = {"blank": Type.ENTITY, "iri": Type.ENTITY, "number": Type.NUMBER, "text": Type.TEXT}


@dataclass(frozen=True, slots=True)
class Search:
    """The search box: its text, and the conditions that the text can mean."""

    text: str = ""
    readings: Sequence[Is | Filter | Or] = ()

    @property
    def filters(self) -> list[Filter | Or]:
        return [reading for reading in self.readings if not isinstance(reading, Is)]


@dataclass(frozen=True, slots=True)
class Operands:
    """What a sample tells of the nouns that a formula can use."""

    types: Mapping[int, frozenset[Type]] = field(default_factory=dict)
    counts: Mapping[int, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Index:
    classes: dict[Iri, int] = field(default_factory=dict)
    properties: dict[Iri, int] = field(default_factory=dict)
    inverses: dict[Iri, int] = field(default_factory=dict)
    qualifiers: dict[Iri, int] = field(default_factory=dict)
    values: Values = field(default_factory=Values)
    elsewhere: Values = field(default_factory=Values)
    """In a yes/no question, what a search finds in the whole graph, since "no" is an answer."""
    variables: dict[int, int] = field(default_factory=dict)
    filters: dict[Description, int] = field(default_factory=dict)
    size: int = 0
    """The number of distinct focus values."""
    types: frozenset[Type] = frozenset()
    has_blanks: bool = False
    are_blank: bool = False
    has_property: bool = True
    """Whether some focus values are themselves used as properties."""
    operands: Operands = Operands()
    answered: dict[Noun, bool] = field(default_factory=dict)
    """For each tree that was tried ahead of the user, whether it has a row."""
    exact: bool = True
    schema: Schema = RDFS_SCHEMA
    """How `classes` are stated."""

    @property
    def has_text(self) -> bool:
        """Whether the focus values sort alphabetically: entities, strings or a mixture."""
        is_mixed = Type.NUMBER in self.types and len(self.types) > 1
        return is_mixed or not self.types or bool(self.types & {Type.ENTITY, Type.TEXT})


def trial_parts(compiler: Compiler, trees: Iterable[Noun]) -> dict[Hashable, str]:
    compiler = replace(compiler, for_trial=True)
    return {
        root: solutions(compiler, root, [[*columns(root), *nouns_seen(root)[::-1]][0].id], 1)
        for root in trees
    }


def tables_of(
    inquiry: Inquiry, parts: Mapping[Hashable, str], deadline: Deadline, order: str = ""
) -> dict[Hashable, Table]:
    try:
        tables = inquiry.batcher.select(list(parts.values()), deadline, order)
    except QueryFailedError as error:
        needed = {key: part for key, part in parts.items() if not isinstance(key, Noun)}
        is_refused = inquiry.batcher.dialect.shallow and not isinstance(error, TimeLimitError)
        if not is_refused or len(needed) == len(parts):
            raise
        # Virtuoso cannot compile some trials. Their links are then merely not marked as safe.
        return tables_of(inquiry, needed, deadline, order)
    return dict(zip(parts, tables, strict=True))


def answers_in(tables: Mapping[Hashable, Table]) -> dict[Noun, bool]:
    complete = all(table.complete for table in tables.values())
    return {k: bool(t.rows) for k, t in tables.items() if isinstance(k, Noun) and complete}


def may_be_denied(focus: Focus) -> bool:
    """Whether the focus is in a yes/no question, which has an answer whatever is said."""
    return focus.start > 0 and is_yes_or_no(focus.query.root)


def fetch_index(
    inquiry: Inquiry,
    focus: Focus,
    search: Search,
    trials: Sequence[Noun],
    *,
    by_name: bool,
    limit: int,
) -> Index:
    only = search.filters[0] if len(search.readings) == len(search.filters) == 1 else None
    lone = only if only and _is_counted_with_values(focus, only) else None
    filters = [] if lone else search.filters
    words = search.text if isinstance(only, Matches) else ""

    def fetch(sampled: bool, deadline: Deadline) -> Index:
        sample = SAMPLE if sampled else None
        parts = vocabulary_parts(inquiry, focus, sample) | _counts(
            inquiry, focus, filters, sample, words
        )
        parts |= {} if sampled else trial_parts(inquiry.compiler, trials)
        order, searched = "", {"values": focus}
        if search.text and may_be_denied(focus) and not focus.is_made:
            searched["elsewhere"] = Focus.of(Query())
        for key, where in searched.items():
            if (root := value_tree(where, search)) is None:
                continue
            values = value_query(
                inquiry,
                where,
                root,
                typed=search.text,
                by_name=by_name,
                limit=limit,
                sample=sample,
                total=lone is not None,
                indexed=words,
            )
            parts[key], order = values.pattern, values.order
            parts |= {(key, at): aside for at, aside in enumerate(values.asides)}
        if inquiry.batcher.dialect.shallow and "vocabulary" in parts:
            # Last, so that a row cap takes only its rarest entries.
            parts["vocabulary"] = parts.pop("vocabulary")
        index = _read(tables_of(inquiry, parts, deadline, order), limit, sampled, inquiry)
        return replace(index, filters={lone: index.values.total}) if lone else index

    return inquiry.exact_or_sampled(("index", focus.required(), focus.noun.id), fetch)


def _is_counted_with_values(focus: Focus, reading: Filter | Or) -> bool:
    """Whether the rows of a filter are those that the counts of its values are taken over."""
    root, nouns = filtered_rows(focus, reading)
    counted = set(counted_nouns(focus, root))
    counted -= {focus.owner.id} if focus.owner and is_determined(focus.owner) else set()
    return root == narrowed(focus, reading) and set(nouns) == counted


def value_tree(focus: Focus, search: Search) -> Noun | None:
    if search.text:
        return narrowed(focus, any_of(search.readings)) if search.readings else None
    root = focus.required(without_value=True)
    return None if is_empty(root.description) else root


def co_references(focus: Focus) -> Iterator[tuple[Noun, Query]]:
    """Each noun that the focus may be said to be, with the query that says so."""
    # The required tree of a key may be outside its summary, where the other nouns are not seen.
    if is_determined(focus.noun) or focus.is_made or focus.start != len(focus.level[0]):
        return
    reached = nouns_in_reach(focus.query.root, focus.query.focus)
    open_nouns = [noun for noun in reached if not is_determined(noun)]
    for noun in open_nouns[:_MOST_CO_REFERENCES]:
        if joined := apply(focus, Insert(Same(noun.id))):
            # Filling an alternative moves the focus to the whole, and the count is of this one.
            is_gap = isinstance(focus.part, Anything)
            yield noun, replace(joined, focus=focus.query.focus) if is_gap else joined


def type_of_kind(kind: str) -> Type:
    return _TYPES.get(kind) or type_of_datatype(kind)


def _counts(
    inquiry: Inquiry, focus: Focus, filters: Sequence[Filter | Or], sample: int | None, words: str
) -> dict[Hashable, str]:
    """The focus values of each co-reference, and the rows of each typed filter."""
    compiler, own = inquiry.compiler, focus.noun.id
    literals = may_be_literal(focus.query.root, focus.noun)
    is_outermost = not (focus.is_made or focus.is_enclosed)
    hits = inquiry.hits(own, words, literals=literals) if is_outermost else None
    patterns: dict[Hashable, str] = {
        reading: sample_of(compiler, *filtered_rows(focus, reading), sample, hits)
        for reading in filters
    }
    for noun, joined in co_references(focus):
        if sample:
            # Tested on the sample: to look for a cycle that is not there, a source reads it all.
            pairs = sample_of(compiler, focus.required(), [own, noun.id], sample)
            test = same(compiler.writer, compiler.variable(own), compiler.variable(noun.id))
            pattern = f"{pairs} FILTER({test})"
        else:
            pattern = solutions(compiler, Focus.of(joined).required(), [noun.id], None)
        patterns[Same(noun.id)] = pattern
    return {key: counting(pattern, compiler.writer) for key, pattern in patterns.items()}


def _read(tables: Mapping[Hashable, Table], limit: int, sampled: bool, inquiry: Inquiry) -> Index:
    def values(key: str) -> Values:
        asides = (t for k, t in tables.items() if isinstance(k, tuple) and k[0] == key)
        return read_values(tables[key], limit, asides) if key in tables else Values()

    hidden, most = inquiry.hidden, most_listed(inquiry)
    vocabulary: dict[str, dict[Iri, int]] = {
        k: {} for k in ("class", "property", "inverse", "qualifier")
    }
    names = ("vocabulary", "classes", "properties", "inverses", "qualifiers")
    listed = [tables[name] for name in names if name in tables]
    for row in (row for table in listed for row in table.rows):
        for kind, counts in vocabulary.items():
            if isinstance(iri := row.get(kind), Iri) and can_be_named(iri) and iri not in hidden:
                counts[iri] = number_in(row)
    kinds = tables["kinds"].rows if "kinds" in tables else []
    uses = tables["used"].rows if "used" in tables else kinds
    found = {row["kind"].value for row in kinds if "kind" in row}
    complete = all(table.complete for table in tables.values())
    return Index(
        classes=vocabulary["class"],
        properties=vocabulary["property"],
        inverses=vocabulary["inverse"],
        qualifiers=vocabulary["qualifier"],
        values=values("values"),
        elsewhere=values("elsewhere"),
        variables={k.target: count(table) for k, table in tables.items() if isinstance(k, Same)},
        filters={k: count(table) for k, table in tables.items() if isinstance(k, Filter | Or)},
        size=sum(map(number_in, kinds)),
        types=frozenset(map(type_of_kind, found - {ILL_TYPED})),
        has_blanks="blank" in found,
        are_blank=found == {"blank"},
        has_property="kinds" not in tables or any(number_in(row, "used") for row in uses),
        answered=answers_in(tables),
        schema=inquiry.traits.schema,
        exact=complete and not sampled and all(len(t.rows) < most for t in listed),
    )
