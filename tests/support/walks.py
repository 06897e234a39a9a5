"""Random walks through places, and what must hold at each of them."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace

from acn.navigation.place import View
from acn.query.permalink import decode, encode
from acn.query.tree import And, Anything, Is, IsA, Matches, Not, Noun, Or, Query, Range, Spelt
from acn.query.typed import read_filters
from acn.rdf.terms import Blank
from tests.support.oracle import TooMuchWork, as_required, below, is_void, value_of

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
    "an*",
    "*e",
    "@fr",
    "^^xsd:date",
    "/^[A-Z].*a$/",
]
WEIGHTS = {"move": 4, "property": 3, "inverse": 2, "filter": 20, "variable": 4, "or": 2, "not": 2}
WEIGHTS |= dict.fromkeys(("triple", "inverse-triple", "triple-predicate", "hide"), 0.3)


def walk(explorer, oracle, rng, steps, suggestions=10_000, rows=3_000, probes=6):
    """Yield `steps` places, each with the view that it was seen with, after checking it.

    Besides the link that is followed, `probes` others are tried on the evaluator at each place.
    """
    query, safe, exits = Query(), False, None
    while steps:
        try:
            expected = expectations(oracle, query)
        except TooMuchWork:
            query, safe = pick(exits, rng) if rng.random() < 0.9 else (Query(), False)
            continue
        view = View(
            find=rng.choice(TYPED) if query != Query() and rng.random() < 0.2 else "",
            rows=rows,
            suggestions=suggestions,
            by_name=rng.random() < 0.1,
        )
        place = explorer.visit(query, view)
        context = f"{place.sentence}\n{place.sparql}\n{query}\n{view}"
        assert place.result.total or not safe, context
        check(place, view, oracle, *expected, context)
        for link in rng.sample(place.suggestions, min(probes, len(place.suggestions))):
            with suppress(TooMuchWork):
                assert not link.safe or oracle.solutions(link.query.root), f"{link}\n{context}"
        yield place, view
        steps, exits = steps - 1, place
        query, safe = pick(place, rng)


def pick(place, rng):
    kinds = defaultdict(list)
    for suggestion in place.suggestions:
        kind = suggestion.value if suggestion.kind == "operator" else suggestion.kind
        kinds[kind].append((suggestion.query, suggestion.safe))
    kinds["move"] = [(move.query, place.result.total > 0) for move in place.moves()]
    weights = WEIGHTS | {"delete": len(place.spans) / 8}
    if place.is_initial:
        weights |= {"class": 6, "move": 0.1, "not": 0.5, "optional": 0.5, "filter": 3}
    kind = rng.choices(list(kinds), [weights.get(kind, 1) for kind in kinds])[0]
    return rng.choice(kinds[kind])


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
            return (
                Anything() if is_values(part) or isinstance(part, Range | Matches | Spelt) else part
            )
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
    assert place.result.exact and place.counts_exact and not place.notices, context
    expected = {tuple(found.get(column.noun) for column in place.columns) for found in solutions}
    assert place.result.total == len(expected), context
    assert len(set(place.result.rows)) == len(place.result.rows), context
    assert len(place.result.rows) == min(len(expected), view.rows), context
    assert set(place.result.rows) <= expected, context
    assert all(place.labels[term] or not term.value for term in place.labels), context
    assert all(move.text for move in place.moves()), context

    parts = [query.root]
    for index in query.focus:
        parts.append(below(parts[-1])[index])
    nouns = [part for part in parts if isinstance(part, Noun)]
    focus, owner = nouns[-1], nouns[-2].id if len(nouns) > 1 else None
    # Under `not`, a link that the counts show to be a dead end is left out.
    negated = any(isinstance(part, Not) for part in parts[:-1])
    assert negated or all(s.safe for s in place.suggestions if s.kind != "operator"), context

    check_vocabulary(place, view, oracle, focus, in_focus, negated, context)
    check_values(place, view, oracle, focus, owner, freed, negated, context)
    for suggestion in place.suggestions:
        if suggestion.kind == "variable":
            after = as_required(suggestion.query.root, suggestion.query.focus)
            with suppress(TooMuchWork):
                assert suggestion.count == len(oracle.rows(after, [focus.id])) > 0, context


def check_vocabulary(place, view, oracle, focus, in_focus, negated, context):
    counts = oracle.index(frozenset(found[focus.id] for found in in_focus))
    said = {part.type for part in statements(focus) if isinstance(part, IsA)}
    for kind, expected in counts.items():
        offered = {s.term: s.count for s in place.suggestions if s.kind == kind}
        assert offered.items() <= expected.items(), context
        if not view.find and not negated:
            missing = expected.keys() - offered.keys() - (said if kind == "class" else set())
            check_choice(place, view, kind, offered, [expected[term] for term in missing], context)


def check_values(place, view, oracle, focus, owner, freed, negated, context):
    root, path = place.query.root, place.query.focus
    if not view.find and is_void(as_required(without_value(root, path), path).description):
        # Every term of the graph would fit.
        assert not [s for s in place.suggestions if s.kind in ("term", "filter")], context
        return
    readings = read_filters(view.find)
    candidates = {found[focus.id] for found in freed}
    matching = {r: {term for term in candidates if oracle.holds(r, term)} for r in readings}
    wanted = set().union(*matching.values()) if view.find else candidates
    owners = defaultdict(set)
    for found in freed:
        if found[focus.id] in wanted:
            owners[value_of(found[focus.id])].add(found.get(owner))
    expected = {value: len(found) for value, found in owners.items()}
    offered = {value_of(s.term): s.count for s in place.suggestions if s.kind == "term"}
    assert offered.items() <= expected.items(), context

    said = list(statements(focus))
    shown = Counter(s.count for s in place.suggestions if s.kind == "filter")
    assert shown <= Counter(len(found) for found in matching.values() if found), context
    if negated:
        return
    assert shown >= Counter(len(f) for r, f in matching.items() if f and r not in said), context
    # Blank nodes with nothing to say of them, and values already chosen, are left out.
    chosen = {value_of(part.term) for part in said if isinstance(part, Is)}
    missing = {v for v in expected if not isinstance(v, Blank)} - offered.keys() - chosen
    check_choice(place, view, "term", offered, [expected[value] for value in missing], context)


def check_choice(place, view, kind, offered, missing, context):
    """Nothing is left out unless the place says so, and then only the rarest."""
    assert kind in place.more or not missing, f"{kind}\n{context}"
    if not view.by_name and not view.find:
        counts = [*offered.values(), max(missing, default=0)]
        assert counts == sorted(counts, reverse=True), f"{kind}\n{context}"


def statements(part):
    """What is said of a noun itself, under any operator."""
    for child in below(part):
        if not isinstance(child, Noun):
            yield child
            yield from statements(child)
