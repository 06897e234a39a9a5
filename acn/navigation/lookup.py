"""Finding the one entity that a user names."""

import difflib
from collections.abc import Callable
from dataclasses import replace

from acn.errors import InputError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.language.lexicon import Lexicon
from acn.navigation.direct.conditions import conditions_of
from acn.navigation.direct.names import labelled_as, matching
from acn.navigation.inquiry import Inquiry
from acn.navigation.values import narrowed, read_values, value_query
from acn.query.focus import Focus
from acn.query.tree import Description, Is, IsEntity, Matches, Query, all_of
from acn.query.typed import MAX_TYPED
from acn.rdf.folding import fold
from acn.rdf.reading.tabular import NAMES, iri_of
from acn.rdf.terms import Blank, Entity, Iri, split_iri
from acn.sources.source import Table
from acn.sparql.labelling import Words, label_edge

_CANDIDATES = 300


def find_entity(inquiry: Inquiry, text: str) -> Entity:
    """The entity that has this IRI, prefixed name, blank node label or label."""
    if bare := _bare_name(inquiry, text.strip()):
        return bare
    text = " ".join(text.split())
    if text.startswith("_:") and len(text) > 2:
        graph = inquiry.batcher.source.graph()
        if graph is None or not any(graph.edges_of(Blank(text[2:]))):
            raise InputError(
                f"No blank node is called {text[:80]} in {inquiry.batcher.source.name}."
            )
        return Blank(text[2:])
    if text.startswith('"') or not fold(text).strip() or len(text) > MAX_TYPED * 10:
        raise InputError(
            f"{text[:80]!r} is a literal or empty. Name an entity by its IRI or label."
        )
    if iri := inquiry.prefixes.expand(text):
        own = conditions_of(inquiry)
        if len(own.equal_to(iri)) if own else _search(inquiry, Is(iri), ""):
            return iri
        raise _unknown(inquiry, str(iri), split_iri(iri.value)[1].strip("/#"))
    named = entities_called(inquiry, text)
    if len(named) == 1:
        return named[0]
    if not named:
        raise _unknown(inquiry, f"“{text}”", text)
    lexicon = inquiry.lexicon([], named)
    hints = lexicon.hints(named)
    listed = "".join(f"\n  {iri}  {hints.get(iri, lexicon.name(iri))}" for iri in named[:20])
    raise InputError(f"“{text}” names {len(named)} entities. Give the IRI of one:{listed}")


def entities_called(inquiry: Inquiry, text: str) -> list[Iri]:
    """Those whose name it is: exactly, or else but for case and accents, or else in their IRI."""
    labelled, is_whole = _labelled(inquiry, text)
    found = list(dict.fromkeys([*labelled, *_matching(inquiry, text)]))
    lexicon = inquiry.lexicon([], found)
    named = [iri for iri in found if lexicon.name(iri) == text]
    named = named or [iri for iri in found if fold(lexicon.name(iri)) == fold(text)]
    named = named or [iri for iri in found if split_iri(iri.value)[1].strip("/#") == text]
    if not (named or labelled or is_whole):
        advice = _nearest(lexicon, found, text)
        raise TimeLimitError(
            f"{inquiry.batcher.source.name} could not search all its labels in time, and “{text}” "
            f"is not among those that it found. Give the entity's IRI.{advice}"
        )
    # A label outranks a name that was only read off an IRI.
    return [iri for iri in named if iri in labelled] or named or labelled


def _bare_name(inquiry: Inquiry, text: str) -> Iri | None:
    """As tab-separated triples have it. It comes before labels, and needs no query."""
    source = inquiry.batcher.source
    if NAMES in source.prefixes.values() and (graph := source.graph()) is not None:
        return iri if graph.is_node(iri := Iri(iri_of(text))) else None
    return None


def _matching(inquiry: Inquiry, text: str) -> list[Iri]:
    if conditions := conditions_of(inquiry):
        return matching(conditions, text[:MAX_TYPED], _CANDIDATES)
    return _search(inquiry, all_of([Matches(text[:MAX_TYPED]), IsEntity()]), text)


def _search(inquiry: Inquiry, condition: Description, text: str) -> list[Iri]:
    focus = Focus.of(Query())
    sample = None if inquiry.batcher.source.is_local else _CANDIDATES

    def fetch(indexed: bool, deadline: Deadline) -> Table:
        query = value_query(
            inquiry,
            focus,
            narrowed(focus, condition),
            typed=text,
            by_name=False,
            limit=_CANDIDATES,
            sample=sample,
            indexed=text if indexed else "",
        )
        return inquiry.batcher.select([query.pattern], deadline, query.order)[0]

    values = read_values(_scanned_or_indexed(inquiry, text, fetch), _CANDIDATES)
    return [term for term in values.counts if isinstance(term, Iri)]


def _scanned_or_indexed(
    inquiry: Inquiry, text: str, fetch: Callable[[bool, Deadline], Table]
) -> Table:
    """What only the text index found is not complete: an index may lag, or skip some words."""

    def marked(indexed: bool, deadline: Deadline) -> Table:
        table = fetch(indexed, deadline)
        return replace(table, complete=table.complete and not indexed)

    if inquiry.hits(0, text):
        return inquiry.exact_or_sampled("labels", marked)
    return fetch(False, inquiry.deadline)


def _labelled(inquiry: Inquiry, text: str) -> tuple[list[Iri], bool]:
    """Those that have `text` as a whole label, in any language, and whether that is all."""
    if not inquiry.labelling.choices:
        return [], True
    if conditions := conditions_of(inquiry):
        return labelled_as(conditions, text, _CANDIDATES), True
    writer = inquiry.compiler.writer
    test = Words(text, thorough=len(text) <= MAX_TYPED).test_whole(writer, "STR(?label)")
    node, hits = inquiry.compiler.variable(0), inquiry.hits(0, text)
    pattern = (
        f"{label_edge(inquiry.labelling, writer, node, '?label')} FILTER(isIRI({node}) && {test})"
    )

    def fetch(indexed: bool, deadline: Deadline) -> Table:
        among = hits.pattern if hits and indexed else ""
        query = f"SELECT DISTINCT {node} WHERE {{ {among} {pattern} }} LIMIT {_CANDIDATES}"
        return inquiry.batcher.select([query], deadline)[0]

    table = _scanned_or_indexed(inquiry, text, fetch)
    found = (iri for row in table.rows if isinstance(iri := row.get(node[1:]), Iri))
    return sorted(found, key=str), table.complete


def _unknown(inquiry: Inquiry, shown: str, text: str) -> InputError:
    # A misspelling leaves the start or the end of a name intact.
    ends = (text, text[:3], text[-3:], text[:2])
    pieces = dict.fromkeys(piece for piece in ends if fold(piece).strip())
    found = [iri for piece in pieces for iri in _matching(inquiry, piece)]
    advice = _nearest(inquiry.lexicon([], found), found, text)
    return InputError(f"No entity is called {shown} in {inquiry.batcher.source.name}.{advice}")


def _nearest(lexicon: Lexicon, found: list[Iri], text: str) -> str:
    names = {fold(lexicon.name(iri)): lexicon.name(iri) for iri in found}
    holding = sorted((name for name in names if fold(text) in name), key=len)
    close = difflib.get_close_matches(fold(text), names, 5, 0.4)
    nearest = [names[name] for name in dict.fromkeys([*holding[:3], *close])][:5]
    return f" The nearest labels are: {', '.join(nearest)}." if nearest else ""
