"""Random walks through places, and what must hold at each of them."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace

from acn.navigation.place import View
from acn.query.permalink import decode, encode
from acn.query.tree import And, Anything, Is, Matches, Noun, Or, Query, Range
from acn.query.typed import read_filters
from acn.rdf.terms import Blank, Iri
from tests.support.oracle import TYPE, TooMuchWork, as_required, below, is_void, value_of

TYPED = [
    "> 1",
    "<= 2",
    "1990..2000",
    "2",
    "ete",
    "an",
    "LODZ",
    "before 2000-01-01",
    "> 100000",
    "in e",
]
MOST_ROWS = 3_000


def walk(explorer, oracle, rng, steps, suggestions=10_000):
    """Yield each place, and the view that it was seen with, after checking it."""
    query, safe, history = Query(), False, [Query()]
    for _ in range(steps):
        view = View(
            find=rng.choice(TYPED) if query != Query() and rng.random() < 0.2 else "",
            rows=MOST_ROWS,
            suggestions=suggestions,
            by_name=rng.random() < 0.1,
        )
        try:
            expected = expectations(oracle, query)
        except TooMuchWork:
            query, safe = history[len(history) // 2], False
            continue
        place = explorer.visit(query, view)
        context = f"{place.sentence}\n{place.sparql}\n{query}\n{view}"
        assert place.result.total or not safe, context
        check(place, view, oracle, *expected, context)
        yield place, view
        history.append(query)
        kinds = defaultdict(list)
        for suggestion in place.suggestions:
            kind = suggestion.value if suggestion.kind == "operator" else suggestion.kind
            kinds[kind].append((suggestion.query, suggestion.safe))
        kinds["move"] = [(move.query, place.result.total > 0) for move in place.moves()]
        weights = {
            "move": 4,
            "property": 3,
            "inverse": 2,
            "filter": 20,
            "variable": 4,
            "or": 2,
            "not": 2,
        }
        weights |= dict.fromkeys(("triple", "inverse-triple", "triple-predicate", "hide"), 0.3)
        weights["delete"] = len(place.spans) / 8
        kind = rng.choices(list(kinds), [weights.get(kind, 1) for kind in kinds])[0]
        query, safe = rng.choice(kinds[kind])


def expectations(oracle, query):
    rows = [] if is_void(query.root.description) else oracle.solutions(query.root)
    required = as_required(query.root, query.focus)
    freed = as_required(without_value(query.root, query.focus), query.focus)
    in_focus = rows if required == query.root and rows else oracle.solutions(required)
    return rows, in_focus, in_focus if freed == required else oracle.solutions(freed)


def without_value(part, path):
    """The tree without the value or filter in focus, which a suggestion would replace."""

    def is_values(d):
        return isinstance(d, Is) or (isinstance(d, Or) and all(isinstance(p, Is) for p in d.parts))

    if not path:
        if not isinstance(part, Noun):
            return Anything() if is_values(part) or isinstance(part, Range | Matches) else part
        parts = (
            list(part.description.parts)
            if isinstance(part.description, And)
            else [part.description]
        )
        for value in filter(is_values, parts):
            parts.remove(value)
            return Noun(part.id, And((*parts, Anything())))
        return part
    inner = without_value(below(part)[path[0]], path[1:])
    if isinstance(part, And | Or):
        return type(part)((*part.parts[: path[0]], inner, *part.parts[path[0] + 1 :]))
    field = {"Noun": ["description"], "Has": ["value"], "Triple": ["first", "second"]}
    return replace(part, **{field.get(type(part).__name__, ["part"])[path[0]]: inner})


def check(place, view, oracle, solutions, in_focus, freed, context):
    query = place.query
    assert decode(encode(query)) == query, context
    assert place.result.exact and place.counts_exact, context
    expected = {tuple(found.get(column.noun) for column in place.columns) for found in solutions}
    assert place.result.total == len(expected), context
    assert len(set(place.result.rows)) == min(len(expected), view.rows), context
    assert set(place.result.rows) <= expected, context

    part, nouns = query.root, [query.root.id]
    for index in query.focus:
        part = below(part)[index]
        nouns += [part.id] if isinstance(part, Noun) else []
    focus, owner = nouns[-1], nouns[-2] if len(nouns) > 1 else None
    values = {found[focus] for found in in_focus}
    counts = Counter()
    for value in values:
        outgoing, incoming = oracle.at[0].get(value, ()), oracle.at[2].get(value, ())
        counts.update({("class", o) for _, p, o in outgoing if p == TYPE and isinstance(o, Iri)})
        counts.update({("property", p) for _, p, _ in outgoing})
        counts.update({("inverse", p) for _, p, _ in incoming})
    owners = defaultdict(set)
    for found in freed:
        owners[value_of(found[focus])].add(found.get(owner))

    offered = defaultdict(set)
    for suggestion in place.suggestions:
        kind, where = suggestion.kind, f"{suggestion.text}\n{context}"
        if kind in ("class", "property", "inverse"):
            assert suggestion.count == counts[kind, suggestion.term] > 0, where
            offered[kind].add(suggestion.term)
        elif kind == "term":
            assert suggestion.count == len(owners[value_of(suggestion.term)]) > 0, where
            offered[kind].add(value_of(suggestion.term))
        elif kind == "variable":
            after = as_required(suggestion.query.root, suggestion.query.focus)
            with suppress(TooMuchWork):
                assert suggestion.count == len(oracle.rows(after, [focus])) > 0, where
    if view.find:
        candidates = {found[focus] for found in freed}
        found = [
            sum(oracle.holds(r, value) for value in candidates) for r in read_filters(view.find)
        ]
        shown = [s.count for s in place.suggestions if s.kind == "filter"]
        assert not Counter(shown) - Counter(filter(None, found)), context
    if not view.find and "not" not in place.sentence and " no" not in place.sentence:
        for kind in {"property", "inverse"} - place.more:
            assert offered[kind] == {term for k, term in counts if k == kind}, context
        if "term" not in place.more and len(freed) < len(oracle.terms):
            # Blank nodes with nothing to say of them, and values already chosen, are left out.
            missing = {v for v in owners if not isinstance(v, Blank)} - offered["term"]
            assert all(any(value_of(t) == v for t in constants(query.root)) for v in missing), (
                context
            )


def constants(part):
    if isinstance(part, Is):
        yield part.term
    for child in below(part):
        yield from constants(child)
